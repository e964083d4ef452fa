//! Why a text is not the start of any program, in the language's own terms.

use std::fmt;
use std::ops::Range;

/// The first place at which a text went wrong, and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
pub struct ProgramError {
    cause: Cause,
    span: Range<usize>,
    line: usize,
    column: usize,
}

/// What is wrong with a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The grammar does not allow this text here.
    #[non_exhaustive]
    Syntax {
        /// What could stand here: literals in backticks, nonterminals, and the regexes that have no name.
        expected: Vec<String>,
        /// The word or character that stands here.
        found: String,
        /// More on why it will not do, such as that it is reserved.
        note: Option<String>,
    },
    /// A name is not in scope.
    #[non_exhaustive]
    Unbound {
        /// The name.
        name: String,
        /// A similar name that is in scope.
        suggestion: Option<String>,
        /// The grammar's own words for it, if it has some.
        message: Option<String>,
    },
    /// A name is in scope and may not be bound again.
    #[non_exhaustive]
    AlreadyBound {
        /// The name.
        name: String,
        /// The grammar's own words for it, if it has some.
        message: Option<String>,
    },
    /// A term has the wrong type.
    #[non_exhaustive]
    Mismatch {
        /// The type that is needed.
        expected: String,
        /// The type that it has.
        found: String,
        /// The rule that needs it, unless it is the type expected of the whole program.
        rule: Option<String>,
        /// Better words for it: the grammar's own, or the number of arguments that a function takes.
        message: Option<String>,
    },
}

impl ProgramError {
    pub(crate) fn new(cause: Cause, text: &str, span: Range<usize>) -> Self {
        let before = &text[..span.start];
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        Self { cause, span, line: before.matches('\n').count() + 1, column: last_line.chars().count() + 1 }
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// The bytes of the lexeme at which it became certain.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line on which the span starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The character of that line at which the span starts, from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

/// Text from a program or a grammar, cut short, and with control and invisible characters escaped.
pub(crate) struct Shown<'a>(pub &'a str);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 200;
        for character in self.0.chars().take(LONGEST) {
            match character {
                '\'' | '"' | '\\' => write!(f, "{character}")?,
                _ => write!(f, "{}", character.escape_debug())?,
            }
        }
        if self.0.chars().nth(LONGEST).is_some() { f.write_str("…") } else { Ok(()) }
    }
}

fn is_operator(expected: &str) -> bool {
    let literal = expected.strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
    literal.is_some_and(|text| text.chars().all(|character| "+-*/%<>=!&|^.".contains(character)))
}

fn write_choices(f: &mut fmt::Formatter<'_>, expected: &[String]) -> fmt::Result {
    const MOST: usize = 8;
    let collapses = expected.iter().filter(|choice| is_operator(choice)).count() > 2;
    let listed = expected.iter().filter(|choice| !(collapses && is_operator(choice)));
    let mut choices: Vec<String> = listed.map(|choice| Shown(choice).to_string()).collect();
    choices.extend(collapses.then(|| "an operator".to_owned()));
    if choices.len() > MOST + 1 {
        let others = choices.split_off(MOST).len();
        choices.push(format!("one of {others} others"));
    }
    match choices.split_last() {
        None => f.write_str("nothing more"),
        Some((only, [])) => f.write_str(only),
        Some((last, others)) => write!(f, "{} or {last}", others.join(", ")),
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax { expected, found, note } => {
                f.write_str("expected ")?;
                write_choices(f, expected)?;
                match found.chars().collect::<Vec<_>>()[..] {
                    [] => {}
                    // It may look like the character that was meant.
                    [only] if !only.is_ascii() => write!(f, ", found `{}` (U+{:04X})", Shown(found), u32::from(only))?,
                    _ => write!(f, ", found `{}`", Shown(found))?,
                }
                note.iter().try_for_each(|note| write!(f, "; {note}"))
            }
            Self::Unbound { name, suggestion, message } => {
                match message {
                    Some(message) => Shown(message).fmt(f)?,
                    None => write!(f, "`{}` is not in scope", Shown(name))?,
                }
                suggestion.iter().try_for_each(|other| write!(f, "; did you mean `{}`?", Shown(other)))
            }
            Self::AlreadyBound { message: Some(message), .. } | Self::Mismatch { message: Some(message), .. } => {
                Shown(message).fmt(f)
            }
            Self::AlreadyBound { name, .. } => write!(f, "`{}` is already in scope", Shown(name)),
            Self::Mismatch { expected, found, rule, .. } => {
                write!(f, "expected {}, found {}", Shown(expected), Shown(found))?;
                match rule {
                    Some(rule) => write!(f, ", in rule `{}`", Shown(rule)),
                    None => f.write_str(", for the whole program"),
                }
            }
        }
    }
}
