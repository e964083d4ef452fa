//! Names the items of a select list, as SQLite and PostgreSQL do.

use std::collections::HashSet;

use super::columns::{self, Column};
use super::cursor::Cursor;
use super::error::{Result, quoted};
use super::query::{Columns, Joined, Source};
use super::tokens::{Dialect, Kind, Token};

/// The words that stand between two operands.
const INFIXES: &[&str] = &[
    "and", "or", "is", "in", "like", "ilike", "glob", "regexp", "match", "between", "escape", "collate", "when",
    "then", "else", "over", "filter", "to", "group",
];
const PREFIXES: &[&str] = &["not", "case", "when", "distinct", "from"];
const POSTFIXES: &[&str] = &["not", "null", "isnull", "notnull"];
const POSTGRES_POSTFIXES: &[&str] = &["precision", "varying", "with", "without", "time", "zone"];
/// A short schema may have these and nothing else that shows its dialect.
const POSTGRES_OPERATORS: &[&str] = &["at", "time", "zone", "similar", "within"];
const CONSTANTS: &[&str] = &["null", "true", "false", "current_date", "current_time", "current_timestamp"];

/// SQLite calls a second `a` `a:1`, and so on up to this number. Then it picks at random.
const LAST_SUFFIX: usize = 4;

/// A select list's surroundings.
pub(super) struct Selection<'t> {
    pub text: &'t str,
    pub dialect: Dialect,
    pub from: Joined,
    /// SQLite names a subquery's columns before it looks up what they mean, and a view's after.
    pub is_outermost: bool,
}

/// The first column of a name keeps it.
pub(super) fn distinct(mut all: Vec<Column>, dialect: Dialect) -> Vec<Column> {
    let mut taken = HashSet::new();
    for (position, column) in all.iter_mut().enumerate() {
        if dialect == Dialect::Sqlite && (column.is("true") || column.is("false")) {
            *column = Column::named(format!("column{}", position + 1));
        }
        column.is_row_id = false;
        let Some(name) = column.name.as_ref().filter(|&name| !taken.insert(name.clone())) else { continue };
        let stem = name.trim_end_matches(|it: char| it.is_ascii_digit()).strip_suffix(':').unwrap_or(name);
        let name = (1..=LAST_SUFFIX).map(|suffix| format!("{stem}:{suffix}")).find(|name| taken.insert(name.clone()));
        *column = Column { name, ..Column::default() };
    }
    all
}

/// The last two parts of `a`, `t.a` or `schema.t.a`, or of the same with `*`.
fn path(tokens: &[Token]) -> Option<(Option<String>, &Token)> {
    let (last, qualifiers) = tokens.split_last()?;
    let is_path = qualifiers.chunks(2).all(|pair| matches!(pair, [name, dot] if name.name().is_some() && dot.is(".")));
    is_path.then(|| (qualifiers.iter().nth_back(1).and_then(Token::name), last))
}

