//! Compiles a grammar's literals, regexes and skipped text into one minimal automaton over UTF-8 bytes.
//!
//! Derivatives are taken by groups of characters and spelt in bytes only after minimising, so `\p{L}` costs no
//! more to explore than `[a-z]`. All work is charged to a budget that is proportional to the state limit.

mod alphabet;
mod comments;
mod derive;
mod explore;
mod minimise;
mod table;
#[cfg(test)]
mod tests;
mod utf8;

use std::collections::BTreeSet;

use aufbau_runtime::__private::{LexState, Lexer, Likeness};
use regex_syntax::hir::{Hir, HirKind};
use rustc_hash::FxHashMap;

use self::alphabet::{Alphabet, Sets};
use self::derive::{Refusal, TermId, Terms};
use self::explore::{Explorer, History, State, Trie};
use self::minimise::Minimal;
use self::utf8::Speller;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Characters, Model, Pattern, Skip};

/// No limit counts for more than this.
const MOST_STATES: usize = 1 << 21;

/// States that a shorter text tells apart are not worth listing as alike: every real vocabulary has a longer token.
const LEAST_HORIZON: u32 = 16;

/// The steps allowed for each state of the limit. Small limits get more, as exploring comes before merging.
const STEPS_PER_STATE: usize = 48;
const LEAST_STEPS: usize = 1 << 20;

/// Unicode's `White_Space`.
const WHITE_SPACE: [(u32, u32); 10] = [
    (0x09, 0x0D),
    (0x20, 0x20),
    (0x85, 0x85),
    (0xA0, 0xA0),
    (0x1680, 0x1680),
    (0x2000, 0x200A),
    (0x2028, 0x2029),
    (0x202F, 0x202F),
    (0x205F, 0x205F),
    (0x3000, 0x3000),
];

/// The steps of work that remain.
#[derive(Clone, Copy)]
struct Budget(usize);

/// The state limit, or the work that it allows, is used up.
struct Exhausted;

impl Budget {
    fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(steps).ok_or(Exhausted)?;
        Ok(())
    }
}

/// The words that no regex matches, whether they and the literals ignore the case of ASCII letters, and the characters
/// between which no lexeme ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Keywords<'a> {
    pub reserved: &'a [String],
    pub are_caseless: bool,
    pub glue: &'a [[Characters; 2]],
}

impl<'a> Keywords<'a> {
    pub fn of(model: &'a Model) -> Self {
        Self { reserved: &model.reserved, are_caseless: model.is_caseless, glue: &model.glue }
    }
}

