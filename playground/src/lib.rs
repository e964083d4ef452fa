//! The engine for the playground's worker. A request and its answer are JSON, and pass through one buffer.

mod answer;
mod language;
mod tree;

use std::cell::RefCell;

use serde_json::json;

use self::answer::Session;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

/// Gives the buffer this length, and says where it is.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request in the buffer by its answer, and gives the length of that.
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let answer = match serde_json::from_slice(buffer) {
            Ok(request) => SESSION.with_borrow_mut(|session| answer::answer(session, request)),
            Err(error) => json!({"failure": error.to_string()}),
        };
        *buffer = answer.to_string().into_bytes();
        buffer.len()
    })
}
