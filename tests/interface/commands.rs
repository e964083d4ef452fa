//! What each command prints, and its exit code.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::loading::{as_saved, scratch};
use crate::program::{FUN, STLC, aufbau, piped, spawn};

#[test]
fn check_has_an_exit_code_for_each_status() {
    assert_eq!(aufbau(&["check", FUN, "1 < 2"]).said(), (0, "valid: Bool\n"));
    assert_eq!(aufbau(&["check", FUN, "1 <"]).said(), (3, "partial\n"));
    let run = aufbau(&["check", FUN, "let x: Int = 1;\nx + y;"]);
    assert_eq!(run.said(), (1, "invalid\n"));
    assert!(run.err.contains("<text>:2:5") && !run.err.contains('\x1b'), "{run:?}");
    assert_eq!(aufbau(&["check", "examples/arithmetic.auf", "--", "-1 + 2"]).code, 0);
}

#[test]
fn flags_reach_the_engine() {
    assert_eq!(aufbau(&["check", STLC, "f x", "--bind", "f: A -> B", "-b", "x:A"]).said(), (0, "valid: B\n"));
    assert_eq!(aufbau(&["check", STLC, "f x", "--level", "syntax"]).code, 0);
    assert_eq!(aufbau(&["check", FUN, "true", "--expect", "Int"]).code, 1);
    assert_eq!(aufbau(&["check", FUN, "<=", "--start", "Relation"]).code, 0);
    let run = aufbau(&["check", FUN, "1", "--json"]);
    assert_eq!(run.json(), [json!({"status": "valid", "type": "Int", "diagnostic": null})]);
}

#[test]
fn a_mistake_in_the_call_exits_2_and_a_limit_4() {
    let broken = scratch("undefined.auf", "A ::= B");
    let calls: [(&[&str], i32, &str); 9] = [
        (&[], 2, "Usage"),
        (&["check", "missing.auf", "1"], 2, "cannot read missing.auf"),
        (&["check", broken.to_str().unwrap(), "1"], 2, "undefined.auf:1:7"),
        (&["check", FUN, "--file", "missing.txt"], 2, "cannot read missing.txt"),
        (&["check", FUN, "1", "--bind", "f"], 2, "a colon"),
        (&["check", FUN, "1", "--bind", "f: ->"], 2, "->"),
        (&["check", FUN, "1", "--start", "Exp"], 2, "Exp"),
        (&["check", FUN, "1 + 1", "--max-input-bytes", "4"], 4, "--max-input-bytes"),
        (&["check", FUN, "--file", FUN, "--max-input-bytes", "4"], 4, "--max-input-bytes"),
    ];
    for (arguments, code, cause) in calls {
        let run = aufbau(arguments);
        assert!(run.said() == (code, "") && run.err.contains(cause), "{arguments:?}: {run:?}");
    }
}

#[test]
fn a_program_reads_the_same_however_it_was_saved() {
    let lines = scratch("lines.auf", "%skip none\nLines ::= 'λ' /\\n/ 'b'");
    for bytes in as_saved("λx:A.\n\tx\n") {
        let file = scratch("saved é.txt", &bytes);
        assert_eq!(aufbau(&["check", STLC, "--file", file.to_str().unwrap()]).said(), (0, "valid: A -> A\n"));
        assert_eq!(piped(&["check", STLC], &bytes).said(), (0, "valid: A -> A\n"));
    }
    for bytes in as_saved("λ\nb\n") {
        assert_eq!(piped(&["check", lines.to_str().unwrap()], bytes).code, 0);
    }
    let run = piped(&["check", FUN], b"1 +\n2 \xe9");
    assert!(run.code == 2 && run.err.contains("<stdin>:2:3") && run.err.contains("UTF-8"), "{run:?}");
}

#[test]
fn next_lists_the_names_that_fit() {
    let call = ["next", FUN, "1 + c", "-b", "count: Int", "-b", "cost: Float"];
    assert_eq!(aufbau(&call).said(), (0, "name    count: Int  (continues `c`)\n"));
    let count = json!({"kind": "name", "text": "count", "type": "Int", "replaces": 1});
    assert_eq!(aufbau(&[&call[..], &["--json"]].concat()).json(), [json!({ "completions": [count] })]);
    assert_eq!(aufbau(&["next", FUN, ")"]).said(), (1, ""));
}

