//! The columns that a query gives. Only its outline is read, so no operator or function of either dialect is in the way.

use std::collections::{HashMap, HashSet};

use super::catalog::Catalog;
use super::columns::{self, Column};
use super::cursor::{Cursor, Name};
use super::error::{Result, quoted};
use super::reads::{common_table_head, starts_later_clause};
use super::results::{Selection, distinct};
use super::tokens::{Dialect, Kind, Token};

/// Of subqueries and joins in parentheses. `pg_dump` puts each join in a pair.
const MOST_DEPTH: usize = 100;
const MOST_SOURCES: usize = 200;

const JOIN_KINDS: &[&str] = &["natural", "left", "right", "full", "inner", "outer", "cross"];
const AFTER_TABLE: &[&str] = &[",", "join", "on", "using", "indexed", "not", "tablesample"];

/// None if they are not known, as those of most functions.
pub(super) type Columns = Option<Vec<Column>>;

/// One table in a `FROM` clause.
pub(super) struct Source {
    pub name: Option<String>,
    pub columns: Columns,
    pub has_hidden_columns: bool,
}

/// A `FROM` clause, or a part of one.
pub(super) struct Joined {
    pub sources: Vec<Source>,
    /// What `*` gives.
    pub all: Columns,
}

impl From<Source> for Joined {
    fn from(source: Source) -> Self {
        Self { all: source.columns.clone(), sources: vec![source] }
    }
}

pub(super) struct Reader<'c, 't> {
    catalog: &'c Catalog<'t>,
    /// What `WITH` clauses define, the innermost last.
    common: HashMap<String, Vec<Columns>>,
    depth: usize,
}

fn built_in(table: &str) -> Columns {
    let names: &[&str] = match table {
        "json_each" | "json_tree" => &["key", "value", "type", "atom", "id", "parent", "fullkey", "path"],
        "sqlite_master" | "sqlite_schema" => &["type", "name", "tbl_name", "rootpage", "sql"],
        _ => return None,
    };
    Some(names.iter().copied().map(Column::named).collect())
}

/// The first columns under the names of a list. If they are not known, the list is taken to name them all.
fn renamed(given: Columns, list: Option<Cursor>, dialect: Dialect) -> Result<Columns> {
    let Some(list) = list else { return Ok(given) };
    let mut all = columns::listed(list)?;
    all.extend(given.into_iter().flatten().skip(all.len()));
    Ok(Some(distinct(all, dialect)))
}

/// Whether the tokens before `JOIN` make it natural. The last word of an `ON` may be a column of that name.
fn ends_in_natural(tokens: &[Token]) -> bool {
    let words = tokens.iter().rev().take_while(|token| token.is_any(JOIN_KINDS)).count();
    let (condition, operator) = tokens.split_at(tokens.len() - words);
    let lacks_operand = condition.last().is_some_and(|last| {
        last.kind == Kind::Sign && !last.is_any(&[")", "]"]) || last.is_any(&["on", "and", "or", "not", "is", "like"])
    });
    operator.iter().skip(usize::from(lacks_operand)).any(|token| token.is("natural"))
}

/// The columns that PostgreSQL's `SEARCH` and `CYCLE` add to a table of a `WITH` clause.
fn search_columns(rest: &mut Cursor) -> Result<Vec<Column>> {
    let mut added = Vec::new();
    for (clause, keywords) in [("search", &["set"][..]), ("cycle", &["set", "using"])] {
        for keyword in if rest.eat(&[clause]) { keywords } else { &[] } {
            rest.take_until(|rest| rest[0].is(keyword));
            rest.expect(keyword)?;
            added.push(Column::named(rest.name("a column")?));
        }
    }
    Ok(added)
}

impl<'c, 't> Reader<'c, 't> {
    pub fn columns(catalog: &'c Catalog<'t>, query: Cursor) -> Result<Columns> {
        Self { catalog, common: HashMap::new(), depth: 0 }.query(query)
    }

