//! A grammar that is compiled while the program runs. It behaves exactly as the same grammar does in a macro.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use aufbau_runtime::__private::{CodeId, Machine, NonterminalId, Step, Tables};
use aufbau_runtime::Language;
use rustc_hash::FxHashMap;

use crate::audit::audit;
use crate::compile::{Compiled, compile, read};
use crate::{Diagnostic, GrammarError, GrammarLimits, decode, front, interpret};

/// A [`Language`] loaded at run time. A clone is cheap, and shares all caches with the original.
#[derive(Clone)]
pub struct Grammar(Arc<Loaded>);

struct Loaded {
    compiled: Compiled,
    nonterminals: FxHashMap<String, NonterminalId>,
    name: String,
    source: String,
}

/// Why [`Grammar::open`] failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The file cannot be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The path as it was given.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The grammar in it has errors.
    #[error(transparent)]
    Grammar(#[from] GrammarError),
}

impl Grammar {
    /// Compiles the text of a `.auf` file.
    pub fn load(source: &str) -> Result<Self, GrammarError> {
        Self::load_with("<grammar>", source, &GrammarLimits::default())
    }

    /// Compiles the text of a `.auf` file within `limits`. Diagnostics call the file `name`.
    pub fn load_with(name: &str, source: &str, limits: &GrammarLimits) -> Result<Self, GrammarError> {
        let compiled = compile(name, source, limits)?;
        let nonterminals = compiled.nonterminals.iter().cloned().zip((0..).map(NonterminalId)).collect();
        Ok(Self(Arc::new(Loaded { compiled, nonterminals, name: name.to_owned(), source: source.to_owned() })))
    }

    /// Reads and compiles a `.auf` file in UTF-8 or UTF-16.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, OpenError> {
        Self::open_with(path, &GrammarLimits::default())
    }

    /// Reads and compiles a `.auf` file within `limits`.
    pub fn open_with(path: impl AsRef<Path>, limits: &GrammarLimits) -> Result<Self, OpenError> {
        let path = path.as_ref();
        let bytes = read(path, limits).map_err(|cause| OpenError::Read { path: path.to_owned(), cause })?;
        let name = path.to_string_lossy();
        Ok(Self::load_with(&name, &decode(&name, &bytes)?, limits)?)
    }

    /// What the compiler doubts about the grammar. [`Diagnostic::render`] shows one in its [`source`](Self::source).
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.compiled.warnings
    }

    /// What `aufbau lint` adds to the warnings. It may change in any release.
    #[doc(hidden)]
    pub fn audit(&self, limits: &GrammarLimits) -> Vec<Diagnostic> {
        front::analyze(self.source(), limits).0.map_or_else(Vec::new, |model| audit(self, &model, limits))
    }

    /// What diagnostics call the file.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The text that was compiled.
    pub fn source(&self) -> &str {
        &self.0.source
    }
}

impl Language for Grammar {
    fn tables(&self) -> &Tables {
        &self.0.compiled.lowered.tables
    }

    fn run(&self, code: CodeId, machine: &mut Machine) -> Step {
        interpret::run(&self.0.compiled.lowered.code[code.index()], machine)
    }

    fn nonterminal(&self, name: &str) -> Option<NonterminalId> {
        self.0.nonterminals.get(name).copied()
    }

    fn binding_path(&self, rule: &str, binding: &str) -> Option<&str> {
        self.0.compiled.bindings.get(rule)?.get(binding).map(String::as_str)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar").field("name", &self.0.name).finish_non_exhaustive()
    }
}
