//! The pipeline that both back ends share: source text to a checked model, then to tables and actions.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::lower::{Lowered, lower};
use crate::{Diagnostic, GrammarError, GrammarLimits, front};

/// A grammar that is ready to be printed or interpreted.
pub(crate) struct Compiled {
    pub lowered: Lowered,
    /// The names of the nonterminals that the author wrote, which come first among the lowered ones.
    pub nonterminals: Vec<String>,
    /// For each rule, the path of each binding.
    pub bindings: BTreeMap<String, BTreeMap<String, String>>,
    pub warnings: Vec<Diagnostic>,
}

/// Compiles `source`, which diagnostics call `file`.
pub(crate) fn compile(file: &str, source: &str, limits: &GrammarLimits) -> Result<Compiled, GrammarError> {
    let (model, diagnostics) = front::analyze(source, limits);
    let Some(model) = model else { return Err(GrammarError::new(file, source, diagnostics)) };
    let lowered = match lower(&model, limits) {
        Ok(lowered) => lowered,
        Err(errors) => return Err(GrammarError::new(file, source, [errors, diagnostics].concat())),
    };
    let mut bindings = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (rule, binding, path) in front::binding_paths(&model) {
        bindings.entry(rule).or_default().insert(binding, path);
    }
    let written = model.nonterminals.into_iter().take_while(|nonterminal| !nonterminal.synthetic);
    let nonterminals = written.map(|nonterminal| nonterminal.name).collect();
    Ok(Compiled { lowered, nonterminals, bindings, warnings: diagnostics })
}

/// Reads a grammar file, but stops in one that is too large in any encoding.
pub(crate) fn read(path: &Path, limits: &GrammarLimits) -> io::Result<Vec<u8>> {
    let most = limits.source_bytes.saturating_add(1).saturating_mul(4) as u64;
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == most {
        let message = format!("it is larger than the limit of {} bytes", limits.source_bytes);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}
