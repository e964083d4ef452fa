//! Gives views their columns, each after the views that it reads.

use std::collections::HashSet;

use super::catalog::{Catalog, Id, View};
use super::columns::Column;
use super::cursor::Name;
use super::error::{Result, quoted};
use super::query::Reader;
use super::reads::tables_read;
use super::results::distinct;
use super::tokens::Dialect;

/// Whether SQLite may have such a table though no schema lists it.
fn is_built_in(table: &str) -> bool {
    ["sqlite_", "pragma_", "json_"].iter().any(|prefix| table.starts_with(prefix)) || table == "dbstat"
}

impl Catalog<'_> {
    pub fn has_all_tables_of(&self, view: &View) -> bool {
        tables_read(view.query, self.dialect).iter().all(|name| self.find(name).is_some())
    }

    /// The views that a query reads and that have no columns yet.
    fn awaited(&self, view: &View) -> Result<Vec<Id>> {
        let mut ids = Vec::new();
        for name in tables_read(view.query, self.dialect) {
            // PostgreSQL has checked the view, and its dumps leave out the tables of the system and of extensions.
            let may_lack = self.dialect == Dialect::Postgres || is_built_in(&name.table);
            ids.extend(if may_lack { self.find(&name) } else { Some(self.require(&name)?) });
        }
        ids.retain(|&id| self.columns(id).is_none());
        Ok(ids)
    }

    /// The views that it reads must have their columns.
    fn read(&self, name: &Name, view: &View) -> Result<Vec<Column>> {
        let Some(listed) = &view.listed else {
            let unknown = || {
                let table = quoted(&name.table);
                name.place.error(format!("{table} takes `*` from something whose columns are not known; name them"))
            };
            return Reader::columns(self, view.query)?.or_else(|| view.commented.clone()).ok_or_else(unknown);
        };
        let given = Reader::columns(self, view.query)?.unwrap_or_else(|| listed.clone());
        // PostgreSQL lets the list stop early.
        if listed.len() > given.len() || listed.len() < given.len() && self.dialect == Dialect::Sqlite {
            let (table, listed, given) = (quoted(&name.table), listed.len(), given.len());
            return Err(name.place.error(format!("{table} lists {listed} columns, but its query gives {given}")));
        }
        Ok(distinct([listed, &given[listed.len()..]].concat(), self.dialect))
    }

    /// The columns of a query, as the tables are now.
    pub fn result_columns(&mut self, name: &Name, view: &View) -> Result<Vec<Column>> {
        self.awaited(view)?.into_iter().try_for_each(|id| self.resolve(id).map(drop))?;
        self.read(name, view)
    }

    /// The columns of a table or a view.
    pub fn resolve(&mut self, root: Id) -> Result<Vec<Column>> {
        // A chain of views may be longer than the call stack allows.
        let (mut pending, mut begun) = (vec![root], HashSet::new());
        while let Some(&id) = pending.last() {
            let relation = &self.relations[&id];
            let Some(view) = relation.view.as_ref().filter(|_| self.columns(id).is_none()) else {
                pending.pop();
                continue;
            };
            begun.insert(id);
            let awaited = self.awaited(view)?;
            if awaited.iter().any(|other| begun.contains(other)) {
                let table = quoted(&relation.name.table);
                return Err(relation.name.place.error(format!("the view {table} is defined in terms of itself")));
            } else if awaited.is_empty() {
                let columns = self.read(&relation.name, view)?;
                self.resolved.insert(id, columns);
            }
            pending.extend(awaited);
        }
        Ok(self.columns(root).cloned().unwrap_or_default())
    }
}
