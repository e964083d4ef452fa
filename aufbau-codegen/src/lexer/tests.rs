//! Checks the lexer against the `regex` crate, and each field of a state against its definition.

use std::collections::HashMap;

use aufbau_runtime::__private::{LexState, Lexer};
use fastrand::Rng;

use super::derive::ordered::is_lazy;
use super::{WHITE_SPACE, build};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Pattern, Skip};

const CHARACTERS: [char; 10] = ['a', 'b', 'c', '0', ' ', '\n', 'é', 'λ', '名', '🙂'];

/// Each pattern is `/regex/` or a literal, and its span is its index.
fn try_build(
    patterns: &[&str],
    skip: Option<&str>,
    reserved: &[&str],
    limit: usize,
) -> Result<(Lexer, Vec<LexState>), Vec<Diagnostic>> {
    let parse = |source| regex_syntax::parse(source).unwrap();
    let pattern = |(index, text): (usize, _)| {
        let regex = str::strip_prefix(text, '/').and_then(|text| text.strip_suffix('/')).map(parse);
        Pattern {
            text: text.to_owned(),
            regex,
            keying: Default::default(),
            reserved: Vec::new(),
            span: Span::new(index, index),
        }
    };
    let patterns: Vec<_> = patterns.iter().copied().enumerate().map(pattern).collect();
    let skip = skip.map(|source| Skip { hir: parse(source), span: Span::default(), nests: Vec::new() });
    let reserved: Vec<_> = reserved.iter().map(|&word| word.to_owned()).collect();
    build(&patterns, skip.as_ref(), super::Keywords { reserved: &reserved, ..Default::default() }, limit)
}

fn lexer(patterns: &[&str], reserved: &[&str]) -> (Lexer, Vec<LexState>) {
    try_build(patterns, Some(r"[ \t\r\n]+"), reserved, usize::MAX).unwrap()
}

fn accepts(lexer: &Lexer, start: LexState, text: &str) -> bool {
    lexer.info(lexer.walk(start, text.as_bytes())).accepts
}

fn vetoes(lexer: &Lexer, start: LexState, text: &str, next: char) -> bool {
    accepts(lexer, lexer.info(lexer.walk(start, text.as_bytes())).veto, &next.to_string())
}

fn shortest(lexer: &Lexer, mut state: LexState) -> Vec<u8> {
    let mut bytes = Vec::new();
    while !lexer.info(state).accepts {
        bytes.push(lexer.info(state).toward);
        state = lexer.next(state, lexer.info(state).toward);
    }
    bytes
}

fn random_regex(rng: &mut Rng, depth: u32) -> String {
    const ATOMS: [&str; 14] =
        ["a", "b", "c", "ab", "", "é", "🙂", "[ab]", "[^a]", ".", "[0-9é]", "[α-ω名]", r"\s", "(?i:A)"];
    const REPEATS: [&str; 9] = ["*", "+", "?", "*?", "{2}", "{0,2}", "{1,3}", "{2,}", "{0}"];
    match if depth == 0 { 0 } else { rng.u8(..7) } {
        0 => rng.choice(ATOMS).unwrap().to_owned(),
        1..=3 => random_regex(rng, depth - 1) + &random_regex(rng, depth - 1),
        4 => format!("({}|{})", random_regex(rng, depth - 1), random_regex(rng, depth - 1)),
        _ => format!("({}){}", random_regex(rng, depth - 1), rng.choice(REPEATS).unwrap()),
    }
}

fn states(lexer: &Lexer) -> impl Iterator<Item = LexState> + Clone {
    (0..lexer.states.len() as u32).map(LexState)
}

