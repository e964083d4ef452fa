//! The grammars under test, each with its reference and with the engine behind both back ends.

use std::path::Path;
use std::sync::LazyLock;

use aufbau::{
    Grammar, Language, Level, Limits, Matcher, Options, Outcome, Sampler, Status, Synthesizer, Vocabulary, include_auf,
};
use fastrand::Rng;

use crate::cases::{self, Case};
use crate::grammars::random_grammar;
use crate::programs::Example;
use crate::reference::Reference;
use crate::sentences::random_sentence;

/// A grammar, compiled or loaded.
pub trait Backend: Send + Sync {
    fn synthesizer(&self, level: Level) -> Synthesizer;
    fn matcher(&self, vocabulary: &Vocabulary, budget: Option<usize>) -> Matcher;
    fn sampler(&self, seed: u64) -> Sampler;
}

/// The grammars that have functions or loops over records. Each dead end in them uses up the steps of a search, so their
/// masks and samples get fewer.
pub const HIGHER_ORDER: [&str; 3] = ["records", "structs", "loops"];

/// A language, with the options of its masks and samples.
struct Tested<L>(L, Options);

fn backend(name: &str, language: impl Language + Clone) -> Box<dyn Backend> {
    let mut limits = Limits::default();
    if HIGHER_ORDER.contains(&name) {
        limits.search_steps = 2000;
    }
    Box::new(Tested(language, Options::new().limits(limits)))
}

impl<L: Language + Clone> Backend for Tested<L> {
    fn synthesizer(&self, level: Level) -> Synthesizer {
        Synthesizer::with_options(self.0.clone(), &Options::new().level(level)).unwrap()
    }

    fn matcher(&self, vocabulary: &Vocabulary, budget: Option<usize>) -> Matcher {
        let mut matcher = Matcher::with_options(self.0.clone(), vocabulary, &self.1).unwrap();
        if let Some(tokens) = budget {
            matcher.set_budget(tokens).unwrap();
        }
        matcher
    }

    fn sampler(&self, seed: u64) -> Sampler {
        Sampler::new(self.0.clone(), &self.1, seed).unwrap()
    }
}

pub struct Subject {
    pub reference: Reference,
    /// Each with a name to report it by.
    pub backends: Vec<(String, Box<dyn Backend>)>,
    pub example: Option<Example>,
    pub cases: Vec<Case>,
}

impl Subject {
    fn new(name: &str, source: &str, compiled: impl Language + Clone) -> Self {
        let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/grammars/{name}.cases"));
        let example = Example::ALL.into_iter().find(|example| example.name() == name);
        Self {
            reference: Reference::new(source).unwrap(),
            backends: vec![
                (format!("{name}, compiled"), backend(name, compiled)),
                (format!("{name}, loaded"), backend(name, Grammar::load(source).unwrap())),
            ],
            cases: if example.is_some() { Vec::new() } else { cases::read(&cases) },
            example,
        }
    }

    /// A random grammar, unless the compiler refuses it or a text may have endlessly many types.
    /// It is made at run time, so it can only be loaded.
    pub fn random(seed: u64) -> Option<Self> {
        // A panic in the engine does not name the grammar.
        println!("random grammar {seed}");
        Self::random_in_silence(seed)
    }

    pub fn random_in_silence(seed: u64) -> Option<Self> {
        let source = random_grammar(seed);
        let (reference, loaded) = (Reference::new(&source).ok()?, Grammar::load(&source).ok()?);
        if reference.has_typed_cycle() {
            return None;
        }
        let name = format!("random grammar {seed}:\n{source}");
        Some(Self { reference, backends: vec![(name, backend("random", loaded))], example: None, cases: Vec::new() })
    }

    /// A program that the generator built to a type, or that the reference accepts.
    pub fn program(&self, seed: u64) -> Option<String> {
        if let Some(example) = self.example {
            return Some(example.program(seed, 1 + seed as usize % 16).text);
        }
        let rng = &mut Rng::with_seed(seed);
        let labelled = self.cases.iter().filter(|case| case.verdict == "valid").nth(seed as usize);
        let sentences = (0..20).map(|attempt| random_sentence(self.reference.model(), rng, 8 - attempt / 3));
        let mut texts = labelled.map(|case| case.text.clone()).into_iter().chain(sentences);
        texts.find(|text| self.reference.judge(text).is_valid() == Some(true))
    }
}

macro_rules! subjects {
    ($list:ident: $($language:ident $name:literal $path:literal,)*) => {
        $(include_auf!($language, $path);)*
        pub static $list: LazyLock<Vec<Subject>> =
            LazyLock::new(|| vec![$(Subject::new($name, include_str!($path), $language)),*]);
    };
}

subjects! { EXAMPLES:
    Arithmetic "arithmetic" "../../examples/arithmetic.auf",
    Stlc "stlc" "../../examples/stlc.auf",
    Fun "fun" "../../examples/fun.auf",
    Imp "imp" "../../examples/imp.auf",
}

subjects! { FEATURES:
    Calls "calls" "../grammars/calls.auf",
    Chars "chars" "../grammars/chars.auf",
    Later "later" "../grammars/later.auf",
    Lexing "lexing" "../grammars/lexing.auf",
    Paths "paths" "../grammars/paths.auf",
    Subtypes "subtypes" "../grammars/subtypes.auf",
    Terms "terms" "../grammars/terms.auf",
    Records "records" "../grammars/records.auf",
    Schemas "schemas" "../grammars/schemas.auf",
    Literals "literals" "../grammars/literals.auf",
    Forward "forward" "../grammars/forward.auf",
    Loops "loops" "../grammars/loops.auf",
    Keys "keys" "../grammars/keys.auf",
    Structs "structs" "../../examples/structs.auf",
}

/// The example languages, or the one that `AUFBAU_TEST_LANGUAGE` names.
pub fn chosen_examples() -> impl Iterator<Item = &'static Subject> {
    let chosen = std::env::var("AUFBAU_TEST_LANGUAGE").ok();
    EXAMPLES.iter().filter(move |subject| chosen.is_none() || chosen.as_deref() == subject.example.map(Example::name))
}

/// What the engine says of a text.
#[derive(Debug, PartialEq)]
pub enum Answer {
    Valid(String),
    Partial,
    Invalid,
}

impl Answer {
    pub fn of(synthesizer: &Synthesizer) -> Self {
        match synthesizer.status() {
            Status::Valid(ty) => Self::Valid(ty.to_string()),
            Status::Partial => Self::Partial,
            _ => Self::Invalid,
        }
    }

    /// The answer once `text` is fed to a fork of `start`.
    pub fn after(start: &Synthesizer, text: &str) -> Self {
        let mut fork = start.fork();
        if fork.feed(text).is_ok() { Self::of(&fork) } else { Self::Invalid }
    }

    pub fn is_valid(&self) -> bool {
        matches!(self, Self::Valid(_))
    }
}

/// The whole program that the engine finishes the text to, if it finds one.
pub fn finished(synthesizer: &mut Synthesizer) -> Option<String> {
    match synthesizer.complete() {
        Ok(Outcome::Success(program)) => Some(program),
        _ => None,
    }
}
