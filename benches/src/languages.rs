//! The languages that are measured, each with varied valid programs.

use std::path::Path;
use std::sync::Arc;

use aufbau::schema::Importer;
use aufbau::{Grammar, Language, Matcher, Options, Synthesizer, Vocabulary, include_auf};
use fastrand::Rng;

pub use crate::benchmark::NAMES;
use crate::{benchmark, calls, queries, scaled, toolbox};

/// The subjects beside the example languages.
pub const FURTHER: [&str; 6] = ["plans", "tools-30", "tools-300", "tools-3000", "text", "text-1000"];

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
    /// If each program has a language of its own, as a query has that of its database. Otherwise it is empty.
    pub languages: Vec<Arc<dyn Language>>,
}

impl Subject {
    pub fn synthesizer(&self) -> Synthesizer {
        Synthesizer::with_options(self.compiled.clone(), &self.options).expect("the options suit the language")
    }

    pub fn matcher(&self, vocabulary: &Vocabulary) -> Matcher {
        Matcher::with_options(self.compiled.clone(), vocabulary, &self.options).expect("the language has a program")
    }

    /// A matcher for the program at an index.
    pub fn matcher_for(&self, program: usize, vocabulary: &Vocabulary) -> Matcher {
        let language = self.languages.get(program).unwrap_or(&self.compiled).clone();
        Matcher::with_options(language, vocabulary, &self.options).expect("the language has a program")
    }
}

fn read(path: impl AsRef<Path>) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()))
}

pub fn subject(name: &'static str) -> Subject {
    let mut subject = match name.split_once('-').unwrap_or((name, "")) {
        ("plans", _) => plans(name),
        ("sql", _) => sql(queries::SETS.iter().find(|set| set.name == name).expect("there is such a set")),
        ("text", most) => free_text(name, most),
        ("tools", size) if !size.is_empty() => with_toolbox(name, size.parse().expect("a size is a number")),
        _ => example(name),
    };
    subject.programs.truncate(scaled(subject.programs.len()));
    subject.languages.truncate(subject.programs.len());
    subject
}

fn sql(set: &queries::Set) -> Subject {
    let shared = |(language, query)| (Arc::new(language) as Arc<dyn Language>, query);
    let (languages, programs): (Vec<_>, _) = set.queries().into_iter().map(shared).unzip();
    let (source, lark) = (read("../examples/sql.auf"), read("lark/sql.lark"));
    Subject {
        name: set.title,
        compiled: languages[0].clone(),
        options: Options::new(),
        source,
        lark,
        programs,
        languages,
    }
}

/// Plans over the tools of GitHub's MCP server.
fn plans(name: &'static str) -> Subject {
    let (tools, rng) = (calls::mcp_tools(), &mut Rng::with_seed(0));
    let compiled =
        Importer::new().tool_plans(&serde_json::json!(tools).to_string()).expect("the tools are well formed");
    let (source, programs) = (read("../src/schema/plans.auf"), (0..200).map(|_| calls::plan(&tools, rng)).collect());
    Subject {
        name,
        compiled: Arc::new(compiled),
        options: Options::new(),
        source,
        lark: read("lark/plans.lark"),
        programs,
        languages: Vec::new(),
    }
}

fn with_toolbox(name: &'static str, size: usize) -> Subject {
    let rng = &mut Rng::with_seed(0);
    let tools = toolbox::toolbox(rng, size).expect("there are words enough");
    let programs = (0..200).map(|_| toolbox::plan(rng, &tools)).collect();
    Subject { name, options: toolbox::options(&tools), programs, ..example("tools") }
}

/// Text between two tags, of at most so many characters if a number is given. The texts are the licence's paragraphs
/// and the C programs.
fn free_text(name: &'static str, most: &str) -> Subject {
    let regex = if most.is_empty() { "[^<]+".to_owned() } else { format!("[^<]{{1,{most}}}") };
    let (source, lark) = (format!("S ::= '<a>' /{regex}/ '</a>'"), format!("start: \"<a>\" /{regex}/ \"</a>\""));
    let texts = read("../LICENSE").split("\n\n").map(str::to_owned).chain(example("c").programs).collect::<Vec<_>>();
    let texts = texts.iter().map(|text| text.chars().filter(|&it| it != '<').take(1000).collect::<String>());
    let programs = texts.map(|text| format!("<a>{text}</a>")).collect();
    let compiled = Arc::new(Grammar::load(&source).expect("the grammar is well formed"));
    Subject { name, compiled, options: Options::new(), source, lark, programs, languages: Vec::new() }
}

fn example(name: &'static str) -> Subject {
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
        languages: Vec::new(),
    }
}
