//! What the macros are called with, and where the file that `include_auf!` names is found.
//!
//! The `aufbau` crate's wrappers put `$crate` and a comma first, so the expansion works under any name for it.

use std::env;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, ExprLit, ExprMacro, Ident, Lit, LitStr, Macro, Token, Visibility, parse_quote};

use crate::GrammarLimits;
use crate::compile::read;

/// `$crate, #[attribute]* visibility Name, "text"`, where the visibility and name may be left out together.
pub(super) struct Input {
    pub krate: TokenTree,
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Option<Ident>,
    pub text: LitStr,
    /// The text as it was written.
    pub expression: Expr,
}

impl Parse for Input {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let krate = input.parse()?;
        input.parse::<Token![,]>()?;
        let attributes = input.call(Attribute::parse_outer)?;
        let (visibility, name) = if input.peek(LitStr) || input.is_empty() || input.fork().parse::<Macro>().is_ok() {
            (parse_quote!(pub), None)
        } else {
            let named = (input.parse()?, Some(input.parse()?));
            input.parse::<Token![,]>()?;
            named
        };
        let expression = input.parse()?;
        input.parse::<Option<Token![,]>>()?;
        let text = LitStr::new(&evaluate(&expression)?, expression.span());
        Ok(Self { krate, attributes, visibility, name, text, expression })
    }
}

/// Macros within the input are not expanded first, so those that make paths are worked out here.
fn evaluate(expression: &Expr) -> syn::Result<String> {
    let refuse = |cause: &str| Err(syn::Error::new(expression.span(), cause));
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Ok(text.value()),
        Expr::Group(group) => evaluate(&group.expr),
        Expr::Macro(ExprMacro { mac, .. }) => {
            let arguments = mac.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)?;
            match (mac.path.segments.last().map(|last| last.ident.to_string()).as_deref(), arguments.first()) {
                (Some("concat"), _) => arguments.iter().map(evaluate).collect(),
                (Some("env"), Some(name)) => {
                    let name = evaluate(name)?;
                    env::var(&name).or_else(|_| refuse(&format!("the environment variable `{name}` is not set")))
                }
                _ => refuse("only `concat!` and `env!` can be used here"),
            }
        }
        _ => refuse("expected string literal"),
    }
}

/// If the input has `#[cfg]` attributes: a call of `own` without them, under them. So they hold for all that it makes.
pub(super) fn under_conditions(input: TokenStream, own: &str) -> Option<TokenStream> {
    let parse = |input: ParseStream| {
        let (krate, _) = (input.parse::<TokenTree>()?, input.parse::<Token![,]>()?);
        Ok((krate, input.call(Attribute::parse_outer)?, input.parse::<TokenStream>()?))
    };
    let (krate, attributes, rest) = parse.parse2(input).ok()?;
    let (conditions, others): (Vec<_>, Vec<_>) = attributes.iter().partition(|it| it.path().is_ident("cfg"));
    let own = format_ident!("{own}");
    (!conditions.is_empty()).then(|| quote!(#(#conditions)* #krate::__private::#own! { #krate, #(#others)* #rest }))
}

/// A grammar file that has been read.
pub(super) struct Found {
    /// The path as rustc would show it.
    pub shown: String,
    pub absolute: String,
    pub bytes: Vec<u8>,
}

/// The folders under `root` that have `path`. Those with Rust source that names it come first, and then the nearest.
fn likely_folders(root: &Path, path: &str) -> Vec<PathBuf> {
    const MOST_FOLDERS: usize = 4096;
    let (mut folders, mut found) = (vec![root.to_owned()], Vec::new());
    for index in 0..MOST_FOLDERS {
        let Some(folder) = folders.get(index).cloned() else { break };
        let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().flatten().collect();
        entries.sort_by_key(std::fs::DirEntry::file_name);
        let is_source = |file: &PathBuf| file.extension().is_some_and(|extension| extension == "rs");
        let names_it = |file| std::fs::read_to_string(file).is_ok_and(|source| source.contains(path));
        if folder.join(path).is_file() {
            found.push((!entries.iter().map(|entry| entry.path()).filter(is_source).any(names_it), folder));
        }
        entries.retain(|entry| entry.file_name() != "target" && !entry.file_name().to_string_lossy().starts_with('.'));
        folders
            .extend(entries.iter().filter(|entry| entry.file_type().is_ok_and(|it| it.is_dir())).map(|it| it.path()));
    }
    found.sort_by_key(|found| found.0);
    found.into_iter().map(|found| found.1).collect()
}

/// Reads the file that `path` names: beside the calling file, or else beside `Cargo.toml`.
pub(super) fn find(path: &LitStr) -> Result<Found, String> {
    let caller = path.span().unwrap().local_file();
    let manifest = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let here = env::current_dir().unwrap_or_default();
    // rust-analyzer, and rustc on standard input, do not say which file calls.
    let beside = match caller.as_deref().and_then(Path::parent) {
        Some(folder) => vec![folder.to_owned()],
        None => likely_folders(manifest.as_deref().unwrap_or(&here), &path.value()),
    };
    let last_resort = caller.is_none().then(|| here.clone());
    let folders = beside.into_iter().chain(manifest).chain(last_resort);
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
