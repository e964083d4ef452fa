//! A client of the language server that can say anything, well formed or not.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

pub const URI: &str = "file:///program";

pub struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
}

/// In UTF-16, of the place after `before`.
pub fn position(before: &str) -> Value {
    let before = before.replace("\r\n", "\n").replace('\r', "\n");
    let last = before.rsplit('\n').next().unwrap();
    json!({"line": before.matches('\n').count(), "character": last.encode_utf16().count()})
}

pub fn offset(text: &str, wanted: &Value) -> usize {
    let mut places = (0..=text.len()).filter(|&at| text.is_char_boundary(at));
    let is_in_line_end = |at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
    places.find(|&at| !is_in_line_end(at) && position(&text[..at]) == *wanted).expect("a place in the text")
}

pub fn marked<'t>(text: &'t str, range: &Value) -> &'t str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

impl Client {
    pub fn uninitialised(arguments: &[&str]) -> Self {
        let mut server = crate::program::spawn(&[&["lsp"], arguments].concat());
        Self { output: BufReader::new(server.stdout.take().unwrap()), server }
    }

    pub fn new(arguments: &[&str]) -> Self {
        let mut client = Self::uninitialised(arguments);
        assert_eq!(client.request("initialize", json!({}))["result"]["capabilities"]["positionEncoding"], "utf-16");
        client
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        (0..2).for_each(|_| assert_ne!(self.output.read_line(&mut header).unwrap(), 0, "the server has ended"));
        let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string().as_bytes());
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send_body(json!({"jsonrpc": "2.0", "id": 7, "method": method, "params": params}).to_string().as_bytes());
        let response = self.receive();
        assert_eq!(response["id"], 7, "{response}");
        response
    }

    pub fn diagnostics(&mut self) -> Vec<Value> {
        self.receive()["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn open(&mut self, text: &str) -> Vec<Value> {
        self.notify("textDocument/didOpen", json!({"textDocument": {"uri": URI, "version": 0, "text": text}}));
        self.diagnostics()
    }

    pub fn edit(&mut self, start: Value, end: Value, text: &str) -> Vec<Value> {
        let changes = [json!({"range": {"start": start, "end": end}, "text": text})];
        self.notify("textDocument/didChange", json!({"textDocument": {"uri": URI}, "contentChanges": changes}));
        self.diagnostics()
    }

    /// The result of `textDocument/` and `what`.
    pub fn ask(&mut self, what: &str, position: Value) -> Value {
        let params = json!({"textDocument": {"uri": URI}, "position": position});
        let response = self.request(&format!("textDocument/{what}"), params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}
