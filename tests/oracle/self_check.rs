//! The reference and the generators, checked against labelled verdicts and each other. No engine runs here.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::cases;
use crate::grammars::random_grammar;
use crate::programs::Example;
use crate::reference::{Reference, Verdict};
use crate::sentences::{all_sentences, random_sentence};
use crate::tally::{Tally, seeds};

fn exactly(types: &[&str]) -> Verdict {
    Verdict::Exactly(types.iter().map(|&ty| ty.to_owned()).collect())
}

/// `AUFBAU_TEST_CASES` may name one more directory of grammars and their cases.
#[test]
fn the_reference_gives_every_labelled_verdict() {
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/grammars");
    let directories = [own].into_iter().chain(std::env::var_os("AUFBAU_TEST_CASES").map(PathBuf::from));
    let paths = directories.flat_map(|directory| directory.read_dir().unwrap()).map(|entry| entry.unwrap().path());
    let mut tally = Tally::default();
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "cases")) {
        let beside = path.with_extension("auf");
        let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(beside.file_name().unwrap());
        let source = std::fs::read_to_string(beside).or_else(|_| std::fs::read_to_string(example)).unwrap();
        for case in cases::read(&path) {
            let unbound = Reference::new(&source).unwrap();
            let reference = case.context.iter().fold(unbound, |reference, (name, ty)| reference.bind(name, ty));
            let verdict = reference.judge(&case.text);
            let agrees = match (&verdict, &case.ty) {
                (Verdict::Exactly(types), Some(ty)) => types.iter().any(|found| reference.same_type(found, ty)),
                _ => verdict.is_valid() == Some(case.verdict == "valid"),
            };
            tally.count(if case.verdict == "valid" { "valid" } else { "not valid" });
            let shown = || format!("{} {:?} {:?}: {verdict:?}", case.verdict, case.text, case.ty);
            tally.check(agrees, &path.display().to_string(), "the labelled verdict", shown);
        }
    }
    tally.finish(&["valid", "not valid"]);
}

#[test]
fn generated_programs_have_the_type_they_were_built_to() {
    let mut tally = Tally::default();
    for example in Example::ALL {
        let (reference, mut distinct) = (Reference::new(example.source()).unwrap(), BTreeSet::new());
        for seed in seeds(100) {
            let program = example.program(seed, 1 + seed as usize % 24);
            let verdict = reference.judge(&program.text);
            let shown = || format!("{program:?}: {verdict:?}");
            tally.check(verdict == exactly(&[&program.ty]), example.name(), "the type it was built to", shown);
            tally.count("judged");
            distinct.insert(program.text);
        }
        assert!(distinct.len() * 10 >= seeds(100).count() * 9, "{} repeats itself", example.name());
    }
    tally.finish(&["judged"]);
}

#[test]
fn sentences_of_random_grammars_parse() {
    let mut tally = Tally::default();
    for seed in seeds(100) {
        let source = random_grammar(seed);
        let Ok(reference) = Reference::new(&source) else {
            tally.count("refused");
            continue;
        };
        // With skipping on, two lexemes can merge, and a reserved word is no name.
        if reference.model().skip.is_none() && reference.model().reserved.is_empty() {
            let mut texts = all_sentences(reference.model(), 3, &|_| vec!["x".to_owned()]);
            texts.extend((0..10).map(|seed| random_sentence(reference.model(), &mut Rng::with_seed(seed), 3)));
            for text in texts {
                tally.count("parsed");
                tally.check(reference.parses(&text), &source, "a sentence parses", || format!("{text:?}"));
            }
        }
    }
    tally.finish(&["parsed"]);
    assert!(tally.get("refused") * 4 < seeds(100).count(), "too many random grammars are malformed");
}

#[test]
fn an_ambiguous_text_has_the_types_of_all_its_trees() {
    let reference = Reference::new("E(a) ::= 'x'\nE(b) ::= /x|y/\n\n--- (a)\n'A'\n\n--- (b)\n'B'").unwrap();
    assert_eq!(reference.judge("x"), exactly(&["A", "B"]));
    assert_eq!(reference.judge("y"), exactly(&["B"]));
    assert_eq!(reference.judge("z"), exactly(&[]));
}

#[test]
fn the_reference_says_when_it_cannot_list_every_tree() {
    let sums = Reference::new("E ::= E '+' E | '1'").unwrap();
    assert_eq!(sums.judge(&["1"; 6].join("+")), exactly(&["⊤"]));
    assert_eq!(sums.judge(&["1"; 30].join("+")), Verdict::TooManyTrees);

    let source = "E(one) ::= '1'\nE(wrap) ::= E[e]\n\n--- (one)\n'A'\n\nΓ ⊢ e : ?T\n--- (wrap)\n?T -> ?T";
    assert_eq!(Reference::new(source).unwrap().judge("1"), Verdict::AtLeast(BTreeSet::from(["A".to_owned()])));
}

#[test]
fn a_lexeme_ends_only_where_the_three_rules_let_it() {
    let cases = [
        ("S ::= 'a' 'b'", "a b", "ab"),
        ("S ::= /-+/ '-'", "- -", "--"),
        ("S ::= '<' '=' | '<=' '!'", "< =", "<="),
        ("%reserve '<='\nS ::= '<' '='", "< =", "<="),
        ("%reserve 'if'\nS ::= /[a-z]+/", "iff", "if"),
        ("%skip none\nS ::= /a+/ 'a'", "aa", "a a"),
        ("%skip /[ \\n]+|#[^\\n]*/\nS ::= 'a' ';'", "a # c\n;", "a # ;"),
    ];
    for (source, read, refused) in cases {
        let reference = Reference::new(source).unwrap();
        assert!(reference.parses(read) && !reference.parses(refused), "{source}");
    }
}

#[test]
fn only_generalised_unknowns_are_new_at_each_lookup() {
    let source = |bound: &str| {
        format!(
            "E ::= Var | Any | Both | Let
             Var(var) ::= /[a-z]/[x]
             Any(any) ::= '?'
             Both(both) ::= '<' E[a] E[b] '>'
             Let(let) ::= '!' /[a-z]/[x] E[value] E[body]
             %start E

             --- (any)\n?A\n
             x ∈ Γ\n--- (var)\nΓ(x)\n
             Γ ⊢ a : 'A', Γ ⊢ b : 'B'\n--- (both)\n('A', 'B')\n
             Γ ⊢ value : ?A, Γ[x: {bound}] ⊢ body : ?B\n--- (let)\n?B"
        )
    };
    assert_eq!(Reference::new(&source("gen(?A)")).unwrap().judge("!x ? <x x>"), exactly(&["(A, B)"]));
    assert_eq!(Reference::new(&source("?A")).unwrap().judge("!x ? <x x>"), exactly(&[]));
}
