//! Messages and positions.

use serde_json::{Value, json};

use super::client::{Client, URI, marked, position};
use crate::program::aufbau;

#[test]
fn the_exit_code_says_whether_it_was_shut_down() {
    let mut client = Client::uninitialised(&["fun", "--stdio"]);
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    client.request("initialize", json!({}));
    assert_eq!(client.request("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(client.request("shutdown", Value::Null), json!({"jsonrpc": "2.0", "id": 7, "result": null}));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Client::new(&[]).exit(), Some(1));
}

#[test]
fn mistaken_flags_are_reported_before_it_serves() {
    let calls: [&[&str]; 5] =
        [&["nothing.auf"], &["fun", "--expect", "->"], &["--bind", "x: Int"], &["--lenient"], &["--several"]];
    for arguments in calls {
        let run = aufbau(&[&["lsp"], arguments].concat());
        assert!(run.said() == (2, "") && run.err.contains("error"), "{run:?}");
    }
}

#[test]
fn no_malformed_message_ends_it() {
    let (mut client, deep) = (Client::new(&["fun"]), "[".repeat(100_000));
    client.open("1 + 2");
    let bodies: [(&[u8], i32); 9] = [
        (b"{", -32700),
        (b"", -32700),
        (b"\xFF\xFE", -32700),
        (deep.as_bytes(), -32700),
        (b"[1, \"shutdown\"]", -32600),
        (b"{\"id\": {}, \"method\": \"shutdown\"}", -32600),
        (b"{\"id\": 1, \"method\": 5}", -32600),
        (b"{\"id\": 1, \"method\": \"nothing\"}", -32601),
        (b"{\"id\": 1, \"method\": \"textDocument/hover\", \"params\": 5}", -32602),
    ];
    for (body, code) in bodies {
        client.send_body(body);
        assert_eq!(client.receive()["error"]["code"], code, "{}", String::from_utf8_lossy(body));
    }
    let frames: [&[u8]; 5] = [
        b"hello\n",
        b"Content-Length: many\r\n\r\n{}",
        b"Content-Length: 99999999999999\r\n\r\n{}",
        b"Content-Type: text\r\n\r\n{}",
        b"\0\xFF\r\n\r\n",
    ];
    for frame in frames {
        client.send_bytes(frame);
        assert_eq!(client.ask("hover", position("1 "))["contents"]["value"], "Int");
    }
    client.notify("textDocument/didChange", json!({"textDocument": {"uri": URI}, "contentChanges": [{"text": 5}]}));
    assert_eq!(client.receive()["method"], "window/logMessage");
    let elsewhere = json!({"textDocument": {"uri": "file:///other"}, "position": position("")});
    assert_eq!(client.request("textDocument/completion", elsewhere)["error"]["message"], "file:///other is not open");
    assert_eq!(client.ask("hover", json!({"line": 4_000_000_000_u32, "character": 99})), Value::Null);
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.diagnostics(), [] as [Value; 0]);
}

#[test]
fn positions_count_the_units_that_were_agreed() {
    let before = "let s: Str = \"é\u{2028}😀\"; s = ";
    for (unit, start) in
        [("utf-8", before.len()), ("utf-16", before.encode_utf16().count()), ("utf-32", before.chars().count())]
    {
        let mut client = Client::uninitialised(&["imp"]);
        let agreed =
            client.request("initialize", json!({"capabilities": {"general": {"positionEncodings": ["x", unit]}}}));
        assert_eq!(agreed["result"]["capabilities"]["positionEncoding"], unit);
        let [from, to] = [start, start + 2].map(|character| json!({"line": 2, "character": character}));
        assert_eq!(client.open(&format!("\r\n\r{before}zz;"))[0]["range"], json!({"start": from, "end": to}));
        assert_eq!(client.edit(from, to, "s"), [] as [Value; 0]);
    }
}

#[test]
fn half_a_surrogate_pair_keeps_its_width() {
    let (mut client, text) = (Client::new(&["imp"]), r#"let s: Str = \"\ud83d \\ud83d \ud83d\ude00\"; zz = s;"#);
    let params = format!(r#"{{"textDocument": {{"uri": "{URI}", "text": "{text}"}}}}"#);
    client.send_body(format!(r#"{{"method": "textDocument/didOpen", "params": {params}}}"#).as_bytes());
    assert_eq!(client.diagnostics()[0]["range"]["start"], position("let s: Str = \"? \\ud83d 😀\"; "));
}

#[test]
fn files_may_be_saved_in_any_way() {
    let mut client = Client::new(&["tests/interface/grammars/lines.auf"]);
    for text in ["a\nb", "a\nb\n", "\u{FEFF}a\r\nb\r\n"] {
        assert_eq!(client.open(text), [] as [Value; 0], "{text:?}");
    }
    let text = "\u{FEFF}a\r\nb\r\n?\r\n";
    assert_eq!(marked(text, &client.open(text)[0]["range"]), "?");
}

#[test]
fn a_limit_is_a_diagnostic() {
    let mut client = Client::new(&["fun", "--max-input-bytes", "8"]);
    assert!(client.open("1 + 2 + 3 + 4")[0]["message"].as_str().unwrap().contains("--max-input-bytes"));
    assert_eq!(client.edit(position("1"), position("1 + 2 + 3"), ""), [] as [Value; 0]);
}

#[test]
fn without_a_grammar_it_serves_grammars() {
    let (mut client, text) = (Client::new(&[]), "// 😀\r\nS ::= '😀' Iten\r\nItem ::= 'a'\r\n");
    let found = client.open(text);
    assert_eq!((marked(text, &found[0]["range"]), &found[0]["severity"]), ("Iten", &json!(1)), "{found:?}");
    assert!(found[0]["message"].as_str().unwrap().contains("`Item`"), "{found:?}");
    let text = "%start S\nS ::= 'a'\nUnused ::= 'b'\n";
    let found = client.open(text);
    assert_eq!((marked(text, &found[0]["range"]), &found[0]["severity"]), ("Unused", &json!(2)), "{found:?}");
    assert_eq!(client.open(include_str!("../../../examples/c.auf")), [] as [Value; 0]);
    assert_eq!(client.ask("completion", position("")), Value::Null);
}