/// Something to explore.
#[derive(Clone, Copy)]
enum Source<'a> {
    Literal(&'a str),
    /// With the words that it alone does not match.
    Regex(TermId, History, &'a [String]),
}

/// The lexer, and the start state of each pattern, which is never dead.
pub(crate) fn build(
    patterns: &[Pattern],
    skip: Option<&Skip>,
    keywords: Keywords,
    state_limit: usize,
) -> Result<(Lexer, Vec<LexState>), Vec<Diagnostic>> {
    let limit = state_limit.min(MOST_STATES);
    let budget = Budget((limit * STEPS_PER_STATE).max(LEAST_STEPS));
    let spans: Vec<Span> = patterns.iter().map(|pattern| pattern.span).chain(skip.map(|skip| skip.span)).collect();
    let too_large = |span: Option<Span>| too_large(patterns, span, limit);
    let (alphabet, mut automata) = explore_all(patterns, skip, keywords, limit, budget)?;
    if skip.is_none() {
        automata.iter_mut().flatten().for_each(|state| state.veto.clear());
    }
    let (mut lexer, mut starts) =
        assemble(automata, &alphabet, limit, budget).map_err(|culprit| vec![too_large(spans.get(culprit).copied())])?;
    lexer.skip = skip.and_then(|_| starts.pop());
    Ok((lexer, starts))
}

/// Says whether a word is a lexeme of one regex. It says no to all if the regex cannot be compiled.
pub(crate) struct Recogniser(Option<(Lexer, Vec<LexState>)>);

impl Recogniser {
    pub fn new(regex: &Pattern, keywords: Keywords, state_limit: usize) -> Self {
        Self(build(std::slice::from_ref(regex), None, keywords, state_limit).ok())
    }

    pub fn accepts(&self, word: &str) -> bool {
        self.0.as_ref().is_some_and(|(lexer, starts)| lexer.info(lexer.walk(starts[0], word.as_bytes())).accepts)
    }

    /// Whether it matches so many words that it can stand for names.
    pub fn is_endless(&self) -> bool {
        self.0.as_ref().is_some_and(|(lexer, starts)| lexer.info(starts[0]).endless)
    }
}

/// One automaton for each pattern, then one for skipped text.
fn explore_all(
    patterns: &[Pattern],
    skip: Option<&Skip>,
    keywords: Keywords,
    limit: usize,
    mut budget: Budget,
) -> Result<(Alphabet, Vec<Vec<State>>), Vec<Diagnostic>> {
    let (mut sets, mut terms) = (Sets::default(), Terms::new(budget));
    let (mut sources, mut errors) = (Vec::new(), Vec::new());
    let mut regex = |hir, history, own, span| match terms.regex(hir, &mut sets) {
        Ok(term) => Some((Source::Regex(term, history, own), span)),
        Err(refusal) => {
            let is_large = matches!(refusal, Refusal::TooLarge);
            errors.push(if is_large { too_large(patterns, Some(span), limit) } else { unsupported(span) });
            None
        }
    };
    for pattern in patterns {
        sources.extend(match &pattern.regex {
            Some(hir) => regex(hir, History::TERMINAL, &pattern.reserved[..], pattern.span),
            None => Some((Source::Literal(&pattern.text), pattern.span)),
        });
    }
    sources.extend(skip.and_then(|skip| regex(&skip.hir, History::NothingSkipped, &[], skip.span)));

    let literals = patterns.iter().filter(|pattern| pattern.regex.is_none()).map(|pattern| pattern.text.as_str());
    let small = |word: &str| if keywords.are_caseless { word.to_ascii_lowercase() } else { word.to_owned() };
    let reserved: Vec<String> = keywords.reserved.iter().map(|word| small(word)).collect();
    let words: Vec<String> = literals.map(small).chain(reserved.iter().cloned()).collect();
    let nests = skip.map_or(&[][..], |skip| &skip.nests);
    let cased = ('a'..='z').filter(|_| keywords.are_caseless).map(|small| [small, small.to_ascii_uppercase()]);
    let of_patterns: Vec<String> = patterns.iter().flat_map(|it| &it.reserved).map(|word| small(word)).collect();
    let texts = words.iter().chain(&of_patterns).chain(nests.iter().flat_map(|nest| [&nest.open, &nest.close]));
    texts
        .flat_map(|text| text.chars())
        .chain(cased.clone().flatten())
        .for_each(|character| _ = sets.add_char(character));
    let white_space = sets.add(WHITE_SPACE.to_vec());
    let glue: Vec<_> = keywords.glue.iter().map(|pair| pair.clone().map(|class| sets.add(class))).collect();
    let alphabet = Alphabet::new(&sets, &mut budget)
        .map_err(|_| vec![too_large(patterns, sources.first().map(|s| s.1), limit)])?;
    let trie = |words: &[String]| Trie::new(words.iter().map(String::as_str), &alphabet);
    let (common, words) = (trie(&reserved), trie(&words));
    let capitals = cased.map(|pair| pair.map(|character| alphabet.letter(character)).into()).collect();
    let mut explorer = Explorer { terms, alphabet: &alphabet, words, white_space, capitals, glue, budget };

    let mut automata = Vec::new();
    let mut costliest = (0, None);
    for (source, span) in sources {
        let before = explorer.budget.0;
        let explored = match source {
            Source::Literal(text) => explorer.literal(text),
            Source::Regex(term, history, own) => {
                let all = || Vec::from_iter(reserved.iter().cloned().chain(own.iter().map(|word| small(word))));
                let more = (!own.is_empty()).then(|| trie(&all()));
                explorer.regex(term, history, more.as_ref().unwrap_or(&common)).and_then(|states| {
                    let nests = if history == History::NothingSkipped && !states.is_empty() { nests } else { &[] };
                    nests.iter().try_fold(states, |states, nest| {
                        comments::with_comment(&states, nest, &alphabet, &mut explorer.budget)
                    })
                })
            }
        };
        let cost = if explored.is_ok() { before - explorer.budget.0 } else { before };
        costliest = costliest.max((cost, Some(span)));
        match (explored, source) {
            (Ok(states), Source::Regex(term, history, _)) if states.is_empty() => {
                let is_hidden = !explorer.regex(term, History::Other, &common).is_ok_and(|states| states.is_empty());
                errors.push(matches_nothing(span, history, is_hidden));
            }
            (Ok(states), _) => automata.push(states),
            (Err(Exhausted), _) => {
                errors.push(too_large(patterns, costliest.1, limit));
                break;
            }
        }
    }
    if errors.is_empty() { Ok((alphabet, automata)) } else { Err(errors) }
}

/// Joins, minimises and spells the automata. On failure, gives the index of the one that took the most states.
fn assemble(
    automata: Vec<Vec<State>>,
    alphabet: &Alphabet,
    limit: usize,
    budget: Budget,
) -> Result<(Lexer, Vec<LexState>), usize> {
    let (mut states, mut owners, mut starts) = (Vec::new(), Vec::new(), Vec::new());
    let mut veto_states = FxHashMap::default();
    for (owner, mut automaton) in automata.into_iter().enumerate() {
        let start = states.len() as u32;
        let apart = automaton.iter().filter(|state| state.needs_veto_state(&automaton));
        for veto in apart.map(|state| state.veto.clone()).collect::<BTreeSet<_>>() {
            let index = automaton.len() as u32;
            let moves = veto.iter().map(|&letter| (letter, index + 1)).collect();
            veto_states.insert(veto, start + index);
            automaton.extend([State { moves, ..State::default() }, State { accepts: true, ..State::default() }]);
        }
        automaton.iter_mut().flat_map(|state| &mut state.moves).for_each(|(_, target)| *target += start);
        states.append(&mut automaton);
        owners.resize(states.len(), owner);
        starts.push(start);
    }
    let Minimal { states, renumbered, likenesses } = minimise::minimise(&states);
    let mut owner_of = vec![0; states.len()];
    renumbered.iter().zip(owners).for_each(|(&state, owner)| owner_of[state as usize] = owner);

    // State `n` over letters becomes state `n + 1` over bytes, after the dead one.
    let spelt = |state: u32| LexState(state + 1);
    let mut speller = Speller::new(alphabet, limit, budget);
    let (mut shares, mut order) = (vec![0; starts.len()], vec![LexState::DEAD]);
    owner_of.iter().for_each(|&owner| shares[owner] += 1);
    let spelling = states.iter().try_for_each(|_| speller.add_state().map(drop)).and_then(|()| {
        (0..).zip(&states).try_for_each(|(index, state)| {
            let before = speller.rows.len();
            let done = speller.spell(spelt(index), state.moves.iter().map(|&(letter, next)| (letter, spelt(next))));
            shares[owner_of[index as usize]] += speller.rows.len() - before;
            order.push(spelt(index));
            order.extend((before as u32..speller.rows.len() as u32).map(LexState));
            done
        })
    });
    spelling.map_err(|Exhausted| (0..shares.len()).max_by_key(|&owner| shares[owner]).unwrap_or(0))?;

    // The states within a character move next to the one before it, so that offsets repeat from turn to turn.
    let (rows, places) = speller.reordered(&order);
    let placed = |state: u32| places[spelt(state).index()];
    let merged = |old: u32| placed(renumbered[old as usize]);
    let veto = |index, state: &State| match (state.veto.is_empty(), state.needs_veto_state(&states)) {
        (true, _) => LexState::DEAD,
        (false, true) => merged(veto_states[&state.veto]),
        (false, false) => placed(index),
    };
    let accepting = (0..).zip(&states).filter(|(_, state)| state.accepts);
    let endings: Vec<_> = accepting.map(|(index, state)| (placed(index), veto(index, state))).collect();
    let likenesses = (0..).zip(likenesses).filter(|&(_, (_, horizon))| horizon >= LEAST_HORIZON);
    let likenesses =
        likenesses.map(|(state, (like, horizon))| Likeness { state: placed(state), like: placed(like), horizon });
    let lexer = Lexer { likenesses: likenesses.collect(), ..table::pack(&rows, &endings) };
    Ok((lexer, starts.into_iter().map(merged).collect()))
}

fn unsupported(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this regex is not supported")
        .with_hint("remove its anchors and word boundaries, and match whole characters rather than bytes")
}

/// `is_hidden` says that the regex does match some text, all of which its place rules out.
fn matches_nothing(span: Span, history: History, is_hidden: bool) -> Diagnostic {
    if !is_hidden {
        Diagnostic::error(span, "this regex matches nothing").with_hint("look for a class with no character in it")
    } else if history == History::NothingSkipped {
        Diagnostic::error(span, "this regex matches nothing but the empty text").with_hint("write `%skip none`")
    } else {
        Diagnostic::error(span, "this regex matches nothing but reserved words")
            .with_label("no regex matches a word that `%reserve` lists")
            .with_hint("write the words as literals, or remove them from `%reserve`")
    }
}

fn too_large(patterns: &[Pattern], span: Option<Span>, limit: usize) -> Diagnostic {
    let culprit = patterns.iter().find(|pattern| Some(pattern.span) == span);
    let hint = match culprit.and_then(|pattern| pattern.regex.as_ref()) {
        Some(hir) if has_count(hir) => {
            "use `*` or `+` in place of large counts such as `{30}`, or move the repetition into a production"
        }
        Some(_) => "split the regex into several lexemes, or raise `lexer_states`",
        None => {
            "each character of a literal takes a state; put a long list of names in scope instead, or raise `lexer_states`"
        }
    };
    Diagnostic::error(span.unwrap_or_default(), format!("the lexer needs more states than the limit of {limit}"))
        .with_label("this pattern takes the most")
        .with_hint(hint)
}

fn has_count(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repeat) if repeat.max.unwrap_or(repeat.min) > 1)
        || hir.kind().subs().iter().any(has_count)
}
