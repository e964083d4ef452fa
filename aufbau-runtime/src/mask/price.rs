//! Upper bounds on the tokens that an ending takes, when it is written with no blank that it can do without.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builder::Builder;
use crate::chart::StateId;
use crate::intern::map_bytes;
use crate::liveness::{Lexeme, Piece, Rope};
use crate::scope::ScopeId;
use crate::tables::{Keying, LexState, Role, WordId};
use crate::text::{char_width, is_word_byte};
use crate::types::{Kind, Term};

/// More than any budget.
pub(super) const UNSPELLABLE: u32 = 1 << 30;
/// A name that a witness makes up is taken to have at most this many bytes.
pub(super) const NEW_NAME: u32 = 3;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Price {
    /// The tokens of an ending's fixed text.
    pub fixed: u32,
    /// The number of its names, whose text is chosen when it is written.
    pub names: u32,
    /// How often it repeats the word that a token coins.
    pub echoes: u32,
}

impl Price {
    pub fn plus(self, other: Self) -> Self {
        Self {
            fixed: (self.fixed + other.fixed).min(UNSPELLABLE),
            names: self.names.saturating_add(other.names),
            echoes: self.echoes.saturating_add(other.echoes),
        }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            fixed: self.fixed.max(other.fixed),
            names: self.names.max(other.names),
            echoes: self.echoes.max(other.echoes),
        }
    }
}

/// What an ending comes after.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Lead {
    /// Any lexeme that a blank ends.
    Unknown,
    /// A lexeme that has come as far as this state, and whether its last byte so far may be one of a word.
    Lexeme(LexState, bool),
    Gap(LexState),
}

/// A state, the words that were mentioned, and an ending.
type Naming = (StateId, ScopeId, [Rope; 2]);

#[derive(Default)]
pub(super) struct Prices {
    endings: FxHashMap<(Lead, [Rope; 2], Term), Price>,
    /// By rope. Every atom counts as an echo here, and in `fixed` too.
    by_lexemes: Vec<Option<Price>>,
    lexemes: FxHashMap<Lexeme, Price>,
    widest: FxHashMap<ScopeId, u32>,
    /// See [`crate::witness::Speller::with_real_names`].
    pub named: FxHashMap<Naming, Option<(Rope, u32)>>,
}

impl Prices {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.endings)
            + map_bytes(&self.widest)
            + map_bytes(&self.named)
            + map_bytes(&self.lexemes)
            + size_of_val(&self.by_lexemes[..])
    }
}

/// Text between two names.
#[derive(Default)]
struct Stretch {
    text: Vec<u8>,
    /// Whether a blank may have to go before it.
    may_need_blank: bool,
}

impl Builder<'_, '_> {
    pub(super) fn count(&self, text: &[u8]) -> u32 {
        self.walker.tokens.trie.tails(text)[0].map_or(UNSPELLABLE, |tail| tail.count)
    }

    fn count_stretch(&self, Stretch { text, may_need_blank }: Stretch) -> Price {
        let is_spaced = may_need_blank && !text.is_empty() && self.walker.tables.lexer.skip.is_some();
        let spaced = if is_spaced { self.count(&[b" ", &text[..]].concat()) } else { 0 };
        Price { fixed: spaced.max(self.count(&text)), ..Price::default() }
    }

