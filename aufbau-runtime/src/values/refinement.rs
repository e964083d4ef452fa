//! The values of a refined type. For texts it is an automaton that knows how far each state is from a text that will do.

use smallvec::SmallVec;

use super::{Conditions, Decimal, Range};
use crate::tables::{LexState, Lexer, Sort, Text};

/// The table of distances has a row for each length that a text may still lack, and no more entries than this.
const MOST_DISTANCES: usize = 1 << 22;
const FAR: u32 = u32::MAX;

#[derive(Debug)]
pub struct Refinement {
    /// In normal form.
    pub conditions: Conditions,
    pub source: String,
    /// What messages say in place of the source.
    pub alias: Option<String>,
    /// The least and the most characters of a text.
    pub lengths: (u32, u32),
    /// Of the texts that all regexes let through, if there is a regex.
    pub automaton: Option<Lexer>,
    distances: Vec<u32>,
}

/// How many bytes a character of UTF-8 still lacks, and the least and the greatest that the next may be.
type Lack = (u8, u8, u8);
const WHOLE: Lack = (0, 0x80, 0xBF);

fn after_byte((lacking, least, most): Lack, byte: u8) -> Option<Lack> {
    match byte {
        _ if lacking > 0 => (least..=most).contains(&byte).then_some((lacking - 1, WHOLE.1, WHOLE.2)),
        0..0x80 => Some(WHOLE),
        0xE0 => Some((2, 0xA0, 0xBF)),
        0xED => Some((2, 0x80, 0x9F)),
        0xF0 => Some((3, 0x90, 0xBF)),
        0xF4 => Some((3, 0x80, 0x8F)),
        0xC2..=0xF3 => Some((byte.leading_ones() as u8 - 1, WHOLE.1, WHOLE.2)),
        _ => None,
    }
}

pub(crate) fn is_trailing(byte: u8) -> bool {
    (0x80..0xC0).contains(&byte)
}

fn product(regexes: &[(Lexer, bool)]) -> Option<Lexer> {
    type States = SmallVec<[LexState; 4]>;
    let class = |byte: u8| {
        let classes: SmallVec<[u8; 8]> = regexes.iter().map(|it| it.0.classes[usize::from(byte)]).collect();
        (classes, after_byte(WHOLE, byte), is_trailing(byte).then_some(byte >> 4))
    };
    let next = |(states, lacking): &(States, Lack), byte| {
        // No regex matches a text that is not UTF-8, and yet that is no text which fails to match.
        let lacking = after_byte(*lacking, byte);
        let step = |((lexer, must_match), &state): (&(Lexer, bool), &LexState)| {
            Some(lexer.next(state, byte)).filter(|&next| next != LexState::DEAD || !must_match)
        };
        Some((regexes.iter().zip(states).map(step).collect::<Option<States>>()?, lacking?))
    };
    let accepts = |(states, lacking): &(States, Lack)| {
        *lacking == WHOLE && regexes.iter().zip(states).all(|(it, &state)| it.0.info(state).accepts == it.1)
    };
    let mut product =
        Lexer::explored((regexes.iter().map(|_| Lexer::FIRST).collect(), WHOLE), class, next, accepts).ok()?;
    // As in a grammar's regexes, a text goes on for as long as it can.
    (0..).zip(product.states.to_mut()).for_each(|(own, state)| state.veto = LexState(own));
    Some(product)
}

/// For each `need` up to `least` and each state: the fewest characters, but no fewer than `need`, that lead to acceptance.
fn distances(automaton: &Lexer, least: usize) -> Vec<u32> {
    let count = automaton.states.len();
    let mut sources = vec![Vec::new(); count];
    for source in 0..count {
        for byte in automaton.first_of_classes(0..=u8::MAX) {
            let (target, step) =
                (automaton.next(LexState(source as u32), byte), (source, u32::from(!is_trailing(byte))));
            if target != LexState::DEAD && sources[target.index()].last() != Some(&step) {
                sources[target.index()].push(step);
            }
        }
    }
    let mut table: Vec<u32> = automaton.states.iter().map(|state| if state.accepts { 0 } else { FAR }).collect();
    for need in 0..=least {
        table.resize((need + 1) * count, FAR);
        let rows = need.saturating_sub(1) * count..need.max(1) * count;
        let mut pending: std::collections::VecDeque<usize> = rows.filter(|&entry| table[entry] != FAR).collect();
        while let Some(entry) = pending.pop_front() {
            for &(source, cost) in &sources[entry % count] {
                let (own, distance) = (need * count + source, table[entry] + cost);
                if entry / count == need.saturating_sub(cost as usize) && distance < table[own] {
                    table[own] = distance;
                    pending.push_back(own);
                }
            }
        }
    }
    table
}

/// Whether any value meets the conditions, or what is wrong with them.
pub fn check_conditions(conditions: Conditions) -> Result<bool, String> {
    Refinement::new(conditions, &[]).map(|refinement| !refinement.is_empty())
}

impl PartialEq for Refinement {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Eq for Refinement {}

impl Refinement {
    /// `compiled` has the automata of some regexes.
    pub fn new(mut conditions: Conditions, compiled: &[(Text, Lexer)]) -> Result<Self, String> {
        conditions.normalise();
        if conditions.sort == Sort::Number && !conditions.regexes.is_empty() {
            return Err("only `text` can have a regex".to_owned());
        }
        let lengths = if conditions.sort == Sort::Text { conditions.range.as_counts()? } else { (0, 0) };
        let compile = |(source, must_match): &(String, bool)| {
            let known = compiled.iter().find(|known| known.0 == *source);
            Ok((known.map_or_else(|| Lexer::of_regex(source), |known| Ok(known.1.clone()))?, *must_match))
        };
        let regexes = conditions.regexes.iter().map(compile).collect::<Result<Vec<_>, String>>()?;
        let (mut automaton, mut table) = (None, Vec::new());
        if !regexes.is_empty() {
            let fits = |it: &Lexer| it.states.len().saturating_mul(lengths.0 as usize + 1) <= MOST_DISTANCES;
            let product = product(&regexes).filter(fits).ok_or("the conditions need too many states")?;
            (table, automaton) = (distances(&product, lengths.0 as usize), Some(product));
        }
        Ok(Self { source: conditions.to_string(), alias: None, conditions, lengths, automaton, distances: table })
    }

