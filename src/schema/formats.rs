//! The values of `format` that are enforced, as refined types.

use std::sync::{Arc, OnceLock};

use crate::__private::{Conditions, Range, Refinement};

const NAMES: [&str; 12] = [
    "date",
    "time",
    "date-time",
    "duration",
    "email",
    "hostname",
    "ipv4",
    "ipv6",
    "uuid",
    "uri",
    "uri-reference",
    "json-pointer",
];

const HEX: &str = "[0-9A-Fa-f]";
const TIME: &str = r"([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?([Zz]|[+-]([01][0-9]|2[0-3]):[0-5][0-9])";

fn date() -> String {
    let fourths = "(0[48]|[2468][048]|[13579][26])";
    let year = "([1-9][0-9]{3}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])";
    let day = "((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)";
    format!("({year}-{day}|([0-9]{{2}}{fourths}|{fourths}00)-02-29)")
}

fn duration() -> String {
    let time = "T([0-9]+H([0-9]+M)?([0-9]+S)?|[0-9]+M([0-9]+S)?|[0-9]+S)";
    format!("P(([0-9]+Y([0-9]+M)?([0-9]+D)?|[0-9]+M([0-9]+D)?|[0-9]+D)({time})?|{time}|[0-9]+W)")
}

fn ipv4() -> String {
    let byte = "(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])";
    format!(r"{byte}(\.{byte}){{3}}")
}

/// Eight groups, or at most seven around a `::`. An IPv4 address may stand for the last two.
fn ipv6() -> String {
    let (group, ipv4) = (format!("{HEX}{{1,4}}"), ipv4());
    let up_to = |most: usize, last: &str| format!("({group}:){{0,{most}}}{last}");
    let around_gap = |before: usize| {
        let start = if before == 0 { ":".to_owned() } else { format!("({group}:){{{before}}}") };
        let ends = [(6, &group), (5, &ipv4)].into_iter();
        let ends = ends.filter_map(|(room, last): (usize, _)| Some(up_to(room.checked_sub(before)?, last)));
        format!("{start}:({})?", ends.collect::<Vec<_>>().join("|"))
    };
    format!("(({group}:){{6}}({group}:{group}|{ipv4})|{})", (0..8).map(around_gap).collect::<Vec<_>>().join("|"))
}

fn uri(may_be_relative: bool) -> String {
    let any_of = |more: &str| format!("([A-Za-z0-9._~!$&'()*+,;={more}-]|%{HEX}{{2}})");
    let (step, query) = (any_of(":@"), any_of(":@/?"));
    let authority = format!(r"//({}*@)?({}*|\[{}\])(:[0-9]*)?", any_of(":"), any_of(""), ipv6());
    let path = |first: &str| format!("({authority}(/{step}*)*|/({step}+(/{step}*)*)?|{first}+(/{step}*)*)?");
    let relative = if may_be_relative { format!("|{}", path(&any_of("@"))) } else { String::new() };
    format!(r"([A-Za-z][A-Za-z0-9+.-]*:{}{relative})(\?{query}*)?(#{query}*)?", path(&step))
}

fn conditions(name: &str) -> Conditions {
    let host = |inner: &str| {
        format!(r"([A-Za-z0-9]([A-Za-z0-9-]{inner}[A-Za-z0-9])?\.)*[A-Za-z0-9]([A-Za-z0-9-]{inner}[A-Za-z0-9])?")
    };
    let word = "[A-Za-z0-9!#$%&'*+/=?^_`{|}~-]+";
    let regex = match name {
        "date" => date(),
        "time" => TIME.to_owned(),
        "date-time" => format!("{}[Tt]{TIME}", date()),
        "duration" => duration(),
        "email" => format!(r"{word}(\.{word})*@{}", host("*")),
        "hostname" => host("{0,61}"),
        "ipv4" => ipv4(),
        "ipv6" => ipv6(),
        "uuid" => format!("{HEX}{{8}}(-{HEX}{{4}}){{3}}-{HEX}{{12}}"),
        "uri" | "uri-reference" => uri(name != "uri"),
        _ => "(/([^/~]|~[01])*)*".to_owned(),
    };
    let range = Range::parse(if name == "hostname" { "..253" } else { ".." }).unwrap_or_default();
    Conditions { regexes: vec![(regex, true)], range, ..Conditions::default() }
}

/// None for a format that is only an annotation.
pub(super) fn named(name: &str) -> Option<Arc<Refinement>> {
    static COMPILED: [OnceLock<Arc<Refinement>>; NAMES.len()] = [const { OnceLock::new() }; NAMES.len()];
    let compile = || Refinement::new(conditions(name), &[]).expect("the tests compile each format");
    let compiled = &COMPILED[NAMES.iter().position(|known| *known == name)?];
    Some(compiled.get_or_init(|| Arc::new(compile().called(name))).clone())
}
