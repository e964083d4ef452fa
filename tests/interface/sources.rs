//! The grammars of this repository, as they are, as people save them, and with mistakes in them.

use aufbau::{Diagnostic, GrammarLimits};
use aufbau_codegen::model::Model;

/// The example languages and the feature grammars.
fn samples() -> Vec<String> {
    let entries = ["examples", "tests/grammars"].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "auf"));
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

fn analyze(source: &str) -> (Option<Model>, Vec<Diagnostic>) {
    aufbau_codegen::analyze(source, &GrammarLimits::default())
}

fn rendered(source: &str, diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|diagnostic| diagnostic.render("g.auf", source, false)).collect()
}

/// All of a model but its spans.
fn meaning(source: &str) -> String {
    let (model, diagnostics) = analyze(source);
    let text = format!("{:?}", model.unwrap_or_else(|| panic!("{}", rendered(source, &diagnostics))));
    text.split("Span {").skip(1).map(|piece| piece.split_once('}').unwrap().1).collect()
}

#[test]
fn our_grammars_have_no_error_and_no_warning() {
    for source in samples() {
        assert_eq!(rendered(&source, &analyze(&source).1), "");
    }
}

#[test]
fn line_ends_and_white_space() {
    for source in samples() {
        let clean = meaning(&source);
        for (name, saved) in [
            ("byte-order mark", format!("\u{FEFF}{source}")),
            ("CRLF", source.replace('\n', "\r\n")),
            ("CR", source.replace('\n', "\r")),
            ("CR CR LF", source.replace('\n', "\r\r\n")),
            ("trailing spaces", source.replace('\n', " \t\n")),
            ("indented", source.replace('\n', "\n\t")),
            ("no final newline", source.trim_end().to_owned()),
            ("no blank lines", source.replace("\n\n", "\n")),
            ("doubled lines", source.replace('\n', "\n\n")),
            ("tabs", source.replace(" ::= ", "\t::=\t").replace(" ⊢ ", "\t⊢\t")),
            ("no-break spaces", source.replace(" ::= ", "\u{A0}::=\u{202F}").replace(" ⊢ ", "\u{2009}⊢\u{200B}")),
            ("end-of-file mark", format!("{source}\u{1A}")),
        ] {
            assert!(meaning(&saved) == clean, "{name}:\n{source}");
        }
    }
}

/// `AUFBAU_MUTATIONS` sets how many are tried for each grammar.
#[test]
fn a_mutated_grammar_has_a_model_or_an_error_that_can_be_shown() {
    let rounds = std::env::var("AUFBAU_MUTATIONS").map_or(40, |count| count.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(1);
    for source in samples() {
        let lines = source.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n");
        let pieces: Vec<_> = lines.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for _ in 0..rounds {
            let mut mutated = pieces.clone();
            for _ in 0..random.usize(1..4) {
                mutated[random.usize(..pieces.len())] =
                    if random.bool() { "" } else { pieces[random.usize(..pieces.len())] };
            }
            let mutated = mutated.concat();
            let (model, diagnostics) = analyze(&mutated);
            assert_eq!(model.is_none(), diagnostics.iter().any(|found| found.is_error()), "{mutated}");
            assert!(diagnostics.iter().all(|found| mutated.get(found.span()).is_some()), "{mutated}");
            assert_eq!(rendered(&mutated, &diagnostics).matches("--> g.auf:").count(), diagnostics.len());
        }
    }
}
