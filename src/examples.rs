//! The example languages, by name.

macro_rules! examples {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../examples/", $name, ".auf")))),*] };
}

/// The name and the source of each.
pub const EXAMPLES: [(&str, &str); 10] =
    examples!("arithmetic", "c", "fun", "imp", "json", "ml", "sql", "stlc", "structs", "tools");
