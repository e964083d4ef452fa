//! `tree`: the typed tree of a program or of its start, or all its readings.

mod outline;

use serde::Serialize;

use self::outline::{Entry, Outline};
use super::AnyLanguage;
use super::console::{Console, DOUBTFUL, FAINT, GOOD, PLAIN, one_line};
use super::exit::{Exit, Failure};
use super::input::Input;

/// Deeper lines give their depth as a number, or the output would grow as the square of the program.
const DEEPEST_INDENT: usize = 40;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// Show every reading, partial ones too; what they share is shown once
    #[arg(long)]
    all: bool,
    /// Indented text, or a graph for Graphviz
    #[arg(long, value_enum, default_value = "text", conflicts_with = "json")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Dot,
}

#[derive(Serialize)]
struct Answer<'f> {
    /// Counts are text, since they soon pass what a JSON number holds exactly.
    complete_trees: String,
    partial_trees: String,
    frontier: Option<Vec<usize>>,
    #[serde(flatten)]
    outline: Outline<'f>,
}

impl Args {
    pub fn run(self, language: &AnyLanguage, console: &mut Console) -> Result<Exit, Failure> {
        let mut program = self.input.read(language, console)?;
        if program.is_invalid() {
            return super::check::print(&mut program, console);
        }
        let forest = program.synthesizer.forest()?;
        let count = |is_complete| {
            let mut roots = forest.roots().filter(|root| root.is_complete() == is_complete);
            let count = roots.try_fold(0, |sum, root| root.count()?.checked_add(sum));
            count.map_or_else(|| "at least 2^128".to_owned(), |count| count.to_string())
        };
        let answer = Answer {
            complete_trees: count(true),
            partial_trees: count(false),
            frontier: forest.roots().next().and_then(|root| root.frontier()),
            outline: Outline::new(forest.roots().take(if self.all { usize::MAX } else { 1 }), self.all),
        };
        match self.format {
            _ if console.wants_json() => console.json(&answer)?,
            Format::Text => indented(&answer, console)?,
            Format::Dot => dot(&answer.outline, console)?,
        }
        Ok(if forest.complete_tree().is_some() { Exit::Success } else { Exit::Unfinished })
    }
}

/// What an entry is, its type, and how much of it there is unless that is all.
fn label(entry: &Entry) -> [String; 3] {
    let rule = entry.rule.map(|rule| format!("({rule})")).unwrap_or_default();
    let Some(symbol) = &entry.symbol else {
        let name =
            entry.alternative.map_or_else(|| entry.kind.to_owned(), |index| format!("alternative {index}{rule}"));
        return [one_line(&name), String::new(), String::new()];
    };
    let binding = symbol.binding.map(|binding| format!("[{binding}]")).unwrap_or_default();
    let is_spelt = symbol.name.starts_with('/') || symbol.progress == "partial";
    let text = symbol.text.filter(|_| is_spelt).map(|text| format!(" {text:?}")).unwrap_or_default();
    let ty = symbol.ty.as_ref().map(|ty| format!(" : {ty}")).unwrap_or_default();
    let progress = if symbol.progress == "complete" { String::new() } else { format!("  {}", symbol.progress) };
    [format!("{}{rule}{binding}{text}", symbol.name), ty, progress].map(|part| one_line(&part))
}

fn indented(
    Answer { complete_trees, partial_trees, frontier, outline }: &Answer,
    console: &mut Console,
) -> Result<(), Failure> {
    let mut parents = vec![0; outline.nodes.len()];
    outline.nodes.iter().flat_map(|entry| &entry.children).chain(&outline.roots).for_each(|&child| parents[child] += 1);
    let mut is_shown = vec![false; outline.nodes.len()];
    let mut pending: Vec<_> = outline.roots.iter().rev().map(|&root| (0, root)).collect();
    while let Some((depth, index)) = pending.pop().filter(|_| !console.is_closed()) {
        let (entry, is_again) = (&outline.nodes[index], std::mem::replace(&mut is_shown[index], true));
        let mut indent = "  ".repeat(depth.min(DEEPEST_INDENT));
        indent.extend((depth > DEEPEST_INDENT).then(|| format!("{depth}: ")));
        let mut remark = entry.symbol.as_ref().map(|at| format!("  {}..{}", at.start, at.end)).unwrap_or_default();
        if parents[index] > 1 && !entry.children.is_empty() {
            remark += &format!("  {}#{index}", if is_again { "see " } else { "" });
        }
        let [name, ty, progress] = label(entry);
        console.line(&[(FAINT, &indent), (PLAIN, &name), (GOOD, &ty), (FAINT, &remark), (DOUBTFUL, &progress)])?;
        pending.extend(entry.children.iter().rev().filter(|_| !is_again).map(|&child| (depth + 1, child)));
    }
    if let Some(path) = frontier {
        console.line(&[(FAINT, &format!("frontier: {path:?}"))])?;
    }
    console.line(&[(FAINT, &format!("trees: {complete_trees} complete, {partial_trees} partial"))])
}

fn dot(outline: &Outline, console: &mut Console) -> Result<(), Failure> {
    console.line(&[(PLAIN, "digraph tree {\n  ordering=out;")])?;
    for (index, entry) in outline.nodes.iter().enumerate() {
        let label = label(entry).concat().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let shape = match entry.kind {
            "nonterminal" => "box",
            "choice" => "diamond",
            "sequence" => "ellipse",
            _ => "plaintext",
        };
        let edges: String = entry.children.iter().map(|child| format!("\n  n{index} -> n{child};")).collect();
        console.line(&[(PLAIN, &format!("  n{index} [shape={shape}, label=\"{label}\"];{edges}"))])?;
    }
    console.line(&[(PLAIN, "}")])
}
