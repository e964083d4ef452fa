//! Finds what a `$ref` names, within the schema that holds it.

use fluent_uri::{Uri, UriRef};
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use super::SchemaError;
use super::document::{Document, Json, Node};
use super::error::quoted;

/// The address of a schema that gives itself none.
const NOWHERE: &str = "schema:///root";
/// The keywords whose values are instances, and those whose values are schemas by name.
const DATA: [&str; 4] = ["const", "enum", "default", "examples"];
const MAPS: [&str; 6] = ["properties", "patternProperties", "$defs", "definitions", "dependentSchemas", "dependencies"];

#[derive(Default)]
pub(super) struct References {
    /// The schemas that were given, each with its addresses once a reference has needed them.
    roots: FxHashMap<Node, Option<Addresses>>,
}

#[derive(Default)]
struct Addresses {
    bases: FxHashMap<Node, String>,
    /// By address and anchor. A resource itself has the empty anchor.
    targets: FxHashMap<(String, String), Node>,
}

/// The address and the fragment of a reference.
fn resolved(base: &str, reference: &str) -> (String, String) {
    let (path, fragment) = reference.split_once('#').unwrap_or((reference, ""));
    let joined = || Some(UriRef::parse(path).ok()?.resolve_against(&Uri::parse(base).ok()?).ok()?.into_string());
    let address = if path.is_empty() { base.to_owned() } else { joined().unwrap_or_else(|| path.to_owned()) };
    (address, percent_decode_str(fragment).decode_utf8_lossy().into_owned())
}

/// Whether a schema says that it is of draft 7 or earlier.
fn is_old(document: &Document, root: Node) -> bool {
    let draft = document.member(root, "$schema").and_then(|draft| document.as_text(draft));
    draft.is_some_and(|draft| draft.contains("json-schema.org/draft-0"))
}

impl Addresses {
    fn of(document: &Document, root: Node) -> Self {
        let (mut all, is_old) = (Self::default(), is_old(document, root));
        all.add_resource(root, NOWHERE.to_owned());
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            match document.json(node) {
                Json::List(items) => pending.extend(items),
                Json::Object(members) => {
                    all.add_names(document, node, is_old);
                    for (key, &value) in members.iter().filter(|member| !DATA.contains(&member.0.as_str())) {
                        match document.json(value) {
                            Json::Object(schemas) if MAPS.contains(&key.as_str()) => pending.extend(schemas.values()),
                            _ => pending.push(value),
                        }
                    }
                }
                _ => {}
            }
        }
        all
    }

    fn add_resource(&mut self, node: Node, address: String) {
        self.targets.entry((address.clone(), String::new())).or_insert(node);
        self.bases.insert(node, address);
    }

    fn add_names(&mut self, document: &Document, node: Node, is_old: bool) {
        let text = |key| document.as_text(document.member(node, key)?);
        let mut anchors = Vec::from_iter(["$anchor", "$dynamicAnchor"].into_iter().filter_map(text).map(str::to_owned));
        if let Some(id) = text("$id").or(text("id").filter(|_| is_old)).filter(|_| !is_old || text("$ref").is_none()) {
            let (address, anchor) = resolved(self.base(document, node), id);
            self.add_resource(node, address);
            anchors.push(anchor);
        }
        for anchor in anchors {
            self.targets.entry((self.base(document, node).to_owned(), anchor)).or_insert(node);
        }
    }

    fn base(&self, document: &Document, node: Node) -> &str {
        document.ancestors(node).find_map(|node| self.bases.get(&node)).map_or(NOWHERE, String::as_str)
    }
}

fn followed(document: &Document, resource: Node, pointer: &str) -> Option<Node> {
    pointer.split('/').skip(1).try_fold(resource, |node, step| match document.json(node) {
        Json::List(items) => items.get(step.parse::<usize>().ok()?).copied(),
        _ => document.member(node, &step.replace("~1", "/").replace("~0", "~")),
    })
}

impl References {
    pub fn add_root(&mut self, root: Node) {
        self.roots.entry(root).or_default();
    }

    fn root(&self, document: &Document, node: Node) -> Node {
        document.ancestors(node).find(|node| self.roots.contains_key(node)).unwrap_or(node)
    }

    /// Whether a node is within a schema of draft 7 or earlier.
    pub fn is_old(&self, document: &Document, node: Node) -> bool {
        is_old(document, self.root(document, node))
    }

    /// The schema that the value of a `$ref` names. None if that is in another document.
    pub fn target(&mut self, document: &Document, reference: Node) -> Result<Option<Node>, SchemaError> {
        let (root, text) = (self.root(document, reference), document.text(reference)?);
        let addresses = self.roots.entry(root).or_default().get_or_insert_with(|| Addresses::of(document, root));
        let (address, fragment) = resolved(addresses.base(document, reference), text);
        let Some(&resource) = addresses.targets.get(&(address.clone(), String::new())) else { return Ok(None) };
        let target = match fragment.starts_with('/') {
            true => followed(document, resource, &fragment),
            false => addresses.targets.get(&(address, fragment)).copied(),
        };
        target.map(Some).ok_or_else(|| document.error(reference, format!("the schema has no {}", quoted(text))))
    }
}
