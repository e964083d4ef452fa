//! Messages on standard input. `lsp_server`'s own reader stops at the first bad one, and trusts the length that it claims.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// A longer body is taken for a broken header. It is many times the limit on a program.
const MOST_BYTES: u64 = 1 << 28;

/// A message, or the response that says why it is none.
pub(super) type Incoming = Result<Message, Value>;

fn refusal(id: &Value, code: ErrorCode, message: &str) -> Value {
    let id = if id.is_number() || id.is_string() { id } else { &Value::Null };
    json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}})
}

/// The next body. A header is looked for anywhere in a line, since what is left of a bad message has no line end.
fn body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut bytes = Vec::new();
        if input.by_ref().take(MOST_BYTES).read_until(b'\n', &mut bytes)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&bytes).trim().to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u64>().ok().filter(|&length| length <= MOST_BYTES);
        } else if let Some(length) = length.filter(|_| line.is_empty()) {
            bytes.clear();
            input.take(length).read_to_end(&mut bytes)?;
            return Ok(Some(bytes));
        }
    }
}

/// Editors that hold text as UTF-16 may send half of a pair. U+FFFD takes its place, and has the same width.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        let escape = &rest[at..];
        let (length, is_lone) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, false),
            (Some(0xD800..0xE000), _) => (6, true),
            _ => (escape.ceil_char_boundary(2), false),
        };
        mended.extend([&rest[..at], if is_lone { "\u{FFFD}" } else { &escape[..length] }]);
        rest = &escape[length..];
    }
    mended + rest
}

fn parse(body: &[u8]) -> Incoming {
    let text = String::from_utf8_lossy(body);
    let value: Value =
        serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text))).map_err(
            |error| refusal(&Value::Null, ErrorCode::ParseError, &format!("the message is not JSON: {error}")),
        )?;
    let (id, is_object) = (value.get("id").cloned().unwrap_or_default(), value.is_object());
    match serde_json::from_value(value) {
        Ok(message) if is_object && matches!(message, Message::Notification(_)) == id.is_null() => Ok(message),
        _ => Err(refusal(&id, ErrorCode::InvalidRequest, "the message is no request, response or notification")),
    }
}

/// Reads on a thread of its own, so that the server can see whether more is waiting.
pub(super) fn listen() -> Receiver<Incoming> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(body)) = body(&mut input)
            && sender.send(parse(&body)).is_ok()
        {}
    });
    receiver
}

/// An editor that has gone away closes standard input too, which ends the server.
pub(super) fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}

/// Sends a refusal. It may have no id, which `lsp_server` cannot express.
pub(super) fn refuse(refusal: &Value) {
    use io::Write;
    let (text, mut output) = (refusal.to_string(), io::stdout().lock());
    _ = write!(output, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| output.flush());
}