    fn nested<T>(&mut self, group: Cursor, read: fn(&mut Self, Cursor) -> Result<T>) -> Result<T> {
        if self.depth == MOST_DEPTH {
            return Err(group.place().error(format!("this query is nested more than {MOST_DEPTH} deep")));
        }
        self.depth += 1;
        let result = read(self, group);
        self.depth -= 1;
        result
    }

    fn query(&mut self, mut rest: Cursor) -> Result<Columns> {
        let defined = if rest.eat(&["with"]) { self.define_common_tables(&mut rest)? } else { Vec::new() };
        // The first part of a set operation names the columns.
        let columns = if let Some(group) = rest.group() {
            self.nested(group, Self::query)?
        } else if rest.eat(&["values"]) {
            let width = rest.expect_group()?.items().count();
            columns::require_room(width, rest.place())?;
            Some((1..=width).map(|position| Column::named(format!("column{position}"))).collect())
        } else if rest.eat(&["table"]) {
            self.table(&rest.table_name()?).columns
        } else {
            rest.expect("select")?;
            self.select(rest)?
        };
        for name in defined {
            self.common.get_mut(&name).and_then(Vec::pop);
        }
        Ok(columns)
    }

    /// Gives a name for each entry that it adds to `common`.
    fn define_common_tables(&mut self, rest: &mut Cursor) -> Result<Vec<String>> {
        let dialect = self.catalog.dialect;
        let sees_later_ones = rest.eat(&["recursive"]) || dialect == Dialect::Sqlite;
        let mut tables = Vec::new();
        while tables.is_empty() || rest.eat(&[","]) {
            let mistake = rest.expected("a name, AS and a query in parentheses");
            let (name, list) = common_table_head(rest).ok_or(mistake)?;
            tables.push((name, list, rest.expect_group()?, search_columns(rest)?));
        }
        let mut defined = Vec::new();
        for (name, list, ..) in tables.iter().filter(|_| sees_later_ones) {
            self.common.entry(name.clone()).or_default().push(renamed(None, *list, dialect)?);
            defined.push(name.clone());
        }
        for (name, list, query, added) in tables {
            let columns = renamed(self.nested(query, Self::query)?, list, dialect)?.map(|own| [own, added].concat());
            self.common.entry(name.clone()).or_default().push(columns);
            defined.push(name);
        }
        Ok(defined)
    }

    fn select(&mut self, mut rest: Cursor) -> Result<Columns> {
        let dialect = self.catalog.dialect;
        if rest.eat_any(&["distinct", "all"]) && rest.eat(&["on"]) {
            rest.expect_group()?;
        }
        let mut before: Option<&Token> = None;
        let list = rest.take_until(|rest| {
            let is_plain = before.replace(&rest[0]).is_none_or(|before| !before.is_any(&[".", "as", "distinct"]));
            is_plain && (rest[0].is("from") || starts_later_clause(rest, dialect))
        });
        let from = if rest.eat(&["from"]) {
            let mut is_qualified = false;
            self.joins(rest.take_until(|rest| {
                !std::mem::replace(&mut is_qualified, rest[0].is(".")) && starts_later_clause(rest, dialect)
            }))?
        } else {
            Joined { sources: Vec::new(), all: Some(Vec::new()) }
        };
        Selection { text: self.catalog.text, dialect, from, is_outermost: self.depth == 0 }.columns(list)
    }

    fn joins(&mut self, mut rest: Cursor) -> Result<Joined> {
        let (mut left, mut right, mut is_natural) = (self.factor(&mut rest)?, None, false);
        loop {
            let using = if rest.eat(&["using"]) { columns::listed(rest.expect_group()?)? } else { Vec::new() };
            if let Some(right) = right {
                left = self.join(left, right, is_natural, using, rest)?;
            }
            let passed = rest.take_until(|rest| rest[0].is_any(&[",", "join"])).rest();
            is_natural = ends_in_natural(passed);
            if rest.advance().is_none() {
                return Ok(left);
            }
            right = Some(self.factor(&mut rest)?);
        }
    }

