//! Reads records, lists, literals and refined types.

use aufbau_runtime::__private::{Conditions, Decimal, check_conditions};

use super::TypeReader;
use super::leaves::bracketed;
use crate::diagnostic::{Diagnostic, Span};
use crate::front::report::{did_you_mean, quoted, too_deep};
use crate::front::scope::{Place, Scope};
use crate::front::syntax::{Kind, Token, span_of};
use crate::model::{Former, Key, Model, Sort, Type};

const RECORD: &str = "a record is written `{'a': τ, 'b'?: σ}`, and may end in `, ...: τ` or in `| ?Rest`";
const LIST: &str = "a list is written `[τ...]`, `[τ, σ]`, `[τ, σ...]` or `[τ | ?Rest]`";

type Tokens<'t, 's> = &'t [Token<'s>];

fn text_of(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text).collect()
}

/// The number of tokens of the record or list that `tokens` start with, and of the range that may touch it.
pub fn length(tokens: &[Token]) -> usize {
    let length = bracketed(tokens);
    let has_range = tokens
        .get(length)
        .is_some_and(|next| next.kind == Kind::open_round && next.span.start == tokens[length - 1].span.end);
    length + if has_range { bracketed(&tokens[length..]) } else { 0 }
}

/// The number of tokens of the number that `tokens` start with, if that is a literal type.
pub fn numeral(tokens: &[Token], model: &Model) -> Option<usize> {
    let goes_on = |pair: &&[Token]| {
        pair[0].span.end == pair[1].span.start
            && (pair[1].kind == Kind::number || matches!(pair[1].text, "." | "+" | "-"))
    };
    let length = 1 + tokens.windows(2).take_while(goes_on).count();
    let starts = tokens[0].kind == Kind::number || (tokens[0].text == "-" && length > 1);
    (model.has_literals && starts).then_some(length)
}

pub fn is_sort(word: &Token, model: &Model) -> bool {
    model.has_literals && Conditions::named(word.text).is_some()
}

/// Whether a leaf is one of those that are read here.
pub fn starts(tokens: &[Token], scope: &mut Scope) -> bool {
    let (first, model) = (&tokens[0], scope.model);
    matches!(first.kind, Kind::open_curly | Kind::open_square | Kind::refined)
        || numeral(tokens, model).is_some()
        || (model.has_literals && first.is_wording())
        || (tokens.len() == 1 && is_sort(first, model) && !scope.has_binding(first))
}

pub fn needs_literals(token: &Token) -> Diagnostic {
    Diagnostic::error(token.span, "this grammar has no literal types").with_hint("add `%literals on`")
}

pub fn read<'s>(tokens: &[Token<'s>], types: &TypeReader, scope: &mut Scope<'_, '_, 's>) -> Option<Type> {
    let (first, span) = (&tokens[0], span_of(tokens));
    let constant = |former, text| Some(Type::Form(former, vec![Type::Text(Key::Literal(text))]));
    match first.kind {
        Kind::open_curly | Kind::open_square => {
            let (own, range) = tokens.split_at(bracketed(tokens));
            let (inside, row) = split_row(&own[1..own.len() - 1]);
            let (entries, limit) = (entries(inside), scope.report.limits.nesting);
            // Each entry is one level of the type that is built.
            scope.depth += entries.len();
            if scope.depth > limit {
                return scope.fail(too_deep(span, limit));
            }
            let mut reader = Reader { types, scope, span, row, range };
            if first.kind == Kind::open_curly { reader.record(&entries) } else { reader.list(&entries) }
        }
        _ if !scope.model.has_literals => scope.fail(needs_literals(first)),
        Kind::literal => constant(Former::Literal(Sort::Text), first.unquoted()),
        Kind::refined | Kind::name => {
            scope.report.spend(first.text.matches('/').count() * super::super::patterns::FOLDED_CLASS_STEPS, span)?;
            match Conditions::parse(first.text).and_then(|(conditions, _)| check_conditions(conditions)) {
                Ok(true) => constant(Former::Refined, first.text.to_owned()),
                Ok(false) => scope.fail(
                    Diagnostic::error(span, "no value meets these conditions").with_hint("loosen them, or write `∅`"),
                ),
                Err(cause) => {
                    scope.fail(Diagnostic::error(span, cause).with_hint(
                        "conditions are `/regex/`, `¬/regex/`, and ranges such as `1..5`, `0<..<1` or `1..`",
                    ))
                }
            }
        }
        _ if Decimal::parse(text_of(tokens).as_bytes()).is_some() => {
            constant(Former::Literal(Sort::Number), text_of(tokens))
        }
        _ => scope.fail(
            Diagnostic::error(span, "this is no number")
                .with_hint("write a range as `number(1..5)`, and an atom in single quotes"),
        ),
    }
}

