//! Small random edits to a text, which turn programs into near misses and into other programs.
#![allow(dead_code)] // Each crate that includes this module uses a part of it.

use fastrand::Rng;

/// Drops, swaps, repeats, inserts or replaces one lexeme or character. New ones come from `text` or `donor`.
pub fn mutate(rng: &mut Rng, text: &str, donor: &str) -> String {
    let cut = if rng.u8(..4) == 0 { characters } else { lexemes };
    let mut pieces = cut(text);
    let spare = [pieces.clone(), cut(donor), vec![" "]].concat();
    let new = spare[rng.usize(..spare.len())];
    if pieces.is_empty() {
        return new.to_owned();
    }
    let (here, there) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
    match rng.u8(..10) {
        0 => _ = pieces.remove(here),
        1 => pieces.swap(here, there),
        2 => pieces.insert(here, pieces[here]),
        3 => pieces.insert(here, new),
        4 => pieces[here] = new,
        // One word for another mostly keeps the syntax, so that the types decide.
        _ => {
            let words: Vec<usize> = (0..pieces.len()).filter(|&at| pieces[at].starts_with(is_word)).collect();
            let at = rng.choice(words).unwrap_or(here);
            let is_capital = |piece: &str| piece.starts_with(char::is_uppercase);
            let alike =
                spare.iter().filter(|new| new.starts_with(is_word) && is_capital(new) == is_capital(pieces[at]));
            pieces[at] = rng.choice(alike.collect::<Vec<_>>()).unwrap_or(&new);
        }
    }
    pieces.concat()
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub fn characters(text: &str) -> Vec<&str> {
    text.split_inclusive(|_| true).collect()
}

/// Each word whole, and each other character alone.
fn lexemes(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = if is_word(first) { text.find(|c| !is_word(c)).unwrap_or(text.len()) } else { first.len_utf8() };
        pieces.push(&text[..length]);
        text = &text[length..];
    }
    pieces
}
