//! Checks a plan against the signatures of some tools, then runs it. The tools work on a web of three pages.
//!
//!     cargo run --example run_plan -- 'let page = fetch(url); return summarize(page, 3);'
//!
//! A plan that stops short is finished first, so `'return summarize('` runs too.

use std::error::Error;

use aufbau::{Node, Options, Outcome, Synthesizer};

aufbau::include_auf!("tools.auf");

const SAMPLE: &str = "let home = fetch(url);
let summaries = for link in links(home) yield summarize(fetch(link), 4);
return join(summaries, \" / \");";

/// Each page's address and text. Every page links to those after it.
const WEB: [(&str, &str); 3] = [
    ("home", "A small site about tea and bread"),
    ("tea", "Green tea likes water well below the boil"),
    ("bread", "Rye bread keeps longer than wheat bread"),
];

/// Evaluation recurses, so it stops before the stack does.
const DEEPEST: usize = 500;

#[derive(Clone, Debug)]
enum Value {
    Int(i64),
    Text(String),
    Bool(bool),
    /// A URL or a page, by its place in [`WEB`].
    Site(usize),
    List(Vec<Value>),
    Optional(Option<Box<Value>>),
    Tool(fn(&[Value]) -> Option<Value>),
}

use Value::{Bool, Int, List, Optional, Site, Text, Tool};

/// A tool that matches its arguments against the pattern that its signature promises.
macro_rules! tool {
    ($arguments:pat => $result:expr) => {
        Tool(|arguments| if let $arguments = arguments { Some($result) } else { None })
    };
}

/// What a plan may use: a name, its type and its value.
fn toolbox() -> Vec<(&'static str, &'static str, Value)> {
    vec![
        ("url", "Url", Site(0)),
        ("fetch", "(Url) -> Page", tool!([Site(url)] => Site(*url))),
        ("address", "(Url) -> Text", tool!([Site(url)] => Text(WEB[*url].0.into()))),
        ("links", "(Page) -> List<Url>", tool!([Site(page)] => List((page + 1..WEB.len()).map(Site).collect()))),
        ("mentions", "(Page, Text) -> Bool", tool!([Site(page), Text(word)] => Bool(WEB[*page].1.contains(word)))),
        ("summarize", "(Page, Int) -> Text", tool!([Site(page), Int(words)] => summarize(*page, *words))),
        ("join", "(List<Text>, Text) -> Text", tool!([List(texts), Text(between)] => join(texts, between))),
        ("first", "(List<?A>) -> Option<?A>", tool!([List(items)] => Optional(items.first().cloned().map(Box::new)))),
    ]
}

fn summarize(page: usize, words: i64) -> Value {
    Text(WEB[page].1.split(' ').take(words.max(0) as usize).collect::<Vec<_>>().join(" "))
}

fn join(texts: &[Value], between: &str) -> Value {
    let texts = texts.iter().filter_map(|text| if let Text(text) = text { Some(text.as_str()) } else { None });
    Text(texts.collect::<Vec<_>>().join(between))
}

fn part<'t>(node: Node<'t>, binding: &str) -> Node<'t> {
    node.binding(binding).expect("the grammar binds it")
}

struct Runner<'t> {
    scope: Vec<(&'t str, Value)>,
    depth: usize,
}

type Run<T> = Result<T, Box<dyn Error>>;

impl<'t> Runner<'t> {
    fn lookup(&self, name: Node) -> Value {
        self.scope.iter().find(|entry| entry.0 == name.text()).expect("it is in scope").1.clone()
    }

    fn value(&mut self, node: Node<'t>, binding: &str) -> Run<Value> {
        self.run(part(node, binding))
    }

    /// The value of `body` while the name that `node` binds has `value`.
    fn with(&mut self, node: Node<'t>, value: Value, body: &str) -> Run<Value> {
        self.scope.push((part(node, "x").text(), value));
        let result = self.value(node, body);
        self.scope.pop();
        result
    }

    fn call(&mut self, mut node: Node<'t>) -> Run<Value> {
        let mut arguments = Vec::new();
        while node.rule() != Some("open") {
            arguments.extend(node.binding("argument"));
            node = part(node, "tool");
        }
        let arguments = arguments.into_iter().rev().map(|argument| self.run(argument)).collect::<Run<Vec<_>>>()?;
        let Tool(tool) = self.lookup(part(node, "f")) else { unreachable!("its type is that of a tool") };
        Ok(tool(&arguments).expect("the arguments fit the signature"))
    }

