//! Regular expressions as interned terms, and their Brzozowski derivatives.
//!
//! A derivative is kept as a sorted set of terms, which makes it one of finitely many. Counted repeats stay
//! counted, and recursion follows only the nesting of the regex, which its parser bounds.

pub(super) mod ordered;

use std::rc::Rc;

use regex_syntax::hir::{Class, Hir, HirKind};
use rustc_hash::FxHashMap;

use self::ordered::Node;
use super::Budget;
use super::alphabet::{Ranges, SetId, Sets};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TermId(u32);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Empty,
    Set(SetId),
    Then(TermId, TermId),
    Either(Rc<[TermId]>),
    Repeat {
        body: TermId,
        min: u32,
        max: Option<u32>,
    },
    /// An index into `nodes`.
    Node(usize),
}

/// Each set that a match can start with, and what must follow it.
pub(super) type Moves = Rc<[(SetId, TermId)]>;

pub(super) enum Refusal {
    /// It uses an assertion or a byte that is no character.
    Unsupported,
    TooLarge,
}

pub(super) struct Terms {
    ids: FxHashMap<Term, TermId>,
    terms: Vec<Term>,
    nullable: Vec<bool>,
    moves: Vec<Option<Moves>>,
    nodes: Vec<Node>,
    budget: Budget,
}

const EMPTY: TermId = TermId(0);

impl Terms {
    pub fn new(budget: Budget) -> Self {
        let (ids, terms, nullable, moves, nodes) = Default::default();
        let mut terms = Self { ids, terms, nullable, moves, nodes, budget };
        terms.intern(Term::Empty);
        terms
    }

    /// Whether `term` matches the empty string.
    pub fn nullable(&self, term: TermId) -> bool {
        self.nullable[term.0 as usize]
    }

    pub fn regex(&mut self, hir: &Hir, sets: &mut Sets) -> Result<TermId, Refusal> {
        if ordered::is_lazy(hir) { self.ordered(hir, EMPTY, sets) } else { self.unordered(hir, sets) }
    }

    fn unordered(&mut self, hir: &Hir, sets: &mut Sets) -> Result<TermId, Refusal> {
        let parts = match hir.kind() {
            HirKind::Empty => Vec::new(),
            HirKind::Look(_) => return Err(Refusal::Unsupported),
            HirKind::Capture(group) => return self.unordered(&group.sub, sets),
            HirKind::Literal(bytes) => {
                let text = str::from_utf8(&bytes.0).map_err(|_| Refusal::Unsupported)?;
                text.chars().map(|character| self.intern(Term::Set(sets.add_char(character)))).collect()
            }
            HirKind::Class(class) => vec![self.intern(Term::Set(sets.add(ranges(class)?)))],
            HirKind::Repetition(repeat) => {
                let body = self.unordered(&repeat.sub, sets)?;
                vec![self.repeat(body, repeat.min, repeat.max)]
            }
            HirKind::Concat(parts) => parts.iter().map(|part| self.unordered(part, sets)).collect::<Result<_, _>>()?,
            HirKind::Alternation(parts) => {
                let choices = parts.iter().map(|part| self.unordered(part, sets)).collect::<Result<_, _>>()?;
                vec![self.intern(Term::Either(choices))]
            }
        };
        Ok(parts.into_iter().rev().fold(EMPTY, |rest, part| self.then(part, rest)))
    }

    /// The derivative of `term` by a character is the sum of the moves whose sets hold it.
    pub fn moves(&mut self, term: TermId) -> Moves {
        if let Some(moves) = &self.moves[term.0 as usize] {
            return moves.clone();
        }
        let mut moves = Vec::new();
        self.collect_moves(term, EMPTY, &mut moves);
        self.moves[term.0 as usize].insert(moves.into()).clone()
    }