/// Recomputes `extends`, `distance`, `toward`, `endless` and minimality the slow way.
fn assert_well_formed(lexer: &Lexer) {
    let successors = |state| (0..=255).map(move |byte| lexer.next(state, byte));
    for state in states(lexer).skip(1) {
        let info = lexer.info(state);
        let nearest = successors(state).filter(|&next| next != LexState::DEAD).map(|n| lexer.info(n).distance).min();
        assert_eq!(info.extends, nearest.is_some());
        assert_eq!(info.distance, if info.accepts { 0 } else { nearest.unwrap() + 1 });
        assert_eq!(shortest(lexer, state).len(), info.distance as usize);
    }

    let mut texts = vec![0; lexer.states.len()];
    loop {
        let count = |state| successors(state).map(|next| texts[next.index()]).sum::<u32>();
        let more: Vec<_> = states(lexer).map(|s| (count(s) + u32::from(lexer.info(s).accepts)).min(4096)).collect();
        if more == texts {
            break;
        }
        texts = more;
    }
    assert!(states(lexer).all(|state| lexer.info(state).endless == (texts[state.index()] == 4096)));

    let mut blocks: Vec<usize> = lexer.states.iter().map(|info| usize::from(info.accepts)).collect();
    for _ in states(lexer) {
        let mut known = HashMap::new();
        let signature = |state: LexState| {
            let row = successors(state).chain([state, lexer.info(state).veto]).map(|next| blocks[next.index()]);
            let fresh = known.len();
            *known.entry(row.collect::<Vec<_>>()).or_insert(fresh)
        };
        blocks = states(lexer).map(signature).collect();
        if known.len() == lexer.states.len() {
            return;
        }
    }
    panic!("two states are alike");
}

#[test]
fn random_regexes_agree_with_the_regex_crate() {
    let rng = &mut Rng::with_seed(1);
    let reserved = ["aa", "abc", "éa"];
    let (mut matches, mut vetoed) = (0, 0);
    for _ in 0..150 {
        let sources = [(); 2].map(|()| format!("{}|c0", random_regex(rng, 4)));
        let (lexer, starts) = lexer(&[&format!("/{}/", sources[0]), &format!("/{}/", sources[1])], &reserved);
        for (source, &start) in sources.iter().zip(&starts) {
            let oracle = regex::Regex::new(&format!("^(?:{source})$")).unwrap();
            let (preferred, hir) =
                (regex::Regex::new(&format!("^(?:{source})")).unwrap(), regex_syntax::parse(source).unwrap());
            let is_cut =
                |text: &str| is_lazy(&hir) && preferred.find(text).is_none_or(|found| found.end() < text.len());
            let expected = |text: &str| oracle.is_match(text) && !is_cut(text) && !reserved.contains(&text);
            for _ in 0..8 {
                let mut text = String::new();
                for _ in 0..8 {
                    assert_eq!(accepts(&lexer, start, &text), expected(&text), "/{source}/ on {text:?}");
                    let mut live = Vec::new();
                    for next in CHARACTERS {
                        let longer = format!("{text}{next}");
                        assert_eq!(accepts(&lexer, start, &longer), expected(&longer), "/{source}/ on {longer:?}");
                        assert_eq!(vetoes(&lexer, start, &text, next), expected(&text) && expected(&longer));
                        matches += usize::from(expected(&longer));
                        vetoed += usize::from(vetoes(&lexer, start, &text, next));
                        let state = lexer.walk(start, longer.as_bytes());
                        if state != LexState::DEAD {
                            assert!(expected(&(longer + str::from_utf8(&shortest(&lexer, state)).unwrap())));
                            live.push(next);
                        }
                    }
                    text.push(rng.choice(live).unwrap_or('a'));
                }
            }
        }
    }
    assert!(matches > 10_000 && vetoed > 5_000, "{matches} matches and {vetoed} vetoes are too few to tell");
}

#[test]
fn random_lexers_are_minimal_and_describe_their_states() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..40 {
        // Wide cycles let the slow count of texts reach its ceiling soon.
        let source = random_regex(rng, 3).replace('*', "{0,2}").replace('+', "{1,2}").replace("{2,}", "{2}");
        let patterns = [&format!("/{source}|c0/"), "/[a-z]+/", "a", "ab", "abé", "b"];
        assert_well_formed(&lexer(&patterns, &["aa", "bc"]).0);
    }
}

