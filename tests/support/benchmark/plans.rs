//! Seeded plans over a fixed set of tools. Each expression is built from its type, without the engine.

use aufbau::Options;
use fastrand::Rng;

/// A name, the types of the parameters, and that of the result.
const TOOLS: [(&str, &[&str], &str); 10] = [
    ("now", &[], "Int"),
    ("search", &["Text", "Int"], "List<Url>"),
    ("fetch", &["Url"], "Page"),
    ("links", &["Page"], "List<Url>"),
    ("title", &["Page"], "Option<Text>"),
    ("summarize", &["Page", "Int"], "Text"),
    ("mentions", &["Page", "Text"], "Bool"),
    ("join", &["List<Text>", "Text"], "Text"),
    ("count_words", &["Text"], "Int"),
    ("send_mail", &["Text", "Text"], "Bool"),
];
const INPUTS: [(&str, &str); 2] = [("url", "Url"), ("question", "Text")];
const SIMPLE_TYPES: [&str; 5] = ["Int", "Text", "Bool", "Url", "Page"];
const NAMES: [&str; 8] = ["page", "result", "found", "item", "summary", "total", "next_link", "answer"];
const TEXTS: [&str; 5] = ["green tea", "weather in Zürich tomorrow", ", ", "No title", "user@example.com"];

/// The tools and inputs that every plan may use.
pub fn options() -> Options {
    let generic = Options::new().bind("first", "(List<?A>) -> Option<?A>");
    let inputs = INPUTS.iter().fold(generic, |options, &(name, ty)| options.bind(name, ty));
    TOOLS.iter().fold(inputs, |options, &(name, parameters, result)| {
        options.bind(name, format!("({}) -> {result}", parameters.join(", ")))
    })
}

/// `T`, if `ty` is `container<T>`.
fn element<'t>(ty: &'t str, container: &str) -> Option<&'t str> {
    ty.strip_prefix(container)?.strip_prefix('<')?.strip_suffix('>')
}

struct Writer {
    rng: Rng,
    /// Names with their types.
    scope: Vec<(String, String)>,
}

impl Writer {
    fn pick<'t>(&mut self, words: &[&'t str]) -> &'t str {
        words[self.rng.usize(..words.len())]
    }

    fn any_type(&mut self) -> String {
        let simple = self.pick(&SIMPLE_TYPES);
        self.pick(&["T", "T", "T", "List<T>", "Option<T>"]).replace('T', simple)
    }

    /// A name that is not in scope, since plans do not shadow.
    fn new_name(&mut self) -> String {
        let name = self.pick(&NAMES);
        let is_taken = self.scope.iter().any(|(taken, _)| taken == name);
        if is_taken { format!("{name}{}", self.scope.len()) } else { name.to_owned() }
    }

    /// Writes `opening x joint <a container> keyword <a ty>`, where the last part sees an element as `x`.
    fn binder(&mut self, [opening, joint, container, keyword]: [&str; 4], ty: &str, depth: u32) -> String {
        let (name, inner) = (self.new_name(), self.pick(&SIMPLE_TYPES));
        let source = self.operand(&format!("{container}<{inner}>"), depth);
        self.scope.push((name.clone(), inner.to_owned()));
        let body = self.operand(ty, depth);
        self.scope.pop();
        format!("{opening} {name} {joint} {source} {keyword} {body}")
    }

    fn expression(&mut self, ty: &str, depth: u32) -> String {
        match (self.rng.u8(..10), element(ty, "List")) {
            (0, _) => {
                let [test, yes, no] = ["Bool", ty, ty].map(|ty| self.operand(ty, depth));
                format!("if {test} then {yes} else {no}")
            }
            (1, _) => {
                let present = self.binder(["if let", "=", "Option", "then"], ty, depth);
                format!("{present} else {}", self.operand(ty, depth))
            }
            (2, _) => format!("{} or {}", self.operand(&format!("Option<{ty}>"), depth), self.operand(ty, depth)),
            (3..7, Some(inner)) => self.binder(["for", "in", "List", "yield"], inner, depth),
            _ => self.operand(ty, depth),
        }
    }

    fn call(&mut self, name: &str, parameters: &[&str], depth: u32) -> String {
        let arguments: Vec<_> = parameters.iter().map(|ty| self.operand(ty, depth.saturating_sub(1))).collect();
        format!("{name}({})", arguments.join(", "))
    }

    fn operand(&mut self, ty: &str, depth: u32) -> String {
        let tool = self.rng.choice(TOOLS.iter().filter(|tool| tool.2 == ty).collect::<Vec<_>>());
        let bound = self.rng.choice(self.scope.iter().filter(|(_, found)| found == ty).collect::<Vec<_>>());
        match (self.rng.u8(..10), tool, bound) {
            (..6, Some((name, parameters, _)), _) if depth > 0 => self.call(name, parameters, depth),
            (6, ..) if depth > 0 => format!("({})", self.expression(ty, depth - 1)),
            (..8, _, Some((name, _))) => name.clone(),
            _ => self.value(ty, depth.saturating_sub(1)),
        }
    }

    /// An operand that needs no earlier step.
    fn value(&mut self, ty: &str, depth: u32) -> String {
        if let Some(inner) = element(ty, "List") {
            let items: Vec<_> = (0..self.rng.usize(..4)).map(|_| self.operand(inner, depth)).collect();
            return format!("[{}]", items.join(", "));
        }
        match (ty, element(ty, "Option"), self.rng.u8(..5)) {
            (_, Some(_), 0) => "none".to_owned(),
            (_, Some(inner), 1 | 2) => self.call("some", &[inner], depth),
            (_, Some(inner), _) => self.call("first", &[&format!("List<{inner}>")], depth),
            ("Int", ..) => self.rng.u32(..200).to_string(),
            ("Text", ..) => format!("\"{}\"", self.pick(&TEXTS)),
            ("Bool", ..) => self.rng.bool().to_string(),
            ("Url", ..) => "url".to_owned(),
            _ => self.call("fetch", &["Url"], depth),
        }
    }

    fn step(&mut self) -> String {
        if self.rng.u8(..8) == 0 {
            let (name, parameters, _) = TOOLS[self.rng.usize(..TOOLS.len())];
            return format!("{};\n", self.call(name, parameters, 2));
        }
        let (name, ty) = (self.new_name(), self.any_type());
        let annotation = if self.rng.u8(..3) == 0 { format!(": {ty}") } else { String::new() };
        let step = format!("let {name}{annotation} = {};\n", self.expression(&ty, 2));
        self.scope.push((name, ty));
        step
    }
}

pub fn plan(seed: u64) -> String {
    let scope = INPUTS.map(|(name, ty)| (name.to_owned(), ty.to_owned())).to_vec();
    let mut writer = Writer { rng: Rng::with_seed(seed), scope };
    let steps: String = (0..writer.rng.usize(2..10)).map(|_| writer.step()).collect();
    let ty = writer.any_type();
    format!("{steps}return {};", writer.expression(&ty, 2))
}
