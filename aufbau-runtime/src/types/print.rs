//! Types as text, in the syntax that callers write them in.

use rustc_hash::FxHashMap;

use super::{Count, Kind, Record, Term, TermList, Terms};
use crate::tables::{Sort, Tables};

/// How tightly a type holds together, and so where it needs parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Grip {
    Arrow,
    Union,
    Infix,
    Affix,
    Closed,
}

enum Piece<'a> {
    Text(&'a str),
    /// A type, in a place that takes nothing looser than the grip.
    Type(Term, Grip),
    /// An atom, in double quotes unless it may be bare and is a word.
    Quoted(Term, bool),
    Count(Count),
}

/// Sorting a union's members by their text recurses, so unions nested deeper than this keep their stored order.
const DEEPEST_SORT: u32 = 32;

struct Printer<'a> {
    terms: &'a Terms,
    tables: &'a Tables,
    unknowns: FxHashMap<Term, usize>,
    /// The pattern of each of the grammar's notations, if they are to be used.
    patterns: Vec<Term>,
}

impl Terms {
    /// The text of each type in a message, with one naming of unknowns for them all.
    pub fn show_all<const N: usize>(&mut self, tables: &Tables, types: [Term; N]) -> [String; N] {
        let mut patterns = Vec::new();
        for notation in tables.notations.iter() {
            let written = self.shaped(&notation.pattern);
            let unknowns: TermList = (0..self.span(written)).map(Term::unknown).collect();
            patterns.push(self.instance(written, &unknowns));
        }
        let mut printer = Printer { terms: self, tables, unknowns: FxHashMap::default(), patterns };
        types.map(|term| printer.print(term, Grip::Arrow, 0))
    }

    pub fn print(&self, tables: &Tables, term: Term) -> String {
        Printer { terms: self, tables, unknowns: FxHashMap::default(), patterns: Vec::new() }.print(
            term,
            Grip::Arrow,
            0,
        )
    }
}

/// A constructor puts a space between two parts, not knowing that the second may go on with a list or close it.
fn append(out: &mut String, text: &str) {
    if text.starts_with([',', ')']) && out.ends_with(' ') {
        out.pop();
    }
    out.push_str(text);
}

