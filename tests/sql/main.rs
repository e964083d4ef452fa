//! Queries over a schema, with the `sqlite3` program as the judge. The Python package's tests have the public data.
//!
//! Without `sqlite3` a test says so and passes, unless `AUFBAU_REQUIRE_JUDGES` is set. `AUFBAU_TEST_SCALE` multiplies the
//! number of samples, and Spider's schemas are used too if `AUFBAU_DATA` names a folder that has them.
#![cfg(all(feature = "sql", feature = "load"))]

mod messages;
mod samples;

use std::io::Write;
use std::process::Command;

use aufbau::sql::{Importer, Queries};
use aufbau::{Grammar, Language, Status, Synthesizer};

const CONCERTS: &str = include_str!("concerts.sql");

fn has_sqlite() -> bool {
    let is_installed = Command::new("sqlite3").arg("--version").output().is_ok();
    if !is_installed {
        assert!(std::env::var_os("AUFBAU_REQUIRE_JUDGES").is_none(), "`sqlite3` is not installed");
        let _ = writeln!(std::io::stderr(), "skipped a test: `sqlite3` is not installed");
    }
    is_installed
}

/// What SQLite has against preparing a query, if anything.
fn objection(ddl: &str, query: &str) -> Option<String> {
    let output = Command::new("sqlite3").args([":memory:", ddl, &format!("EXPLAIN {query}")]).output().unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

fn concerts() -> Queries {
    Importer::new().queries(CONCERTS).unwrap()
}

fn read(language: impl Language, text: &str) -> Synthesizer {
    let mut synthesizer = Synthesizer::new(language);
    synthesizer.set_input(text).unwrap();
    synthesizer
}

fn ending(synthesizer: &mut Synthesizer) -> String {
    match synthesizer.complete().unwrap() {
        aufbau::Outcome::Success(query) => query,
        other => panic!("{other:?} after {:?}", synthesizer.text()),
    }
}

#[test]
fn ordinary_queries_pass_and_sqlite_prepares_the_ending_of_each_word() {
    let has_judge = has_sqlite();
    for query in include_str!("accepted.sql").lines() {
        let mut synthesizer = Synthesizer::new(concerts());
        for word in query.split_inclusive(' ') {
            assert!(synthesizer.allows(word).unwrap(), "{word:?} after {:?}", synthesizer.text());
            synthesizer.feed(word).unwrap();
            let whole = ending(&mut synthesizer);
            assert_eq!(has_judge.then(|| objection(CONCERTS, &whole)).flatten(), None, "{whole}");
        }
        assert!(synthesizer.status().is_valid(), "{query}");
        assert_eq!(synthesizer.unknowns(), 0, "{query}");
    }
}

#[test]
fn what_sqlite_refuses_does_not_pass() {
    let has_judge = has_sqlite();
    for query in include_str!("refused.sql").lines() {
        assert!(!has_judge || objection(CONCERTS, query).is_some(), "SQLite takes {query}");
        assert!(!read(concerts(), query).status().is_valid(), "{query}");
    }
}

#[test]
fn nothing_that_writes_can_be_begun() {
    let statements =
        ["insert ", "update ", "delete ", "replace ", "create ", "drop ", "alter ", "pragma ", "attach ", "vacuum"];
    for before in ["", "with a as (select 1) ", "with a as (", "select 1; "] {
        for statement in statements {
            assert_eq!(
                read(concerts(), &format!("{before}{statement}")).status(),
                Status::Invalid,
                "{before}{statement}"
            );
        }
    }
}

#[test]
fn from_is_offered_only_as_it_supplies_the_select_list() {
    let allows = |text: &str, next: &str| read(concerts(), text).allows(next).unwrap();
    assert!(allows("select s.age, s.", "country ") && !allows("select s.age, s.", "theme "));
    assert!(allows("select s.age from singer ", "s ") && !allows("select s.age from concert ", "s "));
    assert!(allows("select theme from singer", ", ") && !allows("select theme from singer", " where "));
    assert_eq!(ending(&mut read(concerts(), "select s.age, theme ")), "select s.age, theme from singer s, concert");
}

#[test]
fn an_option_allows_names_that_are_declared_later() {
    let later = Importer::new().later_names(true).queries(CONCERTS).unwrap();
    let query = "select max(n), t.m from (select count(*) as n, 1 as m from singer) t";
    assert_eq!(read(concerts(), query).status(), Status::Invalid);
    assert!(read(later.clone(), query).status().is_valid());
    assert_eq!(read(later.clone(), "select nmae from singer;").status(), Status::Invalid);
    let whole = ending(&mut read(later, "select nmae, t.other "));
    assert_eq!(has_sqlite().then(|| objection(CONCERTS, &whole)).flatten(), None, "{whole}");
}

#[test]
fn the_grammar_alone_has_no_tables() {
    let grammar = Grammar::load(include_str!("../../examples/sql.auf")).unwrap();
    assert!(read(grammar.clone(), "with t as (select 1 as n) select n from t").status().is_valid());
    assert_eq!(read(grammar, "select 1 from t").status(), Status::Invalid);
}

#[test]
#[ignore = "a double-quoted string does not keep a later subquery from declaring a column of that name"]
fn a_string_stays_a_string() {
    let query = r#"select 1 from singer left join concert on "n" left join (select 1 as n)"#;
    assert!(!has_sqlite() || objection(CONCERTS, query).is_some());
    assert!(!read(concerts(), query).status().is_valid());
}
