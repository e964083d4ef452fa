//! JSON texts as trees whose nodes know their places. Members keep their order, and numbers all their digits.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::value::RawValue;

use super::SchemaError;

const MOST_BYTES: usize = 16 << 20;
const MOST_LEVELS: usize = 256;
/// Each level of nesting reads its text again.
const MOST_BYTES_READ: usize = 16 * MOST_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node(u32);

pub(super) type Members<V> = IndexMap<String, V, FxBuildHasher>;

pub(super) enum Json {
    Null,
    Bool(bool),
    Number(String),
    Text(String),
    List(Vec<Node>),
    Object(Members<Node>),
}

enum Place {
    /// With the pointer that messages give it.
    Root(String),
    /// With its position among its parent's items or members.
    Within(Node, usize),
}

#[derive(Default)]
pub(super) struct Document {
    nodes: Vec<(Place, Json)>,
    bytes_read: usize,
}

pub(super) fn escaped(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

impl Document {
    /// Adds a text, whose root has the pointer `prefix`.
    pub fn add(&mut self, text: &str, prefix: &str) -> Result<Node, SchemaError> {
        let refuse = |cause| SchemaError { pointer: prefix.to_owned(), cause };
        if text.len() > MOST_BYTES {
            return Err(refuse(format!("the text has more than {} MiB", MOST_BYTES >> 20)));
        }
        let raw = serde_json::from_str(text.trim_start_matches('\u{FEFF}'));
        self.read(raw.map_err(|error| refuse(format!("this is no JSON: {error}")))?, Place::Root(prefix.to_owned()), 0)
    }

    fn read(&mut self, raw: &RawValue, place: Place, depth: usize) -> Result<Node, SchemaError> {
        let (node, text) = (Node(self.nodes.len() as u32), raw.get());
        self.nodes.push((place, Json::Null));
        self.bytes_read += text.len();
        if depth > MOST_LEVELS || self.bytes_read > MOST_BYTES_READ {
            return Err(self.error(node, "the text is nested too deeply"));
        }
        let (mut children, next): (Vec<&RawValue>, _) = (Vec::new(), Node(node.0 + 1));
        let json = match text.as_bytes()[0] {
            b'n' => Ok(Json::Null),
            b't' | b'f' => Ok(Json::Bool(text == "true")),
            b'"' => serde_json::from_str(text).map(Json::Text),
            b'[' => serde_json::from_str(text).map(|items| {
                children = items;
                Json::List(vec![next; children.len()])
            }),
            b'{' => serde_json::from_str(text).map(|members: Members<&RawValue>| {
                children = members.values().copied().collect();
                Json::Object(members.into_keys().map(|key| (key, next)).collect())
            }),
            _ => Ok(Json::Number(text.to_owned())),
        };
        self.nodes[node.0 as usize].1 = json.map_err(|_| self.error(node, "a string has half of a surrogate pair"))?;
        for (position, raw) in children.into_iter().enumerate() {
            let child = self.read(raw, Place::Within(node, position), depth + 1)?;
            match &mut self.nodes[node.0 as usize].1 {
                Json::List(items) => items[position] = child,
                Json::Object(members) => members[position] = child,
                _ => {}
            }
        }
        Ok(node)
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn json(&self, node: Node) -> &Json {
        &self.nodes[node.0 as usize].1
    }

    pub fn member(&self, node: Node, key: &str) -> Option<Node> {
        if let Json::Object(members) = self.json(node) { members.get(key).copied() } else { None }
    }

    /// A member that is not null.
    pub fn given(&self, node: Node, key: &str) -> Option<Node> {
        self.member(node, key).filter(|&member| !matches!(self.json(member), Json::Null))
    }

    pub fn as_text(&self, node: Node) -> Option<&str> {
        if let Json::Text(text) = self.json(node) { Some(text) } else { None }
    }

    pub fn text(&self, node: Node) -> Result<&str, SchemaError> {
        self.as_text(node).ok_or_else(|| self.error(node, "expected a string"))
    }

    pub fn flag(&self, node: Node) -> Result<bool, SchemaError> {
        if let Json::Bool(flag) = self.json(node) { Ok(*flag) } else { Err(self.error(node, "expected true or false")) }
    }

    pub fn items(&self, node: Node) -> Result<&[Node], SchemaError> {
        if let Json::List(items) = self.json(node) { Ok(items) } else { Err(self.error(node, "expected an array")) }
    }

    pub fn members(&self, node: Node) -> Result<&Members<Node>, SchemaError> {
        if let Json::Object(all) = self.json(node) { Ok(all) } else { Err(self.error(node, "expected an object")) }
    }

    /// A node and those around it, from the inside out.
    pub fn ancestors(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), |node| match self.nodes[node.0 as usize].0 {
            Place::Root(_) => None,
            Place::Within(parent, _) => Some(parent),
        })
    }

    /// The name of the member that a node is.
    pub fn key(&self, node: Node) -> Option<&str> {
        let Place::Within(parent, position) = self.nodes[node.0 as usize].0 else { return None };
        let Json::Object(members) = self.json(parent) else { return None };
        members.get_index(position).map(|member| member.0.as_str())
    }

    pub fn error(&self, node: Node, cause: impl Into<String>) -> SchemaError {
        let step = |node: Node| match (&self.nodes[node.0 as usize].0, self.key(node)) {
            (Place::Root(prefix), _) => prefix.clone(),
            (_, Some(key)) => format!("/{}", escaped(key)),
            (Place::Within(_, position), None) => format!("/{position}"),
        };
        let steps: Vec<String> = self.ancestors(node).map(step).collect();
        SchemaError { pointer: steps.into_iter().rev().collect(), cause: cause.into() }
    }
}
