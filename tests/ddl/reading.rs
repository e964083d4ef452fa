//! Schemas that are read, and what they give.

use aufbau::Synthesizer;
use aufbau::sql::Importer;

use super::read;

const LOOSE: &str = include_str!("schemas/loose.sql");
const MIGRATIONS: &str = include_str!("schemas/migrations.sql");
const POSTGRES: &str = include_str!("schemas/postgres.sql");

#[test]
fn queries_fit_the_tables_in_any_case() {
    let queries = Importer::new().queries("CREATE TABLE Singer (NAME, age); CREATE TABLE song (title)").unwrap();
    let is_valid = |text: &str| {
        let mut query = Synthesizer::new(queries.clone());
        query.set_input(text).unwrap();
        query.status().is_valid()
    };
    assert!(is_valid("select name from singer") && is_valid("select title from song"));
    assert!(!is_valid("select title from singer") && !is_valid("select name from band"));
}

#[test]
fn sqlite_is_read_in_all_its_looseness() {
    let tables = read(LOOSE);
    for table in [
        "odd \"names\" (first name,back`tick,single,größe,semi;colon,it's,price$,bytes)",
        "constrained(id,parent,label,twice,thrice)",
        "pages(title,the body)",
        "early(x,y z)",
        "aliases(one,two,three,four,five,six,seven,eight,nine,ten)",
        "naturally(a,b,c,d,e)",
        "common(n,m)",
        "remarked_last(1 + 1 /* two */)",
        "not_natural(a,d,natural,b,a:1,b:1,c)",
        "copied(a,b + 1,d)",
    ] {
        assert!(tables.iter().any(|it| it == table), "{table} is not among {tables:#?}");
    }
}

#[test]
fn a_dump_of_postgres_is_read() {
    let expected = [
        "items(id,title,tags)",
        "books(id,title,tags,isbn)",
        "drafts(id,full name,tags,added,note)",
        "ranges(low,high)",
        "nothing()",
        "sales(day,id,amount)",
        "old_sales(day,id,amount)",
        "remote(a)",
        "totals(id,tag,count,day,year)",
        "joined(id,day,full name,tags,added,note)",
        "sessions(pid)",
        "counted(n)",
        "flags(true)",
    ];
    assert_eq!(read(POSTGRES), expected);
}

#[test]
fn migrations_are_applied_and_views_follow_them() {
    let expected = [
        "users(id,name,email,age)",
        "everyone(id,name,email,age)",
        "nicks(name,kept)",
        "snapshot(id,nick,unused)",
        "people(other)",
    ];
    assert_eq!(read(MIGRATIONS), expected);
}

#[test]
fn a_dump_may_start_by_dropping_what_it_creates() {
    let ddl = "CREATE OR REPLACE VIEW public.v AS SELECT NULL::integer AS a; DROP VIEW public.v; DROP TABLE public.t;
        CREATE TABLE public.t (a integer);";
    assert_eq!(read(ddl), ["t(a)"]);
}

#[test]
fn a_view_stays_with_the_name_under_the_legacy_pragma() {
    for (value, view) in [("= ON", "v(b)"), ("(1)", "v(b)"), ("= OFF", "v(a)")] {
        let ddl = format!(
            "CREATE TABLE t (a); CREATE VIEW v AS SELECT * FROM t; PRAGMA legacy_alter_table {value};
            ALTER TABLE t RENAME TO old; CREATE TABLE t (b);"
        );
        assert_eq!(read(&ddl), ["old(a)", view, "t(b)"]);
    }
}

#[test]
fn a_repeated_name_counts_in_the_width() {
    assert_eq!(read("CREATE VIEW v AS SELECT 1 a, 2 A, 3 a, 4 a, 5 a, 6 a"), ["v(a,a:1,a:2,a:3,a:4,?)"]);
}

#[test]
fn the_comment_of_dot_schema_tells_what_the_definition_cannot() {
    let ddl = "CREATE VIRTUAL TABLE words USING fts5vocab(pages, row)\n/* words(term,doc,cnt) */;
        CREATE VIEW modules AS SELECT * FROM pragma_module_list\n/* modules(name) */;
        CREATE VIEW edited AS SELECT term AS word FROM words\n/* edited(term) */;";
    assert_eq!(read(ddl), ["words(term,doc,cnt)", "modules(name)", "edited(word)"]);
}

#[test]
fn the_comment_of_dot_schema_may_hold_the_end_of_another() {
    let ddl = "CREATE VIEW v AS SELECT 1 /* c */\n/* v(\"1 /* c */\") */;\n/* a */ CREATE TABLE t (a) /* (b) */;";
    assert_eq!(read(ddl), ["v(1 /* c */)", "t(a)"]);
}

#[test]
fn a_dumped_virtual_table_is_read() {
    let ddl = "PRAGMA writable_schema=ON; INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)
        VALUES('table','f','f',0,'CREATE VIRTUAL TABLE f USING fts5(a, tokenize=''ascii'')');";
    assert_eq!(read(ddl), ["f(a)"]);
}

#[test]
fn byte_order_marks_and_line_ends_change_nothing() {
    for ddl in [LOOSE, MIGRATIONS, POSTGRES] {
        assert_eq!(read(&format!("\u{feff}{}", ddl.replace('\n', "\r\n"))), read(ddl));
        assert_eq!(read(&ddl.replace('\n', "\r")), read(ddl));
    }
    let joined = "\u{feff}CREATE TABLE t (a);\r\n\u{feff}CREATE TABLE u (b);\u{feff}CREATE TABLE v (c);";
    assert_eq!(read(joined), ["t(a)", "u(b)", "v(c)"]);
}

#[test]
fn large_and_deep_schemas_are_read() {
    let columns = (0..20).map(|index| format!("c{index} INT")).collect::<Vec<_>>().join(", ");
    let tables: String = (0..10_000).map(|index| format!("CREATE TABLE t{index} ({columns});\n")).collect();
    assert_eq!(read(&tables).len(), 10_000);

    let chain: String = (0..10_000).map(|it| format!("CREATE VIEW v{it} AS SELECT * FROM v{};\n", it + 1)).collect();
    assert_eq!(read(&(chain + "CREATE TABLE v10000 (a)"))[0], "v0(a)");

    let deep = format!("{}a{}", "(".repeat(50_000), ")".repeat(50_000));
    assert_eq!(
        read(&format!("CREATE TABLE t (a CHECK {deep}); CREATE VIEW v AS SELECT {deep} FROM t")),
        ["t(a)", "v(a)"]
    );
}
