//! Public data. It is not part of the project: `AUFBAU_DATA` names its folder.

use std::path::{Path, PathBuf};

use serde_json::Value;

pub fn folder() -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    std::env::var_os("AUFBAU_DATA").map_or_else(beside, PathBuf::from)
}

pub fn read(path: &str) -> Vec<Value> {
    let text =
        std::fs::read_to_string(folder().join(path)).unwrap_or_else(|error| panic!("cannot read {path}: {error}"));
    serde_json::Deserializer::from_str(&text).into_iter().map(|value| value.expect("the data is JSON")).collect()
}

/// The items of a file's one array, or else its lines.
pub fn records(path: &str) -> Vec<Value> {
    let values = read(path);
    if let [Value::Array(all)] = &values[..] { all.clone() } else { values }
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
