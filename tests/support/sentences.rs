//! Texts that follow the productions of any grammar, with no regard to its types: at random, or all the short ones.
#![allow(dead_code)] // Each crate that includes this module uses a part of it.

use std::collections::BTreeSet;
use std::rc::Rc;

use aufbau_codegen::model::{Alternative, Body, Model, NonterminalId, PatternId, SymbolKind};
use fastrand::Rng;
use regex_syntax::hir::{Class, Hir, HirKind};

/// A random derivation that stops growing after about `size` lexemes.
pub fn random_sentence(model: &Model, rng: &mut Rng, size: usize) -> String {
    let mut writer = Writer { model, heights: heights(model), rng, lexemes: Vec::new(), fuel: 3 * size };
    writer.nonterminal(model.start);
    let lexemes: Vec<String> = writer.lexemes.into_iter().map(|(_, text)| text).collect();
    let (is_packed, mut text) = (rng.bool(), String::new());
    for lexeme in &lexemes {
        match &model.skip {
            Some(skip) if rng.u8(..12) == 0 => text += &random_match(&skip.hir, rng),
            Some(_) if !text.is_empty() && (!is_packed || would_merge(&text, lexeme)) => text.push(' '),
            _ => {}
        }
        text += lexeme;
    }
    text
}

/// Every sentence of up to `most` lexemes, in which a regex stands for each of `words` that it is given.
pub fn all_sentences(model: &Model, most: usize, words: &dyn Fn(PatternId) -> Vec<String>) -> BTreeSet<String> {
    let mut known = vec![Sentences::new(); model.nonterminals.len()];
    let (rooms, mut grew) = (rooms(model, most), true);
    while std::mem::take(&mut grew) {
        for alternative in &model.alternatives {
            let Some(most) = rooms[alternative.nonterminal.index()] else { continue };
            for sentence in derive(model, alternative, &alternative.body, &known, most, words) {
                grew |= known[alternative.nonterminal.index()].insert(sentence);
            }
        }
    }
    let join = |text: String, lexeme: &Rc<str>| {
        let gap = if model.skip.is_some() && would_merge(&text, lexeme) { " " } else { "" };
        text + gap + &**lexeme
    };
    known[model.start.index()].iter().map(|(_, lexemes)| lexemes.iter().fold(String::new(), join)).collect()
}

/// The most lexemes that each nonterminal can have in a sentence of `most`, if it can stand in one.
fn rooms(model: &Model, most: usize) -> Vec<Option<usize>> {
    let (mut least, mut rooms) = (vec![None; model.nonterminals.len()], vec![None; model.nonterminals.len()]);
    let rounds = || (0..model.nonterminals.len()).flat_map(|_| &model.alternatives);
    for alternative in rounds() {
        let own = alternative.nonterminal.index();
        least[own] = least[own].into_iter().chain(fewest(alternative, &alternative.body, &least)).min();
    }
    rooms[model.start.index()] = Some(most);
    for alternative in rounds() {
        let room = rooms[alternative.nonterminal.index()];
        share(alternative, &alternative.body, room, &least, &mut rooms);
    }
    rooms
}

fn fewest(alternative: &Alternative, body: &Body, least: &[Option<usize>]) -> Option<usize> {
    let of = |part: &Body| fewest(alternative, part, least);
    match body {
        Body::Count(..) => unreachable!("counts are spelled out"),
        Body::Symbol(position) => match alternative.symbols[*position].kind {
            SymbolKind::Terminal(_) => Some(1),
            SymbolKind::Nonterminal(id) => least[id.index()],
        },
        Body::Sequence(parts) => parts.iter().map(of).sum(),
        Body::Choice(parts) => parts.iter().filter_map(of).min(),
        Body::Optional(_) | Body::Star(_) => Some(0),
        Body::Plus(part) => of(part),
    }
}

