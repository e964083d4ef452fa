//! Columns, and their definitions in `CREATE TABLE` and `ADD COLUMN`.

use super::cursor::{Cursor, starts_with};
use super::error::{Place, Result, quoted};
use super::tokens::{Dialect, Kind, Token};

/// SQLite's limit. It also keeps views that each double the last from filling the memory.
const MOST_COLUMNS: usize = 2000;

const CONSTRAINT_STARTS: &[&str] =
    &["constraint", "primary", "not", "null", "unique", "check", "default", "collate", "references", "generated", "as"];

/// The other words that may follow a column's type. Some are PostgreSQL's, since a short schema may not show its dialect.
const CONSTRAINT_WORDS: &[&str] = &[
    "abort",
    "action",
    "always",
    "array",
    "asc",
    "at",
    "auto_increment",
    "autoincrement",
    "by",
    "cascade",
    "conflict",
    "current_timestamp",
    "deferrable",
    "deferred",
    "delete",
    "desc",
    "distinct",
    "fail",
    "identity",
    "ignore",
    "immediate",
    "initially",
    "insert",
    "interval",
    "key",
    "match",
    "no",
    "nulls",
    "on",
    "replace",
    "restrict",
    "rollback",
    "set",
    "stored",
    "time",
    "unsigned",
    "update",
    "virtual",
    "with",
    "without",
    "zone",
];

#[derive(Clone, Default)]
pub(super) struct Column {
    /// None for a result that no query can name.
    pub name: Option<String>,
    /// What it was called until some place, the earliest first. A view knows it by the name that it had then.
    pub former_names: Vec<(Place, String)>,
    /// Whether it is an `INTEGER PRIMARY KEY`, which `rowid` stands for.
    pub is_row_id: bool,
    /// Whether only a parent table declares it.
    pub is_inherited: bool,
}

impl Column {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }

    pub fn is(&self, name: &str) -> bool {
        self.name.as_deref() == Some(name)
    }

    pub fn name_at(&self, place: Place) -> Option<&str> {
        self.former_names.iter().find(|former| former.0 > place).map(|former| &*former.1).or(self.name.as_deref())
    }
}

pub(super) fn require_room(width: usize, place: Place) -> Result<()> {
    if width <= MOST_COLUMNS { Ok(()) } else { Err(place.error(format!("there are more than {MOST_COLUMNS} columns"))) }
}

pub(super) fn add(columns: &mut Vec<Column>, column: Column, place: Place) -> Result<()> {
    if let Some(name) = column.name.as_deref().filter(|name| columns.iter().any(|other| other.is(name))) {
        return Err(place.error(format!("there is already a column {}", quoted(name))));
    }
    columns.push(column);
    require_room(columns.len(), place)
}

/// The first word of each item, as in the list after a view's name.
pub(super) fn listed(list: Cursor) -> Result<Vec<Column>> {
    require_room(list.items().count(), list.place())?;
    list.items().map(|mut item| item.name("a column").map(Column::named)).collect()
}

pub(super) fn is_table_constraint(item: Cursor) -> bool {
    item.is_at_any(&["constraint", "primary", "unique", "check", "foreign", "not"])
        || ["using", "("].iter().any(|second| starts_with(item.rest(), &["exclude", second]))
}

/// The one column of a constraint `PRIMARY KEY (a)`.
pub(super) fn sole_key(mut constraints: Cursor) -> Option<String> {
    constraints.take_until(|rest| starts_with(rest, &["primary", "key"]));
    let mut key = constraints.eat(&["primary", "key"]).then(|| constraints.group())??;
    if key.items().count() == 1 { key.name("a column").ok() } else { None }
}

/// Whether a column's definition gives it the very type `INTEGER`.
pub(super) fn is_integer(definition: Cursor) -> bool {
    let after_name = definition.rest().get(1..).unwrap_or_default();
    let mut ty = after_name.iter().take_while(|token| !token.is_any(CONSTRAINT_STARTS));
    ty.next().is_some_and(|first| first.value == "integer") && ty.next().is_none()
}

/// SQLite takes any words for a type, but not after it. A stray one there is the next column, without its comma.
fn require_only_constraints(mut rest: Cursor) -> Result<()> {
    rest.take_until(|rest| rest[0].is("(") || rest[0].is_any(CONSTRAINT_STARTS));
    rest.group();
    let mut before: Option<&Token> = None;
    for token in rest.steps() {
        let is_operand = before.replace(token).is_some_and(|before| {
            before.is_any(&["constraint", "default", "collate", "references", "match"])
                || before.kind == Kind::Sign && before.length == 1
        });
        let is_keyword = token.is_any(CONSTRAINT_STARTS) || token.is_any(CONSTRAINT_WORDS);
        if matches!(token.kind, Kind::Word | Kind::QuotedName) && !is_operand && !is_keyword {
            return Err(token.place.error(format!("expected a comma or a constraint, found {}", quoted(&token.value))));
        }
    }
    Ok(())
}

/// MySQL's `KEY by_name (name)`, which would pass for a column with a type.
fn is_index(mut item: Cursor) -> bool {
    let starts_as_one = item.eat_any(&["key", "index", "fulltext", "spatial"]);
    item.take_until(|rest| rest[0].is("(") || rest[0].is_any(CONSTRAINT_STARTS));
    starts_as_one && item.group().is_some_and(|mut size| size.name("a column").is_ok())
}

pub(super) fn defined(definition: Cursor, dialect: Dialect) -> Result<Column> {
    let mut rest = definition;
    let column = Column::named(rest.name("a column")?);
    if dialect == Dialect::Sqlite {
        if is_index(definition) {
            return Err(definition.place().error("only MySQL has indexes within a table; use CREATE INDEX"));
        }
        require_only_constraints(rest)?;
    }
    rest.take_until(|rest| starts_with(rest, &["primary", "key"]));
    let is_row_id = is_integer(definition) && rest.eat(&["primary", "key"]) && !rest.eat(&["desc"]);
    Ok(Column { is_row_id, ..column })
}
