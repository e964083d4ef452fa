//! Lowers a checked grammar to tables and to the actions of its rules.

use aufbau_runtime::__private::{Action, Tables};

use crate::diagnostic::{Diagnostic, Span};
use crate::limits::GrammarLimits;
use crate::model::Model;

/// A grammar as the runtime takes it.
#[derive(Clone, Debug)]
pub struct Lowered {
    /// The lexer and the automata.
    pub tables: Tables,
    /// The blocks that the tables name by `CodeId`. The first is empty.
    pub code: Vec<Vec<Action>>,
}

/// Lowers `model`, lexer included.
pub fn lower(_model: &Model, _limits: &GrammarLimits) -> Result<Lowered, Vec<Diagnostic>> {
    Err(vec![Diagnostic::error(Span::default(), "the lowering is not written yet")])
}
