//! Regexes mean what they do in the `regex` crate.

use aufbau::{Grammar, Status, Synthesizer};
use fastrand::Rng;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::{Anchored, Input};

fn accepts(start: &Synthesizer, text: &str) -> bool {
    let mut synthesizer = start.fork();
    synthesizer.set_input(text).unwrap();
    matches!(synthesizer.status(), Status::Valid(_))
}

/// Where the preferred match at the start of `text` ends.
fn end_of_match(regex: &PikeVM, text: &str) -> Option<usize> {
    regex.find(&mut regex.create_cache(), Input::new(text).anchored(Anchored::Yes)).map(|found| found.end())
}

fn random_regex(rng: &mut Rng, depth: u32, repeats: &[&str]) -> String {
    let part = |rng: &mut Rng| random_regex(rng, depth - 1, repeats);
    match if depth == 0 { 0 } else { rng.u8(..7) } {
        0 => rng.choice(["a", "b", "é", "ab", "(?:)", ".", "[ab]", "[^a]"]).unwrap().to_owned(),
        1..=3 => part(rng) + &part(rng),
        4 => format!("({}|{})", part(rng), part(rng)),
        _ => format!("({}){}", part(rng), rng.choice(repeats).unwrap()),
    }
}

#[test]
fn random_ones_end_where_they_do_in_regex_automata() {
    const REPEATS: [&str; 12] = ["*", "+", "?", "{2}", "{1,3}", "{2,}", "*?", "+?", "??", "{0,2}?", "{1,3}?", "{2,}?"];
    let (mut ends, mut cut_short) = (0, 0);
    for seed in 0..600 {
        let (rng, is_lazy) = (&mut Rng::with_seed(seed), seed % 4 > 0);
        let mut source = random_regex(rng, 3, &REPEATS[..if is_lazy { 12 } else { 6 }]);
        if is_lazy {
            let lazy = format!("{}{}", rng.choice(["a", ".", "(ab|a)"]).unwrap(), rng.choice(&REPEATS[6..]).unwrap());
            source = format!("{source}{lazy}{}", random_regex(rng, 2, &REPEATS));
        }
        let start = Synthesizer::new(Grammar::load(&format!("%skip none\nS ::= /{source}/")).unwrap());
        let [preferred, whole] = [source.clone(), format!("(?:{source})$")].map(|it| PikeVM::new(&it).unwrap());
        for _ in 0..40 {
            let text: String = (0..rng.usize(..7)).map(|_| rng.choice(['a', 'a', 'b', 'é']).unwrap()).collect();
            let can_match = end_of_match(&whole, &text).is_some();
            let expected = if is_lazy { end_of_match(&preferred, &text) == Some(text.len()) } else { can_match };
            assert_eq!(accepts(&start, &text), expected, "/{source}/ on {text:?}");
            (ends, cut_short) = (ends + usize::from(expected), cut_short + usize::from(can_match && !expected));
        }
    }
    assert!(ends > 1000 && cut_short > 500, "{ends} {cut_short}");
}

#[test]
fn each_item_of_the_syntax_works() {
    let items = [
        (".", "é", "\n"),
        ("(?s).", "\n", ""),
        ("(?R).", "a", "\r"),
        (r"\d\D", "٣x", "11"),
        (r"\s\S", "\u{a0}x", "  "),
        (r"\w\W", "ж-", "жж"),
        (r"(?-u:\w)", "a", "ж"),
        (r"\pN\PN", "1a", "11"),
        (r"\p{Greek}\P{Greek}", "λa", "λλ"),
        (r"\p{Script=Han}\p{gc!=Lu}", "名a", "名A"),
        ("[[:alpha:]][[:^alpha:]]", "a1", "é1"),
        ("[x[^xyz]]", "x", "y"),
        ("[a-y&&xyz]", "y", "z"),
        ("[0-9--4]", "5", "4"),
        ("[a-g~~b-h]", "h", "b"),
        (r"[]\[/]+", "][/", "a"),
        ("[[a]/]", "/", "b"),
        ("a|", "", "b"),
        ("a{2}b{2,}c{1,2}", "aabbbc", "aabbccc"),
        ("a{2}?", "aa", "a"),
        ("(a)(?:b)(?P<c>c)(?<d>d)", "abcd", "abc"),
        ("(?i)straße(?-i)x", "STRAẞEx", "straßeX"),
        ("(?i:k)", "\u{212A}", "x"),
        ("(?m)a", "a", "a\n"),
        (r"(?x) a \  b # note", "a b", "ab"),
        ("(?U)<.*>", "<a>", "<a>>"),
        ("(?U)<.*?>", "<a>>", "<a"),
        (r"\a\f\t\n\r\v", "\u{7}\u{c}\t\n\r\u{b}", "a"),
        (r"\x7F\x{10FFFF}\u00e9\u{e9}\U000000e9\U{e9}", "\u{7f}\u{10FFFF}éééé", "e"),
        (r"\*\/\-\#\%", "*/-#%", "*"),
    ];
    for (source, valid, invalid) in items {
        let grammar = Grammar::load(&format!("%skip none\nS ::= /{source}/")).unwrap_or_else(|error| panic!("{error}"));
        let start = Synthesizer::new(grammar);
        assert_eq!([valid, invalid].map(|text| accepts(&start, text)), [true, false], "/{source}/");
    }
}

#[test]
fn each_other_item_is_pointed_to() {
    let anchors = ["^", "$", r"\A", r"\z", r"\b", r"\B", r"\<", r"\>", r"\b{start}", r"\b{end-half}"];
    let others = [("(?=", "a)", "look-around"), ("(?<!", "a)", "look-around"), (r"\1", "", "back-references")];
    let bad = [(r"\p{Klingon}", "", "not found"), (r"\K", "", "unrecognized escape")];
    for (item, rest, cause) in anchors.map(|anchor| (anchor, "", "anchors")).into_iter().chain(others).chain(bad) {
        let source = format!("S ::= /x{item}{rest}y/");
        let error = Grammar::load(&source).unwrap_err();
        let diagnostic = &error.diagnostics()[0];
        assert!(source[diagnostic.span()] == *item && diagnostic.message().contains(cause), "{error}");
    }
    assert!(Grammar::load(r"S ::= /(?-u:\xFF)/").unwrap_err().to_string().contains("invalid UTF-8"));
}
