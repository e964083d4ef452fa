//! What the engine asks of a grammar, compiled or loaded.

use std::sync::Arc;

use crate::action::CodeId;
use crate::machine::{Machine, Step};
use crate::options::Options;
use crate::tables::{NonterminalId, Opener, Tables};

/// A grammar with its typing rules: a struct made by `include_auf!` or `grammar!`, a loaded `Grammar`, or the
/// language of a schema.
///
/// Only those implement it. Its hidden methods may change in any release.
pub trait Language: Send + Sync + 'static {
    /// The lowered grammar. Its address identifies the language, so all clones give the same one.
    #[doc(hidden)]
    fn tables(&self) -> &Tables;

    /// Runs a block of actions other than the empty one.
    #[doc(hidden)]
    fn run(&self, code: CodeId, machine: &mut Machine) -> Step;

    /// The completions of the empty text under the default options, if the compiler has found them. That text is then
    /// partial.
    #[doc(hidden)]
    fn openers(&self) -> Option<&[Opener]> {
        None
    }

    /// The names, named types and start symbol that come before those of a caller's options.
    #[doc(hidden)]
    fn preset(&self) -> Option<&Arc<Options>> {
        None
    }

    /// The nonterminal of this name.
    #[doc(hidden)]
    fn nonterminal(&self, name: &str) -> Option<NonterminalId>;

    /// Where `rule` finds `binding`: a regular expression over steps `child@alternative`.
    fn binding_path(&self, rule: &str, binding: &str) -> Option<&str>;
}

impl<L: Language + ?Sized> Language for Arc<L> {
    fn tables(&self) -> &Tables {
        L::tables(self)
    }

    fn run(&self, code: CodeId, machine: &mut Machine) -> Step {
        L::run(self, code, machine)
    }

    fn openers(&self) -> Option<&[Opener]> {
        L::openers(self)
    }

    fn preset(&self) -> Option<&Arc<Options>> {
        L::preset(self)
    }

    fn nonterminal(&self, name: &str) -> Option<NonterminalId> {
        L::nonterminal(self, name)
    }

    fn binding_path(&self, rule: &str, binding: &str) -> Option<&str> {
        L::binding_path(self, rule, binding)
    }
}
