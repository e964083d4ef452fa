//! The language that is made of a database's schema, which is named as in `sql:schema.sql`.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::exit::Failure;
use super::{AnyLanguage, saved};
use crate::sql::Importer;

#[derive(clap::Args)]
#[command(next_help_heading = "Databases")]
#[group(id = "database")]
pub(super) struct Flags {
    /// Let a select list use any name that a later subquery may yet define
    #[arg(long)]
    later_names: bool,
}

/// A pipe is not looked into, since it can be read only once.
fn is_database(path: &Path) -> bool {
    let mut header = [0; 16];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header == *b"SQLite format 3\0"
}

impl Flags {
    /// None if `name` is that of something else. A file hides an import of the same name.
    pub fn open(self, name: &Path) -> Result<Option<AnyLanguage>, Failure> {
        let Some(path) = name.to_str().and_then(|name| name.strip_prefix("sql:")).filter(|_| !name.is_file()) else {
            let stray = Failure::Usage("--later-names is for sql:FILE".to_owned());
            return if self.later_names { Err(stray) } else { Ok(None) };
        };
        if is_database(Path::new(path)) {
            return Err(Failure::Usage(format!("{path} is a database; give what `sqlite3 {path} .schema` prints")));
        }
        let ddl = saved::read_schema(path)?;
        match Importer::new().later_names(self.later_names).queries(&ddl) {
            Ok(queries) => Ok(Some(Arc::new(queries))),
            Err(error) => Err(Failure::Usage(format!("{path}:{}:{}: {}", error.line(), error.column(), error.cause()))),
        }
    }
}
