//! The protocol: the life of a server, the open files, and which message goes to whom.

use std::collections::{BTreeMap, BTreeSet};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::document::{Document, Position, Span, Unit};
use super::{Expert, Severity, diagnostic, transport};
use crate::cli::exit::{Exit, Failure};

/// Makes the expert for the file at a URI.
type Open<'a> = &'a dyn Fn(&str) -> Result<Box<dyn Expert>, Failure>;
type Refusal = (ErrorCode, String);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Params {
    text_document: Identity,
    position: Option<Position>,
    #[serde(default)]
    content_changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Identity {
    uri: String,
    version: Option<i64>,
    text: Option<String>,
}

#[derive(Deserialize)]
struct Change {
    range: Option<Span>,
    text: String,
}

struct File {
    document: Document,
    version: Option<i64>,
    expert: Box<dyn Expert>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

struct Server<'a> {
    phase: Phase,
    capabilities: Value,
    unit: Unit,
    open: Open<'a>,
    files: BTreeMap<String, File>,
    /// The files whose diagnostics are out of date.
    stale: BTreeSet<String>,
}

fn invalid(cause: impl ToString) -> Refusal {
    (ErrorCode::InvalidParams, cause.to_string())
}

fn parse<T: DeserializeOwned>(params: Value) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(invalid)
}

/// Serves standard input until it ends or says `exit`. As the protocol has it, only a server that was shut down succeeds.
pub(super) fn serve(capabilities: Value, open: Open) -> Result<Exit, Failure> {
    let (files, stale, incoming) = (BTreeMap::new(), BTreeSet::new(), transport::listen());
    let mut server = Server { phase: Phase::New, capabilities, unit: Unit::default(), open, files, stale };
    // Keystrokes that came while the last was being checked are checked together.
    while let Ok(message) = incoming.try_recv().or_else(|_| {
        server.publish();
        incoming.recv()
    }) {
        match message {
            Ok(Message::Request(Request { id, method, params })) => {
                server.publish();
                transport::send(match server.answer(&method, params) {
                    Ok(result) => Response { id, response_result: Ok(result) },
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                });
            }
            Ok(Message::Notification(Notification { method, .. })) if method == "exit" => break,
            Ok(Message::Notification(Notification { method, params })) => {
                if let Err((_, cause)) = server.heed(&method, params) {
                    let entry = json!({"type": 1, "message": format!("{method} was ignored: {cause}")});
                    transport::send(Notification::new("window/logMessage".to_owned(), entry));
                }
            }
            Ok(Message::Response(_)) => {}
            Err(refusal) => transport::refuse(&refusal),
        }
    }
    Ok(if server.phase == Phase::ShutDown { Exit::Success } else { Exit::Invalid })
}

impl Server<'_> {
    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::New, "initialize") => Ok(self.initialize(&params)),
            (Phase::New, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned())),
            (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server was shut down".to_owned())),
            (_, "initialize") => Err((ErrorCode::InvalidRequest, "the server is initialised already".to_owned())),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/completion" | "textDocument/hover") => {
                let Params { text_document, position, .. } = parse(params)?;
                let position = position.ok_or_else(|| invalid("missing field `position`"))?;
                let File { document, expert, .. } = self.file(&text_document.uri)?;
                let answer = match method {
                    "textDocument/hover" => expert.hover(document, position),
                    _ => expert.completion(document, position),
                };
                answer.map_err(|failure| (ErrorCode::RequestFailed, failure.to_string()))
            }
            _ => Err((ErrorCode::MethodNotFound, format!("there is no method {method:?}"))),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let units = params.pointer("/capabilities/general/positionEncodings").and_then(Value::as_array);
        self.unit = units.into_iter().flatten().find_map(|unit| Unit::deserialize(unit).ok()).unwrap_or_default();
        self.phase = Phase::Running;
        let mut capabilities = self.capabilities.take();
        capabilities["positionEncoding"] = json!(self.unit);
        capabilities["textDocumentSync"] = json!({"openClose": true, "change": 2});
        json!({"capabilities": capabilities, "serverInfo": {"name": "aufbau", "version": env!("CARGO_PKG_VERSION")}})
    }

    fn file(&mut self, uri: &str) -> Result<&mut File, Refusal> {
        self.files.get_mut(uri).ok_or_else(|| invalid(format!("{uri} is not open")))
    }

    fn heed(&mut self, method: &str, params: Value) -> Result<(), Refusal> {
        let event = method.strip_prefix("textDocument/did").filter(|_| self.phase == Phase::Running);
        let Some(event @ ("Open" | "Change" | "Close")) = event else { return Ok(()) };
        let Params { text_document: Identity { uri, version, text }, content_changes, .. } = parse(params)?;
        match event {
            "Open" => {
                let document = Document::new(&text.ok_or_else(|| invalid("missing field `text`"))?, self.unit);
                let expert = (self.open)(&uri).map_err(invalid)?;
                self.files.insert(uri.clone(), File { document, version, expert });
            }
            "Change" => {
                let file = self.file(&uri)?;
                content_changes.iter().for_each(|change| file.document.edit(change.range, &change.text));
                file.version = version;
            }
            _ => drop(self.files.remove(&uri)),
        }
        self.stale.insert(uri);
        Ok(())
    }

    fn publish(&mut self) {
        for uri in std::mem::take(&mut self.stale) {
            let mut params = json!({"uri": uri, "diagnostics": []});
            if let Some(File { document, version, expert }) = self.files.get_mut(&uri) {
                let unchecked =
                    |failure| vec![diagnostic(document, 0..0, Severity::Error, &format!("not checked: {failure}"))];
                params["diagnostics"] = expert.diagnostics(document).unwrap_or_else(unchecked).into();
                version.iter().for_each(|&version| params["version"] = version.into());
            }
            transport::send(Notification { method: "textDocument/publishDiagnostics".to_owned(), params });
        }
    }
}
