//! Any text as a grammar: it compiles or gets errors that can be shown, and its line ends make no difference. The
//! same text goes to each importer.
//!
//! ```sh
//! mkdir -p fuzz/corpus/front && cp examples/*.{auf,json,sql} tests/grammars/*.auf fuzz/seeds/* fuzz/corpus/front
//! cargo fuzz run -s none front -- -dict=fuzz/front.dict -max_len=1500 -timeout=20
//! ```
#![no_main]

mod importers;

use aufbau::{Diagnostic, Grammar, GrammarLimits};

fn diagnostics(source: &str) -> Vec<Diagnostic> {
    // Small limits are reached sooner, so more inputs are tried.
    let mut limits = GrammarLimits::default();
    (limits.lexer_states, limits.table_size, limits.rewrite_steps) = (500, 20_000, 500);
    let (compiles, diagnostics) = match Grammar::load_with("fuzz.auf", source, &limits) {
        Ok(grammar) => (true, grammar.warnings().to_vec()),
        Err(error) => (false, error.diagnostics().to_vec()),
    };
    assert_eq!(compiles, !diagnostics.iter().any(Diagnostic::is_error));
    diagnostics
}

fn shown(source: &str) -> Vec<String> {
    let show = |diagnostic: &Diagnostic| {
        assert!(source.get(diagnostic.span()).is_some(), "{diagnostic:?}");
        let text = diagnostic.render("fuzz.auf", source, false);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
        text.lines().find(|line| line.contains("--> fuzz.auf:")).expect("a place").trim().to_owned()
    };
    diagnostics(source).iter().map(show).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = String::from_utf8_lossy(bytes);
    importers::import(&source);
    let places = shown(&source);
    if !source.contains('\r') && bytes.len().is_multiple_of(4) {
        assert_eq!(shown(&source.replace('\n', "\r\n")), places);
    }
});