/// Gives each nonterminal in `body` what its siblings leave of `room`.
fn share(
    alternative: &Alternative,
    body: &Body,
    room: Option<usize>,
    least: &[Option<usize>],
    rooms: &mut [Option<usize>],
) {
    let of = |part: &Body| fewest(alternative, part, least);
    match body {
        Body::Count(..) => unreachable!("counts are spelled out"),
        Body::Symbol(position) => {
            if let SymbolKind::Nonterminal(id) = alternative.symbols[*position].kind {
                rooms[id.index()] = rooms[id.index()].max(room);
            }
        }
        Body::Sequence(parts) => {
            let left = |part| Some(room?.checked_sub(of(body)?)? + of(part)?);
            parts.iter().for_each(|part| share(alternative, part, left(part), least, rooms));
        }
        Body::Choice(parts) => parts.iter().for_each(|part| share(alternative, part, room, least, rooms)),
        Body::Optional(part) | Body::Star(part) | Body::Plus(part) => share(alternative, part, room, least, rooms),
    }
}

/// Lists of lexemes, each with its length so that the short ones come first.
type Sentences = BTreeSet<(usize, Vec<Rc<str>>)>;

fn derive(
    model: &Model,
    alternative: &Alternative,
    body: &Body,
    known: &[Sentences],
    most: usize,
    words: &dyn Fn(PatternId) -> Vec<String>,
) -> Sentences {
    let empty = || Sentences::from([(0, Vec::new())]);
    let of = |part: &Body| derive(model, alternative, part, known, most, words);
    let then = |heads: &Sentences, tails: &Sentences| -> Sentences {
        let pairs = heads.iter().flat_map(|head| {
            tails.iter().take_while(move |tail| head.0 + tail.0 <= most).map(move |tail| (head, tail))
        });
        pairs.map(|(head, tail)| (head.0 + tail.0, [&head.1[..], &tail.1].concat())).collect()
    };
    match body {
        Body::Count(..) => unreachable!("counts are spelled out"),
        Body::Symbol(position) => match alternative.symbols[*position].kind {
            SymbolKind::Nonterminal(id) => known[id.index()].clone(),
            SymbolKind::Terminal(id) => {
                let pattern = &model.patterns[id.index()];
                let words = if pattern.regex.is_some() { words(id) } else { vec![pattern.text.clone()] };
                words.into_iter().map(|word| (1, vec![word.into()])).collect()
            }
        },
        Body::Sequence(parts) => parts.iter().fold(empty(), |heads, part| then(&heads, &of(part))),
        Body::Choice(parts) => parts.iter().flat_map(of).collect(),
        Body::Optional(part) => &empty() | &of(part),
        Body::Star(part) | Body::Plus(part) => {
            let once = of(part);
            let (mut repeated, mut newest) = (empty(), empty());
            while !newest.is_empty() {
                newest = then(&newest, &once);
                newest.retain(|sentence| repeated.insert(sentence.clone()));
            }
            if matches!(body, Body::Star(_)) { repeated } else { then(&repeated, &once) }
        }
    }
}

fn would_merge(text: &str, lexeme: &str) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    text.ends_with(is_word) && lexeme.starts_with(is_word)
}

const UNPRODUCTIVE: usize = usize::MAX;

/// The height of the lowest tree of each nonterminal.
fn heights(model: &Model) -> Vec<usize> {
    let mut heights = vec![UNPRODUCTIVE; model.nonterminals.len()];
    for _ in 0..heights.len() {
        for alternative in &model.alternatives {
            let own = height(alternative, &alternative.body, &heights).saturating_add(1);
            heights[alternative.nonterminal.index()] = heights[alternative.nonterminal.index()].min(own);
        }
    }
    heights
}

fn height(alternative: &Alternative, body: &Body, heights: &[usize]) -> usize {
    let of = |part: &Body| height(alternative, part, heights);
    match body {
        Body::Count(..) => unreachable!("counts are spelled out"),
        Body::Symbol(position) => match alternative.symbols[*position].kind {
            SymbolKind::Terminal(_) => 0,
            SymbolKind::Nonterminal(id) => heights[id.index()],
        },
        Body::Sequence(parts) => parts.iter().map(of).max().unwrap_or(0),
        Body::Choice(parts) => parts.iter().map(of).min().unwrap_or(UNPRODUCTIVE),
        Body::Optional(_) | Body::Star(_) => 0,
        Body::Plus(part) => of(part),
    }
}

