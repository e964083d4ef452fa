//! What is said of a wrong query, and where.

use crate::{concerts, read};

#[test]
fn a_message_names_the_place_and_the_cause() {
    for (query, blamed, message) in [
        ("select age from singer where nmae = 1", "nmae", "no column `nmae` in `singer`; did you mean `name`?"),
        ("select singer.nmae from singer", "nmae", "no column `nmae` in `singer`; did you mean `name`?"),
        ("SELECT Nmae FROM singer", "Nmae", "no column `nmae` in the schema; did you mean `name`?"),
        ("select 1 from singer, concert where zzz = 1", "zzz", "no column `zzz` in `concert` or `singer`"),
        ("select 1 from snger", "snger", "no table `snger`; did you mean `singer`?"),
        ("select 1 from singer where x.name = 1", "x", "no table or alias `x`"),
        ("select cuont(*)", "cuont", "no function `cuont` can be used here; did you mean `count`?"),
        ("select 1 from singer where count(*) > 1", "count", "no function `count` can be used here"),
        ("select 1 from singer, stadium where name = 1", "name", "`name` is ambiguous"),
        ("select name from singer, stadium where 1", "where", "the column `name` is ambiguous"),
        ("select theme from singer;", ";", "no table of FROM has the column `theme`"),
        ("select 1 union select 1, 2", ",", "this query has too many columns"),
    ] {
        let error = read(concerts(), query).diagnostic().unwrap_or_else(|| panic!("no error in {query}"));
        assert_eq!((&query[error.span()], error.cause().to_string().as_str()), (blamed, message), "{query}");
    }
}

#[test]
fn no_hint_is_said_to_be_expected() {
    let message = read(concerts(), "select theme from singer s ^").diagnostic().unwrap().to_string();
    assert!(message.contains("expected `,`") && !message.contains('«'), "{message}");
}