#[test]
fn unicode_classes_match_character_for_character() {
    let (lexer, starts) = lexer(&[r"/\p{L}/", r"/(?s)./"], &[]);
    let oracle = regex::Regex::new(r"\p{L}").unwrap();
    let all: String = ('\0'..=char::MAX).collect();
    let letters: String = oracle.find_iter(&all).map(|found| found.as_str()).collect();
    let matched =
        |start| all.chars().filter(|c| accepts(&lexer, start, c.encode_utf8(&mut [0; 4]))).collect::<String>();
    assert!(matched(starts[0]) == letters && matched(starts[1]) == all);
    for bytes in [&b"\x80"[..], b"\xC0", b"\xC1", b"\xE0\x9F", b"\xED\xA0", b"\xF0\x8F", b"\xF4\x90", b"\xF5", b"\xC2a"]
    {
        assert_eq!(lexer.walk(starts[1], bytes), LexState::DEAD, "{bytes:?} starts no character");
    }
}

#[test]
fn white_space_is_unicodes() {
    let listed = WHITE_SPACE.iter().flat_map(|&(low, high)| low..=high);
    assert!(listed.eq(('\0'..=char::MAX).filter(|c| c.is_whitespace()).map(u32::from)));
}

#[test]
fn a_literal_may_not_end_where_one_character_makes_another_word() {
    let (lexer, starts) = lexer(&["<", "<=", "-", "<<<", "<→"], &["--"]);
    assert!(vetoes(&lexer, starts[0], "<", '=') && vetoes(&lexer, starts[0], "<", '→'));
    assert!(vetoes(&lexer, starts[2], "-", '-'));
    assert!(!vetoes(&lexer, starts[0], "<", '<') && !vetoes(&lexer, starts[0], "<", '-'));
    assert!(!vetoes(&lexer, starts[1], "<=", '='));
    assert!(!accepts(&lexer, starts[0], "<="));
}

#[test]
fn white_space_ends_anywhere_and_a_comment_runs_on() {
    let (lexer, _) = try_build(&["a"], Some(r"[ \n]*(#[^\n]*)?"), &["#"], 100).unwrap();
    let skip = lexer.skip.unwrap();
    assert!(!accepts(&lexer, skip, "") && accepts(&lexer, skip, " \n") && accepts(&lexer, skip, "#"));
    assert!(!vetoes(&lexer, skip, " ", ' ') && !vetoes(&lexer, skip, " ", '#'));
    assert!(vetoes(&lexer, skip, " #", 'a') && vetoes(&lexer, skip, "# ", ' ') && !vetoes(&lexer, skip, "#a", '\n'));
}

#[test]
fn nothing_is_vetoed_without_skipped_text() {
    let (lexer, starts) = try_build(&["<", "<=", "/[a-z]+/"], None, &["if"], 100).unwrap();
    assert!(lexer.skip.is_none() && lexer.states.iter().all(|info| info.veto == LexState::DEAD));
    assert!(!accepts(&lexer, starts[2], "if") && accepts(&lexer, starts[2], "iff"));
}

