//! The macros: reads their input, compiles the grammar and prints it as Rust.
//!
//! An expansion holds only `static` data and straight-line code, and adds two names to the caller's module: the
//! language and its enum of kinds. A grammar with errors still gets both, so its diagnostics are the only errors.

mod code;
mod input;
mod items;
mod maps;
mod names;
mod opening;
mod tables;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;
use quote::quote;

use self::input::Input;
use self::items::Items;
use crate::compile::compile;
use crate::{GrammarLimits, decode};

/// Expands `include_auf!`.
pub fn include_auf(input: TokenStream) -> TokenStream {
    expand(input, "include_auf", |input| {
        let path = input.text.value();
        let name = input.name.clone().unwrap_or_else(|| names::of_file(&path, input.text.span()));
        let items = Items::new(input, name, format!("The language of the file {}.", items::code_span(&path)));
        let file = match input::find(&input.text) {
            Ok(file) => file,
            Err(message) => return Ok(items.broken(&message)),
        };
        let language = match decode(&file.shown, &file.bytes) {
            Ok(source) => language(&items, &file.shown, &source),
            Err(error) => items.broken(&error.to_string()),
        };
        // This tells Cargo to watch the file. A constant with no name leaves nothing in the binary.
        let absolute = file.absolute;
        Ok(quote!(#language const _: &[::core::primitive::u8] = ::core::include_bytes!(#absolute);))
    })
}

/// Expands `grammar!`.
pub fn grammar(input: TokenStream) -> TokenStream {
    expand(input, "grammar", |input| {
        let unnamed = || syn::Error::new(input.text.span(), "name the language first: `grammar!(pub Name, \"...\")`");
        let name = input.name.clone().ok_or_else(unnamed)?;
        let file = format!("<{name}>");
        let items = Items::new(input, name, "A language whose grammar is written in place.".to_owned());
        Ok(language(&items, &file, &input.text.value()))
    })
}

fn expand(input: TokenStream, own: &str, print: impl FnOnce(&Input) -> syn::Result<TokenStream>) -> TokenStream {
    if let Some(call) = input::under_conditions(input.clone(), own) {
        return call;
    }
    let expansion = syn::parse2(input).and_then(|input: Input| {
        // This tells Cargo to watch the variables that `env!` reads.
        let expression = Some(&input.expression).filter(|it| !matches!(it, syn::Expr::Lit(_))).into_iter();
        print(&input).map(|items| quote!(#items #(const _: &::core::primitive::str = #expression;)*))
    });
    expansion.unwrap_or_else(syn::Error::into_compile_error)
}

fn language(items: &Items, file: &str, source: &str) -> TokenStream {
    match compile(file, source, &GrammarLimits::default()) {
        Ok(compiled) => {
            let warnings = compiled.warnings.iter().map(|warning| items.warning(&warning.render(file, source, false)));
            warnings.chain([items.working(&compiled)]).collect()
        }
        Err(error) => items.broken(&error.to_string()),
    }
}
