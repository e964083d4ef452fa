//! Token masks. The vocabulary is walked once for each lexer state, and the result is kept. A mask then asks the
//! chart one question for each terminal and class of names, and joins the token sets of those that are live.

mod budget;
mod builder;
mod courses;
mod explore;
mod guided;
mod kinds;
mod labels;
mod masker;
mod names;
mod plan;
mod price;
mod sets;
mod shared;
mod sites;
mod situations;
#[cfg(test)]
mod tests;
mod tokens;
mod trees;
mod trie;
mod uses;
mod values;
mod walk;

pub(crate) use masker::{Masker, allows};
pub(crate) use plan::Budget;
pub(crate) use sets::{allow, has};
pub(crate) use shared::SharedWalks;
pub(crate) use tokens::Tokens;
pub(crate) use walk::Walks;