    fn join(&self, left: Joined, right: Joined, is_natural: bool, using: Vec<Column>, at: Cursor) -> Result<Joined> {
        let sources: Vec<Source> = left.sources.into_iter().chain(right.sources).collect();
        if sources.len() > MOST_SOURCES {
            return Err(at.place().error(format!("more than {MOST_SOURCES} tables are joined")));
        }
        let (Some(mut all), Some(right)) = (left.all, right.all) else { return Ok(Joined { sources, all: None }) };
        let in_right: HashSet<&str> = right.iter().filter_map(|column| column.name.as_deref()).collect();
        let candidates = if is_natural { &all } else { &using }.iter().filter_map(|column| column.name.clone());
        let mut shared: HashMap<String, usize> = HashMap::new();
        for (position, name) in candidates.enumerate() {
            if in_right.contains(&*name) {
                shared.entry(name).or_insert(position);
            } else if !is_natural && self.catalog.dialect == Dialect::Sqlite {
                return Err(at.place().error(format!("the table before USING has no column {}", quoted(&name))));
            }
        }
        let position = |column: &Column| column.name.as_ref().and_then(|name| shared.get(name)).copied();
        if self.catalog.dialect == Dialect::Postgres {
            all.sort_by_key(|column| position(column).unwrap_or(usize::MAX));
        }
        all.extend(right.into_iter().filter(|column| position(column).is_none()));
        Ok(Joined { sources, all: Some(all) })
    }

    fn table(&self, name: &Name) -> Source {
        let common = self.common.get(&name.table).and_then(|all| all.last()).filter(|_| name.schema.is_none());
        let (columns, has_hidden_columns) = match (common, self.catalog.find(name)) {
            (Some(columns), _) => (columns.clone(), false),
            (None, Some(id)) => (self.catalog.columns(id).cloned(), self.catalog.relations[&id].is_virtual),
            (None, None) => (built_in(&name.table).filter(|_| self.catalog.dialect == Dialect::Sqlite), true),
        };
        Source { name: Some(name.table.clone()), columns, has_hidden_columns }
    }

    /// A table, a function, a subquery or joins in parentheses, with its alias.
    fn factor(&mut self, rest: &mut Cursor) -> Result<Joined> {
        if self.catalog.dialect == Dialect::Postgres {
            rest.eat_any(&["lateral", "only"]);
        }
        let unnamed = |columns| Source { name: None, columns, has_hidden_columns: false };
        let mut joined: Joined = if rest.eat(&["rows", "from"]) {
            rest.expect_group()?;
            unnamed(None).into()
        } else if let Some(group) = rest.group() {
            let is_query = group.is_at_any(&["select", "with", "values", "table"])
                || group.steps().any(|token| token.is_any(&["union", "except", "intersect"]));
            if is_query { unnamed(self.nested(group, Self::query)?).into() } else { self.nested(group, Self::joins)? }
        } else {
            let mut source = self.table(&rest.table_name()?);
            if rest.group().is_some() && !source.has_hidden_columns {
                source.columns = None;
            }
            source.into()
        };
        rest.eat(&["with", "ordinality"]);
        let is_over = |rest: &Cursor| rest.is_empty() || rest.is_at_any(AFTER_TABLE) || rest.is_at_any(JOIN_KINDS);
        if rest.eat(&["as"]) || !is_over(rest) {
            let name = if rest.is_at_any(&["("]) { None } else { Some(rest.name("a table")?) };
            let has_hidden_columns = joined.sources.iter().any(|source| source.has_hidden_columns);
            let columns = renamed(joined.all, rest.group(), self.catalog.dialect)?;
            joined = Source { name, columns, has_hidden_columns }.into();
        }
        if rest.eat(&["indexed", "by"]) {
            rest.name("an index")?;
        }
        rest.eat(&["not", "indexed"]);
        if is_over(rest) { Ok(joined) } else { Err(rest.expected("a comma, a join or the next clause")) }
    }
}
