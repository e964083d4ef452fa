//! What the macros are called with, and where the file that `include_auf!` names is found.
//!
//! The `aufbau` crate's wrappers put `$crate` and a comma first, so the expansion works under any name for it.

use std::env;
use std::path::{Path, PathBuf};

use proc_macro2::TokenTree;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, LitStr, Token, Visibility, parse_quote};

use crate::GrammarLimits;
use crate::compile::read;

/// `$crate, #[attribute]* visibility Name, "text"`, where the visibility and name may be left out together.
pub(super) struct Input {
    pub krate: TokenTree,
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Option<Ident>,
    pub text: LitStr,
}

impl Parse for Input {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let krate = input.parse()?;
        input.parse::<Token![,]>()?;
        let attributes = input.call(Attribute::parse_outer)?;
        let (visibility, name) = if input.peek(LitStr) || input.is_empty() {
            (parse_quote!(pub), None)
        } else {
            let named = (input.parse()?, Some(input.parse()?));
            input.parse::<Token![,]>()?;
            named
        };
        let text = input.parse()?;
        input.parse::<Option<Token![,]>>()?;
        Ok(Self { krate, attributes, visibility, name, text })
    }
}

/// A grammar file that has been read.
pub(super) struct Found {
    /// The path as rustc would show it.
    pub shown: String,
    pub absolute: String,
    pub bytes: Vec<u8>,
}

/// Reads the file that `path` names: beside the calling file, or else beside `Cargo.toml`.
pub(super) fn find(path: &LitStr) -> Result<Found, String> {
    let caller = path.span().unwrap().local_file();
    let manifest = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let folders = caller.as_deref().and_then(Path::parent).into_iter().chain(manifest.as_deref());
    let here = env::current_dir().unwrap_or_default();
    let mut places: Vec<_> = folders.map(|folder| here.join(folder).join(path.value())).collect();
    places.dedup();
    let show = |place: &Path| place.strip_prefix(&here).unwrap_or(place).display().to_string();

    let Some(place) = places.iter().find(|place| place.exists()) else {
        let tried: String = places.iter().map(|place| format!("\n  tried {}", show(place))).collect();
        return Err(format!("cannot find the grammar {:?} beside this file or beside Cargo.toml{tried}", path.value()));
    };
    let shown = show(place);
    let absolute = place.to_str().ok_or_else(|| format!("the path {shown} is not UTF-8"))?.to_owned();
    let bytes = read(place, &GrammarLimits::default()).map_err(|error| format!("cannot read {shown}: {error}"))?;
    Ok(Found { shown, absolute, bytes })
}
