//! Collects the diagnostics of one grammar, and meters the work of checking it.
//!
//! Once the report is full or the work is used up, it holds an error, and every pass may stop early.

use crate::diagnostic::{Diagnostic, Span};
use crate::limits::GrammarLimits;

/// Of errors, and again of warnings.
const MOST_DIAGNOSTICS: usize = 100;

/// The steps of checking that are allowed for each entry of `GrammarLimits::table_size`.
const STEPS_PER_ENTRY: usize = 4;
const LEAST_STEPS: usize = 100_000;

/// Longer names are cut short in messages, and get no suggestions.
const LONGEST_NAME: usize = 60;

pub struct Report {
    pub limits: GrammarLimits,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    steps_left: usize,
    is_full: bool,
}

impl Report {
    pub fn new(limits: &GrammarLimits) -> Self {
        let steps_left = limits.table_size.saturating_mul(STEPS_PER_ENTRY).max(LEAST_STEPS);
        Self { limits: *limits, diagnostics: Vec::new(), errors: 0, steps_left, is_full: false }
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        if self.is_full {
            return;
        }
        if !diagnostic.is_error() {
            if self.takes_warnings() {
                self.diagnostics.push(diagnostic);
            }
        } else if self.errors < MOST_DIAGNOSTICS {
            self.errors += 1;
            self.diagnostics.push(diagnostic);
        } else {
            let message = format!("stopped after {MOST_DIAGNOSTICS} errors");
            self.stop(Diagnostic::error(diagnostic.span, message).with_hint("check that this file is a .auf grammar"));
        }
    }

    fn stop(&mut self, cause: Diagnostic) {
        self.diagnostics.push(cause);
        self.errors += 1;
        self.is_full = true;
    }

    /// The value, or `None` with the error reported.
    pub fn take<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    /// Charges for work on the text at `span`. `None` means stop.
    #[must_use]
    pub fn spend(&mut self, steps: usize, span: Span) -> Option<()> {
        if steps > self.steps_left && !self.is_full {
            self.stop(
                Diagnostic::error(span, "the grammar takes more work to check than its limit allows")
                    .with_label("the limit was reached here")
                    .with_hint("simplify this, or raise `GrammarLimits::table_size`"),
            );
        }
        self.steps_left = self.steps_left.saturating_sub(steps);
        (!self.is_full).then_some(())
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn is_full(&self) -> bool {
        self.is_full
    }

    pub fn takes_warnings(&self) -> bool {
        !self.is_full && self.diagnostics.len() - self.errors < MOST_DIAGNOSTICS
    }

    /// The diagnostics in the order of the source, each once.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        let sorted = self.diagnostics.len() - usize::from(self.is_full);
        self.diagnostics[..sorted].sort_by_key(|diagnostic| diagnostic.span.start);
        self.diagnostics.dedup();
        self.diagnostics
    }
}

pub fn too_deep(span: Span, limit: usize) -> Diagnostic {
    Diagnostic::error(span, format!("this nests deeper than the limit of {limit}"))
        .with_hint("flatten it, or raise `GrammarLimits::nesting`")
}

/// Text of the grammar, for a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(LONGEST_NAME) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// Names the first character that is not printable ASCII, which may only look like the intended one.
pub fn code_point(text: &str) -> String {
    let odd = text.chars().find(|c| !c.is_ascii() || c.is_ascii_control());
    odd.map(|c| format!(" (U+{:04X})", u32::from(c))).unwrap_or_default()
}

/// `a`, `a or b`, `a, b or c`.
pub fn one_of(choices: &[&str]) -> String {
    match choices.split_last() {
        Some((last, before)) if !before.is_empty() => format!("{} or {last}", before.join(", ")),
        _ => choices.concat(),
    }
}

/// Suggests the candidate that `written` most likely misspells.
pub fn did_you_mean<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const MOST_CANDIDATES: usize = 2000;
    let length = Some(written.chars().count()).filter(|&length| length <= LONGEST_NAME)?;
    let (lower, allowed) =
        (written.to_lowercase(), if length == 1 && written.is_ascii() { 0 } else { length.div_ceil(3) });
    let near = candidates.into_iter().take(MOST_CANDIDATES).filter(|other| other.len() <= 4 * LONGEST_NAME);
    let near = near.filter(|other| *other != written && other.chars().count().abs_diff(length) <= allowed.min(3));
    let (distance, best) = near.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other)).min()?;
    let odd = written.chars().find(|&c| !c.is_ascii() && !best.contains(c));
    let note = odd.map(|c| format!(" This name has `{c}`{}.", code_point(&c.to_string()))).unwrap_or_default();
    (distance <= allowed.min(3)).then(|| format!("did you mean {}?{note}", quoted(best)))
}
