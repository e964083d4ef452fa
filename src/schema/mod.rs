//! Languages from JSON Schemas and from lists of tools.
//!
//! A schema becomes a type for a grammar that was compiled with this crate, so importing one compiles nothing but its regexes.
//!
//! ```
//! use aufbau::{Synthesizer, schema::Importer};
//!
//! let point = r#"{"properties": {"x": {"type": "number"}, "y": {"type": "number"}}, "required": ["x", "y"]}"#;
//! let mut text = Synthesizer::new(Importer::new().json_schema(point)?);
//! text.feed(r#"{"y": 2, "x": 1}"#)?;
//! assert!(text.status().is_valid());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod applicators;
mod assertions;
mod cases;
mod difference;
mod document;
mod ecma;
mod error;
mod formats;
mod importer;
mod inhabitation;
mod intersection;
mod languages;
mod references;
mod run;
mod solver;
mod tools;
mod types;
mod values;

pub use error::SchemaError;
pub use importer::Importer;
pub use languages::{Imported, Plans};
pub use run::RunError;
#[doc(hidden)]
pub use run::{Constant, Host};
