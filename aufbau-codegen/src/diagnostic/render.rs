//! Draws a diagnostic as rustc would. Text from the grammar stays text: no control character reaches the terminal.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use aufbau_runtime::__private::is_active;

use super::{Diagnostic, Severity, Span};

/// Of a longer line, only the part around the mark is drawn.
const LONGEST_LINE: usize = 400;
const MOST_LINES: usize = 6;

impl Diagnostic {
    /// The line and the column, in characters, at which it starts in the grammar `source`. Both count from 1.
    pub fn position(&self, source: &str) -> (usize, usize) {
        position(source, self.span.start)
    }

    /// The message with its place, the source line and the hint. `source` is the grammar that it is about, and `file`
    /// the name to show for it. With `colour`, it has ANSI colours.
    pub fn render(&self, file: &str, source: &str, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let file = printable(file);
        let mark = Excerpt::new(source, self.span);
        let mut marks = vec![(AnnotationKind::Primary, &mark, self.label.as_deref())];
        let related: Vec<_> = self.related.iter().map(|(span, label)| (Excerpt::new(source, *span), label)).collect();
        marks.extend(related.iter().map(|(excerpt, label)| (AnnotationKind::Context, excerpt, Some(label.as_str()))));

        let mut group = Group::with_title(level.primary_title(printable(&self.message)));
        if mark.is_cropped {
            group = group.element(Origin::path(file.as_str()).line(mark.line).char_column(mark.column));
            let annotation =
                AnnotationKind::Primary.span(mark.marked.clone()).label(self.label.as_deref().map(printable));
            group = group.element(Snippet::source(mark.text.as_str()).line_start(mark.line).annotation(annotation));
        } else {
            marks.retain(|(_, excerpt, _)| !excerpt.is_cropped);
            group = group.element(snippet(&marks).path(file));
        }
        let group = group.elements(self.hint.as_deref().map(|hint| Level::HELP.message(printable(hint))));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

type Mark<'a> = (AnnotationKind, &'a Excerpt, Option<&'a str>);

/// One snippet with every mark. The lines between them are left empty, except a lone one, which is drawn.
fn snippet<'a>(marks: &[Mark]) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let first = marks.iter().map(|(_, excerpt, _)| excerpt.line).min().unwrap_or(1);
    let mut lines: Vec<&str> = Vec::new();
    for (_, excerpt, _) in marks {
        for (index, line) in excerpt.text.split('\n').chain([excerpt.next_line.as_str()]).enumerate() {
            let index = excerpt.line - first + index;
            lines.resize(lines.len().max(index + 1), "");
            if line.len() > lines[index].len() {
                lines[index] = line;
            }
        }
    }
    let annotations = marks.iter().map(|(kind, excerpt, label)| {
        let offset: usize = lines[..excerpt.line - first].iter().map(|line| line.len() + 1).sum();
        kind.span(offset + excerpt.marked.start..offset + excerpt.marked.end).label(label.map(printable))
    });
    Snippet::source(lines.join("\n")).line_start(first).annotations(annotations.collect::<Vec<_>>())
}

/// The lines that a span covers, with `\n` between them.
struct Excerpt {
    text: String,
    marked: std::ops::Range<usize>,
    next_line: String,
    line: usize,
    column: usize,
    is_cropped: bool,
}

impl Excerpt {
    fn new(source: &str, span: Span) -> Self {
        let start = source.floor_char_boundary(span.start);
        let end = source.floor_char_boundary(span.end).max(start);
        let (line, column) = position(source, start);
        let before = source[..start].rsplit(['\n', '\r']).next().unwrap_or_default().trim_start_matches('\u{FEFF}');
        let mut after = source[end..].split_inclusive(['\n', '\r']);
        let rest = after.next().unwrap_or_default();
        let next_line = after.find(|line| *line != "\n" || !rest.ends_with('\r')).unwrap_or_default();
        let (rest, next_line) = (rest.trim_end_matches(['\n', '\r']), next_line.trim_end_matches(['\n', '\r']));
        let inside = source[start..end].replace("\r\n", "\n").replace('\r', "\n");

        let is_long = |line: &str| line.len() > LONGEST_LINE;
        let is_cropped =
            is_long(before) || is_long(rest) || inside.split('\n').any(is_long) || inside.lines().count() > MOST_LINES;
        let head = |text: &str| text[..text.floor_char_boundary(60)].to_owned();
        let (before, inside, rest) = if is_cropped {
            let kept = head(inside.lines().next().unwrap_or_default());
            let rest = if kept == inside { head(rest) } else { String::new() };
            (&before[before.floor_char_boundary(before.len().saturating_sub(40))..], kept, rest)
        } else {
            (before, inside, rest.to_owned())
        };
        let [before, inside, rest] = [before, &inside, &rest].map(visible);
        let next_line = visible(&next_line[..next_line.floor_char_boundary(LONGEST_LINE)]);
        let marked = before.len()..before.len() + inside.len();
        Self { text: before + &inside + &rest, marked, next_line, line, column, is_cropped }
    }
}

/// The line, and the column in characters, of a byte. Both count from 1.
fn position(source: &str, offset: usize) -> (usize, usize) {
    let before = source[..source.floor_char_boundary(offset)].trim_start_matches('\u{FEFF}');
    let lines = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    (lines + 1, before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count() + 1)
}

/// Source text, with one character for each of its own.
fn visible(text: &str) -> String {
    text.replace(|c| is_active(c) && !matches!(c, '\n' | '\t'), "\u{FFFD}")
}

fn printable(text: &str) -> String {
    text.chars().map(|c| if is_active(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}