/// A text as a type writes it.
fn quoted(text: &str) -> String {
    let escaped = |character: char| match character {
        '"' | '\\' | '\n' | '\r' | '\t' => character.escape_default().to_string(),
        _ if character.is_control() => format!("\\u{:04X}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

impl<'a> Printer<'a> {
    fn print(&mut self, root: Term, grip: Grip, depth: u32) -> String {
        let mut out = String::new();
        let mut pending = vec![Piece::Type(root, grip)];
        while let Some(piece) = pending.pop() {
            let (term, place) = match piece {
                Piece::Text(text) => {
                    append(&mut out, text);
                    continue;
                }
                Piece::Quoted(atom, may_be_bare) => {
                    let text = String::from_utf8_lossy(self.terms.text(atom));
                    let is_word = !text.is_empty() && text.chars().all(|it| it.is_alphanumeric() || it == '_');
                    out.push_str(&if may_be_bare && is_word { text.into_owned() } else { quoted(&text) });
                    continue;
                }
                Piece::Count(Count { least, most }) => {
                    let most = if most == u32::MAX { String::new() } else { most.to_string() };
                    out.push_str(&format!("({least}..{most})"));
                    continue;
                }
                Piece::Type(term, place) => (term, place),
            };
            if let Some(pieces) = self.notation(term) {
                pending.extend(pieces.into_iter().rev());
                continue;
            }
            let (grip, pieces) = self.layout(term);
            if grip < place {
                out.push('(');
                pending.push(Piece::Text(")"));
            }
            match self.terms.kind(term) {
                Kind::Atom => append(&mut out, &String::from_utf8_lossy(self.terms.text(term))),
                Kind::Unknown | Kind::Generic | Kind::Cell => out.push_str(&self.unknown(term)),
                Kind::Refined => {
                    out.extend(self.terms.refinement(term).map(|it| it.alias.as_deref().unwrap_or(&it.source)))
                }
                Kind::Union if depth < DEEPEST_SORT => {
                    let members = self.terms.members(term).into_iter();
                    let mut texts: Vec<_> = members.map(|member| self.print(member, Grip::Infix, depth + 1)).collect();
                    texts.sort();
                    out.push_str(&texts.join(" | "));
                }
                _ => pending.extend(pieces.into_iter().rev()),
            }
        }
        out
    }

    /// By the first notation that matches. Its holes are smaller than the type, since no pattern is a lone unknown.
    fn notation(&self, term: Term) -> Option<Vec<Piece<'a>>> {
        let mut notations = self.patterns.iter().zip(self.tables.notations.iter());
        let (values, notation) = notations.find_map(|(&pattern, it)| Some((self.terms.matched(pattern, term)?, it)))?;
        let mut pieces = Vec::new();
        for (index, text) in notation.pieces.iter().enumerate() {
            pieces.push(Piece::Text(text));
            let value = notation.holes.get(index).and_then(|&hole| values.get(hole as usize));
            pieces.extend(value.filter(|&&value| value != term).map(|&value| Piece::Type(value, Grip::Infix)));
        }
        Some(pieces)
    }

    fn unknown(&mut self, term: Term) -> String {
        let next = self.unknowns.len();
        let number = *self.unknowns.entry(term).or_insert(next);
        let letter = char::from(b'A' + (number % 26) as u8);
        if number < 26 { format!("?{letter}") } else { format!("?{letter}{}", number / 26) }
    }

    fn layout(&self, term: Term) -> (Grip, Vec<Piece<'a>>) {
        use Piece::{Text, Type};
        let node = self.terms.node(term);
        // A bare list is what remains of a tuple whose elements are matched one by one.
        let list = if matches!(node.kind, Kind::Nil | Kind::Cons) { term } else { node.left };
        let listed = |separator: &'a str, grip: Grip| {
            self.terms.items(list).flat_map(move |item| [Text(separator), Type(item, grip)]).skip(1)
        };
        match node.kind {
            Kind::Top => (Grip::Closed, vec![Text("⊤")]),
            Kind::Bottom => (Grip::Closed, vec![Text("∅")]),
            Kind::Not => (Grip::Affix, vec![Text("¬"), Type(node.left, Grip::Affix)]),
            Kind::Scheme | Kind::Key => (self.layout(node.left).0, vec![Type(node.left, Grip::Arrow)]),
            Kind::Arrow => {
                (Grip::Arrow, vec![Type(node.left, Grip::Union), Text(" -> "), Type(node.right, Grip::Arrow)])
            }
            Kind::Union => (Grip::Union, listed(" | ", Grip::Infix).collect()),
            Kind::Tuple | Kind::Nil | Kind::Cons => {
                let items: TermList = self.terms.items(list).collect();
                let tail = items.iter().fold(list, |list, _| self.terms.node(list).right);
                let close = match items[..] {
                    [] if tail != Term::NIL => "...)",
                    _ if tail != Term::NIL => ", ...)",
                    [only] if self.terms.kind(only) == Kind::Tuple => ",)",
                    [only] => return (Grip::Closed, vec![Type(only, Grip::Closed)]),
                    _ => ")",
                };
                (Grip::Closed, [Text("(")].into_iter().chain(listed(", ", Grip::Arrow)).chain([Text(close)]).collect())
            }
            Kind::Construct => self.constructed(node.tag as usize, node.left),
            Kind::Record => (Grip::Closed, self.record(self.terms.parts_of_record(node))),
            Kind::List => (Grip::Closed, self.list(term)),
            Kind::Literal if node.tag == Sort::Text as u32 && self.terms.kind(node.left) == Kind::Atom => {
                (Grip::Closed, vec![Piece::Quoted(node.left, false)])
            }
            Kind::Literal | Kind::Sample => (Grip::Closed, vec![Type(node.left, Grip::Closed)]),
            Kind::Named => (Grip::Closed, vec![Type(self.terms.name_of(node), Grip::Closed)]),
            Kind::Ambiguous => (Grip::Closed, vec![Text("ambiguous")]),
            _ => (Grip::Closed, Vec::new()),
        }
    }

    fn record(&self, record: Record) -> Vec<Piece<'a>> {
        use Piece::{Quoted, Text, Type};
        // A union that ends in an unknown would read as a row.
        let typed = |ty: Term| {
            Type(ty, if ty.is_open() && self.terms.kind(ty) == Kind::Union { Grip::Closed } else { Grip::Arrow })
        };
        let mut entries: Vec<Vec<Piece>> = Vec::new();
        for field in self.terms.fields(record.fields) {
            entries.push(vec![
                Quoted(field.label, true),
                Text(if field.is_optional { "?: " } else { ": " }),
                typed(field.ty),
            ]);
        }
        for (labels, ty) in self.terms.signatures(record) {
            entries.push(match labels {
                Term::TOP => vec![Text("...: "), typed(ty)],
                _ => vec![Text("["), Type(labels, Grip::Arrow), Text("]: "), typed(ty)],
            });
        }
        let entries = entries.into_iter().flat_map(|entry| std::iter::once(Text(", ")).chain(entry)).skip(1);
        let mut pieces: Vec<Piece> = std::iter::once(Text("{")).chain(entries).collect();
        if record.row != Term::NIL {
            pieces.extend([Text(" | "), Type(record.row, Grip::Closed)]);
        }
        pieces.push(Text("}"));
        pieces.extend((record.count != Count::ANY).then_some(Piece::Count(record.count)));
        pieces
    }

    fn list(&self, ty: Term) -> Vec<Piece<'a>> {
        use Piece::{Text, Type};
        let Some(list) = self.terms.as_sequence(ty) else { return Vec::new() };
        let (has_rest, named) = (list.rest != Term::NIL, self.terms.items(list.first).count() as u32);
        let first = self.terms.items(list.first).map(|item| Type(item, Grip::Arrow));
        let items = first.chain(has_rest.then_some(Type(list.rest, Grip::Infix))).flat_map(|item| [Text(", "), item]);
        let mut pieces: Vec<Piece> = std::iter::once(Text("[")).chain(items.skip(1)).collect();
        pieces.push(Text(if has_rest { "...]" } else { "]" }));
        let implied = Count { least: named, most: if has_rest { u32::MAX } else { named } };
        pieces.extend((list.count != implied).then_some(Piece::Count(list.count)));
        pieces
    }

    fn constructed(&self, constructor: usize, arguments: Term) -> (Grip, Vec<Piece<'a>>) {
        let texts = &self.tables.constructors[constructor].pieces;
        let arguments: TermList = self.terms.items(arguments).collect();
        let Some((last, before)) = texts.split_last() else { return (Grip::Closed, Vec::new()) };
        let (open_start, open_end) = (texts[0].is_empty(), last.is_empty());
        let grip = match (open_start, open_end) {
            _ if arguments.is_empty() => Grip::Closed,
            (true, true) => Grip::Infix,
            (false, false) => Grip::Closed,
            _ => Grip::Affix,
        };
        let mut pieces = Vec::new();
        if arguments.is_empty() {
            pieces.extend(before.first().map(|text| Piece::Text(text)));
        }
        for (index, &argument) in arguments.iter().enumerate() {
            let exposed =
                grip == Grip::Infix || (index == 0 && open_start) || (index + 1 == arguments.len() && open_end);
            pieces.extend(before.get(index).or(before.last()).map(|text| Piece::Text(text)));
            pieces.push(Piece::Type(argument, if exposed { Grip::Affix } else { Grip::Arrow }));
        }
        pieces.push(Piece::Text(last));
        (grip, pieces)
    }
}
