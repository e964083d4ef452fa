//! Each feature of the `.auf` language on a grammar of its own, with the verdicts that its definition gives.

use aufbau::{Language, Options, Status, Synthesizer};

/// Defines a test that runs the cases on both back ends. A verdict is a type, `partial` or `invalid`.
macro_rules! cases {
    ($test:ident, $source:literal, $([$($name:literal: $ty:literal),*])? { $($text:literal => $verdict:literal,)* }) => {
        #[test]
        #[allow(deprecated, reason = "a grammar may draw a warning on purpose")]
        fn $test() {
            aufbau::grammar!(Compiled, $source);
            let options = aufbau::Options::new()$($(.bind($name, $ty))*)?;
            let cases = [$(($text, $verdict)),*];
            crate::check("compiled", Compiled, &options, &cases);
            crate::check("loaded", aufbau::Grammar::load($source).unwrap(), &options, &cases);
        }
    };
}

mod bindings;
mod contexts;
mod data;
mod guided;
mod limits;
mod offers;
mod productions;
mod regexes;
mod types;

/// Feeds each text one character at a time, so that no prefix of a live text may be rejected. Every prefix of a
/// valid one must be offered too.
fn check(back_end: &str, language: impl Language, options: &Options, cases: &[(&str, &str)]) {
    let start = Synthesizer::with_options(language, options).unwrap();
    let verdict = |text: &str| {
        let (mut synthesizer, mut refused) = (start.fork(), None);
        for piece in text.split_inclusive(|_| true) {
            if refused.is_none() && synthesizer.allows(piece) == Ok(false) {
                refused = Some(format!("{piece:?} is not offered after {:?}", synthesizer.text()));
            }
            match synthesizer.feed(piece) {
                Ok(()) => {}
                Err(aufbau::Error::Invalid(_)) => return "invalid".to_owned(),
                Err(error) => return error.to_string(),
            }
        }
        match synthesizer.status() {
            Status::Valid(ty) => refused.unwrap_or_else(|| ty.to_string()),
            Status::Partial => "partial".to_owned(),
            _ => "invalid".to_owned(),
        }
    };
    let found = cases.iter().map(|&(text, expected)| (text, expected, verdict(text)));
    let wrong: Vec<_> = found.filter(|(_, expected, found)| expected != found).collect();
    assert!(wrong.is_empty(), "{back_end}, as (text, expected, found): {wrong:#?}");
}
