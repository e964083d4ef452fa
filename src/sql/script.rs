//! Follows a script's statements: each changes the catalog, is known to change no table, or is an error.

use super::catalog::Catalog;
use super::cursor::{Cursor, starts_with};
use super::error::{Result, quoted};
use super::statements::{Statement, object, split};
use super::tokens::{Dialect, Kind, Token};

const OTHER_STATEMENTS: &[&str] = &[
    "analyze",
    "attach",
    "begin",
    "call",
    "checkpoint",
    "cluster",
    "comment",
    "commit",
    "copy",
    "delete",
    "detach",
    "end",
    "explain",
    "grant",
    "insert",
    "lock",
    "pragma",
    "reassign",
    "refresh",
    "reindex",
    "release",
    "replace",
    "reset",
    "revoke",
    "savepoint",
    "security",
    "select",
    "set",
    "start",
    "truncate",
    "update",
    "vacuum",
    "values",
    "with",
];

/// The first words of the other things that can be created, altered and dropped.
const OTHER_OBJECTS: &[&str] = &[
    "access",
    "aggregate",
    "cast",
    "collation",
    "conversion",
    "data",
    "database",
    "domain",
    "event",
    "extension",
    "function",
    "group",
    "index",
    "language",
    "large",
    "operator",
    "policy",
    "privileges",
    "procedure",
    "publication",
    "role",
    "routine",
    "rule",
    "schema",
    "sequence",
    "server",
    "statistics",
    "subscription",
    "system",
    "tablespace",
    "text",
    "transform",
    "trigger",
    "type",
    "user",
];

/// Whether a `DO` block may change what tables or columns there are.
fn may_change_tables(block: &[Token]) -> bool {
    let bodies = block.iter().filter(|token| token.kind == Kind::Text);
    let words = bodies.flat_map(|body| body.value.split(|it: char| !it.is_alphanumeric() && it != '_'));
    let words: Vec<String> = words.filter(|word| !word.is_empty()).map(str::to_ascii_lowercase).collect();
    let alters_table = words.windows(2).any(|pair| pair[0] == "alter" && ["table", "view"].contains(&&*pair[1]));
    words.windows(2).any(|pair| match (&*pair[0], &*pair[1]) {
        ("create" | "drop" | "replace" | "materialized" | "unlogged" | "foreign", "table" | "view") => true,
        (_, "constraint" | "primary" | "foreign" | "unique" | "check" | "default" | "not") => false,
        ("drop", "index" | "trigger" | "policy") => false,
        // The word `COLUMN` is optional.
        (first, _) => alters_table && ["add", "drop", "rename"].contains(&first),
    })
}

impl<'t> Catalog<'t> {
    pub fn of_script(text: &'t str, tokens: &'t mut [Token], dialect: Dialect) -> Result<Self> {
        let mut catalog = Self::new(text, dialect);
        split(text, tokens)?.into_iter().try_for_each(|statement| catalog.follow(statement))?;
        Ok(catalog)
    }

    fn follow(&mut self, statement: Statement<'t>) -> Result<()> {
        let (tokens, first) = (statement.tokens, &statement.tokens[0]);
        let selects_into = || Cursor::new(tokens).steps().any(|token| token.is("into"));
        let cause = if first.is_any(&["create", "alter", "drop"]) {
            return self.follow_definition(statement);
        } else if ["sqlite_master", "sqlite_schema"].iter().any(|it| starts_with(tokens, &["insert", "into", it])) {
            return self.create_dumped_virtual_table(tokens);
        } else if starts_with(tokens, &["pragma", "legacy_alter_table"]) && tokens.len() > 3 {
            let value = tokens[3].value.to_ascii_lowercase();
            self.views_follow_renames = !["1", "on", "true", "yes"].contains(&&*value);
            return Ok(());
        } else if first.is("rollback") {
            "ROLLBACK is not followed; leave out the statements that it takes back".to_owned()
        } else if first.is("select") && selects_into() {
            "SELECT INTO is not followed; write CREATE TABLE ... AS SELECT".to_owned()
        } else if first.is("do") && may_change_tables(tokens) {
            "this block may change tables, and is not run; give the schema that results".to_owned()
        } else if first.is("do") || first.is_any(OTHER_STATEMENTS) {
            return Ok(());
        } else {
            format!("no SQL statement starts with {}", quoted(&self.text[first.bytes.clone()]))
        };
        Err(first.place.error(cause))
    }

    fn follow_definition(&mut self, statement: Statement<'t>) -> Result<()> {
        let mut rest = Cursor::new(statement.tokens);
        let head = rest.take_until(|rest| rest.len() == object(statement.tokens).len()).rest();
        if !rest.is_at_any(&["table", "view"]) && !rest.is_at_any(OTHER_OBJECTS) {
            return Err(rest.expected("TABLE, VIEW, INDEX or the like"));
        }
        let has = |modifier: &str| head.iter().any(|token| token.is(modifier));
        if !head[0].is("drop") && rest.is_at_any(&["table", "view"]) {
            self.definitions.push(rest.rest());
        }
        match (&*head[0].value, rest.advance().map_or("", |kind| &kind.value)) {
            ("create", "table") if has("virtual") => self.create_virtual_table(rest, statement.trailer),
            ("create", "table") => self.create_table(rest),
            ("create", "view") if has("recursive") => self.create_recursive_view(rest, has("replace")),
            ("create", "view") => self.create_view(rest, has("replace"), statement.trailer),
            ("create", "type") => self.create_type(rest),
            ("alter", "table" | "view") => self.alter_table(rest),
            ("alter", "type") if rest.steps().any(|token| token.is("attribute")) => self.alter_type(rest),
            ("drop", "table" | "view") => self.drop_tables(rest),
            ("drop", "schema") => self.drop_schemas(rest),
            ("drop", "type" | "domain" | "function") => self.require_unused(rest),
            _ => Ok(()),
        }
    }
}
