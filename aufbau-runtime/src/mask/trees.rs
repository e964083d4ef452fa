//! Walks the token trie and a tree of labels side by side. The cost is that of the tokens which match, however many labels
//! there are.

use smallvec::SmallVec;

use super::builder::Builder;
use super::explore::Explorer;
use super::names::Place;
use super::sets::TokenSet;
use super::trie::NodeIndex;
use super::walk::Frontier;
use crate::intern::{Pool, Run};
use crate::memo::Memo;
use crate::tables::{ByteSet, Decoder, Key, LexState, QUOTES};
use crate::text::{Spelling, Target, is_word_byte};
use crate::types::{Field, Kind, Term, Terms};

/// The tokens that go on along the labels of a tree.
#[derive(Clone, Copy, Default)]
pub(super) struct TreeWalk {
    /// Those that end within a label which can be read.
    pub inside: TokenSet,
    /// Those that end within any of its labels, and leave the lexeme only a few ways to go on.
    pub narrow: TokenSet,
    pub doubtful: TokenSet,
    /// Each label that tokens go on after, and where.
    pub exits: Run,
}

#[derive(Default)]
pub(super) struct TreeWalks {
    walks: Memo<(Place, Term), TreeWalk>,
    pub exits: Pool<(Term, Frontier)>,
}

impl TreeWalks {
    pub fn bytes(&self) -> usize {
        self.walks.bytes() + self.exits.bytes()
    }
}

pub(super) fn is_readable(terms: &Terms, field: Field) -> bool {
    !field.is_absent() && terms.kind(field.ty) != Kind::Ambiguous
}

/// The bytes that may come next and not stand for themselves.
fn signs(decoder: Decoder) -> impl Iterator<Item = u8> {
    let openers = QUOTES.iter().map(|pair| pair.0).filter(move |_| decoder.may_open());
    openers.chain(decoder.quote).chain([b'\\'])
}

struct Descent<'a> {
    explorer: Explorer<'a>,
    terms: &'a Terms,
    inside: Vec<u32>,
    narrow: Vec<u32>,
    doubtful: Vec<u32>,
    exits: Vec<(Term, NodeIndex)>,
    steps: u64,
}

impl Descent<'_> {
    /// All bytes that can come next, and some that cannot.
    fn next_bytes(&self, at: Spelling, tree: Term) -> ByteSet {
        let mut bytes = ByteSet::default();
        if at.decoder.is_in_escape() {
            (0..=u8::MAX).for_each(|byte| bytes.add(byte));
        }
        for part in self.terms.by_byte(tree, at.matched) {
            let next = self.terms.first_label(part).get(at.matched);
            next.into_iter().flat_map(|byte| [*byte, byte.to_ascii_uppercase()]).for_each(|byte| bytes.add(byte));
        }
        signs(at.decoder).for_each(|byte| bytes.add(byte));
        bytes
    }

    /// Reads the byte of a node, and goes on below it.
    fn enter(&mut self, node: NodeIndex, mut at: Spelling, mut tree: Term) -> Option<()> {
        let (Explorer { tokens, tables, stranded }, terms) = (self.explorer, self.terms);
        let (trie, lexer, byte, mut gained) = (&tokens.trie, &tables.lexer, tokens.trie.byte(node), Key::new());
        self.steps += 1;
        at.lex = Some(lexer.next(at.lex, byte)).filter(|lex| *lex != LexState::DEAD && !stranded.contains(lex))?;
        at.decoder.push(byte, &mut gained);
        for byte in gained {
            (tree, at.matched) = (terms.with_byte(tree, at.matched, byte)?, at.matched + 1);
        }
        let target = |field: Field| Target { lexer, key: terms.text(field.label) };
        if !trie.tokens(node).is_empty() {
            if terms.fields(tree).any(|field| is_readable(terms, field) && target(field).can_finish(at)) {
                self.inside.extend(trie.tokens(node));
            }
            self.narrow.extend(if lexer.info(at.lex).endless { &[] } else { trie.tokens(node) });
        }
        if trie.end(node) > node + 1 {
            let is_whole = terms.first_label(tree).len() == at.matched;
            let whole = is_whole.then(|| terms.fields(tree).next()).flatten().filter(|&it| target(it).may_end(at));
            let next = self.next_bytes(at, tree);
            for child in trie.children(node) {
                if let Some(Field { label, .. }) = whole
                    && self.explorer.leaves_at(at.lex, is_word_byte(byte), child, &mut self.doubtful)
                {
                    self.exits.push((label, child));
                }
                if next.has(trie.byte(child)) {
                    self.enter(child, at, tree);
                }
            }
        }
        Some(())
    }
}

impl Builder<'_, '_> {
    /// The labels that can go on from a place, in parts that share few tokens. A record that changes keeps most of its parts.
    pub(super) fn parts_of_tree(&self, place: Place, fields: Term) -> SmallVec<[Term; 16]> {
        let terms = self.judge.reader.terms();
        let (decoder, key) = place.keying.read(terms.text(place.typed));
        let mut parts = terms.by_byte(terms.fields_under(fields, &key), key.len());
        // Most frontiers lie within a few tokens, and lead into few parts.
        let bytes = self.walker.first_bytes(place.from);
        if !decoder.is_in_escape() && !signs(decoder).any(|sign| bytes.has(sign)) {
            let begins = |byte: &u8| bytes.has(*byte) || bytes.has(byte.to_ascii_uppercase());
            parts.retain(|part| terms.first_label(*part).get(key.len()).is_some_and(begins));
        }
        parts
    }

    /// The walk along one of those parts.
    pub(super) fn walk_tree(&mut self, place: Place, tree: Term) -> TreeWalk {
        if let Some(&known) = self.walker.known.trees.walks.get(&(place, tree)) {
            return known;
        }
        let (terms, explorer) = (self.judge.reader.terms(), self.walker.explorer());
        let (inside, narrow, doubtful, exits) = Default::default();
        let mut descent = Descent { explorer, terms, inside, narrow, doubtful, exits, steps: 0 };
        let (decoder, key) = place.keying.read(terms.text(place.typed));
        let start = Spelling { lex: place.lex, decoder, matched: key.len() };
        let first = descent.next_bytes(start, tree);
        for &top in self.walker.nodes(place.from).iter().filter(|&&top| first.has(explorer.tokens.trie.byte(top))) {
            descent.enter(top, start, tree);
        }
        let Descent { inside, narrow, doubtful, mut exits, steps, .. } = descent;
        self.walker.known.walked_bytes += steps;
        exits.sort_by_key(|exit| terms.text(exit.0));
        let of_label =
            |exits: &[(Term, NodeIndex)]| (exits[0].0, self.walker.frontier(exits.iter().map(|it| it.1).collect()));
        let exits: SmallVec<[_; 4]> = exits.chunk_by(|a, b| a.0 == b.0).map(of_label).collect();
        let (known, words) = (&mut *self.walker.known, explorer.tokens.mask_words());
        let [inside, narrow, doubtful] = [inside, narrow, doubtful].map(|tokens| known.sets.add(tokens, words));
        let exits = known.trees.exits.add(&exits);
        known.trees.walks.keep((place, tree), TreeWalk { inside, narrow, doubtful, exits })
    }
}
