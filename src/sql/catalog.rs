//! The tables and views that exist at some point of a script.

use std::collections::{BTreeMap, HashMap};

use super::columns::Column;
use super::cursor::{Cursor, Name};
use super::error::{Place, Result, quoted};
use super::tokens::{Dialect, Token};

/// It stays the same when a table is renamed, and is never used again.
pub(super) type Id = usize;

/// A table or a view.
pub(super) struct Relation<'t> {
    pub name: Name,
    /// None for a view whose columns follow those of its tables, as SQLite's do.
    pub columns: Option<Vec<Column>>,
    pub view: Option<View<'t>>,
    /// A virtual table also has hidden columns, which are not listed.
    pub is_virtual: bool,
    /// Its partitions and the tables that inherit from it. Some may have been dropped.
    pub children: Vec<Id>,
}

pub(super) struct View<'t> {
    pub query: Cursor<'t>,
    /// The list after its name.
    pub listed: Option<Vec<Column>>,
    /// The list in the comment that `.schema` prints after it.
    pub commented: Option<Vec<Column>>,
}

pub(super) struct Catalog<'t> {
    pub text: &'t str,
    pub dialect: Dialect,
    /// In the order of their creation.
    pub relations: BTreeMap<Id, Relation<'t>>,
    /// PostgreSQL's composite types, which a table may take its columns from.
    pub types: HashMap<String, Vec<Column>>,
    /// The columns of views, until some table changes.
    pub resolved: HashMap<Id, Vec<Column>>,
    /// The statements so far that define or change a table or a view.
    pub definitions: Vec<&'t [Token]>,
    /// Whether views follow a table that is renamed. `PRAGMA legacy_alter_table` turns it off.
    pub views_follow_renames: bool,
    pub has_had_table: bool,
    ids: HashMap<String, Id>,
    /// For a name, each place at which a table gave it up, and the name that it took.
    renames: HashMap<String, Vec<(Place, String)>>,
    created: usize,
}

impl Relation<'_> {
    pub fn table(name: Name, columns: Vec<Column>) -> Self {
        Self { name, columns: Some(columns), view: None, is_virtual: false, children: Vec::new() }
    }
}

impl Name {
    /// None for the default schema of either dialect.
    pub fn own_schema(&self) -> Option<&str> {
        self.schema.as_deref().filter(|schema| !["main", "public"].contains(schema))
    }
}

impl<'t> Catalog<'t> {
    pub fn new(text: &'t str, dialect: Dialect) -> Self {
        let (relations, types, resolved, definitions, has_had_table, ids, renames, created) = Default::default();
        Self {
            text,
            dialect,
            relations,
            types,
            resolved,
            definitions,
            views_follow_renames: true,
            has_had_table,
            ids,
            renames,
            created,
        }
    }

    /// What a name meant where it is written, even if that has been renamed since.
    pub fn find(&self, name: &Name) -> Option<Id> {
        let (mut since, mut table) = (name.place, &name.table);
        while let Some(later) = self.renames.get(table).and_then(|all| all.iter().find(|rename| rename.0 > since)) {
            (since, table) = (later.0, &later.1);
        }
        let id = *self.ids.get(table)?;
        let found = &self.relations[&id].name;
        let is_system = matches!(name.own_schema(), Some("pg_catalog" | "information_schema"));
        let may_be_same = name.schema.is_none() || found.schema.is_none() && !is_system;
        (may_be_same || name.own_schema() == found.own_schema()).then_some(id)
    }

    pub fn require(&self, name: &Name) -> Result<Id> {
        self.find(name).ok_or_else(|| name.place.error(format!("there is no table {}", quoted(&name.table))))
    }

    /// Of the same name and schema.
    pub fn find_exactly(&self, name: &Name) -> Option<Id> {
        self.ids.get(&name.table).copied().filter(|id| self.relations[id].name.own_schema() == name.own_schema())
    }

    /// None for a view that has not been resolved.
    pub fn columns(&self, id: Id) -> Option<&Vec<Column>> {
        self.relations[&id].columns.as_ref().or_else(|| self.resolved.get(&id))
    }

    /// The relation must exist.
    pub fn change(&mut self, id: Id) -> &mut Relation<'t> {
        self.resolved = HashMap::new();
        self.relations.get_mut(&id).expect("an id is dropped with its relation")
    }

    fn require_free(&self, name: &Name) -> Result<()> {
        let Some(first) = self.ids.get(&name.table).map(|id| &self.relations[id].name) else { return Ok(()) };
        let (table, lines) = (quoted(&name.table), format!("on lines {} and {}", first.place.line, name.place.line));
        Err(name.place.error(if first.own_schema() == name.own_schema() {
            format!("{table} is defined twice, {lines}")
        } else {
            format!("two schemas have a {table}, {lines}; queries name no schema, so leave one out")
        }))
    }

    pub fn insert(&mut self, relation: Relation<'t>) -> Result<Id> {
        self.require_free(&relation.name)?;
        self.created += 1;
        self.has_had_table |= relation.view.is_none();
        self.ids.insert(relation.name.table.clone(), self.created);
        self.relations.insert(self.created, relation);
        Ok(self.created)
    }

    pub fn remove(&mut self, id: Id) -> Option<Relation<'t>> {
        let relation = self.relations.remove(&id)?;
        self.ids.remove(&relation.name.table);
        self.resolved = HashMap::new();
        Some(relation)
    }

    pub fn rename(&mut self, id: Id, table: String, place: Place) -> Result<()> {
        let new = Name { schema: self.relations[&id].name.schema.clone(), table: table.clone(), place };
        self.ids.remove(&self.relations[&id].name.table);
        self.require_free(&new)?;
        let old = std::mem::replace(&mut self.change(id).name, new);
        self.ids.insert(table.clone(), id);
        if self.views_follow_renames {
            self.renames.entry(old.table).or_default().push((place, table));
        }
        Ok(())
    }

    /// A table's children, theirs, and so on.
    pub fn descendants(&self, id: Id) -> Vec<Id> {
        let (mut found, mut pending) = (std::collections::BTreeSet::from([id]), vec![id]);
        while let Some(parent) = pending.pop() {
            let children = self.relations[&parent].children.iter().filter(|child| self.relations.contains_key(child));
            pending.extend(children.filter(|&&child| found.insert(child)));
        }
        found.into_iter().filter(|&other| other != id).collect()
    }
}