impl Selection<'_> {
    pub fn columns(&self, list: Cursor) -> Result<Columns> {
        let (mut all, mut is_known) = (Vec::new(), true);
        // PostgreSQL allows a query of no columns.
        for item in list.items().filter(|_| !list.is_empty() || self.dialect == Dialect::Sqlite) {
            match path(item.rest()) {
                Some((table, last)) if last.is("*") => match self.starred(table, last)? {
                    Some(columns) => all.extend_from_slice(columns),
                    None => is_known = false,
                },
                _ if item.rest().last().is_some_and(|last| last.is("*")) && self.dialect == Dialect::Postgres => {
                    is_known = false;
                }
                _ => all.push(self.alias(item)?.map_or_else(|| self.unaliased(item), |it| Ok(Column::named(it)))?),
            }
            columns::require_room(all.len(), item.place())?;
        }
        Ok(is_known.then(|| distinct(all, self.dialect)))
    }

    fn starred(&self, table: Option<String>, star: &Token) -> Result<&Columns> {
        let Some(table) = table else {
            let lacks_tables = self.from.sources.is_empty();
            return if lacks_tables { Err(star.place.error("`*` needs a FROM clause")) } else { Ok(&self.from.all) };
        };
        let source = self.from.sources.iter().find(|source| source.name.as_ref() == Some(&table));
        source.map(|it| &it.columns).ok_or_else(|| star.place.error(format!("FROM has no table {}", quoted(&table))))
    }

    /// Without `AS`, it is a last name that follows a whole operand.
    fn alias(&self, mut item: Cursor) -> Result<Option<String>> {
        let is_postgres = self.dialect == Dialect::Postgres;
        let (mut has_operand, mut open_cases) = (false, 0);
        while let Some(token) = item.advance() {
            if has_operand && token.is("as") {
                let alias = item.name("a column")?;
                return item.expect_end("a comma or FROM").map(|()| Some(alias));
            } else if token.kind == Kind::Sign {
                has_operand = token.length > 1;
            } else if !has_operand {
                open_cases += usize::from(token.is("case"));
                has_operand = !token.is_any(PREFIXES);
            } else if token.is("end") && open_cases > 0 {
                open_cases -= 1;
            } else if token.is_any(POSTFIXES) || is_postgres && token.is_any(POSTGRES_POSTFIXES) {
                // The operand goes on.
            } else if item.is_empty() && token.name().is_some() && !(is_postgres && token.kind == Kind::Text) {
                return Ok(token.name());
            } else if token.is_any(INFIXES) {
                has_operand = false;
            } else if !is_postgres && token.kind != Kind::Text && !token.is_any(POSTGRES_OPERATORS) {
                return Err(token
                    .place
                    .error(format!("expected a comma or an operator, found {}", quoted(&token.value))));
            }
        }
        if has_operand { Ok(None) } else { Err(item.expected("an expression")) }
    }

    /// An expression without what leaves its name as it is: parentheses, a collation, a hint or a cast.
    fn core<'e>(&self, mut expression: Cursor<'e>) -> Cursor<'e> {
        let is_postgres = self.dialect == Dialect::Postgres;
        loop {
            let mut suffix = expression;
            let operand = suffix.take_until(|rest| rest[0].is_any(&["collate", "::"]));
            let is_suffix = |token: &Token| token.kind != Kind::Sign || token.length > 1 || token.is_any(&["::", "."]);
            if !suffix.steps().all(is_suffix) || suffix.steps().any(|it| it.is_any(INFIXES) && !it.is("collate")) {
                return expression;
            }
            let mut call = operand;
            call.eat_any(match (is_postgres, self.is_outermost) {
                (true, _) => &["cast"],
                (false, true) => &["likely", "unlikely", "likelihood"],
                (false, false) => &[],
            });
            let Some(mut inside) = call.group().filter(|_| call.is_empty()) else { return operand };
            expression =
                inside.take_until(|rest| rest[0].is("as") || operand.is_at_any(&["likelihood"]) && rest[0].is(","));
        }
    }

    fn unaliased(&self, item: Cursor) -> Result<Column> {
        let mut core = self.core(item);
        let is_name = |last: &Token, is_qualified| {
            matches!(last.kind, Kind::Word | Kind::QuotedName) && !last.is_any(CONSTANTS)
                || is_qualified && last.name().is_some()
        };
        if let Some((table, last)) = path(core.rest()).filter(|(table, last)| is_name(last, table.is_some()))
            && let Some(column) = self.referenced(table, last)?
        {
            return Ok(column);
        }
        if self.dialect == Dialect::Postgres {
            let function = core.table_name().ok().filter(|_| core.group().is_some());
            let is_whole = core.is_empty() || core.is_at_any(&["over", "filter", "within"]);
            return Ok(Column { name: function.filter(|_| is_whole).map(|name| name.table), ..Column::default() });
        }
        // Renaming a column rewrites the texts that mention it.
        let mut visible = self.from.sources.iter().flat_map(|source| source.columns.iter().flatten());
        if visible.any(|column| {
            let known_as = column.name_at(item.place());
            known_as != column.name.as_deref() && item.rest().iter().any(|token| Some(&*token.value) == known_as)
        }) {
            return Ok(Column::default());
        }
        let bytes =
            item.rest().first().zip(item.rest().last()).map_or(0..0, |(first, last)| first.bytes.start..last.until);
        Ok(Column::named(self.text[bytes].trim_ascii_end().to_ascii_lowercase()))
    }

    /// None for a text in double quotes.
    fn referenced(&self, table: Option<String>, token: &Token) -> Result<Option<Column>> {
        let name = token.value.to_ascii_lowercase();
        let sources = || self.from.sources.iter().filter(|source| table.is_none() || source.name == table);
        let visible = || sources().flat_map(|source| source.columns.iter().flatten());
        let is_row_id = ["rowid", "oid", "_rowid_"].contains(&&*name);
        let is_open = |source: &Source| source.columns.is_none() || source.has_hidden_columns;
        let is_meant = |column: &&Column| column.name_at(token.place) == Some(&name);
        if table.is_none() && self.from.all.iter().flatten().filter(is_meant).count() > 1 {
            Err(token.place.error(format!("more than one table of this query has a column {}", quoted(&name))))
        } else if let Some(column) = visible().find(is_meant) {
            Ok(Some(column.clone()))
        } else if is_row_id && self.dialect == Dialect::Sqlite && self.is_outermost {
            Ok(Some(visible().find(|column| column.is_row_id).cloned().unwrap_or_else(|| Column::named("rowid"))))
        } else if self.dialect == Dialect::Postgres || sources().any(is_open) || is_row_id {
            Ok(Some(Column::named(name)))
        } else if table.is_none() && self.text[token.bytes.clone()].starts_with('"') {
            Ok((!self.is_outermost).then(|| Column::named(name)))
        } else {
            let within = table.as_deref().map_or("the tables of this query".to_owned(), quoted);
            Err(token.place.error(format!("there is no column {} in {within}", quoted(&name))))
        }
    }
}
