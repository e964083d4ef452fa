//! The two compiled grammars, each with the types that an import gave it.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::SchemaError;
use crate::__private::{CodeId, Machine, NonterminalId, Step, Tables};
use crate::{Language, Options};

crate::include_auf!(pub(super) Json, "json.auf");
crate::include_auf!(pub(super) Python, "plans.auf");

/// The JSON texts that fit a schema, or that call some tools. A clone is cheap.
#[derive(Clone)]
pub struct Imported {
    preset: Arc<Options>,
    left_out: Arc<[SchemaError]>,
}

/// The plans over some tools. A clone is cheap.
#[derive(Clone)]
pub struct Plans {
    pub(super) types: Imported,
    pub(super) signatures: Arc<Signatures>,
}

/// What running a plan needs to know.
pub(super) struct Signatures {
    /// By the name that plans use: a tool's own name, and its parameters in order.
    pub tools: FxHashMap<String, (String, Vec<String>)>,
    pub inputs: Vec<String>,
}

impl Imported {
    /// The text of the grammar.
    #[doc(hidden)]
    pub const SOURCE: &str = include_str!("json.auf");

    pub(super) fn new(preset: Options, left_out: Vec<SchemaError>) -> Self {
        Self { preset: Arc::new(preset), left_out: left_out.into() }
    }

    /// The constraints that are not enforced, if the importer was [lenient](super::Importer::lenient).
    pub fn left_out(&self) -> &[SchemaError] {
        &self.left_out
    }
}

impl Plans {
    /// The text of the grammar.
    #[doc(hidden)]
    pub const SOURCE: &str = include_str!("plans.auf");

    /// The constraints that are not enforced, if the importer was [lenient](super::Importer::lenient).
    pub fn left_out(&self) -> &[SchemaError] {
        self.types.left_out()
    }

    /// Each tool's own name, and the name by which a plan calls it. They differ if the first is no name in Python.
    pub fn names(&self) -> impl Iterator<Item = (&str, &str)> {
        let mut names =
            Vec::from_iter(self.signatures.tools.iter().map(|(called, (own, _))| (own.as_str(), called.as_str())));
        names.sort_unstable();
        names.into_iter()
    }
}

macro_rules! language {
    ($name:ident is $grammar:ident with $($preset:ident).*) => {
        impl Language for $name {
            fn tables(&self) -> &Tables {
                $grammar.tables()
            }

            fn run(&self, code: CodeId, machine: &mut Machine) -> Step {
                $grammar.run(code, machine)
            }

            fn preset(&self) -> Option<&Arc<Options>> {
                Some(&self.$($preset).*)
            }

            fn nonterminal(&self, name: &str) -> Option<NonterminalId> {
                $grammar.nonterminal(name)
            }

            fn binding_path(&self, rule: &str, binding: &str) -> Option<&str> {
                $grammar.binding_path(rule, binding)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("left_out", &self.left_out()).finish_non_exhaustive()
            }
        }
    };
}

language!(Imported is Json with preset);
language!(Plans is Python with types.preset);
