//! What the language's specification gives its users: forests, patterns, extension and search.

/// Runs the body with the grammar compiled, and again with it loaded.
macro_rules! on_both {
    ($language:ident = file $path:literal => $body:block) => {{
        aufbau::include_auf!(Compiled, $path);
        on_both!($language = Compiled, aufbau::Grammar::open($path), $body)
    }};
    ($language:ident = $source:literal => $body:block) => {{
        aufbau::grammar!(Compiled, $source);
        on_both!($language = Compiled, aufbau::Grammar::load($source), $body)
    }};
    ($language:ident = $compiled:ident, $loaded:expr, $body:block) => {{
        let both: [crate::AnyLanguage; 2] = [std::sync::Arc::new($compiled), std::sync::Arc::new($loaded.unwrap())];
        for $language in &both {
            $body
        }
    }};
}

mod extension;
mod forests;
#[path = "../support/grammars.rs"]
mod grammars;
#[path = "../support/mutate.rs"]
mod mutate;
mod patterns;
mod properties;
mod search;

use aufbau::{Forest, Language, Options, Synthesizer};

type AnyLanguage = std::sync::Arc<dyn Language>;

fn at(language: &AnyLanguage, options: &Options, text: &str) -> Synthesizer {
    let mut synth = Synthesizer::with_options(language.clone(), options).unwrap();
    synth.set_input(text).unwrap();
    synth
}

fn forest(language: &AnyLanguage, text: &str) -> Forest {
    at(language, &Options::new(), text).forest().unwrap()
}
