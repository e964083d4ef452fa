//! What it says of programs. In these texts `‸` is the cursor.

use serde_json::Value;

use super::client::{Client, marked, offset, position};
use crate::program::aufbau;

const SQL: &str = "sql:examples/music.sql";
const PLANS: &str = "tool-plans:examples/web-tools.json";

fn errors<'t>(arguments: &[&str], text: &'t str) -> Vec<&'t str> {
    let found = Client::new(arguments).open(text);
    found.iter().filter(|it| it["severity"] == 1).map(|it| marked(text, &it["range"])).collect()
}

fn ask(arguments: &[&str], what: &str, text: &str) -> Value {
    let (mut client, (before, after)) = (Client::new(arguments), text.split_once('‸').unwrap());
    client.open(&[before, after].concat());
    client.ask(what, position(before))
}

fn labels(list: &Value) -> Vec<&str> {
    list["items"].as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap()).collect()
}

fn names(arguments: &[&str], text: &str) -> Vec<String> {
    let mut list = ask(arguments, "completion", text);
    list["items"].as_array_mut().unwrap().retain(|item| item["detail"].is_string());
    labels(&list).into_iter().map(str::to_owned).collect()
}

/// The text up to the cursor once `item` is taken.
fn taken(before: &str, item: &Value) -> String {
    assert_eq!(item["textEdit"]["range"]["end"], position(before));
    before[..offset(before, &item["textEdit"]["range"]["start"])].to_owned()
        + item["textEdit"]["newText"].as_str().unwrap()
}

#[test]
fn each_error_is_marked_once() {
    let text =
        "let count: Int = 1;\nlet a: Int = cuont + 1;\nlet b: Int = a\nlet c: Bool = b < zz;\nif (c) { a = b; }\n";
    assert_eq!(errors(&["imp"], text), ["cuont", "let", "zz"]);
    assert_eq!(errors(&["imp"], "let a: Int = true;\nlet b: Int = a + 1;\nb = $ 2;\n"), [";", "$"]);
    assert_eq!(errors(&["fun"], "let f: Int -> Int = (n: Int) => m; f(1) + g(2) + f(3) + f(4) + f(5)"), ["m", "g"]);
    assert_eq!(
        errors(&[SQL], "SELECT nmae, age FROM singer JOIN sogn ON id = singer_id WHERE plays > 3"),
        ["nmae", "sogn"]
    );
    let plan = "hits = search('a', limt=3)\npage = web.fetch(hits[0].url)\nreturn page.titel\n";
    assert_eq!(errors(&[PLANS], plan), ["limt", "page.titel"]);
}

#[test]
fn the_first_error_is_that_of_check() {
    for (language, text) in
        [("fun", "let x: Int = 1; x + y;"), ("c", "int f(void) { return g(); }"), (SQL, "SELECT 1 1")]
    {
        let checked = &aufbau(&["check", language, text, "--json"]).json()[0]["diagnostic"];
        let first = &Client::new(&[language]).open(text)[0];
        assert_eq!(first["message"], checked["message"]);
        assert_eq!(offset(text, &first["range"]["start"]), checked["start"]);
    }
}

#[test]
fn an_unfinished_program_is_an_error_only_if_it_has_no_ending() {
    let mut client = Client::new(&["fun"]);
    assert_eq!(client.open(" \n"), [] as [Value; 0]);
    let found = client.open("1 +\n");
    assert_eq!((&found[0]["severity"], &found[0]["range"]["start"]), (&3.into(), &position("1 +")));
    assert_eq!(client.open("let x: Nothing = ")[0]["severity"], 1);
}

#[test]
fn completions_fit_the_place_of_the_cursor() {
    let bound = ["fun", "--bind", "count: Int", "--bind", "cost: Float"];
    assert_eq!(names(&bound, "1 + c‸ $ nonsense"), ["count"]);
    assert_eq!(names(&["imp"], "let a: Int = 1;\nlet b: Int = 2 * ‸;\nlet c: Int = 3;"), ["a"]);
    assert_eq!(names(&[SQL], "SELECT * FROM song s WHERE s.‸ ORDER BY 1"), ["plays", "singer_id", "title"]);
    assert_eq!(names(&bound, "let counter: Int = 1; 1 + count‸"), ["count", "counter"]);
    assert_eq!(labels(&ask(&[SQL], "completion", "SEL‸")), ["SELECT"]);
}

#[test]
fn completions_go_on_after_errors() {
    assert_eq!(names(&["imp"], "let a: Int = nothing;\nlet s: Str = \"\"\nlet b: Int = 2 * ‸"), ["a"]);
    assert_eq!(names(&["fun"], "let n: Int = 1; nothing + n + ‸"), ["n"]);
    assert_eq!(names(&[PLANS], "hits = search(limit='x')\nreturn hits[0].‸"), ["rank", "url"]);
    let list = ask(&["fun", "--bind", "count: Int"], "completion", "1 + cuo‸");
    assert!(list["items"].as_array().unwrap().iter().any(|item| taken("1 + cuo", item) == "1 + count"), "{list}");
}