struct Writer<'a> {
    model: &'a Model,
    heights: Vec<usize>,
    rng: &'a mut Rng,
    lexemes: Vec<(PatternId, String)>,
    /// Each symbol burns one. With none left, every choice is a lowest one.
    fuel: usize,
}

impl<'a> Writer<'a> {
    fn nonterminal(&mut self, id: NonterminalId) {
        let alternatives = self.model.nonterminals[id.index()].alternatives.iter();
        let alternatives = alternatives.map(|id| &self.model.alternatives[id.index()]);
        self.choose(alternatives.map(|alternative| (alternative, &alternative.body)).collect());
    }

    fn choose(&mut self, mut options: Vec<(&'a Alternative, &'a Body)>) {
        let of = |(alternative, body): &(&Alternative, &Body)| height(alternative, body, &self.heights);
        let tallest = if self.fuel == 0 { options.iter().map(of).min() } else { Some(UNPRODUCTIVE - 1) };
        options.retain(|option| Some(of(option)) <= tallest);
        let (alternative, body) = self.rng.choice(options).expect("only what derives text is entered");
        self.body(alternative, body);
    }

    fn body(&mut self, alternative: &'a Alternative, body: &'a Body) {
        match body {
            Body::Count(..) => unreachable!("counts are spelled out"),
            Body::Symbol(position) => {
                self.fuel = self.fuel.saturating_sub(1);
                match alternative.symbols[*position].kind {
                    SymbolKind::Nonterminal(id) => self.nonterminal(id),
                    SymbolKind::Terminal(id) => self.terminal(id),
                }
            }
            Body::Sequence(parts) => parts.iter().for_each(|part| self.body(alternative, part)),
            Body::Choice(parts) => self.choose(parts.iter().map(|part| (alternative, part)).collect()),
            Body::Optional(part) | Body::Star(part) | Body::Plus(part) => {
                let may_grow = self.fuel > 0 && height(alternative, part, &self.heights) != UNPRODUCTIVE;
                let extra =
                    if may_grow { self.rng.usize(..if matches!(body, Body::Optional(_)) { 2 } else { 3 }) } else { 0 };
                (0..extra + usize::from(matches!(body, Body::Plus(_)))).for_each(|_| self.body(alternative, part));
            }
        }
    }

    /// A regex often repeats an earlier lexeme, since a name must be written twice to be used.
    fn terminal(&mut self, id: PatternId) {
        let pattern = &self.model.patterns[id.index()];
        let earlier: Vec<_> = self.lexemes.iter().filter(|(other, _)| *other == id).collect();
        let text = match (&pattern.regex, self.rng.choice(earlier)) {
            (None, _) => pattern.text.clone(),
            (Some(_), Some((_, text))) if self.rng.u8(..3) > 0 => text.clone(),
            (Some(hir), _) => random_match(hir, self.rng),
        };
        self.lexemes.push((id, text));
    }
}

fn random_match(hir: &Hir, rng: &mut Rng) -> String {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into_owned(),
        HirKind::Class(Class::Unicode(class)) => {
            let range = rng.choice(class.ranges());
            range.map(|range| rng.char(range.start()..=range.end()).to_string()).unwrap_or_default()
        }
        HirKind::Class(Class::Bytes(class)) => {
            let range = rng.choice(class.ranges());
            range.map(|range| char::from(rng.u8(range.start()..=range.end())).to_string()).unwrap_or_default()
        }
        HirKind::Repetition(repetition) => {
            let count = (repetition.min + rng.u32(..3)).min(repetition.max.unwrap_or(u32::MAX));
            (0..count).map(|_| random_match(&repetition.sub, rng)).collect()
        }
        HirKind::Capture(capture) => random_match(&capture.sub, rng),
        HirKind::Concat(parts) => parts.iter().map(|part| random_match(part, rng)).collect(),
        HirKind::Alternation(parts) => random_match(&parts[rng.usize(..parts.len())], rng),
    }
}