#[test]
fn complete_prints_a_valid_program_that_starts_with_the_text() {
    let start = "let big: Int -> Bool = (n: Int) => n";
    let run = aufbau(&["complete", FUN, start]);
    assert!(run.code == 0 && run.out.starts_with(start), "{run:?}");
    assert_eq!(piped(&["check", FUN], &run.out).code, 0);
    assert_eq!(aufbau(&["complete", FUN, ")"]).said(), (1, ""));
    let run = aufbau(&["complete", STLC, "λf:A->B.f ("]);
    assert!(matches!(run.said(), (1 | 3, "")) && run.err.contains("error"), "{run:?}");
}

#[test]
fn complete_ranks_several_programs() {
    let answer = &aufbau(&["complete", FUN, "1 +", "--top", "3", "--json"]).json()[0];
    let candidates = answer["candidates"].as_array().unwrap();
    assert_eq!((candidates.len(), &candidates[0]["text"]), (3, &answer["text"]));
    assert_eq!(aufbau(&["complete", FUN, ")", "--top", "3"]).said(), (1, ""));
}

#[test]
fn tree_prints_a_forest_of_exponentially_many_trees() {
    let (sums, chain) = (scratch("sums.auf", "E ::= E '+' E | '1'"), ["1"; 50].join("+"));
    let answer = &aufbau(&["tree", sums.to_str().unwrap(), &chain, "--all", "--json"]).json()[0];
    // The 49th Catalan number.
    assert_eq!(answer["complete_trees"], "509552245179617138054608572");
    let nodes = answer["nodes"].as_array().unwrap();
    let whole = nodes.iter().filter(|node| node["kind"] == "nonterminal" && node["progress"] == "complete");
    assert_eq!(whole.count(), 50 * 51 / 2);
    let run = aufbau(&["tree", sums.to_str().unwrap(), &chain, "--all"]);
    assert!(run.code == 0 && run.out.lines().count() < 50 * 50 * 50, "{}", run.err);
}