#[test]
fn a_long_list_holds_the_newest_names_and_narrows() {
    let program: String = (0..300).map(|i| format!("let v{i}: Int = 1;\nlet b{i}: Str = \"\";\n")).collect();
    let list = ask(&["imp"], "completion", &format!("{program}v0 = 2 * ‸"));
    assert!(list["isIncomplete"] == true && labels(&list).contains(&"v299") && !labels(&list).contains(&"b299"));
    let list = ask(&["imp"], "completion", &format!("{program}v0 = 2 * v1‸"));
    assert!(list["isIncomplete"] == true && labels(&list).contains(&"v1"));
    let list = ask(&["imp"], "completion", &format!("{program}v0 = 2 * v3‸"));
    assert!(list["isIncomplete"] == false && labels(&list).contains(&"v30"));
}

#[test]
fn hover_gives_the_type_of_a_name_or_a_term() {
    let cases = [
        ("fun", "let f: Int -> Bool = (n: Int) => n < 1; ‸f(2)", "f: Int -> Bool"),
        ("fun", "let x: Int = 1; let ‸x: Bool = (let x: Float = 1.0; true); x", "x: Bool"),
        ("fun", "(1 ‸< 2)", "Bool"),
        ("imp", "let a: Int = oops;\nlet ‸b: Bool = true;\na = 1;", "b: Bool"),
        ("imp", "let a: Int = oops;\nlet b: Int = ‸a + (", "a: Int"),
        ("stlc", "λ‸f:A->B.λx:A.f x", "f: A -> B"),
        ("ml", "let m = let ‸n = 1 + 2 in n", "n: int"),
        ("c", "int f(double ‸x) { return 1; }", "x: double"),
        (PLANS, "page = web.fetch('a')\nreturn page.‸words", "words: integer"),
        (SQL, "SELECT name FROM ‸singer", "singer: {columns: {age: column, id: column, name: column}, width: 3}"),
        (SQL, "‸SELECT name FROM singer", "{columns: {name: column}, width: 1}"),
    ];
    for (language, text, expected) in cases {
        assert_eq!(ask(&[language], "hover", text)["contents"]["value"], expected, "{text}");
    }
    assert_eq!(ask(&["fun"], "hover", "1 +‸  2"), Value::Null);
    assert_eq!(ask(&["fun"], "hover", "1 + ‸oops + 2"), Value::Null);
}

#[test]
fn a_file_may_hold_several_programs() {
    let text = "SELECT name FROM singer;\n-- next\nSELECT titel FROM song;\nSELECT age FROM singer;\n";
    assert_eq!(errors(&[SQL, "--several"], text), ["titel"]);
    assert_eq!(errors(&[SQL, "--several"], "SELECT * FROM sogn;\nSELECT nmae FROM singer;"), ["sogn", "nmae"]);
    assert_eq!(errors(&[SQL], text)[0], "SELECT");
    for (rest, label) in [("‸", "select"), ("SEL‸", "SELECT"), ("SELECT pl‸", "plays")] {
        assert!(labels(&ask(&[SQL, "--several"], "completion", &format!("{text}{rest}"))).contains(&label), "{rest}");
    }
}

/// A server that has followed random edits answers as one that is given the text whole.
#[test]
fn answers_depend_on_the_text_alone() {
    let subjects: [(&[&str], String); 3] = [
        (&["imp"], "let s: Str = \"é😀\";\r\n".to_owned() + &"{ let n: Int = 1; if (n < 2) { s = s; } }\n".repeat(9)),
        (&[SQL, "--several"], "SELECT name, 'é😀' FROM singer WHERE age > (SELECT max(plays) FROM song);\n".repeat(6)),
        (&[PLANS], "hits = search('é😀', limit=3)\r\npage = web.fetch(hits[0].url)\n".repeat(5)),
    ];
    let mut random = fastrand::Rng::with_seed(20);
    for (arguments, first) in subjects {
        let (mut edited, mut fresh, mut text) = (Client::new(arguments), Client::new(arguments), first.clone());
        edited.open(&text);
        for _ in 0..60 {
            let settle = |text: &str, at: usize| {
                let at = text.floor_char_boundary(at);
                at - usize::from(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
            };
            let start = settle(&text, random.usize(..=text.len()));
            let end = settle(&text, start + random.usize(..4)).max(start);
            let new = random.choice(["", "x", " ", ";", "(", "\"", "\n", "\r", "😀", "s "]).unwrap();
            let mut found = edited.edit(position(&text[..start]), position(&text[..end]), new);
            text.replace_range(start..end, new);
            if random.u8(..6) == 0 {
                found = edited.edit(position(""), position(&text), &first);
                text.clone_from(&first);
            }
            assert_eq!(found, fresh.open(&text), "{text:?}");
            let at = position(&text[..settle(&text, random.usize(..=text.len()))]);
            for what in ["completion", "hover"] {
                assert_eq!(edited.ask(what, at.clone()), fresh.ask(what, at.clone()), "{what} at {at} in {text:?}");
            }
        }
    }
}

#[test]
fn every_completion_can_be_taken() {
    let programs = [
        ("examples/fun.auf", "let f: Int -> Int = (n: Int) => n; if f(1)<2 then f else f"),
        ("examples/c.auf", "int f(int*p){return*p+1;}"),
    ];
    for (path, text) in programs {
        let (mut client, empty) =
            (Client::new(&[path]), aufbau::Synthesizer::new(aufbau::Grammar::open(path).unwrap()));
        client.open(text);
        for before in (0..text.len()).map(|end| &text[..end]) {
            for item in client.ask("completion", position(before))["items"].as_array().unwrap() {
                assert_eq!(empty.fork().allows(&taken(before, item)), Ok(true), "{item} after {before:?}");
            }
        }
    }
}