    fn run(&mut self, node: Node<'t>) -> Run<Value> {
        if self.depth == DEEPEST {
            return Err(format!("the plan nests deeper than {DEEPEST}").into());
        }
        self.depth += 1;
        let value = self.apply_rule(node);
        self.depth -= 1;
        value
    }

    fn apply_rule(&mut self, node: Node<'t>) -> Run<Value> {
        let inner = |node: Node<'t>| node.children().into_iter().filter(|child| !child.is_terminal());
        Ok(match node.rule() {
            Some("plan") => {
                inner(part(node, "steps")).try_for_each(|step| self.run(step).map(drop))?;
                self.value(node, "result")?
            }
            Some("let") => {
                let value = self.value(node, "value")?;
                self.scope.push((part(node, "x").text(), value.clone()));
                value
            }
            Some("call" | "call_bare") => self.call(node)?,
            Some("var") => self.lookup(node),
            Some("int") => Int(node.text().parse()?),
            Some("text") => Text(node.text().trim_matches('"').into()),
            Some("bool") => Bool(node.text() == "true"),
            Some("list") => List(node.bindings("item").map(|item| self.run(item)).collect::<Run<_>>()?),
            Some("some") => Optional(Some(self.value(node, "value")?.into())),
            Some("none") => Optional(None),
            Some("if") => match self.value(node, "test")? {
                Bool(true) => self.value(node, "yes")?,
                _ => self.value(node, "no")?,
            },
            Some("default") => match self.value(node, "optional")? {
                Optional(Some(value)) => *value,
                _ => self.value(node, "fallback")?,
            },
            Some("unwrap") => match self.value(node, "optional")? {
                Optional(Some(value)) => self.with(node, *value, "yes")?,
                _ => self.value(node, "no")?,
            },
            Some("for") => {
                let List(items) = self.value(node, "list")? else { unreachable!("its type is a list") };
                List(items.into_iter().map(|item| self.with(node, item, "body")).collect::<Run<_>>()?)
            }
            _ => self.run(inner(node).next().expect("it wraps one expression"))?,
        })
    }
}

/// The whole plan that starts with `text`, and the text that it returns.
fn run_plan(text: &str) -> Run<(String, String)> {
    let toolbox = toolbox();
    let options = toolbox.iter().fold(Options::new().expect("Text"), |options, (name, ty, _)| options.bind(*name, *ty));
    let mut synthesizer = Synthesizer::with_options(Tools, &options)?;
    synthesizer.feed(text)?;
    let Outcome::Success(plan) = synthesizer.complete()? else {
        return Err("no plan that returns text starts so".into());
    };
    synthesizer.set_input(&plan)?;

    let forest = synthesizer.forest()?;
    let mut runner = Runner { scope: toolbox.into_iter().map(|(name, _, value)| (name, value)).collect(), depth: 0 };
    let Text(result) = runner.run(forest.complete_tree().expect("the plan is whole"))? else {
        unreachable!("the plan's type is Text")
    };
    Ok((plan, result))
}

fn main() -> std::process::ExitCode {
    match run_plan(std::env::args().nth(1).as_deref().unwrap_or(SAMPLE)) {
        Ok((plan, result)) => {
            println!("{plan}\n=> {result}");
            0.into()
        }
        Err(error) => {
            eprintln!("error: {error}");
            1.into()
        }
    }
}

#[test]
fn plans_run() {
    let result = |plan| run_plan(plan).map(|run| run.1).map_err(|error| error.to_string());
    assert_eq!(result(SAMPLE).unwrap(), "Green tea likes water / Rye bread keeps longer");
    assert_eq!(result("return if let u = first(links(fetch(url))) then address(u) else \"\";").unwrap(), "tea");
    assert_eq!(result("return if mentions(fetch(url), \"rye\") then \"yes\" else none or \"no\";").unwrap(), "no");
    assert_eq!(result("return summarize(fetch(url), 2").unwrap(), "A small");
    assert!(result("return summarize(url, 2);").unwrap_err().contains("expected Page, found Url"));
}
