//! Checks the symbols whose text a rule reads as a literal, and compiles the regexes of refined types.

use aufbau_runtime::__private::{Conditions, LexState, Lexer, Text};
use rustc_hash::FxHashSet;

use super::facts::Facts;
use crate::diagnostic::Diagnostic;
use crate::model::{Binding, Former, Key, Keying, Model, Sort, SymbolKind, Type};

/// How much of a numeral has been read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Numeral {
    Nothing,
    Sign,
    BarePoint,
    Whole,
    Fraction,
    Letter,
    ExponentSign,
    Exponent,
}

impl Numeral {
    fn next(self, byte: u8) -> Option<Self> {
        Some(match (self, byte) {
            (Self::Nothing, b'-' | b'+') => Self::Sign,
            (Self::Nothing | Self::Sign, b'.') => Self::BarePoint,
            (Self::Nothing | Self::Sign | Self::Whole, b'0'..=b'9') => Self::Whole,
            (Self::Whole, b'.') | (Self::BarePoint | Self::Fraction, b'0'..=b'9') => Self::Fraction,
            (Self::Whole | Self::Fraction, b'e' | b'E') => Self::Letter,
            (Self::Letter, b'-' | b'+') => Self::ExponentSign,
            (Self::Letter | Self::ExponentSign | Self::Exponent, b'0'..=b'9') => Self::Exponent,
            _ => return None,
        })
    }
}

/// A short lexeme from `start` that is no numeral, if there is one.
fn other_than_numeral(lexer: &Lexer, start: LexState) -> Option<String> {
    let (mut found, mut seen, mut next) = (vec![(start, Some(Numeral::Nothing), Vec::new())], FxHashSet::default(), 0);
    while let Some((state, numeral, text)) = found.get(next).cloned() {
        if lexer.info(state).accepts && !matches!(numeral, Some(Numeral::Whole | Numeral::Fraction | Numeral::Exponent))
        {
            return Some(String::from_utf8_lossy(&text).into_owned());
        }
        for byte in 0..=u8::MAX {
            let step = (lexer.next(state, byte), numeral.and_then(|numeral| numeral.next(byte)));
            found.extend(
                (step.0 != LexState::DEAD && seen.insert(step))
                    .then(|| (step.0, step.1, [&text[..], &[byte]].concat())),
            );
        }
        next += 1;
    }
    None
}

/// `starts` has the first state of each pattern.
pub(super) fn check(facts: &Facts, lexer: &Lexer, starts: &[LexState]) -> Result<(), Vec<Diagnostic>> {
    let bindings = facts.model.rules.iter().flat_map(|rule| &rule.bindings);
    let errors: Vec<_> = bindings.filter_map(|binding| check_binding(facts, binding, lexer, starts)).collect();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn check_binding(facts: &Facts, binding: &Binding, lexer: &Lexer, starts: &[LexState]) -> Option<Diagnostic> {
    let (sort, name) = (binding.usage.literal?, &binding.name);
    binding.sites.iter().map(|&site| facts.model.symbol(site)).find_map(|symbol| {
        let error = |message: String, hint| Some(Diagnostic::error(symbol.span, message).with_hint(hint));
        let patterns = match symbol.kind {
            SymbolKind::Terminal(pattern) => Some(vec![pattern]),
            SymbolKind::Nonterminal(child) => {
                facts.inlined(child, false).map(|all| all.into_iter().map(|it| it.0).collect())
            }
        };
        let Some(patterns) = patterns else {
            return error(
                format!("`{name}` is read as a literal, and is more than one lexeme"),
                "write it as one regex",
            );
        };
        if binding.usage.is_name() || binding.usage.syntax {
            return error(
                format!("`{name}` is read as a literal, and also as a name or an atom"),
                "give each use a production and a rule of its own",
            );
        } else if sort == Sort::Text {
            return None;
        } else if patterns.iter().any(|pattern| facts.model.patterns[pattern.index()].keying != Keying::NONE) {
            return error(format!("`{name}` is read as a number, and has a key"), "remove its `%key`");
        }
        let other = patterns.iter().find_map(|pattern| other_than_numeral(lexer, starts[pattern.index()]))?;
        error(
            format!("`{name}` is read as a number, and can be `{}`", other.escape_debug()),
            "a number is written as `-12`, `0.5` or `1e-3` are",
        )
    })
}

/// The regexes of the refined types, which the front end has checked.
pub(super) fn regexes(model: &Model) -> Vec<(Text, Lexer)> {
    let in_rules = model.rules.iter().flat_map(|rule| rule.types()).map(|(ty, _)| ty);
    let in_rewrites = model.rewrites.iter().flat_map(|rewrite| [&rewrite.from, &rewrite.to]);
    let mut sources = std::collections::BTreeSet::new();
    for ty in in_rules.chain(in_rewrites).chain(model.notations.iter().map(|notation| &notation.pattern)) {
        ty.walk(&mut |part| {
            if let Type::Form(Former::Refined, operands) = part
                && let [Type::Text(Key::Literal(written))] = &operands[..]
            {
                sources.extend(Conditions::parse(written).into_iter().flat_map(|it| it.0.regexes).map(|regex| regex.0));
            }
        });
    }
    sources.into_iter().filter_map(|source| Lexer::of_regex(&source).ok().map(|lexer| (source.into(), lexer))).collect()
}
