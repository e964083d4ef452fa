//! The extension module `aufbau._native`. Its documentation is in `python/aufbau/_native.pyi`.
//!
//! Every call that parses or searches releases the GIL.

mod calls;
mod errors;
mod grammar;
mod imports;
mod json;
mod masks;
mod matcher;
mod memory;
mod options;
mod plans;
mod synthesizer;
mod ty;
mod vocabulary;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        grammar::Grammar,
        masks::{apply_masks, fill_masks},
        matcher::Matcher,
        synthesizer::Synthesizer,
        vocabulary::Vocabulary,
    };

    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::calls::install(module.py())
    }
}
