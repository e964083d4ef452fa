//! Prints the time of a mask while the same SQL queries are written to a database of few tables and of many.
//! Arguments give other numbers of tables.

use aufbau::sql::{Importer, Queries};
use aufbau::{Matcher, Vocabulary};
use aufbau_benches::tokenizer::Tokenizer;
use aufbau_benches::{micros, scaled, timed};
use fastrand::Rng;

/// The queries read only the first tables, which every database has.
const TABLES_READ: usize = 10;
const COLUMNS: usize = 20;
/// Each table has `id`, and this many columns from a pool that all tables draw on.
const COMMON_COLUMNS: usize = 9;
const POOL: usize = 100;
const QUERIES: usize = 200;

struct Table {
    name: String,
    /// `id`, the common ones, and then its own.
    columns: Vec<String>,
}

/// Names are made of words of the vocabulary, so that they are split into tokens as real ones are. A smaller database
/// is the start of a larger one.
fn database(tokenizer: &Tokenizer, size: usize) -> Vec<Table> {
    let is_word = |token: &&Vec<u8>| token.len() > 3 && token.iter().all(u8::is_ascii_lowercase);
    let words: Vec<_> = tokenizer.tokens.iter().filter(is_word).map(|word| String::from_utf8_lossy(word)).collect();
    let (mut rng, mut taken) = (Rng::with_seed(1), std::collections::HashSet::new());
    let mut shuffler = rng.fork();
    let mut names = std::iter::repeat_with(|| [(); 2].map(|()| &*words[rng.usize(..words.len())]).join("_"))
        .filter(|name| taken.insert(name.clone()));
    let mut pool: Vec<String> = names.by_ref().take(POOL).collect();
    let table = |_| {
        shuffler.shuffle(&mut pool);
        let name = names.next().expect("the names never end");
        let common = ["id".to_owned()].into_iter().chain(pool[..COMMON_COLUMNS].iter().cloned());
        Table { name, columns: common.chain(names.by_ref()).take(COLUMNS).collect() }
    };
    (0..size).map(table).collect()
}

fn ddl(tables: &[Table]) -> String {
    tables.iter().map(|table| format!("CREATE TABLE {} ({});\n", table.name, table.columns.join(", "))).collect()
}

fn query(tables: &[Table], rng: &mut Rng) -> String {
    let first = rng.usize(..tables.len());
    let pair = [&tables[first], &tables[(first + rng.usize(1..tables.len())) % tables.len()]];
    let [[a, b, c], [x, y, _]] = pair.map(|table| [(); 3].map(|()| &table.columns[rng.usize(..COLUMNS)]));
    // Only a table's own columns are sure not to be ambiguous in a join.
    let [own, other] = pair.map(|table| &table.columns[rng.usize(1 + COMMON_COLUMNS..COLUMNS)]);
    let ([t, u], number) = (pair.map(|table| &table.name), rng.u32(..1000));
    match rng.u8(..6) {
        0 => format!("SELECT {a}, {b} FROM {t} WHERE {c} > {number} ORDER BY {a} DESC LIMIT 5"),
        1 => format!("SELECT {a}, count(*) FROM {t} GROUP BY {a} HAVING avg({b}) < {number}"),
        2 => format!("SELECT T1.{a}, T2.{x} FROM {t} AS T1 JOIN {u} AS T2 ON T1.{b} = T2.id WHERE T2.{y} = 'open'"),
        3 => format!("SELECT {own}, {other} FROM {t} JOIN {u} ON {t}.id = {u}.{x} WHERE {t}.{a} IS NOT NULL"),
        4 => format!("SELECT {a} FROM {t} WHERE {b} IN (SELECT {x} FROM {u} WHERE {y} BETWEEN 1 AND {number})"),
        _ => format!("SELECT * FROM {t} WHERE {a} LIKE '%{number}%' AND {b} <> {c}"),
    }
}

/// The mean microseconds of a token and of making a matcher, and the number of unknowns.
fn measure(language: &Queries, vocabulary: &Vocabulary, queries: &[Vec<u32>]) -> (f64, f64, u64) {
    let mut mask = vec![0; vocabulary.mask_words()];
    let (mut decoding, mut making, mut unknowns) = (0.0, 0.0, 0);
    for tokens in queries {
        let (mut matcher, setup) = timed(|| Matcher::new(language.clone(), vocabulary).expect("there is a query"));
        let ((), time) = timed(|| {
            for &token in tokens {
                matcher.fill_mask(&mut mask).expect("no limit is near");
                assert!(mask[token as usize / 32] >> (token % 32) & 1 == 1, "a token of a valid query is masked");
                matcher.consume(token).expect("the query is valid");
            }
        });
        decoding += micros(time);
        making += micros(setup);
        unknowns += matcher.unknowns();
    }
    (decoding / queries.iter().map(Vec::len).sum::<usize>() as f64, making / queries.len() as f64, unknowns)
}

fn main() {
    let chosen: Vec<usize> = std::env::args().skip(1).map(|size| size.parse().expect("a number of tables")).collect();
    let sizes = if chosen.is_empty() { vec![TABLES_READ, scaled(1000).max(2 * TABLES_READ)] } else { chosen };
    assert!(sizes.iter().all(|&size| size >= TABLES_READ), "the queries need {TABLES_READ} tables");
    let tokenizer = Tokenizer::new("cl100k");
    let (read, rng) = (database(&tokenizer, TABLES_READ), &mut Rng::with_seed(2));
    let queries: Vec<_> = (0..scaled(QUERIES)).map(|_| tokenizer.encode(&query(&read, rng))).collect();
    println!("| tables | ms to import | unknowns | µs a token | ratio | µs a token, again | ratio | µs a set-up |");
    println!("|{}", " --- |".repeat(8));
    let mut first = None;
    for size in sizes {
        let (ddl, vocabulary) = (ddl(&database(&tokenizer, size)), tokenizer.vocabulary());
        let (language, import) = timed(|| Importer::new().queries(&ddl).expect("the schema is well formed"));
        let [(new, setup, unknowns), (again, ..)] = [(); 2].map(|()| measure(&language, &vocabulary, &queries));
        let (few_new, few_again) = *first.get_or_insert((new, again));
        print!("| {size} | {:.1} | {unknowns} |", micros(import) / 1e3);
        println!(" {new:.1} | {:.2} | {again:.1} | {:.2} | {setup:.0} |", new / few_new, again / few_again);
    }
}
