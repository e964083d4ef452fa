//! Prints the perfect hash maps of a grammar. They expect `phf` to be in scope.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::tables::number;

/// From each name to its position, wrapped in `id`.
pub(super) fn positions<'a>(names: impl Iterator<Item = &'a str>, id: &TokenStream) -> TokenStream {
    map(names.zip((0u32..).map(number)).map(|(name, position)| (name, quote!(#id(#position)))))
}

/// From each rule to a map from each of its bindings to its path.
pub(super) fn bindings(rules: &BTreeMap<String, BTreeMap<String, String>>) -> TokenStream {
    let paths = |paths: &BTreeMap<String, String>| map(paths.iter().map(|(binding, path)| (binding.as_str(), path)));
    map(rules.iter().map(|(rule, bindings)| (rule.as_str(), paths(bindings))))
}

fn map<'a>(entries: impl Iterator<Item = (&'a str, impl ToTokens)>) -> TokenStream {
    let mut map = phf_codegen::Map::new();
    for (key, value) in entries {
        map.entry(key, value.into_token_stream().to_string());
    }
    map.phf_path("phf").build().to_string().parse().expect("phf_codegen prints Rust")
}