#[test]
fn the_shortest_way_is_readable() {
    let cases = [
        (r"/\w+/", "b"),
        ("/[0-9A-Z_]/", "A"),
        ("/[ !5-9]/", "5"),
        (r"/\s/", " "),
        (r"/[\x00-\x1f#]/", "#"),
        (r"/[^\x00-\x7f]/", "¡"),
        (r#"/"[^"]+"/"#, "\"a\""),
        ("/abc|!!/", "!!"),
    ];
    let (lexer, starts) = lexer(&cases.map(|(pattern, _)| pattern), &["a"]);
    for ((pattern, expected), start) in cases.into_iter().zip(starts) {
        assert_eq!(shortest(&lexer, start), expected.as_bytes(), "{pattern}");
    }
}

#[test]
fn endless_means_4096_texts() {
    let (lexer, starts) = lexer(&["/[ab]{12}/", "/[01]{12}/", "/x+/"], &["000000000000"]);
    assert_eq!(starts.iter().map(|&start| lexer.info(start).endless).collect::<Vec<_>>(), [true, false, true]);
}

#[test]
fn every_regex_that_matches_nothing_is_reported() {
    let errors = try_build(&["/a/", "/if|do/", r"/x[^\s\S]/", "/^a/"], Some("a{0}"), &["if", "do"], 100).unwrap_err();
    let found: Vec<_> = errors.iter().map(|error| (error.span().start, error.message())).collect();
    let expected = [
        (3, "this regex is not supported"),
        (1, "this regex matches nothing but reserved words"),
        (2, "this regex matches nothing"),
        (0, "this regex matches nothing but the empty text"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn the_pattern_that_explodes_is_named() {
    for source in ["/(a|b)*a(a|b){30}/", "/((a{1,99}){1,99}){1,99}/", "/(a{9999}){9999}/", r"/\w{1,999}/", "/.{30000}/"]
    {
        let errors = try_build(&["x", source, "/[a-z]+/"], None, &[], 65_535).unwrap_err();
        assert_eq!((errors.len(), errors[0].span().start), (1, 1), "{source}");
        assert_eq!(errors[0].message(), "the lexer needs more states than the limit of 65535");
    }
}

#[test]
fn the_limit_counts_the_states_of_the_minimal_automaton() {
    assert_eq!(try_build(&["/[a-z]*x[a-z]{0,40}/"], None, &[], 43).unwrap().0.states.len(), 43);
    assert!(try_build(&["/[a-z]*x[a-z]{0,40}/"], None, &[], 42).is_err());
    assert_eq!(try_build(&["/a{30000}/"], None, &[], usize::MAX).unwrap().0.states.len(), 30_002);
}

#[test]
fn long_counts_and_many_literals_share_their_rows() {
    let literals: Vec<String> =
        (0..8000u64).map(|n| format!("{:012x}", n.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 16)).collect();
    let literals: Vec<&str> = literals.iter().map(String::as_str).collect();
    for (patterns, longest) in [
        (&[r"/\w{1,255}/"][..], "é".repeat(255)),
        (&[r#"/"([^"\\]|\\["n]|\\u[0-9a-f]{4}){0,4000}"/"#], format!("\"{}\"", r"\u00e9名".repeat(2000))),
        (&literals, literals[0].to_owned()),
    ] {
        let (lexer, starts) = lexer(patterns, &[]);
        let (head, tail) = longest.split_at(longest.ceil_char_boundary(1));
        assert!(accepts(&lexer, starts[0], &longest) && !accepts(&lexer, starts[0], &format!("{head}a{tail}")));
        assert!(lexer.entries.len() < 8 * lexer.states.len(), "{} entries", lexer.entries.len());
    }
}

#[test]
fn no_text_within_the_horizon_tells_a_state_from_its_like() {
    let (lexer, _) = lexer(&["/[ab]{1,60}/", "/x(a|bé){20,50}y/", "/(a{0,30}b){2}/"], &[]);
    assert!(lexer.likenesses.len() > 50 && lexer.likenesses.is_sorted_by_key(|likeness| likeness.state));
    for likeness in lexer.likenesses.iter() {
        let mut pairs = std::collections::BTreeSet::from([(likeness.state, likeness.like)]);
        let differ = |&(a, b): &(LexState, LexState)| {
            (a == LexState::DEAD) != (b == LexState::DEAD) || lexer.info(a).accepts != lexer.info(b).accepts
        };
        for _ in 0..=likeness.horizon {
            assert!(!pairs.iter().any(differ), "{likeness:?}");
            let step =
                |(a, b)| ["a", "b", "é", "x", "y"].map(|c| (lexer.walk(a, c.as_bytes()), lexer.walk(b, c.as_bytes())));
            pairs = pairs.into_iter().flat_map(step).collect();
        }
    }
}

#[test]
fn the_advice_fits_the_pattern_that_is_too_large() {
    let long = "abcdefghij".repeat(20);
    for (pattern, advice) in [("/a{200}/", "counts"), (&format!("/{long}/"), "split the regex"), (&long, "a literal")] {
        let errors = try_build(&[pattern], None, &[], 100).unwrap_err();
        assert!(errors[0].render("", "", false).contains(advice), "{errors:?}");
    }
}
