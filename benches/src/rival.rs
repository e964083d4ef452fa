//! llguidance, the syntax-only engine that Aufbau is compared with.

use std::sync::Arc;

use llguidance::api::TopLevelGrammar;
use llguidance::earley::SlicedBiasComputer;
use llguidance::toktrie::{ApproximateTokEnv, InferenceCapabilities, TokEnv, TokRxInfo, TokTrie};
use llguidance::{Matcher, ParserFactory};

use crate::tokenizer::Tokenizer;

/// Its settings differ in their slices: sets of tokens that it can allow without a walk.
pub const SETTINGS: [&str; 3] = ["default", "words", "words and text"];

fn slices(setting: &str) -> Vec<String> {
    let words = [
        r"[\x20\x0A\x0D\x09]+",
        "[A-Za-z0-9_]+",
        "[a-z][A-Za-z0-9_]*",
        "[A-Z][A-Za-z0-9_]*",
        " [a-z][A-Za-z0-9_]*",
        " [A-Z][A-Za-z0-9_]*",
    ];
    let words = words.map(str::to_owned).to_vec();
    match setting {
        "default" => SlicedBiasComputer::general_slices(),
        "words" => words,
        _ => [words, vec![r#"[ -~&&[^"\\*]]+"#.to_owned(), r#"[^"\\\x00-\x1F\x7F]+"#.to_owned()]].concat(),
    }
}

/// Prepares a vocabulary.
pub fn factory(tokenizer: &Tokenizer, setting: &str) -> ParserFactory {
    let info = TokRxInfo::new(tokenizer.tokens.len() as u32, tokenizer.end());
    let environment: TokEnv = Arc::new(ApproximateTokEnv::new(TokTrie::from(&info, &tokenizer.tokens)));
    let mut factory = ParserFactory::new(&environment, InferenceCapabilities::default(), &slices(setting))
        .expect("the slices are regexes");
    factory.quiet();
    factory
}

/// A matcher at the start. Its plain clones share the lexer's cache, as Aufbau's matchers share theirs.
pub fn matcher(factory: &ParserFactory, lark: &str) -> Matcher {
    let parser = factory.create_parser(TopLevelGrammar::from_lark(lark.to_owned()));
    Matcher::new(Ok(parser.expect("the Lark grammar is well formed")))
}
