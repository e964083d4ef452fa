//! `ALTER` and `DROP`, as migrations have them.

use super::catalog::{Catalog, Id};
use super::columns::{self, Column};
use super::cursor::{Cursor, Name};
use super::error::{Place, Result, quoted};
use super::reads::tables_read;
use super::tokens::Kind;

/// The first words of the actions of `ALTER TABLE` that leave names as they are.
const OTHER_ACTIONS: &[&str] = &[
    "alter", "cluster", "depends", "disable", "enable", "force", "no", "not", "of", "options", "owner", "replica",
    "reset", "set", "validate",
];

fn cascades(rest: Cursor) -> bool {
    rest.rest().last().is_some_and(|last| last.is("cascade"))
}

impl Catalog<'_> {
    pub fn alter_table(&mut self, mut rest: Cursor) -> Result<()> {
        let may_lack = rest.eat(&["if", "exists"]);
        // In SQLite, a table may be called `only`.
        let is_named_only = rest.rest().get(1).is_some_and(|second| second.is_any(&["add", "drop", "rename"]));
        let is_alone = !is_named_only && rest.eat(&["only"]);
        let name = rest.table_name()?;
        rest.eat(&["*"]);
        if may_lack && self.find(&name).is_none() {
            return Ok(());
        }
        rest.items().try_for_each(|action| self.act(&name, is_alone, action))
    }

    /// The table need not exist unless it changes: `pg_dump` also says `ALTER TABLE` of sequences.
    fn act(&mut self, name: &Name, is_alone: bool, mut action: Cursor) -> Result<()> {
        if action.eat(&["drop", "constraint"]) || action.eat(&["rename", "constraint"]) {
            Ok(())
        } else if action.eat(&["add"]) {
            if columns::is_table_constraint(action) { Ok(()) } else { self.add_column(name, action) }
        } else if action.eat(&["drop"]) {
            self.drop_column(name, is_alone, action)
        } else if action.eat(&["rename", "to"]) {
            let (place, table) = (action.place(), action.name("a table")?);
            action.expect_end("`;`")?;
            self.rename(self.require(name)?, table, place)
        } else if action.eat(&["rename"]) {
            self.rename_column(name, action)
        } else if action.eat(&["set", "schema"]) {
            let schema = action.name("a schema")?;
            self.find(name).into_iter().for_each(|id| self.change(id).name.schema = Some(schema.clone()));
            Ok(())
        } else if action.eat(&["attach", "partition"]) {
            let (parent, child) = (self.require(name)?, self.require(&action.table_name()?)?);
            self.change(child).columns.iter_mut().flatten().for_each(|column| column.is_inherited = true);
            self.change(parent).children.push(child);
            Ok(())
        } else if action.eat(&["inherit"]) {
            let (parent, child) = (self.require(&action.table_name()?)?, self.require(name)?);
            self.change(parent).children.push(child);
            Ok(())
        } else if action.eat(&["detach", "partition"]) {
            self.disown(name, &action.table_name()?)
        } else if action.eat(&["no", "inherit"]) {
            self.disown(&action.table_name()?, name)
        } else if action.is_at_any(OTHER_ACTIONS) {
            Ok(())
        } else {
            Err(action.expected("ADD, DROP, RENAME or the like"))
        }
    }

    fn disown(&mut self, parent: &Name, child: &Name) -> Result<()> {
        let (parent, child) = (self.require(parent)?, self.require(child)?);
        self.change(parent).children.retain(|&other| other != child);
        Ok(())
    }

    /// A view's columns no longer follow its query once they are changed.
    fn columns_mut(&mut self, id: Id) -> Result<&mut Vec<Column>> {
        let resolved = if self.relations[&id].columns.is_none() { self.resolve(id)? } else { Vec::new() };
        Ok(self.change(id).columns.get_or_insert(resolved))
    }

    fn add_column(&mut self, table: &Name, mut action: Cursor) -> Result<()> {
        action.eat(&["column"]);
        let may_exist = action.eat(&["if", "not", "exists"]);
        let (id, column) = (self.require(table)?, columns::defined(action, self.dialect)?);
        for member in [id].into_iter().chain(self.descendants(id)) {
            let (all, is_inherited) = (self.columns_mut(member)?, member != id);
            if !((may_exist || is_inherited) && all.iter().any(|other| other.name == column.name)) {
                columns::add(all, Column { is_inherited, ..column.clone() }, action.place())?;
            }
        }
        Ok(())
    }

    fn require_column(&mut self, table: &Name, column: &str, place: Place) -> Result<Id> {
        let id = self.require(table)?;
        if self.columns_mut(id)?.iter().any(|other| other.is(column)) {
            return Ok(id);
        }
        Err(place.error(format!("there is no column {} in {}", quoted(column), quoted(&table.table))))
    }

    fn drop_column(&mut self, table: &Name, is_alone: bool, mut action: Cursor) -> Result<()> {
        action.eat(&["column"]);
        let may_lack = action.eat(&["if", "exists"]);
        let (place, name, is_cascading) = (action.place(), action.name("a column")?, cascades(action));
        action.eat_any(&["cascade", "restrict"]);
        action.expect_end("`;`")?;
        self.require(table)?;
        let id = match self.require_column(table, &name, place) {
            Err(_) if may_lack => return Ok(()),
            found => found?,
        };
        if is_cascading {
            let mentions = |view: &Id| {
                let mut tokens = self.relations[view].view.iter().flat_map(|view| view.query.rest());
                tokens.any(|token| token.value == name)
                    || self.columns(*view).is_some_and(|all| all.iter().any(|column| column.is(&name)))
            };
            self.drop_all(self.readers(&[id]).into_iter().filter(mentions).collect(), true);
        }
        self.columns_mut(id)?.retain(|column| !column.is(&name));
        for child in self.descendants(id).into_iter().filter(|_| !is_alone) {
            self.columns_mut(child)?.retain(|column| !(column.is(&name) && column.is_inherited));
        }
        Ok(())
    }

    fn rename_column(&mut self, table: &Name, mut action: Cursor) -> Result<()> {
        action.eat(&["column"]);
        let (place, old) = (action.place(), action.name("a column")?);
        action.expect("to")?;
        let (new_place, new) = (action.place(), action.name("a column")?);
        action.expect_end("`;`")?;
        let id = self.require_column(table, &old, place)?;
        for member in [id].into_iter().chain(self.descendants(id)) {
            let all = self.columns_mut(member)?;
            if new != old && all.iter().any(|column| column.is(&new)) {
                return Err(new_place.error(format!("there is already a column {}", quoted(&new))));
            }
            for column in all.iter_mut().filter(|column| column.is(&old)) {
                column.former_names.push((place, old.clone()));
                column.name = Some(new.clone());
            }
        }
        Ok(())
    }

    pub fn alter_type(&mut self, mut rest: Cursor) -> Result<()> {
        let name = rest.table_name()?;
        self.types.remove(&name.table);
        if rest.steps().any(|token| token.is("cascade")) {
            return Err(name
                .place
                .error("a change to a type is not followed into its tables; give the schema that results"));
        }
        Ok(())
    }

    /// The views that read one of these directly.
    fn readers(&self, ids: &[Id]) -> Vec<Id> {
        let is_among = |name: &Name| self.find(name).is_some_and(|id| ids.contains(&id));
        let views = self.relations.iter().filter_map(|(&id, relation)| Some((id, relation.view.as_ref()?)));
        let readers = views.filter(|(_, view)| tables_read(view.query, self.dialect).iter().any(is_among));
        readers.map(|(id, _)| id).collect()
    }

    fn drop_all(&mut self, mut ids: Vec<Id>, is_cascading: bool) {
        while !ids.is_empty() {
            let mut dependents = if is_cascading { self.readers(&ids) } else { Vec::new() };
            dependents.extend(ids.into_iter().filter_map(|id| self.remove(id)).flat_map(|dropped| dropped.children));
            dependents.retain(|id| self.relations.contains_key(id));
            ids = dependents;
        }
    }

    pub fn drop_tables(&mut self, mut rest: Cursor) -> Result<()> {
        // A script may start by clearing away what it is about to create. `pg_dump --clean` puts views in between.
        let may_lack = rest.eat(&["if", "exists"]) || !self.has_had_table;
        let mut ids = Vec::new();
        for mut item in rest.items() {
            let name = item.table_name()?;
            item.eat_any(&["cascade", "restrict"]);
            item.expect_end("`;`")?;
            ids.extend(if may_lack { self.find(&name) } else { Some(self.require(&name)?) });
        }
        self.drop_all(ids, cascades(rest));
        Ok(())
    }

    /// Dropping a type or a function with `CASCADE` also drops the columns and views that use it.
    pub fn require_unused(&self, mut rest: Cursor) -> Result<()> {
        rest.eat(&["if", "exists"]);
        for mut item in rest.items().filter(|_| cascades(rest)) {
            let Name { table: name, place, .. } = item.table_name()?;
            if self.definitions.iter().copied().flatten().any(|token| token.kind != Kind::Text && token.value == name) {
                let cause =
                    format!("CASCADE is not followed to what uses {}; give the schema that results", quoted(&name));
                return Err(place.error(cause));
            }
        }
        Ok(())
    }

    pub fn drop_schemas(&mut self, mut rest: Cursor) -> Result<()> {
        rest.eat(&["if", "exists"]);
        for mut item in rest.items() {
            let schema = item.name("a schema")?;
            let members = self.relations.iter().filter(|it| it.1.name.own_schema().unwrap_or("public") == schema);
            self.drop_all(members.map(|(&id, _)| id).collect(), true);
        }
        Ok(())
    }
}
