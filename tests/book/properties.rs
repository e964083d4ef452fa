//! What holds of every prefix, on the cases of each grammar's suite and on random edits of them.
//!
//! The chart and the forest are two parsers that share only the rules, so each checks the other.

use aufbau::validate::Suite;
use aufbau::{Error, Forest, Grammar, Level, Limits, Node, Options, Progress, Status, Synthesizer};
use fastrand::Rng;

use crate::grammars::random_grammar;
use crate::mutate::mutate;
use crate::{AnyLanguage, at};

const EDITS: usize = 4;
const CHARACTERS: [char; 21] =
    ['x', 'y', '0', '1', '+', ';', '.', 'λ', '!', '?', ':', 'A', 'B', '-', '>', '|', '(', ')', '[', ']', ' '];

/// Calls `test` with each text of each suite, and with edits of it.
fn for_each_text(test: impl Fn(&AnyLanguage, &Options, &str)) {
    let run = |language: &AnyLanguage, suite: &str| {
        let (suite, rng) = (suite.parse::<Suite>().unwrap(), &mut Rng::with_seed(7));
        for case in suite.cases() {
            let options = case.context.iter().fold(Options::new(), |options, (name, ty)| options.bind(name, ty));
            test(language, &options, &case.text);
            test(language, &options.clone().level(Level::Syntax), &case.text);
            (0..EDITS).for_each(|_| test(language, &options, &mutate(rng, &case.text, &suite.cases()[0].text)));
        }
    };
    macro_rules! suites {
        ($($grammar:literal)*) => {$(
            let suite = std::fs::read_to_string($grammar.replace(".auf", ".cases")).unwrap();
            on_both!(language = file $grammar => { run(language, &suite) });
        )*};
    }
    suites!("examples/arithmetic.auf" "examples/stlc.auf" "examples/fun.auf" "examples/imp.auf");
    suites!("tests/grammars/calls.auf" "tests/grammars/chars.auf" "tests/grammars/later.auf" "tests/grammars/lexing.auf");
    suites!("tests/grammars/paths.auf" "tests/grammars/subtypes.auf" "tests/grammars/terms.auf");
}

fn prefixes(text: &str) -> impl Iterator<Item = &str> {
    (0..=text.len()).filter_map(|end| text.get(..end))
}

/// Children lie in order within their parent, and only the nodes on the way to the frontier are unfinished.
fn assert_well_formed(forest: &Forest) {
    for root in forest.roots() {
        for (_, node) in root.walk() {
            let ends = node.children().into_iter().map(Node::span).filter(|span| !span.is_empty());
            let ends = ends.flat_map(|span| [span.start, span.end]);
            assert!([node.span().start].into_iter().chain(ends).chain([node.span().end]).is_sorted(), "{forest:?}");
        }
        let path = root.frontier();
        let unfinished = root.walk().filter(|(_, node)| !node.is_complete()).count();
        assert_eq!(unfinished, path.as_ref().map_or(0, |path| path.len() + 1), "{forest:?}");
        if let Some(stop) = path.map(|path| root.at(&path).unwrap()) {
            assert!(stop.progress() == Progress::Missing || stop.rest().is_some(), "{forest:?}");
            assert_eq!(stop.span().end, forest.text().len(), "{forest:?}");
        }
    }
}

/// Checks the forest of each prefix against the chart's status.
fn assert_forests_agree(mut synth: Synthesizer, text: &str, grammar: &str) -> Result<(), Error> {
    for prefix in prefixes(text) {
        synth.set_input(prefix)?;
        let forest = match synth.forest() {
            Err(Error::Invalid(_)) if synth.status() == Status::Invalid => break,
            forest => forest?,
        };
        let ty = forest.complete_tree().map(|tree| tree.ty().map_or("⊤".to_owned(), |ty| ty.to_string()));
        match synth.status() {
            Status::Valid(expected) => assert_eq!(ty, Some(expected.to_string()), "{prefix:?}\n{grammar}"),
            _ => assert!(ty.is_none() && forest.roots().len() == 1, "{forest:?}\n{grammar}"),
        }
        assert_well_formed(&forest);
    }
    Ok(())
}

#[test]
fn the_forest_has_the_status_of_the_text() {
    for_each_text(|language, options, text| assert_forests_agree(at(language, options, ""), text, "").unwrap());
}

/// `AUFBAU_TEST_SCALE` multiplies the number of grammars.
#[test]
fn the_forest_has_the_status_of_the_text_in_random_grammars() {
    let count = 100 * std::env::var("AUFBAU_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let mut limits = Limits::default();
    (limits.work_per_byte, limits.type_size) = (10, 200);
    let (options, mut compared) = (Options::new().level(Level::Types).limits(limits), 0);
    for seed in 0..count {
        let (source, rng) = (random_grammar(seed), &mut Rng::with_seed(seed));
        let Ok(grammar) = Grammar::load(&source) else { continue };
        let Ok(start) = Synthesizer::with_options(grammar, &options) else { continue };
        for _ in 0..4 {
            let mut walker = start.fork();
            // Each character that is refused leaves the text as it was.
            (0..40).for_each(|_| drop(walker.feed(&rng.choice(CHARACTERS).unwrap().to_string())));
            match assert_forests_agree(start.fork(), walker.text(), &source) {
                Ok(()) => compared += 1,
                Err(error) => assert!(matches!(error, Error::Limit(_)), "{error}"),
            }
        }
    }
    assert!(compared > count, "only {compared} texts were compared");
}

#[test]
fn an_invalid_text_stays_invalid() {
    for_each_text(|language, options, text| {
        let is_invalid = prefixes(text).map(|prefix| at(language, options, prefix).status() == Status::Invalid);
        assert!(is_invalid.is_sorted(), "{text:?}");
    });
}

/// A frontier's path can shorten, as when a bracket closes. What never goes back is the earliest place at which
/// some reading stops.
#[test]
fn the_frontier_never_moves_back() {
    fn earliest_stop(root: Node) -> usize {
        let (mut pending, mut seen, mut earliest) = (vec![root], std::collections::HashSet::new(), usize::MAX);
        while let Some(node) = pending.pop() {
            if node.readings().len() == 0 {
                earliest = earliest.min(node.span().start);
            }
            let lasts = node.readings().flat_map(|reading| reading.splits()).map(|(_, last)| last);
            pending.extend(lasts.filter(|last| seen.insert(last.id())));
        }
        earliest
    }
    for_each_text(|language, options, text| {
        let (mut synth, mut reached) = (at(language, options, ""), 0);
        for prefix in prefixes(text) {
            synth.set_input(prefix).unwrap();
            let Ok(forest) = synth.forest() else { break };
            // A last lexeme that can grow is still at the frontier, though it is complete.
            let growing = forest.roots().flat_map(Node::lexemes).filter(|last| last.progress() == Progress::Extensible);
            let open = forest.roots().filter(|root| !root.is_complete()).map(earliest_stop);
            let stop = open.chain(growing.map(|last| last.span().start)).min().unwrap_or(prefix.len());
            assert!(std::mem::replace(&mut reached, stop) <= stop, "{prefix:?}");
        }
    });
}