/// Cuts at the commas that stand in no brackets. A comma may end the last entry.
pub fn entries<'t, 's>(tokens: Tokens<'t, 's>) -> Vec<Tokens<'t, 's>> {
    let mut depth = 0;
    let is_cut = |token: &Token| {
        depth = (depth + token.nesting() + isize::from(token.text == "<") - isize::from(token.text == ">")).max(0);
        depth == 0 && token.kind == Kind::comma
    };
    let mut entries: Vec<_> = tokens.split(is_cut).collect();
    entries.pop_if(|last| last.is_empty());
    entries
}

fn split_row<'t, 's>(inside: Tokens<'t, 's>) -> (Tokens<'t, 's>, Option<&'t Token<'s>>) {
    match inside {
        [before @ .., bar, row] if (bar.kind, row.kind) == (Kind::pipe, Kind::unknown) => (before, Some(row)),
        _ => (inside, None),
    }
}

enum Entry {
    /// With its label and its type.
    Field(Former, Type, Type),
    Others(Type, Type),
    Spread(Type),
}

struct Reader<'r, 'a, 'm, 's> {
    types: &'r TypeReader<'r>,
    scope: &'r mut Scope<'a, 'm, 's>,
    span: Span,
    row: Option<&'r Token<'s>>,
    /// With its parentheses, or empty.
    range: Tokens<'r, 's>,
}

