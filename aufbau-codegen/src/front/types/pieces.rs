//! How a constructor is printed: its literals, with spaces where a person would put them.

use super::readings::unrolled;
use crate::model::Body;

/// The text before each argument of `case`, then the text after the last. `arguments` is sorted.
pub fn pieces<'a>(
    case: &[Body],
    arguments: &[usize],
    literal: &impl Fn(usize) -> Option<&'a str>,
    spaced: bool,
) -> Vec<String> {
    let shown = |position| literal(position).filter(|_| arguments.binary_search(&position).is_err());
    let parts: Vec<Option<&str>> = unrolled(case, 2).into_iter().map(shown).collect();
    let (mut pieces, mut piece) = (Vec::new(), String::new());
    for (index, part) in parts.iter().enumerate() {
        if spaced && index > 0 && has_space_before(&parts, index) {
            piece.push(' ');
        }
        match part {
            Some(text) => piece.push_str(text),
            None => pieces.push(std::mem::take(&mut piece)),
        }
    }
    pieces.push(piece);
    pieces
}

/// `None` is an argument.
fn has_space_before(parts: &[Option<&str>], index: usize) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let is_bracket = |text: &str| text.chars().all(|c| "()[]{}<>⟨⟩.".contains(c));
    let is_infix = |at: usize| {
        0 < at && at + 1 < parts.len() && parts[at].is_some_and(|text| !is_bracket(text) && !text.contains(is_word))
    };
    match (parts[index - 1], parts[index]) {
        (_, Some("," | ";" | ":")) => false,
        (Some(","), _) => true,
        _ if is_infix(index - 1) || is_infix(index) => true,
        (left, right) => {
            left.is_none_or(|text| text.ends_with(is_word)) && right.is_none_or(|text| text.starts_with(is_word))
        }
    }
}
