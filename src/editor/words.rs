//! A rough division of any text into words and signs. Where a text is wrong, its lexemes are not known.

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Where the letters and digits before `place` begin.
pub(super) fn start(text: &str, place: usize) -> usize {
    text[..place].trim_end_matches(is_word).len()
}

/// Where the letters and digits after `place` end.
pub(super) fn end(text: &str, place: usize) -> usize {
    text.len() - text[place..].trim_start_matches(is_word).len()
}

pub(super) fn would_fuse(left: &str, right: &str) -> bool {
    left.ends_with(is_word) && right.starts_with(is_word)
}

/// The end of each word or sign after `place`.
pub(super) fn ends(text: &str, place: usize) -> impl Iterator<Item = usize> {
    let next = move |&place: &usize| {
        let first = text.len() - text[place..].trim_start().len();
        (first < text.len()).then(|| end(text, first).max(text.ceil_char_boundary(first + 1)))
    };
    std::iter::successors(Some(place), next).skip(1)
}

/// The start of each word or sign before `place`, the nearest first.
pub(super) fn starts_before(text: &str, place: usize) -> impl Iterator<Item = usize> {
    let previous = move |&place: &usize| {
        let last = text[..place].trim_end().len();
        Some(start(text, last).min(text.floor_char_boundary(last.checked_sub(1)?)))
    };
    std::iter::successors(Some(place), previous).skip(1)
}

/// The end of the `count`th word or sign after `place`, or of the text.
pub(super) fn after(text: &str, place: usize, count: usize) -> usize {
    ends(text, place).nth(count - 1).unwrap_or(text.len())
}
