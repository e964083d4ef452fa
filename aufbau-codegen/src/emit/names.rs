//! Turns the names of files and nonterminals into Rust identifiers. Any text gives a valid one.

use std::path::Path;

use proc_macro2::{Ident, Span};
use rustc_hash::FxHashSet;
use unicode_ident::{is_xid_continue, is_xid_start};

/// The associated items of the enum of kinds, which a variant of the same name would hide.
const KIND_ITEMS: [&str; 3] = ["ALL", "name", "of"];

/// `dir/simple-ml.auf` gives `SimpleMl`. A name that cannot stand alone gets `Grammar` before it.
pub(super) fn of_file(path: &str, span: Span) -> Ident {
    let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
    let mut name = String::new();
    for word in stem.split(|c| c == '_' || !is_xid_continue(c)) {
        let mut characters = word.chars();
        name.extend(characters.next().into_iter().flat_map(char::to_uppercase).filter(|&c| is_xid_continue(c)));
        name.extend(characters);
    }
    if !name.starts_with(is_xid_start) || is_keyword(&name) {
        name.insert_str(0, "Grammar");
    }
    Ident::new(&name, span)
}

/// A distinct variant for each nonterminal: its own name where Rust allows it, else one with underscores added.
pub(super) fn of_nonterminals(names: &[&str]) -> Vec<Ident> {
    let spell = |name: &str| {
        let mut spelt: String = name.chars().map(|c| if is_xid_continue(c) { c } else { '_' }).collect();
        if !spelt.starts_with(|c| c == '_' || is_xid_start(c)) {
            spelt.insert(0, '_');
        }
        // The compiler normalises identifiers, so two spellings of an accent may come back as one.
        Ident::new(&spelt, Span::call_site()).to_string()
    };
    let is_usable = |name: &str| !is_keyword(name) && !KIND_ITEMS.contains(&name);
    let kept: FxHashSet<&str> = names.iter().copied().filter(|&name| is_usable(name) && spell(name) == name).collect();
    let mut changed = FxHashSet::default();
    let variant = |name: &&str| {
        let mut spelt = spell(name);
        while !kept.contains(name) && (!is_usable(&spelt) || kept.contains(&*spelt) || !changed.insert(spelt.clone())) {
            spelt.push('_');
        }
        Ident::new(&spelt, Span::call_site())
    };
    names.iter().map(variant).collect()
}

fn is_keyword(name: &str) -> bool {
    name == "gen" || syn::parse_str::<Ident>(name).is_err()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_file_name_gives_a_type_name() {
        let cases = [
            ("a/stlc.auf", "Stlc"),
            ("simple-ml_v2.auf", "SimpleMlV2"),
            ("my été.auf", "MyÉté"),
            ("JSON.auf", "JSON"),
            ("2d.auf", "Grammar2d"),
            ("self.auf", "GrammarSelf"),
            ("🙂.auf", "Grammar"),
            ("", "Grammar"),
        ];
        for (path, name) in cases {
            assert_eq!(of_file(path, Span::call_site()), name);
        }
    }

    #[test]
    fn variants_are_distinct_and_keep_the_names_that_rust_allows() {
        let variants = of_nonterminals(&["Self", "Self_", "type", "gen", "of", "_", "A-B", "A'B", "1", "Größe"]);
        assert_eq!(variants, ["Self__", "Self_", "type_", "gen_", "of_", "__", "A_B", "A_B_", "_1", "Größe"]);
    }
}