impl<'s> Reader<'_, '_, '_, 's> {
    fn fail<T>(&mut self, span: Span, message: impl Into<String>, hint: &str) -> Option<T> {
        self.scope.fail(Diagnostic::error(span, message).with_hint(hint))
    }

    fn counted(&mut self, ty: Type) -> Option<Type> {
        let [_, range @ .., _] = self.range else { return Some(ty) };
        match Conditions::counts(&text_of(range)) {
            Ok(_) if self.row.is_some() => {
                self.fail(span_of(self.range), "a type with a row has no range", "remove one of the two")
            }
            Ok((least, most)) => Some(Type::Form(Former::Count(least, most), vec![ty])),
            Err(cause) => {
                self.fail(span_of(self.range), cause, "write how many there may be, as in `(1..5)` or `(1..)`")
            }
        }
    }

    /// Rewrites and notations are matched node for node.
    fn refuse_in_rewrite(&mut self, is_open: bool) -> Option<()> {
        if is_open && self.scope.place == Place::Rewrite {
            return self.fail(
                self.span,
                "a rewrite or a `%show` has no row and no `...τ`",
                "write all its fields or items",
            );
        }
        Some(())
    }

    fn list(&mut self, entries: &[Tokens<'_, 's>]) -> Option<Type> {
        self.refuse_in_rewrite(self.row.is_some())?;
        let (mut items, mut rest) = (Vec::new(), Some(Type::Bottom));
        for (index, &entry) in entries.iter().enumerate() {
            let (item, is_rest) =
                entry.split_last().filter(|it| it.0.kind == Kind::ellipsis).map_or((entry, false), |it| (it.1, true));
            if item.is_empty() || (is_rest && (index + 1 < entries.len() || self.row.is_some())) {
                return self.fail(
                    if entry.is_empty() { self.span } else { span_of(entry) },
                    "this is no item of a list",
                    LIST,
                );
            }
            let ty = self.types.read(item, self.scope);
            if is_rest { rest = ty } else { items.push(ty) }
        }
        let others = match self.row {
            Some(row) if self.scope.takes_apart => self.scope.unknown(row),
            Some(row) => self.types.read_known(std::slice::from_ref(row), self.scope)?,
            None => Type::Form(Former::List, vec![rest?]),
        };
        let list =
            items.into_iter().try_rfold(others, |list, item| Some(Type::Form(Former::Item, vec![item?, list])))?;
        self.counted(list)
    }

    fn label(&mut self, label: &Token<'s>) -> Option<Key> {
        if label.kind == Kind::name && !self.scope.has_binding(label) && !self.scope.may_be_hidden(label) {
            let fix = format!("write {} for the field of that name", quoted(&format!("'{}'", label.text)));
            let hint = did_you_mean(label.text, self.scope.visible())
                .map_or_else(|| fix.clone(), |near| format!("{near} If not, {fix}"));
            return self.fail(label.span, format!("the label {} is no binding", quoted(label.text)), &hint);
        }
        self.scope.key(label, |usage| usage.label = true)
    }

    fn entry(&mut self, tokens: Tokens<'_, 's>) -> Option<Entry> {
        let length =
            if tokens.first().is_some_and(|first| first.kind == Kind::open_square) { bracketed(tokens) } else { 1 };
        let (head, rest) = tokens.split_at(length.min(tokens.len()));
        let is_optional = rest.first().is_some_and(|sign| sign.text == "?");
        let ty =
            rest[usize::from(is_optional)..].split_first().filter(|it| it.0.kind == Kind::colon && !it.1.is_empty());
        match (head, ty.map(|it| it.1)) {
            ([label], Some(ty)) if matches!(label.kind, Kind::name | Kind::literal) => {
                let (key, ty) = self.label(label).zip(self.types.read(ty, self.scope))?;
                Some(Entry::Field(if is_optional { Former::OptionalField } else { Former::Field }, Type::Text(key), ty))
            }
            ([label], Some(ty)) if label.kind == Kind::unknown && self.scope.takes_apart && !is_optional => {
                let (label, ty) = self.types.read_known(head, self.scope).zip(self.types.read(ty, self.scope))?;
                Some(Entry::Field(Former::Field, label, ty))
            }
            ([dots], Some(ty)) if dots.kind == Kind::ellipsis => {
                Some(Entry::Others(Type::Top, self.types.read(ty, self.scope)?))
            }
            ([dots], None) if dots.kind == Kind::ellipsis && !rest.is_empty() => {
                self.types.read_known(rest, self.scope).map(Entry::Spread)
            }
            ([_, labels @ .., _], Some(ty)) => match labels {
                [text] if text.text == "text" || (text.kind == Kind::refined && text.text.starts_with("text")) => {
                    let (labels, ty) = read(labels, self.types, self.scope).zip(self.types.read(ty, self.scope))?;
                    Some(Entry::Others(labels, ty))
                }
                _ => self.fail(
                    span_of(head),
                    "these labels are not `text`",
                    "write `[text(/regex/)]: τ`, or `...: τ` for all labels",
                ),
            },
            _ => self.fail(
                if tokens.is_empty() { self.span } else { span_of(tokens) },
                "this is no field of a record",
                RECORD,
            ),
        }
    }

    fn record(&mut self, written: &[Tokens<'_, 's>]) -> Option<Type> {
        let entries: Vec<Option<Entry>> = written.iter().map(|entry| self.entry(entry)).collect();
        let row = self.row.map(|row| self.scope.unknown(row));
        let entries: Vec<Entry> = entries.into_iter().collect::<Option<_>>()?;
        let has_spread = entries.iter().any(|entry| matches!(entry, Entry::Spread(_)));
        self.refuse_in_rewrite(row.is_some() || has_spread)?;
        for (index, entry) in entries.iter().enumerate() {
            let span = span_of(written[index]);
            match entry {
                Entry::Field(_, key, _)
                    if entries[..index].iter().any(|it| matches!(it, Entry::Field(_, other, _) if other == key)) =>
                {
                    return self.fail(
                        span,
                        format!("this record has the label {} twice", quoted(written[index][0].text)),
                        "remove one",
                    );
                }
                Entry::Others(..) | Entry::Spread(_) if row.is_some() => {
                    return self.fail(
                        span,
                        "a record with a row has only named fields",
                        "its row stands for all the others: remove one of the two",
                    );
                }
                _ => {}
            }
        }
        let empty = || Type::Form(Former::Record, Vec::new());
        let add = |rest: Type, entry: Entry| match entry {
            Entry::Field(former, label, ty) => Type::Form(former, vec![label, ty, rest]),
            Entry::Others(labels, ty) => Type::Form(Former::Others, vec![labels, ty, rest]),
            Entry::Spread(ty) => ty,
        };
        let record = if has_spread {
            entries
                .into_iter()
                .fold(empty(), |before, entry| Type::Form(Former::Join, vec![before, add(empty(), entry)]))
        } else {
            entries.into_iter().rfold(row.unwrap_or_else(empty), add)
        };
        self.counted(record)
    }
}
