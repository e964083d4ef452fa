//! The automata of one alternative, before their children, terminals and code have numbers.

use aufbau_runtime::__private::{Mode, Role, Slot};

use super::code::Block;
use crate::model::{AlternativeId, NonterminalId, PatternId};

/// What is computed of a nonterminal, apart from its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sense {
    /// Nothing: its type is `⊤`.
    Unchecked,
    Term,
    Syntax,
    /// Type syntax in which a caller may also write unknowns and quoted atoms.
    CallerSyntax,
}

/// A way of using a nonterminal. Each becomes a variant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub nonterminal: NonterminalId,
    pub sense: Sense,
    /// Whether its text is wanted. If a type is too, it returns the list of both.
    pub spelled: bool,
    pub exports: bool,
    /// Its alternatives, if the others are read as a path.
    pub only: Option<Vec<AlternativeId>>,
}

impl Request {
    pub fn new(nonterminal: NonterminalId, sense: Sense) -> Self {
        Self { nonterminal, sense, spelled: false, exports: false, only: None }
    }

    pub fn mode(&self) -> Mode {
        match (self.sense, self.spelled) {
            (Sense::Unchecked, true) => Mode::Text,
            (_, true) => Mode::Path,
            (Sense::Unchecked | Sense::Term, false) => Mode::Term,
            (Sense::Syntax | Sense::CallerSyntax, false) => Mode::TypeSyntax,
        }
    }
}

#[derive(Clone)]
pub(super) enum Reads {
    /// A pattern, and the alternative that it stands in for.
    Terminal(PatternId, Option<AlternativeId>),
    Child(Request),
    /// An index into [`Draft::parts`].
    Path(usize),
}

/// An edge. The fields mean what those of `tables::Edge` do.
#[derive(Clone)]
pub(super) struct Move {
    pub reads: Reads,
    pub target: usize,
    pub position: usize,
    pub enter: Block,
    pub leave: Block,
    pub waiting: u64,
    pub role: Role,
    pub scope: Slot,
}

impl Move {
    pub fn new(reads: Reads, position: usize, enter: Block, leave: Block) -> Self {
        Self { reads, target: 0, position, enter, leave, waiting: 0, role: Role::Plain, scope: Slot::CONTEXT }
    }
}

/// A dot.
#[derive(Clone, Default)]
pub(super) struct Node {
    pub part: usize,
    pub alternative: AlternativeId,
    pub moves: Vec<Move>,
    pub finish: Option<Block>,
    pub live: u64,
    pub holds_name: bool,
}

/// Nodes that belong to one variant.
pub(super) struct Part {
    pub nonterminal: NonterminalId,
    pub starts: Vec<usize>,
}

/// The first part is the alternative itself; the others are the paths down to its bindings. Every node can finish.
#[derive(Default)]
pub(super) struct Draft {
    pub nodes: Vec<Node>,
    pub parts: Vec<Part>,
}
