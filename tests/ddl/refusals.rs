//! Schemas that are not read, each with its place and cause.

use aufbau::sql::Importer;

fn refusal(ddl: &str) -> String {
    let error = Importer::new().queries(ddl).expect_err(ddl);
    format!("{}:{}: {}", error.line(), error.column(), error.cause())
}

/// Each statement comes on the line after `CREATE TABLE t (a, b);`.
fn assert_refused(cases: &[(&str, &str)]) {
    for (statement, expected) in cases {
        assert_eq!(refusal(&format!("CREATE TABLE t (a, b);\n{statement}")), *expected, "{statement}");
    }
}

#[test]
fn text_that_is_no_schema() {
    assert_eq!(refusal(""), "1:1: the schema has no table");
    assert_eq!(refusal("-- none\nPRAGMA foreign_keys;"), "2:20: the schema has no table");
    assert_eq!(refusal("schema.sql"), "1:1: no SQL statement starts with `schema`");
    let error = Importer::new().queries("\n  é").unwrap_err();
    assert_eq!(error.to_string(), "line 2, column 3: no SQL statement starts with `é`");
}

#[test]
fn slips_of_syntax() {
    assert_refused(&[
        ("CREAT TABLE u (a);", "2:1: no SQL statement starts with `CREAT`"),
        ("CREATE TABEL u (a);", "2:8: expected TABLE, VIEW, INDEX or the like, found `tabel`"),
        ("CREATE TABLE u (a;\nCREATE TABLE v (b));", "2:16: this `(` is never closed"),
        ("CREATE TABLE u (a));", "2:19: this `)` closes nothing"),
        ("CREATE TABLE u (a DEFAULT 'x);\n", "2:27: this quote is never closed"),
        ("/* CREATE TABLE u (a);", "2:1: this comment is never closed"),
        ("CREATE TABLE u (a,);", "2:19: expected the name of a column"),
        ("CREATE TABLE u;", "2:14: expected `(` or AS"),
        ("CREATE TABLE u (a INT NOT NULL b TEXT);", "2:32: expected a comma or a constraint, found `b`"),
        ("CREATE TABLE u (a, KEY by_a (a));", "2:20: only MySQL has indexes within a table; use CREATE INDEX"),
        ("CREATE INDEX i ON t (a)\nCREATE TABLE u (a);", "3:1: a `;` is missing before this statement"),
        (
            "CREATE TRIGGER g DELETE ON t BEGIN SELECT 1;\nCREATE TABLE u (a);",
            "2:1: no END closes the body of this statement",
        ),
        ("COPY t FROM stdin;\n1\nCREATE TABLE u (a int);", "3:1: no line `\\.` ends this data of COPY"),
        ("ALTER TABLE t AD c;", "2:15: expected ADD, DROP, RENAME or the like, found `ad`"),
        ("CREATE VIEW v AS SELECT a b c FROM t;", "2:27: expected a comma or an operator, found `b`"),
        ("CREATE VIEW v AS SELECT a, FROM t;", "2:28: expected an expression"),
    ]);
}

#[test]
fn contradictions() {
    assert_refused(&[
        ("CREATE TABLE u (a, \"A\");", "2:20: there is already a column `a`"),
        ("CREATE VIEW T AS SELECT 1;", "2:13: `t` is defined twice, on lines 1 and 2"),
        (
            "CREATE TABLE IF NOT EXISTS other.t (c);",
            "2:28: two schemas have a `t`, on lines 1 and 2; queries name no schema, so leave one out",
        ),
        ("ALTER TABLE u ADD c;", "2:13: there is no table `u`"),
        ("ALTER TABLE t DROP c;", "2:20: there is no column `c` in `t`"),
        ("ALTER TABLE t RENAME a TO b;", "2:27: there is already a column `b`"),
        ("DROP TABLE u;", "2:12: there is no table `u`"),
        ("CREATE VIEW v AS SELECT a FROM t WHERE b IN (SELECT 1 FROM u);", "2:60: there is no table `u`"),
        ("CREATE VIEW v AS SELECT t.c FROM t;", "2:27: there is no column `c` in `t`"),
        ("CREATE VIEW v AS SELECT a FROM t, t u;", "2:25: more than one table of this query has a column `a`"),
        ("CREATE VIEW v (x) AS SELECT * FROM t;", "2:13: `v` lists 1 columns, but its query gives 2"),
        (
            "CREATE VIEW v AS SELECT a FROM w;\nCREATE VIEW w AS SELECT a FROM v;",
            "3:13: the view `w` is defined in terms of itself",
        ),
    ]);
}

#[test]
fn what_cannot_be_told() {
    assert_refused(&[
        (
            "CREATE VIRTUAL TABLE u USING csv(f);",
            "2:22: only the module `csv` knows the columns of `u`; declare it with CREATE TABLE",
        ),
        (
            "CREATE VIEW v AS SELECT * FROM f(1);",
            "2:13: `v` takes `*` from something whose columns are not known; name them",
        ),
        (
            "DO $$ BEGIN ALTER TABLE t ADD COLUMN c int; END $$;",
            "2:1: this block may change tables, and is not run; give the schema that results",
        ),
        (
            "DO $$ BEGIN ALTER TABLE t ADD c int; END $$;",
            "2:1: this block may change tables, and is not run; give the schema that results",
        ),
        (
            "CREATE TABLE u (a mood);\nDROP TYPE mood CASCADE;",
            "3:11: CASCADE is not followed to what uses `mood`; give the schema that results",
        ),
        ("SELECT a INTO u FROM t;", "2:1: SELECT INTO is not followed; write CREATE TABLE ... AS SELECT"),
        ("ROLLBACK;", "2:1: ROLLBACK is not followed; leave out the statements that it takes back"),
    ]);
}

#[test]
fn nesting_and_width_are_bounded() {
    let deep = format!("CREATE VIEW v AS {}SELECT 1{}", "SELECT * FROM (".repeat(10_000), ")".repeat(10_000));
    assert!(refusal(&deep).ends_with("this query is nested more than 100 deep"));
    let doubling: String = (0..60).map(|it| format!("CREATE VIEW v{} AS SELECT *, * FROM v{it};\n", it + 1)).collect();
    assert_eq!(refusal(&format!("CREATE TABLE v0 (a);\n{doubling}")), "12:30: there are more than 2000 columns");
}

#[test]
fn a_damaged_schema_is_read_or_refused_on_one_of_its_lines() {
    let rng = &mut fastrand::Rng::with_seed(0);
    for ddl in [
        include_str!("schemas/loose.sql"),
        include_str!("schemas/migrations.sql"),
        include_str!("schemas/postgres.sql"),
    ] {
        let pieces: Vec<&str> = ddl.split_inclusive(|it: char| !it.is_alphanumeric()).collect();
        for _ in 0..500 {
            let mut damaged = pieces.clone();
            damaged[rng.usize(..pieces.len())] = if rng.bool() { "" } else { pieces[rng.usize(..pieces.len())] };
            let damaged = damaged.concat();
            if let Err(error) = Importer::new().queries(&damaged) {
                assert!((1..=damaged.lines().count()).contains(&error.line()), "{error} in {damaged}");
            }
        }
    }
}
