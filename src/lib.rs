//! Type-aware constrained decoding.

pub use aufbau_runtime::*;
