//! The bytes with which the next lexeme can begin, at each place of the grammar.

use aufbau_runtime::__private::{ByteSet, Edge, LexState, Symbol, Tables, Terminal};

pub(super) struct Lookahead {
    pub dots: Vec<ByteSet>,
    pub edges: Vec<ByteSet>,
    /// After each variant.
    pub follow: Vec<ByteSet>,
}

/// Sets, and for each those that must hold it.
struct Inclusions {
    sets: Vec<ByteSet>,
    supersets: Vec<Vec<usize>>,
}

impl Inclusions {
    fn solve(mut self) -> Vec<ByteSet> {
        let mut pending: Vec<usize> = (0..self.sets.len()).collect();
        while let Some(small) = pending.pop() {
            let bytes = self.sets[small];
            pending.extend(self.supersets[small].iter().filter(|&&large| self.sets[large].add_all(&bytes)));
        }
        self.sets
    }
}

/// Anything can come next where a terminal may be empty.
fn first_bytes(tables: &Tables, terminal: &Terminal) -> ByteSet {
    let (lexer, mut bytes) = (&tables.lexer, ByteSet::default());
    if lexer.info(terminal.start).accepts {
        return ByteSet([u64::MAX; 4]);
    }
    let candidates = terminal.text.bytes().next().filter(|_| terminal.is_literal).map_or(0..=u8::MAX, |it| it..=it);
    candidates.filter(|&byte| lexer.next(terminal.start, byte) != LexState::DEAD).for_each(|byte| bytes.add(byte));
    bytes
}

impl Lookahead {
    pub fn new(tables: &Tables) -> Self {
        let terminals: Vec<ByteSet> = tables.terminals.iter().map(|terminal| first_bytes(tables, terminal)).collect();
        // What the rest of each dot begins with, then what each variant does, then what follows each variant.
        let (first, follow) = (tables.dots.len(), tables.dots.len() + tables.variants.len());
        let count = follow + tables.variants.len();
        let mut all = Inclusions { sets: vec![ByteSet::default(); count], supersets: vec![Vec::new(); count] };
        for (index, variant) in tables.variants.iter().enumerate() {
            variant.starts.iter().for_each(|start| all.supersets[start.index()].push(first + index));
            all.sets[follow + index].add(ByteSet::END);
        }
        for (index, dot) in tables.dots.iter().enumerate() {
            for &Edge { symbol, target, .. } in &tables.edges[dot.first_edge as usize..dot.end_edge as usize] {
                match symbol {
                    Symbol::Terminal(terminal) => _ = all.sets[index].add_all(&terminals[terminal.index()]),
                    Symbol::Child(child) => {
                        all.supersets[first + child.index()].push(index);
                        all.supersets[target.index()].push(follow + child.index());
                        if tables.variants[child.index()].shortest == 0 {
                            all.supersets[target.index()].push(index);
                        }
                        if tables.dots[target.index()].shortest == 0 {
                            all.supersets[follow + dot.variant.index()].push(follow + child.index());
                        }
                    }
                }
            }
        }
        let sets = all.solve();
        let joined = |mut own: ByteSet, may_be_empty: bool, later: &ByteSet| {
            _ = may_be_empty && own.add_all(later);
            own
        };
        let dots: Vec<ByteSet> = (tables.dots.iter().zip(&sets))
            .map(|(dot, &own)| joined(own, dot.shortest == 0, &sets[follow + dot.variant.index()]))
            .collect();
        let edges = tables.edges.iter().map(|edge| match edge.symbol {
            Symbol::Terminal(terminal) => terminals[terminal.index()],
            Symbol::Child(child) => {
                let may_be_empty = tables.variants[child.index()].shortest == 0;
                joined(sets[first + child.index()], may_be_empty, &dots[edge.target.index()])
            }
        });
        Self { edges: edges.collect(), dots, follow: sets[follow..].to_vec() }
    }
}
