//! Prints the items that the caller sees: the language, its enum of kinds, and its errors and warnings.
//!
//! The caller may have redefined any name, so these items use absolute paths. Tables and code stand in a module
//! of their own, which sees none of the caller's names.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;

use super::input::Input;
use super::{code, maps, names, opening, tables};
use crate::compile::Compiled;

pub(super) struct Items<'a> {
    input: &'a Input,
    name: Ident,
    kind: Ident,
    /// The struct's documentation, unless the caller gives some.
    about: String,
    /// The caller's `#[allow]` attributes, which hold for the whole expansion.
    allowed: TokenStream,
}

impl<'a> Items<'a> {
    pub fn new(input: &'a Input, name: Ident, about: String) -> Self {
        let allowed = input.attributes.iter().filter(|attribute| attribute.path().is_ident("allow"));
        let kind = format_ident!("{}Kind", name.unraw(), span = name.span());
        Self { input, name, kind, about, allowed: quote!(#(#allowed)*) }
    }

    /// The items of a grammar that compiled.
    pub fn working(&self, compiled: &Compiled) -> TokenStream {
        let (Self { name, allowed, .. }, krate) = (self, &self.input.krate);
        let nonterminals: Vec<&str> = compiled.nonterminals.iter().map(String::as_str).collect();
        let variants = names::of_nonterminals(&nonterminals);
        let (language, kinds) = (self.language(), self.kinds(&nonterminals, &variants));
        let kind_methods = self.kind_methods(&variants);
        let bindings = self.bindings(quote!(&__aufbau::BINDINGS));
        let nonterminal_map = maps::positions(nonterminals.iter().copied(), &quote!(NonterminalId));
        let binding_map = maps::bindings(&compiled.bindings);
        let tables = tables::tables(&compiled.lowered.tables);
        let openers = tables::openers(opening::openers(&compiled.lowered).as_deref());
        let blocks = code::blocks(&compiled.lowered.code);
        let (option, str) = (quote!(::core::option::Option), quote!(::core::primitive::str));
        quote! {
            #language
            #kinds
            #allowed
            const _: () = {
                impl #krate::Language for #name {
                    fn tables(&self) -> &#krate::__private::Tables {
                        &__aufbau::TABLES
                    }
                    fn run(
                        &self,
                        __code: #krate::__private::CodeId,
                        __machine: &mut #krate::__private::Machine,
                    ) -> #krate::__private::Step {
                        __aufbau::run(__code, __machine)
                    }
                    fn openers(&self) -> #option<&[#krate::__private::Opener]> {
                        __aufbau::OPENERS
                    }
                    fn nonterminal(&self, __name: &#str) -> #option<#krate::__private::NonterminalId> {
                        __aufbau::NONTERMINALS.get(__name).copied()
                    }
                    fn binding_path(&self, __rule: &#str, __binding: &#str) -> #option<&#str> {
                        Self::BINDINGS.get(__rule)?.get(__binding).copied()
                    }
                }
                #bindings
                #kind_methods
                mod __aufbau {
                    use #krate::__private::{rows::*, *};
                    pub static NONTERMINALS: phf::Map<&str, NonterminalId> = #nonterminal_map;
                    pub static BINDINGS: phf::Map<&str, phf::Map<&str, &str>> = #binding_map;
                    pub static TABLES: Tables = #tables;
                    pub static OPENERS: Option<&[Opener]> = #openers;
                    #blocks
                }
            };
        }
    }

    /// The error, and stand-ins for the items so that their uses add no errors.
    pub fn broken(&self, rendered: &str) -> TokenStream {
        let (Self { name, kind, .. }, Input { krate, visibility, text, .. }) = (self, self.input);
        // rustc puts its own `error: ` first.
        let message = rendered.strip_prefix("error: ").unwrap_or(rendered).trim_end();
        let error = quote_spanned!(text.span()=> compile_error!(#message));
        let (language, bindings) = (self.language(), self.bindings(quote!(&#krate::__private::phf::Map::new())));
        let (option, str) = (quote!(::core::option::Option), quote!(::core::primitive::str));
        // The variants are not known, but rustc says nothing about what a module with an error in it lacks.
        let module = format_ident!("__{kind}");
        quote! {
            #language
            #bindings
            #[allow(non_snake_case)]
            mod #module { #error; }
            #[allow(unused_imports)]
            #visibility use #module::#kind;
            impl #krate::Language for #name {
                fn tables(&self) -> &#krate::__private::Tables {
                    ::core::unreachable!()
                }
                fn run(&self, _: #krate::__private::CodeId, _: &mut #krate::__private::Machine) -> #krate::__private::Step {
                    ::core::unreachable!()
                }
                fn nonterminal(&self, _: &#str) -> #option<#krate::__private::NonterminalId> {
                    #option::None
                }
                fn binding_path(&self, _: &#str, _: &#str) -> #option<&#str> {
                    #option::None
                }
            }
        }
    }

    /// A warning. Using a deprecated item is the only way that a macro has to give one on stable Rust.
    pub fn warning(&self, rendered: &str) -> TokenStream {
        let (allowed, note) = (&self.allowed, rendered.strip_prefix("warning: ").unwrap_or(rendered).trim_end());
        let warning = Ident::new("GrammarWarning", self.input.text.span());
        quote! {
            #allowed
            const _: () = {
                #[deprecated(note = #note)]
                struct #warning;
                let _ = #warning;
            };
        }
    }

    fn language(&self) -> TokenStream {
        let (Self { name, about, .. }, Input { attributes, visibility, .. }) = (self, self.input);
        let is_documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
        let about = (!is_documented).then(|| quote!(#[doc = #about]));
        quote! {
            #about
            #(#attributes)*
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
            #visibility struct #name;
        }
    }

    fn bindings(&self, value: TokenStream) -> TokenStream {
        let (name, Input { krate, visibility, .. }) = (&self.name, self.input);
        let (map, str) = (quote!(#krate::__private::phf::Map), quote!(&'static ::core::primitive::str));
        quote! {
            #[allow(dead_code)]
            impl #name {
                /// The binding map: `BINDINGS[rule][binding]` is the grammar path from the rule to the binding.
                #visibility const BINDINGS: &'static #map<#str, #map<#str, #str>> = #value;
            }
        }
    }

    fn kinds(&self, nonterminals: &[&str], variants: &[Ident]) -> TokenStream {
        let (Self { name, kind, allowed, .. }, visibility) = (self, &self.input.visibility);
        let about = format!("The kinds of node in a tree of [`{}`]: one for each nonterminal.", name.unraw());
        let docs = nonterminals.iter().map(|nonterminal| code_span(nonterminal));
        quote! {
            #[doc = #about]
            #allowed
            #[allow(dead_code, non_camel_case_types, clippy::enum_variant_names, clippy::upper_case_acronyms)]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            #visibility enum #kind {
                #(#[doc = #docs] #variants,)*
            }
        }
    }

    fn kind_methods(&self, variants: &[Ident]) -> TokenStream {
        let (kind, visibility) = (&self.kind, &self.input.visibility);
        let (option, str) = (quote!(::core::option::Option), quote!(::core::primitive::str));
        quote! {
            #[allow(dead_code)]
            impl #kind {
                /// All the kinds, in the order that the grammar first defines them.
                #visibility const ALL: &'static [Self] = &[#(Self::#variants),*];

                /// The kind of the nonterminal with this name.
                #visibility fn of(__name: &#str) -> #option<Self> {
                    __aufbau::NONTERMINALS.get(__name).map(|__id| Self::ALL[__id.index()])
                }

                /// The name of the nonterminal, as the grammar writes it.
                #visibility fn name(self) -> &'static #str {
                    &__aufbau::TABLES.nonterminals[self as ::core::primitive::usize].name
                }
            }
        }
    }
}

/// `text` as Markdown code, which no character in it can end.
pub(super) fn code_span(text: &str) -> String {
    let plain = |c: char| if c.is_alphanumeric() || c != '`' && (' '..='~').contains(&c) { c } else { '?' };
    format!("`{}`", text.chars().map(plain).collect::<String>())
}
