//! Reads `.cases` files: model-labelled verdicts on texts of the grammar of the same name.

use std::collections::BTreeMap;
use std::path::Path;

pub struct Case {
    /// `valid`, `live` (unfinished, and can be finished), `dead` (cannot be) or `invalid` (dead, and seen to be).
    pub verdict: String,
    pub text: String,
    pub ty: Option<String>,
    /// The names in scope, with their types.
    pub context: BTreeMap<String, String>,
}

pub fn read(path: &Path) -> Vec<Case> {
    let file = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let (mut cases, mut context) = (Vec::new(), BTreeMap::new());
    for (word, rest) in file.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(' ')) {
        if word == "context" {
            context = serde_json::from_str(rest).expect("a context is a JSON object");
            continue;
        }
        let mut strings = serde_json::Deserializer::from_str(rest).into_iter().map(|s| s.expect("a JSON string"));
        let text = strings.next().expect("a case has a text");
        cases.push(Case { verdict: word.to_owned(), text, ty: strings.next(), context: context.clone() });
    }
    cases
}
