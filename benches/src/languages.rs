//! The languages that are measured, each with varied valid programs.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use aufbau::{Language, Matcher, Options, Synthesizer, Vocabulary, include_auf};

use crate::generated::Example;

include_auf!(pub Fun, "../../examples/fun.auf");
include_auf!(pub Imp, "../../examples/imp.auf");
include_auf!(pub Stlc, "../../examples/stlc.auf");
include_auf!(pub Json, "../../examples/json.auf");
include_auf!(pub C, "../../examples/c.auf");
include_auf!(pub Ml, "../../examples/ml.auf");
include_auf!(pub Tools, "../../examples/tools.auf");

pub const NAMES: [&str; 7] = ["fun", "imp", "stlc", "json", "c", "ml", "tools"];

const GENERATED_PROGRAMS: u64 = 200;

pub struct Subject {
    pub name: &'static str,
    pub compiled: Arc<dyn Language>,
    /// The names that its programs start with.
    pub options: Options,
    /// The `.auf` file.
    pub source: String,
    /// The same syntax, for llguidance.
    pub lark: String,
    /// No two are the same.
    pub programs: Vec<String>,
}

impl Subject {
    pub fn synthesizer(&self) -> Synthesizer {
        Synthesizer::with_options(self.compiled.clone(), &self.options).expect("the options suit the language")
    }

    pub fn matcher(&self, vocabulary: &Vocabulary) -> Matcher {
        Matcher::with_options(self.compiled.clone(), vocabulary, &self.options).expect("the language has a program")
    }
}

fn read(path: impl AsRef<Path>) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()))
}

/// The ordinary programs that the compilers judge.
fn corpus(name: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/judges").join(name);
    let paths: BTreeSet<_> =
        folder.read_dir().expect("the corpus is in the checkout").flatten().map(|file| file.path()).collect();
    paths.into_iter().map(read).collect()
}

pub fn subject(name: &'static str) -> Subject {
    let seeds = 0..GENERATED_PROGRAMS;
    let generate =
        |example: Example| seeds.clone().map(|seed| example.program(seed, 10 + seed as usize % 50).text).collect();
    let (compiled, mut programs): (Arc<dyn Language>, Vec<String>) = match name {
        "fun" => (Arc::new(Fun), generate(Example::Fun)),
        "imp" => (Arc::new(Imp), generate(Example::Imp)),
        "stlc" => (Arc::new(Stlc), generate(Example::Stlc)),
        "json" => (Arc::new(Json), seeds.map(crate::json::document).collect()),
        "c" => (Arc::new(C), corpus(name)),
        "ml" => (Arc::new(Ml), corpus(name)),
        "tools" => (Arc::new(Tools), seeds.map(crate::plans::plan).collect()),
        _ => panic!("there is no language `{name}`"),
    };
    let mut seen = BTreeSet::new();
    programs.retain(|program| seen.insert(program.clone()));
    Subject {
        name,
        compiled,
        options: if name == "tools" { crate::plans::options() } else { Options::new() },
        source: read(format!("../examples/{name}.auf")),
        lark: read(format!("lark/{name}.lark")),
        programs,
    }
}
