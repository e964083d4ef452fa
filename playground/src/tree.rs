//! The typed tree as lines.

use aufbau::{Forest, Node};
use serde_json::{Value, json};

const MOST_LINES: usize = 500;
const LONGEST_TYPE: usize = 300;

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_TYPE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The last of the nodes that stand for the same text one within another, and the lexeme if that is all it holds.
fn innermost(mut node: Node) -> (Node, Option<Node>) {
    loop {
        let mut children = node.children();
        children.retain(|child| !child.span().is_empty() || !child.is_complete());
        match children[..] {
            [only] if only.is_terminal() => return (node, Some(only)),
            [only] if node.ty().is_none() || only.ty() == node.ty() => node = only,
            [only]
                if only.ty().is_none()
                    && let (_, lexeme @ Some(_)) = innermost(only) =>
            {
                return (node, lexeme);
            }
            _ => return (node, None),
        }
    }
}

/// Each has a depth, a name, perhaps a text and a type, and whether it is whole. Nodes with no text are left out, and
/// so are the inner types of a guided grammar, which are its bookkeeping.
pub fn lines(forest: &Forest, is_guided: bool) -> Vec<Value> {
    let (mut lines, mut pending) = (Vec::new(), Vec::from_iter(forest.roots().next().map(|root| (0, root))));
    while let Some((depth, node)) = pending.pop() {
        if lines.len() == MOST_LINES {
            lines.push(json!({"depth": depth, "name": "…", "isComplete": true}));
            break;
        }
        let (node, lexeme) = if node.is_terminal() { (node, Some(node)) } else { innermost(node) };
        lines.push(json!({
            "depth": depth,
            "name": if node.is_terminal() { "" } else { node.name() },
            "text": lexeme.map(Node::text),
            "type": node.ty().filter(|_| depth == 0 || !is_guided).map(|ty| shortened(ty.as_str())),
            "isComplete": node.is_complete(),
        }));
        let children = if lexeme.is_some() { Vec::new() } else { node.children() };
        pending.extend(children.into_iter().rev().filter(|it| !it.span().is_empty()).map(|child| (depth + 1, child)));
    }
    lines
}
