//! Reading the schemas of databases. The Python package's tests compare the results with SQLite's own.
#![cfg(feature = "sql")]

#[cfg(all(feature = "cli", feature = "load"))]
mod command;
mod reading;
mod refusals;

use aufbau::sql::{Importer, Table};

/// Each table as `name(a,b)`, with `?` for a column without a name.
fn read(ddl: &str) -> Vec<String> {
    let queries = Importer::new().queries(ddl).unwrap_or_else(|error| panic!("{error}"));
    let show = |table: &Table| {
        let columns: Vec<&str> = table.columns().chain(std::iter::repeat("?")).take(table.width()).collect();
        format!("{}({})", table.name(), columns.join(","))
    };
    queries.schema().iter().map(show).collect()
}
