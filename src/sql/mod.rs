//! The SQLite queries that fit a database.
//!
//! A schema becomes a type for a grammar that was compiled with this crate, so importing one compiles nothing.
//!
//! ```
//! use aufbau::{Synthesizer, sql::Importer};
//!
//! let mut query = Synthesizer::new(Importer::new().queries("CREATE TABLE singer (name TEXT, age INT);")?);
//! query.feed("select name from singer")?;
//! assert!(query.status().is_valid());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod catalog;
mod changes;
mod columns;
mod cursor;
mod definitions;
mod error;
mod importer;
mod query;
mod reads;
mod results;
mod script;
mod statements;
mod tokens;
mod views;
mod virtual_tables;

pub use error::DdlError;
#[doc(hidden)]
pub use importer::Table;
pub use importer::{Importer, Queries};
