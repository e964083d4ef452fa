//! The partial parse forest: every reading of a prefix in which no premise has failed, shared and packed.
//!
//! It is built on demand by a parse of its own, in a store of its own, so checking and masks pay nothing for it.

mod frontier;
mod graph;
mod lexing;
mod lookahead;
mod node;
mod parse;

use std::fmt;
use std::sync::{Arc, Mutex};

use self::graph::{Graph, VertexId};
use self::lookahead::{Opening, openings};
pub use self::node::{Node, Progress, Reading};
use self::parse::Builder;
use crate::machine::Call;
use crate::setup;
use crate::store::Store;
use crate::tables::Tables;
use crate::trail::lock;
use crate::types::Term;
use crate::{Error, Language, Options, Synthesizer, Type};

/// All the readings of a text, complete and partial. It is at most cubic in size, however many trees it holds.
///
/// Where a grammar lets a node contain itself with no other text, as in `A ::= A | 'a'` or left recursion that has
/// not yet read its operator, the endless repetitions are left out.
pub struct Forest {
    language: Arc<dyn Language>,
    /// It holds the types, which are printed only when asked for.
    store: Arc<Mutex<Store>>,
    text: String,
    graph: Graph,
    roots: Vec<VertexId>,
}

/// Builds forests for one language and options.
pub(crate) struct Forester {
    store: Arc<Mutex<Store>>,
    options: Arc<Options>,
    openings: Vec<Opening>,
}

impl Synthesizer {
    /// All the readings of the text so far. Each call parses it anew.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the text is invalid, and [`Error::Limit`].
    pub fn forest(&self) -> Result<Forest, Error> {
        match self.diagnostic() {
            Some(error) => Err(Error::Invalid(Box::new(error))),
            None => Forester::new(self).build(self.text()),
        }
    }
}

impl Forester {
    pub fn new(synthesizer: &Synthesizer) -> Self {
        let store = lock(&synthesizer.trail.store).emptied();
        let openings = openings(store.language.tables());
        Self { store: Arc::new(Mutex::new(store)), options: synthesizer.trail.options.clone(), openings }
    }

    pub fn build(&self, text: &str) -> Result<Forest, Error> {
        let mut store = lock(&self.store);
        let language = store.language.clone();
        let mut reader = store.reader();
        // The chart's first item says what the options ask for.
        let state = setup::start(&mut reader, &self.options)?.threads[0].state;
        let first = reader.chart().items(state)[0];
        let (variant, wanted) =
            (reader.chart().local(first.origin.local).variant, reader.chart().node(first.origin.node));
        reader.parser.rules.allow_work(
            reader.parser.rules.head_start() + u64::from(reader.limits().work_per_byte) * text.len() as u64,
        );

        let mut builder = Builder::new(&mut reader, &self.openings, text, wanted.expected);
        builder.parse(variant, Call { scope: wanted.scope, input: first.frame })?;
        let open_root = builder.open_root()?;
        let Builder { draft, mut roots, .. } = builder;
        roots.extend(open_root);
        let graph = draft.finish(&mut roots);
        drop(store);

        let mut forest =
            Forest { language, store: self.store.clone(), text: text.to_owned(), graph, roots: Vec::new() };
        if roots.len() > 1 + usize::from(open_root.is_some()) {
            let order = |node: Node| (!node.is_complete(), node.ty().map(|ty| (ty.as_str().len(), ty)));
            roots.sort_by_cached_key(|&root| order(forest.node(root)));
        }
        forest.roots = roots;
        Ok(forest)
    }
}

impl Forest {
    /// The text that it reads.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A complete root for each type that the text has as a whole program, then one partial root if it can go on.
    pub fn roots(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        self.roots.iter().map(|&root| self.node(root))
    }

    /// The typed tree of the whole program, if it is one. Its type is that of [`Status::Valid`](crate::Status::Valid).
    pub fn complete_tree(&self) -> Option<Node<'_>> {
        self.roots().next().filter(|root| root.is_complete())
    }

    /// The number of trees, complete and partial, unless that is 2¹²⁸ or more.
    pub fn count(&self) -> Option<u128> {
        if self.roots.is_empty() { Some(0) } else { self.graph.count(&self.roots) }
    }

    fn node(&self, vertex: VertexId) -> Node<'_> {
        Node { forest: self, vertex, symbol: None }
    }

    fn tables(&self) -> &Tables {
        self.language.tables()
    }

    fn ty(&self, ty: Term) -> Type {
        Type::new(&lock(&self.store).reader(), ty)
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest").field("text", &self.text).field("roots", &self.roots().collect::<Vec<_>>()).finish()
    }
}
