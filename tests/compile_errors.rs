//! Each error in a grammar, as rustc shows it. `TRYBUILD=overwrite` renews the expected text in `tests/ui`.

#[test]
fn a_broken_grammar_gives_its_own_errors_and_no_others() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[cfg(feature = "load")]
#[test]
fn loading_says_what_the_macro_says() {
    let read = |path| std::fs::read_to_string(path).unwrap();
    let paths = std::fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().path());
    let cases: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect();
    assert!(!cases.is_empty());
    for path in cases {
        let (from_macro, program) = (read(path.with_extension("stderr")), read(path));
        let source = &program[program.find('"').unwrap() + 1..program.rfind('"').unwrap()];
        let diagnostics = match aufbau::Grammar::load(source) {
            Ok(grammar) => grammar.warnings().to_vec(),
            Err(error) => error.diagnostics().to_vec(),
        };
        assert!(!diagnostics.is_empty(), "{source}");
        for text in diagnostics.iter().map(|diagnostic| diagnostic.render("<Broken>", source, false)) {
            let (_, text) = text.split_once(": ").unwrap();
            assert!(text.lines().all(|line| from_macro.contains(line.trim())), "{text}\n{from_macro}");
        }
    }
}
