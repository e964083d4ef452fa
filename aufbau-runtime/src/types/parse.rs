//! The types that callers write (`A -> B`), in grammars that do not mark their own type syntax.

use super::{Kind, Node, Term, Terms};

/// What the words of a type may refer to.
#[derive(Default)]
pub(crate) struct Leaves {
    /// The names of the unknowns so far, by number.
    pub unknowns: Vec<String>,
    /// The types that were cut out of the text.
    pub holes: Vec<Term>,
}

impl Leaves {
    const HOLE: char = '\u{1}';

    /// The word that stands for a type that was cut out. Any type syntax reads it, as it does a quoted atom.
    pub fn hole(number: usize) -> String {
        format!("'{}{number}'", Self::HOLE)
    }

    pub fn unknown(&mut self, name: &str) -> Term {
        let number = self.unknowns.iter().position(|known| known == name).unwrap_or_else(|| {
            self.unknowns.push(name.to_owned());
            self.unknowns.len() - 1
        });
        Term::unknown(number as u32)
    }
}

/// One level of parentheses: `elements..., arrows... -> members... | ¬...`.
#[derive(Default)]
struct Level {
    elements: Vec<Term>,
    arrows: Vec<Term>,
    members: Vec<Term>,
    negations: usize,
}

impl Level {
    fn is_fresh(&self) -> bool {
        self.arrows.is_empty() && self.members.is_empty() && self.negations == 0
    }

    fn add_operand(&mut self, terms: &mut Terms, operand: Term) {
        let negations = std::mem::take(&mut self.negations);
        self.members.push((0..negations).fold(operand, |inner, _| terms.make(Node::over(Kind::Not, 0, inner))));
    }

    fn end_union(&mut self, terms: &mut Terms) -> Term {
        terms.union(&std::mem::take(&mut self.members))
    }

    fn end_type(&mut self, terms: &mut Terms) -> Term {
        let last = self.end_union(terms);
        self.arrows.drain(..).rev().fold(last, |to, from| terms.make(Node::new(Kind::Arrow, 0, from, to)))
    }
}

/// The token at the start of `rest`, which is not empty.
fn token(rest: &str) -> &str {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let first = rest.chars().next().unwrap_or(' ');
    let after = &rest[first.len_utf8()..];
    let more = match first {
        '-' if after.starts_with('>') => 1,
        '\'' | '"' => after.find(first).map_or(0, |end| end + 1),
        _ if first == '?' || is_word(first) => after.find(|c| !is_word(c)).unwrap_or(after.len()),
        _ => 0,
    };
    &rest[..first.len_utf8() + more]
}

impl Terms {
    /// Reads a type. An error has the byte offset and the cause.
    pub fn parse(&mut self, text: &str, leaves: &mut Leaves) -> Result<Term, (usize, String)> {
        let mut outer: Vec<Level> = Vec::new();
        let mut level = Level::default();
        let mut wants_operand = true;
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let word = token(rest);
            let mut operand = None;
            match (wants_operand, word) {
                (true, "(") => outer.push(std::mem::take(&mut level)),
                (true, "¬" | "!") => level.negations += 1,
                (false, "|") => {}
                (false, "->" | "→") => {
                    let from = level.end_union(self);
                    level.arrows.push(from);
                }
                (false, ",") if !outer.is_empty() => {
                    let element = level.end_type(self);
                    level.elements.push(element);
                }
                (_, ")") if !outer.is_empty() && (!wants_operand || level.is_fresh()) => {
                    let last = (!wants_operand).then(|| level.end_type(self));
                    operand = last.filter(|_| level.elements.is_empty()).or_else(|| {
                        level.elements.extend(last);
                        let list = self.list(&level.elements);
                        Some(self.make(Node::over(Kind::Tuple, 0, list)))
                    });
                    level = outer.pop().unwrap_or_default();
                }
                _ => {
                    operand = self.leaf(word, leaves).filter(|_| wants_operand);
                    if operand.is_none() {
                        let wanted = if wants_operand { "a type" } else { "`->`, `|` or the end of the type" };
                        let found = if word.contains(Leaves::HOLE) {
                            "a type".to_owned()
                        } else {
                            format!("`{}`", word.escape_debug())
                        };
                        return Err((text.len() - rest.len(), format!("expected {wanted}, found {found}")));
                    }
                }
            }
            wants_operand = operand.is_none();
            if let Some(operand) = operand {
                level.add_operand(self, operand);
            }
            rest = rest[word.len()..].trim_start();
        }
        match (wants_operand, outer.is_empty()) {
            (true, _) => Err((text.len(), "expected a type".to_owned())),
            (false, false) => Err((text.len(), "expected `)`".to_owned())),
            (false, true) => Ok(level.end_type(self)),
        }
    }

    /// The type that one word stands for: `⊤`, `∅`, an unknown, or an atom with or without quotes.
    pub fn leaf(&mut self, word: &str, leaves: &mut Leaves) -> Option<Term> {
        let text = match word {
            "⊤" | "Any" => return Some(Term::TOP),
            "∅" | "None" => return Some(Term::BOTTOM),
            _ if word.len() > 1 && word.starts_with('?') => return Some(leaves.unknown(word)),
            _ if word.len() > 1 && word.starts_with(['\'', '"']) => &word[1..word.len() - 1],
            _ if word.starts_with(|c: char| c.is_alphanumeric() || c == '_') => word,
            _ => return None,
        };
        if let Some(number) = text.strip_prefix(Leaves::HOLE) {
            return leaves.holes.get(number.parse::<usize>().ok()?).copied();
        }
        let atom = self.atom(text.as_bytes());
        Some(self.rewritten(atom))
    }
}
