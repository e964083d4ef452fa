//! The languages that are measured, each with varied valid programs.

use std::path::Path;
use std::sync::Arc;

use aufbau::{Language, Matcher, Options, Synthesizer, Vocabulary, include_auf};

use crate::benchmark;
pub use crate::benchmark::NAMES;

include_auf!(pub Fun, "../../examples/fun.auf");
include_auf!(pub Imp, "../../examples/imp.auf");
include_auf!(pub Stlc, "../../examples/stlc.auf");
include_auf!(pub Json, "../../examples/json.auf");
include_auf!(pub C, "../../examples/c.auf");
include_auf!(pub Ml, "../../examples/ml.auf");
include_auf!(pub Tools, "../../examples/tools.auf");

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

pub fn subject(name: &'static str) -> Subject {
    let compiled: Arc<dyn Language> = match name {
        "fun" => Arc::new(Fun),
        "imp" => Arc::new(Imp),
        "stlc" => Arc::new(Stlc),
        "json" => Arc::new(Json),
        "c" => Arc::new(C),
        "ml" => Arc::new(Ml),
        "tools" => Arc::new(Tools),
        _ => panic!("there is no language `{name}`"),
    };
    Subject {
        name,
        compiled,
        options: benchmark::options(name),
        source: read(format!("../examples/{name}.auf")),
        lark: read(format!("lark/{name}.lark")),
        programs: benchmark::programs(name, &Path::new(env!("CARGO_MANIFEST_DIR")).join("..")),
    }
}
