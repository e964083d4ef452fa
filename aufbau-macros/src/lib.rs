//! The macros of the `aufbau` crate. Depend on that crate, not on this one.

use proc_macro::TokenStream;

/// What `aufbau::include_auf!` expands to.
#[proc_macro]
pub fn include_auf(input: TokenStream) -> TokenStream {
    aufbau_codegen::emit::include_auf(input.into()).into()
}

/// What `aufbau::grammar!` expands to.
#[proc_macro]
pub fn grammar(input: TokenStream) -> TokenStream {
    aufbau_codegen::emit::grammar(input.into()).into()
}