    /// What keeps a lexeme that ends in `state` apart from `next`.
    fn separator(&self, state: LexState, is_glued: bool, next: &[u8]) -> &'static [u8] {
        let reader = &self.judge.reader;
        if reader.tables.lexer.skip.is_none() || !is_glued && reader.may_end(state, &next[..char_width(next[0])]) {
            b""
        } else if reader.may_end(state, b" ") {
            b" "
        } else {
            b"\n"
        }
    }

    /// `coined` is a word that is not yet known in full, or unset.
    pub(super) fn price(&mut self, lead: Lead, ropes: [Rope; 2], coined: Term) -> Price {
        if let Some(&price) = self.walker.known.prices.endings.get(&(lead, ropes, coined)) {
            return price;
        } else if ropes
            .iter()
            .any(|&rope| self.judge.known.ropes.cost(rope).bytes > self.judge.reader.limits().input_bytes)
        {
            return Price { fixed: UNSPELLABLE, ..Price::default() };
        }
        let (tables, terms) = (self.walker.tables, self.judge.reader.terms());
        let (mut price, mut stretch, mut last) = (Price::default(), Stretch::default(), None);
        if let Lead::Lexeme(state, _) | Lead::Gap(state) = lead {
            tables.lexer.spell_shortest(state, &mut stretch.text);
            let stays_apart = lead == Lead::Gap(state) || lead == Lead::Lexeme(state, false) && stretch.text.is_empty();
            last = Some((tables.lexer.walk(state, &stretch.text), stays_apart));
        }
        for (terminal, lexeme) in ropes.into_iter().flat_map(|rope| self.judge.known.ropes.lexemes(rope)) {
            let (start, mut text) = (tables.terminals[terminal.index()].start, Vec::new());
            match terms.kind(lexeme) {
                Kind::Top => tables.spell_plain(terminal, &mut text),
                Kind::Atom if lexeme != coined => {
                    text.extend(&*tables.spell(terminal, terms.text(lexeme)).unwrap_or_default())
                }
                _ => {
                    let is_echo = matches!(terms.kind(lexeme), Kind::Atom | Kind::Sample);
                    let is_open = last.take().is_some_and(|(state, _)| self.separator(state, true, b" ") == b"\n");
                    price = price.plus(self.count_stretch(std::mem::take(&mut stretch)));
                    price =
                        price.plus(Price { fixed: is_open.into(), names: (!is_echo).into(), echoes: is_echo.into() });
                    continue;
                }
            }
            let Some(&first) = text.first() else { continue };
            match last {
                Some((state, stays_apart)) => {
                    let may_glue = !stays_apart && is_word_byte(first);
                    let is_glued = may_glue && stretch.text.last().is_some_and(|&byte| is_word_byte(byte));
                    let separator = self.separator(state, is_glued, &text);
                    stretch.may_need_blank |= may_glue && separator.is_empty() && stretch.text.is_empty();
                    stretch.text.extend(separator);
                }
                None => stretch.may_need_blank = true,
            }
            stretch.text.extend(&text);
            last = Some((tables.lexer.walk(start, &text), false));
        }
        let price = price.plus(self.count_stretch(stretch));
        *self.walker.known.prices.endings.entry((lead, ropes, coined)).or_insert(price)
    }

    /// A looser bound, in which no token holds two lexemes. It is a sum, so ropes that share a part share its price.
    pub(super) fn price_by_lexemes(&mut self, whole: Rope, coined: Term) -> Price {
        let mut pending = SmallVec::<[Rope; 16]>::from_slice(&[whole]);
        let known = |this: &Self, rope: Rope| this.walker.known.prices.by_lexemes.get(rope.index()).copied().flatten();
        while let Some(rope) = pending.pop().filter(|_| known(self, whole).is_none()) {
            let price = match self.judge.known.ropes.piece(rope) {
                Piece::Empty | Piece::End(_) => Price::default(),
                Piece::Lexeme(lexeme) => self.price_of_lexeme(lexeme, rope),
                Piece::Pair(first, second) => match (known(self, first), known(self, second)) {
                    (Some(first), Some(second)) => first.plus(second),
                    (is_known, _) => {
                        pending.extend([rope, if is_known.is_none() { first } else { second }]);
                        continue;
                    }
                },
            };
            let prices = &mut self.walker.known.prices.by_lexemes;
            prices.resize(prices.len().max(rope.index() + 1), None);
            prices[rope.index()] = Some(price);
        }
        let price = known(self, whole).unwrap_or_default();
        if matches!(self.judge.reader.terms().kind(coined), Kind::Atom | Kind::Sample) {
            price
        } else {
            Price { echoes: 0, ..price }
        }
    }

    fn price_of_lexeme(&mut self, lexeme: Lexeme, rope: Rope) -> Price {
        if let Some(&price) = self.walker.known.prices.lexemes.get(&lexeme) {
            return price;
        }
        let (lexer, key) = (&self.walker.tables.lexer, self.judge.reader.terms().text(lexeme.1));
        let mut text =
            self.walker.tables.spell(lexeme.0, key).filter(|_| !key.is_empty()).unwrap_or_default().into_owned();
        let (start, echoes) = (self.walker.tables.terminals[lexeme.0.index()].start, u32::from(!text.is_empty()));
        lexer.spell_shortest(lexer.walk(start, &text), &mut text);
        let fixed = u32::from(self.separator(lexer.walk(start, &text), true, b" ") == b"\n");
        let price =
            self.price(Lead::Unknown, [rope, Rope::default()], Term::UNSET).plus(Price { fixed, names: 0, echoes });
        *self.walker.known.prices.lexemes.entry(lexeme).or_insert(price)
    }

    /// The most tokens that a known word takes, after a blank or not, or any end of one.
    pub(super) fn widest(&mut self, mentioned: ScopeId) -> u32 {
        let (reader, known) = (&self.judge.reader, &self.walker.known.prices.widest);
        let keyed: SmallVec<[_; 4]> =
            reader.tables.terminals_with(Role::Use).filter(|&it| reader.tables.keying(it) != Keying::NONE).collect();
        let width = |word: Term| {
            let key = reader.terms().text(word);
            let spellings = keyed.iter().filter_map(|&terminal| reader.tables.spell(terminal, key)).chain([key.into()]);
            let width = |text: std::borrow::Cow<[u8]>| {
                let tails = self.walker.tokens.trie.tails(&[b" ", &*text].concat());
                let counts = tails[usize::from(reader.tables.lexer.skip.is_none())..].iter();
                // A text that these tokens cannot spell has a dearer tail than any.
                counts.map(|tail| tail.map_or(tails.len() as u32, |tail| tail.count)).max().unwrap_or(0)
            };
            spellings.map(width).max().unwrap_or(0)
        };
        let new: Vec<_> = reader.words.0.chain(mentioned, 0).take_while(|(id, _)| !known.contains_key(id)).collect();
        let oldest = new.last().map_or(mentioned, |(_, link)| link.parent);
        let of_grammar = || (0..reader.tables.words.len() as u32).map(|word| width(Term::word(WordId(word)))).max();
        let mut widest = known.get(&oldest).copied().unwrap_or_else(|| of_grammar().unwrap_or(0).max(NEW_NAME + 1));
        let mut found = vec![(oldest, widest)];
        for (id, link) in new.into_iter().rev() {
            widest = widest.max(width(link.name));
            found.push((id, widest));
        }
        self.walker.known.prices.widest.extend(found);
        widest
    }
}
