//! Measures the memory that a value holds, by counting what its thread allocates while it is made.
//!
//! The crates that do so count for all threads together, or give up the system's `realloc`, which large caches need.
#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static HELD: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(gained: usize, lost: usize) {
    HELD.set(HELD.get().wrapping_add(gained).wrapping_sub(lost));
}

// SAFETY: each call is passed on to `System` unchanged, and counting neither allocates nor panics.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size, layout.size());
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(0, layout.size());
        unsafe { System.dealloc(block, layout) }
    }
}

/// A value, and the bytes that making it has left allocated.
pub fn measured<T>(make: impl FnOnce() -> T) -> (T, usize) {
    let before = HELD.get();
    let value = make();
    (value, HELD.get().wrapping_sub(before).cast_signed().try_into().unwrap_or(0))
}
