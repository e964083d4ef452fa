//! Where a query's clauses start, and which tables it reads at any depth.

use std::collections::HashSet;

use super::cursor::{Cursor, Name, starts_with};
use super::tokens::{Dialect, Token};

/// Whether tokens start a clause that comes after `FROM`.
pub(super) fn starts_later_clause(rest: &[Token], dialect: Dialect) -> bool {
    rest[0].is_any(&["where", "having", "limit", "union", "except", "intersect"])
        || ["group", "order"].iter().any(|first| starts_with(rest, &[first, "by"]))
        || rest[0].is("window") && rest.get(2).is_some_and(|third| third.is("as"))
        || dialect == Dialect::Postgres && rest[0].is_any(&["offset", "fetch", "for"])
}

/// Passes over `name (columns) AS MATERIALIZED` in a `WITH` clause, and gives the name and the list.
pub(super) fn common_table_head<'t>(rest: &mut Cursor<'t>) -> Option<(String, Option<Cursor<'t>>)> {
    let (name, list) = (rest.advance()?.name()?, rest.group());
    let has_as = rest.eat(&["as"]);
    rest.eat(&["not"]);
    rest.eat(&["materialized"]);
    (has_as && rest.is_at_any(&["("])).then_some((name, list))
}

/// The names after `FROM` and `JOIN`, but for functions and what some `WITH` in the query defines.
pub(super) fn tables_read(query: Cursor, dialect: Dialect) -> Vec<Name> {
    let (mut names, mut common) = (Vec::new(), HashSet::new());
    // Each group, and whether it stands where a table may. A stack of our own keeps deep nesting harmless.
    let mut groups = vec![(query, false)];
    while let Some((mut rest, mut wants_table)) = groups.pop() {
        let (mut is_in_from, mut has_select, mut before) = (wants_table, false, None::<&Token>);
        while let Some(token) = rest.rest().first() {
            let follows = |words: &[&str]| before.is_some_and(|before| before.is_any(words));
            let (mut ahead, is_table) = (rest, std::mem::take(&mut wants_table));
            if follows(&["with", "recursive", ","]) {
                common.extend(common_table_head(&mut rest.clone()).map(|head| head.0));
            }
            if let Some(group) = ahead.group() {
                groups.push((group, is_table));
            } else if follows(&[".", "as"]) {
                // Any word is a name here.
            } else if token.is_any(&["select", "with", "values"]) && (is_table || !is_in_from) {
                (has_select, is_in_from) = (token.is("select"), false);
            } else if is_table && dialect == Dialect::Postgres && token.is_any(&["lateral", "only", "table"]) {
                wants_table = true;
            } else if is_table {
                names.extend(ahead.table_name().ok().filter(|_| !ahead.is_at_any(&["(", "from"])));
            } else if token.is("from") && has_select && !follows(&["distinct"]) && !is_in_from {
                (is_in_from, wants_table) = (true, true);
            } else if starts_later_clause(rest.rest(), dialect) {
                is_in_from = false;
            } else {
                wants_table = is_in_from && token.is_any(&["join", ","]);
            }
            before = rest.advance();
        }
    }
    names.retain(|name| name.schema.is_some() || !common.contains(&name.table));
    names
}
