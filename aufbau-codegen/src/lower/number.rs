//! Lays the drafts out as flat tables, with the shortest ways first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use aufbau_runtime::__private::{CodeId, Dot, DotId, Edge, Mode, Role, Slots, Symbol, TerminalId, Variant, VariantId};
use rustc_hash::FxHashMap;

use super::code::Block;
use super::draft::{Draft, Reads};
use super::variants::Drafts;
use crate::model::{NonterminalId, PatternId};

/// Costs stop growing here, so that the engine can add a few without overflow.
const HIGHEST_COST: u32 = 1 << 28;

#[derive(Default)]
pub(super) struct Automata {
    pub variants: Vec<Variant>,
    pub dots: Vec<Dot>,
    pub edges: Vec<Edge>,
    pub terminals: Vec<(PatternId, Role)>,
    pub code: Vec<Block>,
    terminal_ids: FxHashMap<(PatternId, Role), TerminalId>,
    code_ids: FxHashMap<Block, CodeId>,
}

fn variant(nonterminal: NonterminalId, mode: Mode, exports: bool) -> Variant {
    Variant { nonterminal, mode, exports, uses_keys: false, starts: Vec::new().into(), shortest: 0 }
}

impl Automata {
    /// With `all_names`, no terminal is a binder or a use. `length` gives the bytes of a pattern's shortest lexeme.
    pub fn new(drafts: &Drafts, all_names: bool, length: impl Fn(PatternId) -> u32) -> Self {
        let variants = drafts.requests.iter().map(|each| variant(each.nonterminal, each.mode(), each.exports));
        let mut automata = Self { variants: variants.collect(), ..Self::default() };
        automata.block(&Block::new());
        for (owner, cases) in (0..).zip(&drafts.cases) {
            cases.iter().for_each(|draft| automata.add(VariantId(owner), draft, drafts, all_names));
        }
        let costs: Vec<u32> = automata.terminals.iter().map(|&(pattern, _)| length(pattern) + 1).collect();
        automata.measure(&costs);
        automata.sort(&costs);
        super::keys::mark_readers(&mut automata);
        automata
    }

    fn block(&mut self, block: &Block) -> CodeId {
        *self.code_ids.entry(block.clone()).or_insert_with(|| {
            self.code.push(block.clone());
            CodeId(self.code.len() as u32 - 1)
        })
    }

    pub fn terminal(&mut self, pattern: PatternId, role: Role) -> TerminalId {
        *self.terminal_ids.entry((pattern, role)).or_insert_with(|| {
            self.terminals.push((pattern, role));
            TerminalId(self.terminals.len() as u32 - 1)
        })
    }

    fn add(&mut self, owner: VariantId, draft: &Draft, drafts: &Drafts, all_names: bool) {
        let (first_dot, first_path) = (self.dots.len(), self.variants.len());
        let dot_of = |node: usize| DotId((first_dot + node) as u32);
        let variant_of = |part: usize| if part == 0 { owner } else { VariantId((first_path + part - 1) as u32) };
        self.variants.extend(draft.parts[1..].iter().map(|part| variant(part.nonterminal, Mode::Path, false)));
        for (index, part) in draft.parts.iter().enumerate() {
            self.variants[variant_of(index).index()].starts.to_mut().extend(part.starts.iter().map(|&at| dot_of(at)));
        }
        for node in &draft.nodes {
            let first_edge = self.edges.len() as u32;
            for step in &node.moves {
                let is_name = all_names && matches!(step.role, Role::Binder | Role::Use);
                let (symbol, inlined) = match &step.reads {
                    &Reads::Terminal(pattern, inlined) => (
                        Symbol::Terminal(self.terminal(pattern, if is_name { Role::Name } else { step.role })),
                        inlined,
                    ),
                    Reads::Child(request) => (Symbol::Child(drafts.ids[request]), None),
                    &Reads::Path(part) => (Symbol::Child(variant_of(part)), None),
                };
                let (enter, leave) = (self.block(&step.enter), self.block(&step.leave));
                self.edges.push(Edge {
                    symbol,
                    target: dot_of(step.target),
                    enter,
                    waiting: Slots(if enter == CodeId::EMPTY { 0 } else { step.waiting }),
                    leave,
                    scope: step.scope,
                    position: step.position as u32,
                    inlined,
                });
            }
            let finish = node.finish.as_ref().map(|block| self.block(block));
            self.dots.push(Dot {
                variant: variant_of(node.part),
                alternative: node.alternative,
                first_edge,
                end_edge: self.edges.len() as u32,
                finish,
                live: Slots(node.live),
                holds_name: node.holds_name,
                shortest: 0,
            });
        }
    }

    /// Finds the cheapest way to finish from each dot, by Knuth's form of Dijkstra's method.
    fn measure(&mut self, costs: &[u32]) {
        let mut by_target = vec![Vec::new(); self.dots.len()];
        let mut by_child = vec![Vec::new(); self.variants.len()];
        let mut is_start = vec![false; self.dots.len()];
        self.variants.iter().flat_map(|variant| &*variant.starts).for_each(|start| is_start[start.index()] = true);
        let mut queue = BinaryHeap::new();
        for (source, dot) in self.dots.iter().enumerate() {
            queue.extend(dot.finish.map(|_| Reverse((0, source))));
            for edge in &self.edges[dot.first_edge as usize..dot.end_edge as usize] {
                by_target[edge.target.index()].push((source, edge));
                if let Symbol::Child(child) = edge.symbol {
                    by_child[child.index()].push((source, edge));
                }
            }
        }
        let (mut dots, mut variants) = (vec![None; self.dots.len()], vec![None; self.variants.len()]);
        while let Some(Reverse((cost, dot))) = queue.pop() {
            if dots[dot].is_some() {
                continue;
            }
            dots[dot] = Some(cost);
            let (variant, mut callers) = (self.dots[dot].variant.index(), Vec::new());
            if is_start[dot] && variants[variant].is_none() {
                variants[variant] = Some(cost);
                callers = std::mem::take(&mut by_child[variant]);
            }
            for &(source, edge) in by_target[dot].iter().chain(&callers) {
                let own = match edge.symbol {
                    Symbol::Terminal(terminal) => Some(costs[terminal.index()]),
                    Symbol::Child(child) => variants[child.index()],
                };
                let whole = own.zip(dots[edge.target.index()]).map(|(own, rest)| HIGHEST_COST.min(own + rest));
                queue.extend(whole.map(|cost| Reverse((cost, source))));
            }
        }
        self.dots.iter_mut().zip(dots).for_each(|(dot, cost)| dot.shortest = cost.unwrap_or(HIGHEST_COST));
        self.variants.iter_mut().zip(variants).for_each(|(each, cost)| each.shortest = cost.unwrap_or(HIGHEST_COST));
    }

    fn sort(&mut self, costs: &[u32]) {
        for dot in &self.dots {
            self.edges[dot.first_edge as usize..dot.end_edge as usize].sort_by_key(|edge| {
                let own = match edge.symbol {
                    Symbol::Terminal(terminal) => costs[terminal.index()],
                    Symbol::Child(child) => self.variants[child.index()].shortest,
                };
                own + self.dots[edge.target.index()].shortest
            });
        }
        for variant in &mut self.variants {
            variant.starts.to_mut().sort_by_key(|start| self.dots[start.index()].shortest);
        }
    }
}
