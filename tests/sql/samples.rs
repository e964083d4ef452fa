//! SQLite prepares every sample.

use std::path::{Path, PathBuf};

use aufbau::sql::Importer;
use aufbau::{Options, Sampler};
use serde_json::Value;

use crate::{CONCERTS, has_sqlite, objection};

fn ddl_of(database: &Value) -> String {
    let items = |key: &str| database[key].as_array().unwrap().iter();
    let quoted = |name: &Value| format!("`{}`", name.as_str().unwrap());
    let create = |(index, table): (usize, &Value)| {
        let columns = items("column_names_original").filter(|column| column[0] == index);
        let columns: Vec<String> = columns.map(|column| quoted(&column[1])).collect();
        format!("CREATE TABLE {} ({});\n", quoted(table), columns.join(", "))
    };
    items("table_names_original").enumerate().filter(|(_, name)| *name != "sqlite_sequence").map(create).collect()
}

fn schemas() -> Vec<String> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let file = std::env::var_os("AUFBAU_DATA").map_or_else(beside, PathBuf::from).join("spider/tables.json");
    let public: Vec<Value> = std::fs::read(file).map_or(Vec::new(), |json| serde_json::from_slice(&json).unwrap());
    [CONCERTS.to_owned()].into_iter().chain(public.iter().map(ddl_of)).collect()
}

#[test]
fn sqlite_prepares_each_sample() {
    let scale: usize = std::env::var("AUFBAU_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let (schemas, count) = (schemas(), if has_sqlite() { 8 * scale } else { 0 });
    for (seed, ddl) in (0..count).zip(schemas.iter().cycle()) {
        let queries = Importer::new().later_names(seed % 4 == 3).queries(ddl).unwrap();
        let sample = Sampler::new(queries, &Options::new(), seed as u64).unwrap().sample().unwrap();
        assert_eq!(objection(ddl, &sample), None, "seed {seed}: {sample}");
    }
}
