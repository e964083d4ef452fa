//! `CREATE TABLE`, `CREATE VIEW` and `CREATE TYPE`.

use super::catalog::{Catalog, Id, Relation, View};
use super::columns::{self, Column};
use super::cursor::{Cursor, Name, starts_with};
use super::error::{Result, quoted};
use super::tokens::{Dialect, prepared, tokenize};

/// What may follow a table's columns.
const TABLE_OPTIONS: &[&str] =
    &["without", "strict", "inherits", "partition", "using", "with", "on", "tablespace", "server", "as"];

/// The columns in the comment `/* name(a,b) */` that `.schema` prints after a view or a virtual table.
pub(super) fn commented(trailer: &str, name: &Name) -> Option<Vec<Column>> {
    let comment = prepared(trailer.trim_end().strip_suffix("*/")?.rsplit_once("/* ")?.1);
    let mut tokens = tokenize(&comment).ok()?.0;
    let mut rest = Cursor::new(super::statements::split(&comment, &mut tokens).ok()?.first()?.tokens);
    let is_own = rest.table_name().ok()?.table == name.table;
    columns::listed(rest.group().filter(|_| is_own && rest.is_empty())?).ok()
}

/// What follows `AS`, without PostgreSQL's closing options.
fn query_after_as<'t>(mut rest: Cursor<'t>) -> Result<Cursor<'t>> {
    if rest.is_at_any(&["using", "with", "on", "tablespace"]) {
        rest.take_until(|rest| rest[0].is("as"));
    }
    rest.expect("as")?;
    let endings: [&[&str]; 5] = [
        &["with", "data"],
        &["with", "no", "data"],
        &["with", "check", "option"],
        &["with", "local", "check", "option"],
        &["with", "cascaded", "check", "option"],
    ];
    Ok(rest.take_until(|rest| endings.iter().any(|ending| ending.len() == rest.len() && starts_with(rest, ending))))
}

impl<'t> Catalog<'t> {
    /// None if `IF NOT EXISTS` applies.
    pub fn new_name(&self, rest: &mut Cursor) -> Result<Option<Name>> {
        let may_exist = rest.eat(&["if", "not", "exists"]);
        Ok(Some(rest.table_name()?).filter(|name| !may_exist || self.find_exactly(name).is_none()))
    }

    pub fn create_table(&mut self, mut rest: Cursor<'t>) -> Result<()> {
        let Some(name) = self.new_name(&mut rest)? else { return Ok(()) };
        let (mut own, mut parents) = (Vec::new(), Vec::new());
        if rest.eat(&["partition", "of"]) {
            parents.push(rest.table_name()?);
        } else if rest.eat(&["of"]) {
            let ty = rest.table_name()?;
            let unknown = || ty.place.error(format!("the columns of the type {} are not known", quoted(&ty.table)));
            own = self.types.get(&ty.table).ok_or_else(unknown)?.clone();
        } else if rest.steps().any(|token| token.is("as")) {
            let listed = rest.group().map(columns::listed).transpose()?;
            own = self.result_columns(&name, &View { query: query_after_as(rest)?, listed, commented: None })?;
            own.iter_mut().for_each(|column| *column = Column { name: column.name.take(), ..Column::default() });
        } else {
            let list = rest.group().ok_or_else(|| rest.expected("`(` or AS"))?;
            if !rest.is_at_any(TABLE_OPTIONS) {
                rest.expect_end("`;`")?;
            }
            if rest.eat(&["inherits"]) {
                parents = rest.expect_group()?.items().map(|mut item| item.table_name()).collect::<Result<_>>()?;
            }
            if !list.is_empty() || parents.is_empty() && self.dialect == Dialect::Sqlite {
                own = self.column_definitions(list)?;
            }
        }
        let parents = parents.iter().map(|parent| self.require(parent)).collect::<Result<Vec<Id>>>()?;
        let columns = if parents.is_empty() { own } else { self.with_inherited(&parents, own)? };
        columns::require_room(columns.len(), name.place)?;
        let id = self.insert(Relation::table(name, columns))?;
        parents.into_iter().for_each(|parent| self.change(parent).children.push(id));
        Ok(())
    }