#[test]
fn tree_keeps_text_as_text_in_a_graph() {
    let any = scratch("any.auf", "%skip none\nS ::= /.+/");
    let run = aufbau(&["tree", any.to_str().unwrap(), r#""];\N&lt;"#, "--format", "dot"]);
    assert!(run.out.contains(r#"n1 [shape=plaintext, label="/.+/ \"\\\"];\\\\N&amp;lt;\"  extensible"];"#), "{run:?}");
    assert_eq!([aufbau(&["tree", FUN, "1 +"]).code, aufbau(&["tree", FUN, ")"]).code], [3, 1]);
}

#[test]
fn sample_prints_valid_programs_that_the_seed_decides() {
    let sample = |seed| aufbau(&["sample", FUN, "-n", "3", "--seed", seed, "--expect", "Bool", "--json"]).json();
    let programs = sample("1");
    assert!(programs.len() == 3 && programs == sample("1") && programs != sample("2"), "{programs:?}");
    for program in programs {
        assert_eq!(piped(&["check", FUN], program["text"].as_str().unwrap()).said(), (0, "valid: Bool\n"));
    }
    assert_eq!(aufbau(&["sample", STLC, "--expect", "A"]).said(), (3, ""));
}

#[test]
fn lint_reads_every_file_and_exits_1_for_an_error() {
    let (doubtful, broken) = (scratch("doubtful.auf", "U ::= 'u'\nS ::= 's'"), scratch("wrong.auf", "\nS ::= 'é' T"));
    let (doubtful, broken) = (doubtful.to_str().unwrap(), broken.to_str().unwrap());
    let run = aufbau(&["lint", FUN, STLC]);
    assert_eq!((run.said(), &*run.err), ((0, ""), ""));
    assert_eq!([aufbau(&["lint", doubtful]).code, aufbau(&["lint", doubtful, "--deny-warnings"]).code], [0, 1]);
    let run = aufbau(&["lint", broken, doubtful]);
    let error = aufbau::Grammar::open(broken).unwrap_err().to_string();
    assert!(run.code == 1 && run.err.contains(error.trim_end()) && run.err.contains("doubtful.auf:1:1"), "{run:?}");
    let found = &aufbau(&["lint", broken, "--json"]).json()[0];
    assert_eq!([&found["severity"], &found["line"], &found["column"]], [&json!("error"), &json!(2), &json!(11)]);
}

#[test]
fn lint_says_why_offers_may_not_be_exact() {
    let notes = |source: &str| {
        let run = aufbau(&["lint", scratch("class.auf", source).to_str().unwrap(), "--json", "--deny-warnings"]);
        assert_eq!(run.code, 0, "{run:?}");
        let note = |found: &serde_json::Value| format!("{} {}: {}", found["severity"], found["line"], found["message"]);
        run.json().iter().map(note).collect::<Vec<_>>().join("\n")
    };
    let with = |production: &str, rule: &str| {
        let names = "E(var) ::= /[a-z]+/[x]\nE ::= '(' E ')'\n";
        notes(&format!("{names}E(r) ::= {production}\n\nx ∈ Γ\n--- (var)\nΓ(x)\n\n{rule}\n"))
    };
    assert_eq!(with("'@' E[f] E[a]", "Γ ⊢ f : ?A -> ?B, Γ ⊢ a : ?A\n--- (r)\n?B"), "");
    for (production, rule, reason) in [
        ("'!' E[e]", "Γ ⊢ e : 'A' | 'B'\n--- (r)\n'A'", "3: \"offers may not be exact: a rule has a union"),
        (
            "'+' /[a-z]+/[x]\nE ::= '{' E E '}'",
            "--- (r)\nΓ → Γ[x: 'A'] ⊢ 'B'",
            "3: \"offers may not be exact: a rule declares a name",
        ),
        ("'?' E[e]", "Γ ⊢ e : ?A -> 'B'\n--- (r)\n'C'", "3: \"offers may not be exact: a premise has a type"),
        ("'+' /[xy]/[x] E[e]", "Γ[x: 'A'] ⊢ e : ?A\n--- (r)\n?A", "one new name is not as good as another"),
    ] {
        let found = with(production, rule);
        assert!(found.starts_with("\"note\"") && found.contains(reason), "{rule}: {found}");
    }
    for language in ["arithmetic", "fun", "json", "ml", "stlc", "tools"] {
        assert_eq!(notes(&std::fs::read_to_string(format!("examples/{language}.auf")).unwrap()), "", "{language}");
    }
}

#[test]
fn what_can_never_follow_is_not_offered_and_draws_a_warning() {
    let (swallowed, fine) = (
        scratch("swallowed.auf", "S ::= 'say' /[^;]+/ '.' | 'quit'"),
        scratch("fine.auf", "%skip none\nS ::= 'say' /[^;]+/ ('.' | ';') | 'quit' /[0-9]+/"),
    );
    let (swallowed, fine) = (swallowed.to_str().unwrap(), fine.to_str().unwrap());
    assert_eq!(aufbau(&["next", swallowed, ""]).said(), (0, "literal quit\n"));
    let run = aufbau(&["lint", swallowed, "--deny-warnings"]);
    assert!(run.code == 1 && run.err.contains("`'.'` can never follow `/[^;]+/`"), "{run:?}");
    assert_eq!(aufbau(&["lint", fine, "--deny-warnings"]).code, 0);
}

#[test]
fn lint_gives_the_same_place_as_text_and_as_json_whatever_ends_a_line() {
    for line_end in ["\n", "\r\n", "\r"] {
        let broken = scratch("line ends.auf", ["// one", "// two", "S ::= T"].join(line_end));
        let found = &aufbau(&["lint", broken.to_str().unwrap(), "--json"]).json()[0];
        assert_eq!([&found["line"], &found["column"]], [3, 7], "{line_end:?}");
        assert!(aufbau(&["lint", broken.to_str().unwrap()]).err.contains("ends.auf:3:7"), "{line_end:?}");
    }
}

#[test]
fn batch_answers_each_line_before_the_next_and_outlives_bad_ones() {
    let mut child = spawn(&["batch", STLC]);
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut ask = |line: &[u8]| {
        input.write_all(&[line, b"\n"].concat()).unwrap();
        serde_json::from_str::<Value>(&output.next().unwrap().unwrap()).unwrap()
    };
    let bad: [&[u8]; 7] = [
        b"",
        b"\xff",
        br#"["check", ""]"#,
        br#"{"op": "fly", "text": ""}"#,
        br#"{"op": "allows", "text": ""}"#,
        br#"{"op": "check", "text": "", "contxt": {}}"#,
        br#"{"op": "check", "text": "", "context": {"x": "("}}"#,
    ];
    for line in bad {
        assert!(ask(line)["error"].is_string(), "{}", line.escape_ascii());
    }
    assert_eq!(ask(br#"{"op": "check", "text": "x", "context": {"x": "A"}}"#)["type"], "A");
    assert_eq!(ask(br#"{"op": "check", "text": "x "}"#)["status"], "invalid");
    assert_eq!(ask(br#"{"op": "check", "text": "x ", "syntax_only": true}"#)["status"], "valid");
    let answer = ask(br#"{"op": "allows", "text": "", "context": {"x": "A"}, "candidates": ["(x)", "y"]}"#);
    assert_eq!(answer, json!({"allowed": [true, false]}));
    let answer = ask(br#"{"op": "complete", "text": "x", "context": {"xs": "A"}}"#);
    assert_eq!(answer, json!({"outcome": "success", "text": "xs"}));
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn validate_names_the_prefix_or_the_case_that_fails() {
    assert_eq!(aufbau(&["validate", STLC, "λxs:A.x", "--json"]).json(), [json!({"sound": true, "text": "λxs:A.xs"})]);
    let run = aufbau(&["validate", FUN, "1 + ; 2", "--json"]);
    assert_eq!((run.code, &run.json()[0]["prefix"]), (1, &json!("1 + ;")));

    let suite = scratch("one wrong.cases", "valid \"1\"\nlive \"2\"\n");
    let run = aufbau(&["validate", FUN, "--suite", suite.to_str().unwrap()]);
    assert!(run.code == 1 && run.out.contains("cases:2: live") && run.out.ends_with("1 passed, 1 failed\n"), "{run:?}");
    assert_eq!(aufbau(&["validate", FUN, "--suite", scratch("empty.cases", "# none").to_str().unwrap()]).code, 2);

    let run = aufbau(&["validate", FUN, &"1 + ".repeat(8), "--exponent", "--json"]);
    assert!(run.json()[0]["exponent"].is_f64() && run.json()[0]["points"][4]["bytes"] == 32, "{run:?}");
}

#[test]
fn repl_checks_each_line_of_a_pipe() {
    assert_eq!(piped(&["repl", FUN], "1\n\n1 +\n)\ntrue\n").said(), (0, "valid: Int\npartial\ninvalid\nvalid: Bool\n"));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let grammar = scratch("escape.auf", "%skip none\nA ::= 'a\x1b[2J\u{9b}'");
    for command in ["check", "next", "tree"] {
        for arguments in [&["a"][..], &["a", "--json"], &["\x1b[31m"], &["\x1b[31m", "--json"]] {
            let run = aufbau(&[&[command, grammar.to_str().unwrap()], arguments].concat());
            assert!(run.code != 2 && !(run.out.clone() + &run.err).contains(['\x1b', '\u{9b}']), "{run:?}");
        }
    }
}

#[test]
fn json_gives_text_back_as_it_was() {
    let (any, text) = (scratch("all.auf", "%skip none\nS ::= /(?s:.)+/"), "\"}\\\n{\"a\":\x1b\u{9b}\u{202e}\u{2028}𝛤");
    let run = aufbau(&["complete", any.to_str().unwrap(), text, "--json"]);
    assert_eq!(run.json(), [json!({"outcome": "success", "text": text})]);
    assert!(!run.out.contains(['\x1b', '\u{9b}', '\u{202e}', '\u{2028}']), "{run:?}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = spawn(&["check", FUN]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"1").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}
