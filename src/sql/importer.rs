//! From the text of a schema to the compiled grammar with its tables.

use std::fmt;
use std::sync::Arc;

use super::DdlError;
use super::catalog::Catalog;
use super::error::Place;
use super::tokens::{prepared, tokenize};
use crate::__private::{CodeId, Machine, NonterminalId, Step, Tables};
use crate::{Language, Options, Ty};

crate::include_auf!(pub(super) Sql, "../../examples/sql.auf");

/// Makes languages of database schemas, which are given as SQL text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Importer {
    allows_later_names: bool,
}

/// The SQLite queries over some tables. A clone is cheap.
#[derive(Clone)]
pub struct Queries {
    preset: Arc<Options>,
    schema: Arc<[Table]>,
}

/// A table or a view. Names are in ASCII lower case, as SQLite compares them.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    name: String,
    columns: Vec<String>,
    width: usize,
}

fn read(ddl: &str) -> Result<Vec<Table>, DdlError> {
    let text = prepared(ddl);
    let (mut tokens, dialect) = tokenize(&text)?;
    let end = tokens.last().map_or(Place::START, |last| last.place);
    let mut catalog = Catalog::of_script(&text, &mut tokens, dialect)?;
    if catalog.relations.is_empty() {
        return Err(end.error("the schema has no table"));
    }
    let ids: Vec<_> = catalog.relations.keys().copied().collect();
    let table = |id| {
        let columns = catalog.resolve(id)?;
        let (name, width) = (catalog.relations[&id].name.table.clone(), columns.len());
        Ok(Table { name, width, columns: columns.into_iter().filter_map(|column| column.name).collect() })
    };
    ids.into_iter().map(table).collect()
}

impl Importer {
    /// The default: a name in a select list comes from the schema or is declared earlier in the query.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets a select list use any name that a later subquery may yet define. An invented column is then refused only
    /// when `FROM` fails to supply it.
    pub fn later_names(mut self, are_allowed: bool) -> Self {
        self.allows_later_names = are_allowed;
        self
    }

    /// The queries over the tables and views of a schema, as `sqlite3 .schema` or `pg_dump --schema-only` prints it.
    /// `ALTER TABLE` and `DROP` are applied, and indexes, triggers, data and the like are passed over.
    ///
    /// # Errors
    /// If the schema is malformed, contradicts itself, has no table, or has one whose columns cannot be told.
    pub fn queries(&self, ddl: &str) -> Result<Queries, DdlError> {
        let schema = read(ddl)?;
        let tables = schema.iter().fold(Ty::record(), |all, table| all.field(&table.name, table.ty()));
        let names = Ty::atom(if self.allows_later_names { "any" } else { "declared" });
        let preset = Options::new().bind("'tables'", tables).bind("'names'", names);
        Ok(Queries { preset: Arc::new(preset), schema: schema.into() })
    }
}

impl Table {
    /// Its name, without that of its schema.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The columns that a query can name, in order. Hidden ones, such as `rowid`, are not among them.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(String::as_str)
    }

    /// How many columns `SELECT *` gives. A view may have some without a name.
    pub fn width(&self) -> usize {
        self.width
    }

    fn ty(&self) -> Ty {
        let columns = self.columns().fold(Ty::record(), |all, name| all.field(name, Ty::atom("column")));
        Ty::record().field("columns", columns).field("width", Ty::numeral(self.width))
    }
}

impl Queries {
    /// The text of the grammar.
    #[doc(hidden)]
    pub const SOURCE: &str = include_str!("../../examples/sql.auf");

    /// The tables and views, in the order of their creation. It is there for tests.
    #[doc(hidden)]
    pub fn schema(&self) -> &[Table] {
        &self.schema
    }
}

impl Language for Queries {
    fn tables(&self) -> &Tables {
        Sql.tables()
    }

    fn run(&self, code: CodeId, machine: &mut Machine) -> Step {
        Sql.run(code, machine)
    }

    fn preset(&self) -> Option<&Arc<Options>> {
        Some(&self.preset)
    }

    fn nonterminal(&self, name: &str) -> Option<NonterminalId> {
        Sql.nonterminal(name)
    }

    fn binding_path(&self, rule: &str, binding: &str) -> Option<&str> {
        Sql.binding_path(rule, binding)
    }
}

impl fmt::Debug for Queries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queries").field("schema", &self.schema).finish_non_exhaustive()
    }
}