    /// The parents' columns come first, and those of one name are merged.
    fn with_inherited(&mut self, parents: &[Id], own: Vec<Column>) -> Result<Vec<Column>> {
        let mut all: Vec<Column> = Vec::new();
        let mut merge = |column: Column| match all.iter_mut().find(|other| other.name == column.name) {
            Some(other) => other.is_inherited &= column.is_inherited,
            None => all.push(column),
        };
        for &parent in parents {
            self.resolve(parent)?.into_iter().for_each(|column| merge(Column { is_inherited: true, ..column }));
        }
        own.into_iter().for_each(merge);
        Ok(all)
    }

    /// The table in PostgreSQL's `LIKE t`. In SQLite, `like` may name a column.
    fn model(&self, mut item: Cursor) -> Result<Option<Id>> {
        if !item.eat(&["like"]) {
            return Ok(None);
        }
        let name = item.table_name();
        if self.dialect == Dialect::Postgres || item.is_at_any(&["including", "excluding"]) {
            return self.require(&name?).map(Some);
        }
        Ok(name.ok().filter(|_| item.is_empty()).and_then(|name| self.find(&name)))
    }

    fn column_definitions(&mut self, list: Cursor) -> Result<Vec<Column>> {
        let key = list.items().filter(|&item| columns::is_table_constraint(item)).find_map(columns::sole_key);
        let mut all = Vec::new();
        for item in list.items().filter(|&item| !columns::is_table_constraint(item)) {
            if let Some(model) = self.model(item)? {
                for Column { name, .. } in self.resolve(model)? {
                    columns::add(&mut all, Column { name, ..Column::default() }, item.place())?;
                }
            } else {
                let mut column = columns::defined(item, self.dialect)?;
                column.is_row_id |= column.name == key && columns::is_integer(item);
                columns::add(&mut all, column, item.place())?;
            }
        }
        Ok(all)
    }

    pub fn create_view(&mut self, mut rest: Cursor<'t>, may_replace: bool, trailer: &str) -> Result<()> {
        let Some(name) = self.new_name(&mut rest)? else { return Ok(()) };
        let listed = rest.group().map(columns::listed).transpose()?;
        let view = View { query: query_after_as(rest)?, listed, commented: commented(trailer, &name) };
        // PostgreSQL fixes a view's columns when it is created.
        let is_fixed = self.dialect == Dialect::Postgres && self.has_all_tables_of(&view);
        let columns = if is_fixed { self.result_columns(&name, &view).ok() } else { None };
        self.insert_view(name, view, columns, may_replace)
    }

    /// Its query reads the view itself, so its columns are always listed.
    pub fn create_recursive_view(&mut self, mut rest: Cursor<'t>, may_replace: bool) -> Result<()> {
        let (name, columns) = (rest.table_name()?, columns::listed(rest.expect_group()?)?);
        let view = View { query: query_after_as(rest)?, listed: None, commented: None };
        self.insert_view(name, view, Some(columns), may_replace)
    }

    fn insert_view(
        &mut self,
        name: Name,
        view: View<'t>,
        columns: Option<Vec<Column>>,
        may_replace: bool,
    ) -> Result<()> {
        let replaced = self.find_exactly(&name).filter(|id| may_replace && self.relations[id].view.is_some());
        replaced.and_then(|id| self.remove(id));
        self.insert(Relation { columns, view: Some(view), ..Relation::table(name, Vec::new()) }).map(drop)
    }

    pub fn create_type(&mut self, mut rest: Cursor) -> Result<()> {
        let name = rest.table_name()?;
        if let Some(list) = rest.eat(&["as"]).then(|| rest.group()).flatten() {
            self.types.insert(name.table, if list.is_empty() { Vec::new() } else { columns::listed(list)? });
        }
        Ok(())
    }
}
