//! Seeded JSON documents of the kind that a model is asked for.

use fastrand::Rng;
use serde_json::{Value, json};

const WORDS: [&str; 24] = [
    "name",
    "id",
    "created_at",
    "items",
    "price",
    "description",
    "tags",
    "owner",
    "address",
    "Zürich",
    "the",
    "quick",
    "order",
    "shipped",
    "total",
    "user@example.com",
    "status",
    "count",
    "naïve",
    "weather",
    "tomorrow",
    "\"quoted\"",
    "line\nbreak",
    "enabled",
];

fn text(rng: &mut Rng, most_words: usize) -> String {
    (0..rng.usize(1..=most_words)).map(|_| WORDS[rng.usize(..WORDS.len())]).collect::<Vec<_>>().join(" ")
}

fn value(rng: &mut Rng, depth: u32) -> Value {
    match rng.u8(..if depth == 0 { 7 } else { 11 }) {
        0 => json!(rng.i32(-50..100_000)),
        1 => json!(f64::from(rng.u32(..100_000)) / 100.0),
        2 => [json!(true), json!(false), Value::Null][rng.usize(..3)].clone(),
        3..7 => json!(text(rng, 7)),
        7 | 8 => (0..rng.usize(..5)).map(|_| value(rng, depth - 1)).collect(),
        _ => object(rng, depth - 1),
    }
}

fn object(rng: &mut Rng, depth: u32) -> Value {
    Value::Object((0..rng.usize(2..7)).map(|_| (text(rng, 1), value(rng, depth))).collect())
}

pub fn document(seed: u64) -> String {
    let document = object(&mut Rng::with_seed(seed), 3);
    if seed.is_multiple_of(2) { format!("{document:#}") } else { document.to_string() }
}
