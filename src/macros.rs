//! The macros as users call them. Each passes `$crate` on, so its expansion works if this crate is renamed.

/// Compiles a `.auf` file into a unit struct that implements [`Language`](crate::Language).
///
/// The path is relative to the calling file or, if nothing is there, to the package's `Cargo.toml`. It may be built
/// with `concat!` and `env!`. Errors in the grammar are compile errors, and editing the file rebuilds the crate.
/// Nothing is built when the program starts.
///
/// ```
/// aufbau::include_auf!("examples/stlc.auf"); // pub struct Stlc, pub enum StlcKind
/// aufbau::include_auf!(pub(crate) Language, "examples/fun.auf");
///
/// assert_eq!(StlcKind::of("Lambda"), Some(StlcKind::Lambda));
/// assert_eq!(StlcKind::Lambda.name(), "Lambda");
/// assert!(Stlc::BINDINGS["lambda"].contains_key("body"));
/// ```
///
/// | item | what it is |
/// | --- | --- |
/// | `Stlc` | the language; `simple-ml.auf` gives `SimpleMl`, and `2d.auf` gives `Grammar2d` |
/// | `Stlc::BINDINGS` | a `phf` map from each rule to a `phf` map from each of its bindings to its grammar path |
/// | `StlcKind` | an enum with a variant for each nonterminal; one named like a Rust keyword gets `_` after it |
/// | `StlcKind::of(name)`, `kind.name()`, `StlcKind::ALL` | from a nonterminal's name to its kind, back, and all kinds |
///
/// Attributes and doc comments before the name go on the struct, and a `#[cfg]` holds for all the items. A grammar's
/// warnings appear as `deprecated` warnings, so `include_auf!(#[allow(deprecated)] "draft.auf")` silences them.
#[macro_export]
macro_rules! include_auf {
    ($($input:tt)*) => {
        $crate::__private::include_auf! { $crate, $($input)* }
    };
}

/// Compiles a grammar that is written in place. It gives the same items as [`include_auf!`].
///
/// ```
/// aufbau::grammar!(pub Bits, r"Bits ::= /[01]+/");
///
/// assert_eq!(BitsKind::ALL, [BitsKind::Bits]);
/// ```
#[macro_export]
macro_rules! grammar {
    ($($input:tt)*) => {
        $crate::__private::grammar! { $crate, $($input)* }
    };
}
