//! Public SQL queries, each with the language of its database.

use std::collections::{HashMap, HashSet};

use aufbau::sql::{Importer, Queries};
use serde_json::Value;

use crate::data::{self, items};

pub struct Set {
    /// As an argument gives it.
    pub name: &'static str,
    /// As a table shows it.
    pub title: &'static str,
    schemas: &'static str,
    questions: &'static str,
    /// The member of a question that holds its query.
    member: &'static str,
}

pub const SETS: [Set; 2] = [
    Set {
        name: "sql-spider",
        title: "sql (Spider)",
        schemas: "spider/tables.json",
        questions: "spider/dev.jsonl",
        member: "query",
    },
    Set {
        name: "sql-bird",
        title: "sql (BIRD)",
        schemas: "bird/dev_tables.json",
        questions: "bird/mini_dev_sqlite.json",
        member: "SQL",
    },
];

fn text(value: &Value) -> &str {
    value.as_str().expect("the data has a text here")
}

fn ddl(database: &Value) -> String {
    let quoted = |name: &Value| format!("\"{}\"", text(name).replace('"', "\"\""));
    let table = |(position, name): (usize, &Value)| {
        let own = items(&database["column_names_original"]).iter().filter(|column| column[0] == position);
        let columns: Vec<String> = own.map(|column| quoted(&column[1])).collect();
        format!("CREATE TABLE {} ({});\n", quoted(name), columns.join(", "))
    };
    items(&database["table_names_original"]).iter().enumerate().map(table).collect()
}

impl Set {
    pub fn is_present(&self) -> bool {
        [self.schemas, self.questions].iter().all(|path| data::folder().join(path).is_file())
    }

    /// In the set's order. A query that answers several questions comes once, since a repeat would only meet caches.
    pub fn queries(&self) -> Vec<(Queries, String)> {
        let (databases, questions) = (data::records(self.schemas), data::records(self.questions));
        let (mut languages, mut seen) = (HashMap::new(), HashSet::new());
        let pairs = questions.iter().map(|question| (text(&question["db_id"]), text(&question[self.member])));
        let with_language = |(id, query): (&str, &str)| {
            let language = languages.entry(id.to_owned()).or_insert_with(|| {
                let database = databases.iter().find(|it| it["db_id"] == id).expect("each question has a database");
                Importer::new().queries(&ddl(database)).expect("the schema is well formed")
            });
            (language.clone(), query.to_owned())
        };
        pairs.filter(|&pair| seen.insert(pair)).map(with_language).collect()
    }
}
