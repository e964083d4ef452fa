//! Token masks. The vocabulary is walked once for each lexer state, and the result is kept. A mask then asks the
//! chart one question for each terminal and class of names, and joins the token sets of those that are live.

mod budget;
mod builder;
mod logits;
mod masker;
mod matcher;
mod names;
mod plan;
mod pool;
mod repeats;
mod sets;
mod sites;
mod trie;
mod vocabulary;
mod walk;

pub use logits::{apply_mask, fill_masks};
pub use matcher::Matcher;
pub use vocabulary::Vocabulary;
pub(crate) use walk::Walks;