    pub fn called(self, alias: &str) -> Self {
        Self { alias: Some(alias.to_owned()), ..self }
    }

    /// Whether it holds every value of its sort.
    pub fn is_free(&self) -> bool {
        self.conditions == Conditions { sort: self.conditions.sort, ..Conditions::default() }
    }

    pub fn is_empty(&self) -> bool {
        match self.conditions.sort {
            Sort::Text => self.distance(Lexer::FIRST, self.lengths.0).is_none_or(|least| least > self.lengths.1),
            Sort::Number => self.conditions.range.is_empty(),
        }
    }

    #[inline]
    pub fn next(&self, state: LexState, byte: u8) -> LexState {
        self.automaton.as_ref().map_or(state, |automaton| automaton.next(state, byte))
    }

    /// The fewest characters that finish a text from `state`, if there must be at least `need`.
    #[inline]
    pub fn distance(&self, state: LexState, need: u32) -> Option<u32> {
        let Some(automaton) = &self.automaton else { return Some(need) };
        Some(self.distances[need as usize * automaton.states.len() + state.index()]).filter(|&it| it != FAR)
    }

    /// The least [distance](Self::distance) after one character between two, which are no surrogates.
    pub fn distance_after(&self, state: LexState, need: u32, (least, most): (u32, u32)) -> Option<u32> {
        if self.automaton.is_none() {
            return Some(need).filter(|_| least <= most);
        }
        let widths = [(0, 0x7F), (0x80, 0x7FF), (0x800, 0xFFFF), (0x10000, u32::from(char::MAX))];
        let within = |(first, last): (u32, u32)| {
            let [first, last] = [char::from_u32(first.max(least))?, char::from_u32(last.min(most))?];
            let [low, high] = [&mut [0; 4], &mut [0; 4]];
            let (low, high) = (first.encode_utf8(low).as_bytes(), last.encode_utf8(high).as_bytes());
            (first <= last).then(|| self.distance_between(state, need, low, high))?
        };
        widths.into_iter().filter_map(within).min()
    }

    fn distance_between(&self, state: LexState, need: u32, low: &[u8], high: &[u8]) -> Option<u32> {
        let (Some(automaton), [first, low @ ..], [last, high @ ..]) = (&self.automaton, low, high) else {
            return self.distance(state, need);
        };
        let mut inner: SmallVec<[u8; 16]> = automaton.first_of_classes(first + 1..=last.saturating_sub(1)).collect();
        inner.sort_unstable_by_key(|&byte| automaton.next(state, byte));
        inner.dedup_by_key(|byte| automaton.next(state, *byte));
        let after = |byte: u8| {
            let low = if byte == *first { low } else { &[0x80; 3][..low.len()] };
            let high = if byte == *last { high } else { &[0xBF; 3][..low.len()] };
            let next = Some(automaton.next(state, byte)).filter(|&next| next != LexState::DEAD)?;
            self.distance_between(next, need, low, high)
        };
        [*first].into_iter().chain((first != last).then_some(*last)).chain(inner).filter_map(after).min()
    }

    pub fn holds_number(&self, value: &Decimal) -> bool {
        self.conditions.range.contains(value) && (value.is_whole() || !self.conditions.is_whole)
    }

    /// Whether it holds the literal of its sort that has this value.
    pub fn holds(&self, value: &[u8]) -> bool {
        if self.conditions.sort == Sort::Number {
            return Decimal::parse(value).is_some_and(|value| self.holds_number(&value));
        }
        let length = value.iter().filter(|&&byte| !is_trailing(byte)).count();
        (self.lengths.0 as usize..=self.lengths.1 as usize).contains(&length)
            && self.automaton.as_ref().is_none_or(|it| it.info(it.walk(Lexer::FIRST, value)).accepts)
    }

    /// Regexes are compared as they are written.
    pub fn is_within(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.conditions, &other.conditions);
        ours.sort == theirs.sort
            && (ours.is_whole || !theirs.is_whole)
            && ours.range.meet(&theirs.range) == ours.range
            && theirs.regexes.iter().all(|regex| ours.regexes.contains(regex))
    }

    pub fn is_apart(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.conditions, &other.conditions);
        let shared = ours.range.meet(&theirs.range);
        ours.sort != theirs.sort || if ours.is_whole || theirs.is_whole { shared.rounded() } else { shared }.is_empty()
    }

    pub fn bytes(&self) -> usize {
        let automaton = self.automaton.iter().map(|it| size_of_val(&it.states[..]) + size_of_val(&it.entries[..]));
        size_of::<Self>() + 2 * self.source.len() + size_of_val(&self.distances[..]) + automaton.sum::<usize>()
    }
}

impl Conditions {
    /// Writes equal conditions alike.
    pub(crate) fn normalise(&mut self) {
        self.regexes.sort();
        self.regexes.dedup();
        if self.is_whole || self.sort == Sort::Text {
            let Range { low, high } = self.range.rounded();
            self.range = Range { low: low.filter(|it| self.sort == Sort::Number || !it.value.is_zero()), high };
        }
    }
}