    /// Puts a sum in its normal form. Of `r{0,m} rest` and `r{0,n} rest` only the larger is kept, without which
    /// `.*x.{0,20}` would have a million derivatives.
    pub fn normalise(&self, sum: &mut Vec<TermId>) {
        if sum.iter().any(|term| matches!(self.terms[term.0 as usize], Term::Node(_))) {
            return self.follow_forks(sum);
        }
        sum.sort_unstable();
        sum.dedup();
        if sum.len() > 1 {
            let mut counted: Vec<_> = sum.iter().filter_map(|&term| Some((self.countdown(term)?, term))).collect();
            counted.sort_unstable();
            for pair in counted.windows(2).filter(|pair| pair[0].0.0 == pair[1].0.0) {
                if let Ok(place) = sum.binary_search(&pair[0].1) {
                    sum.remove(place);
                }
            }
        }
    }

    /// Reads `term` as `body{0,max} rest`, and gives `((body, rest), max)`.
    fn countdown(&self, term: TermId) -> Option<((TermId, TermId), u32)> {
        let (head, rest) = match self.terms[term.0 as usize] {
            Term::Then(head, rest) => (head, rest),
            _ => (term, EMPTY),
        };
        match self.terms[head.0 as usize] {
            Term::Repeat { body, min: 0, max: Some(max) } => Some(((body, rest), max)),
            _ => None,
        }
    }

    /// Adds the moves of `term rest` that read a character of `term`.
    fn collect_moves(&mut self, mut term: TermId, rest: TermId, moves: &mut Vec<(SetId, TermId)>) {
        loop {
            match self.terms[term.0 as usize].clone() {
                Term::Empty => {}
                Term::Set(set) => moves.push((set, rest)),
                Term::Node(index) if let Node::Read(set, next) = self.nodes[index] => moves.push((set, next)),
                Term::Node(_) => debug_assert!(false, "a sum in normal form has no fork"),
                Term::Either(choices) => choices.iter().for_each(|&choice| self.collect_moves(choice, rest, moves)),
                Term::Repeat { body, min, max } => {
                    let again = self.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                    let rest = self.then(again, rest);
                    self.collect_moves(body, rest, moves);
                }
                Term::Then(head, tail) => {
                    let after = self.then(tail, rest);
                    self.collect_moves(head, after, moves);
                    if self.nullable(head) {
                        term = tail;
                        continue;
                    }
                }
            }
            return;
        }
    }

    fn then(&mut self, head: TermId, tail: TermId) -> TermId {
        match (head, tail) {
            (EMPTY, only) | (only, EMPTY) => only,
            _ => self.intern(Term::Then(head, tail)),
        }
    }

    fn repeat(&mut self, body: TermId, min: u32, max: Option<u32>) -> TermId {
        if max == Some(0) {
            return EMPTY;
        }
        self.intern(Term::Repeat { body, min: if self.nullable(body) { 0 } else { min }, max })
    }

    fn intern(&mut self, term: Term) -> TermId {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let id = TermId(self.terms.len() as u32);
        self.nullable.push(match &term {
            Term::Empty => true,
            Term::Set(_) | Term::Node(_) => false,
            Term::Then(head, tail) => self.nullable(*head) && self.nullable(*tail),
            Term::Either(choices) => choices.iter().any(|&choice| self.nullable(choice)),
            Term::Repeat { min, .. } => *min == 0,
        });
        self.moves.push(None);
        self.terms.push(term.clone());
        self.ids.insert(term, id);
        id
    }
}

/// The characters of a class. A range may span the surrogates, which are no characters and so are cut out.
fn ranges(class: &Class) -> Result<Ranges, Refusal> {
    let ranges: Ranges = match class {
        Class::Unicode(class) => class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
        Class::Bytes(class) if !class.is_ascii() => return Err(Refusal::Unsupported),
        Class::Bytes(class) => class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
    };
    let halves = ranges.into_iter().flat_map(|(low, high)| [(low, high.min(0xD7FF)), (low.max(0xE000), high)]);
    Ok(halves.filter(|(low, high)| low <= high).collect())
}
