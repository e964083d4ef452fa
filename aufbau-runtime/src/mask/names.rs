//! The tokens that spell the names of a scope, grouped by the names' types.
//!
//! Groups are kept for every few links of a scope and extended from there, so a mask handles a bounded number of
//! single names however many are in scope.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builder::Builder;
use super::courses::Spellings;
use super::sets::LooseSet;
use super::trie::NodeIndex;
use super::walk::{Frontier, Inside, Walk, Yield, by_byte};
use crate::intern::{Pool, Run, map_bytes};
use crate::memo::Memo;
use crate::scope::{Link, ScopeId};
use crate::tables::{Keying, LexState};
use crate::text::{Target, Thread, is_word_byte};
use crate::types::{Kind, Term};

const LINKS_PER_BASE: u32 = 8;

/// Where a name is being read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub from: Frontier,
    pub lex: LexState,
    /// The atom of the text that it has so far.
    pub typed: Term,
    pub keying: Keying,
}

/// What the walks along some names have found.
#[derive(Default)]
struct Findings {
    whole: Vec<u32>,
    begun: Vec<u32>,
    farthest: u32,
    doubtful: Vec<u32>,
    exits: Vec<NodeIndex>,
}

#[derive(Default)]
pub(super) struct NameSets {
    single: Memo<(Place, Term), Walk>,
    /// The nearest scope whose groups are kept, and whether a link in between hides one of the names of the one before.
    bases: FxHashMap<ScopeId, (ScopeId, bool)>,
    grouped: Memo<(Place, ScopeId), Run>,
    /// A type, and the walk of all its names. Those of one scope are sorted by type.
    pub groups: Pool<(Term, Walk)>,
}

impl NameSets {
    pub fn bytes(&self) -> usize {
        self.single.bytes() + map_bytes(&self.bases) + self.grouped.bytes() + self.groups.bytes()
    }
}

impl Builder<'_, '_> {
    pub(super) fn place(&mut self, from: Frontier, thread: Thread, typed: &[u8]) -> Place {
        let keying = self.judge.tables.keying(thread.terminal);
        Place { from, lex: thread.lex, typed: self.judge.reader.terms_mut().atom(typed), keying }
    }

    /// Whether `name` goes on from the text at `place`, with a byte that some token has there.
    #[inline]
    fn may_follow(&self, place: Place, name: Term) -> bool {
        let terms = self.judge.reader.terms();
        let (is_atom, name, typed) = (terms.kind(name) == Kind::Atom, terms.text(name), terms.text(place.typed));
        if place.keying != Keying::NONE {
            return is_atom && name.starts_with(&place.keying.read(typed).1);
        }
        let byte_of = |&node: &u32| self.walker.tokens.trie.byte(node);
        name.len() > typed.len()
            && (typed.is_empty() || name.starts_with(typed))
            && self.walker.nodes(place.from).binary_search_by_key(&name[typed.len()], byte_of).is_ok()
    }

    /// The walk along one name, if any token follows it.
    #[inline]
    pub(super) fn walk_name(&mut self, place: Place, name: Term) -> Option<Walk> {
        if !self.may_follow(place, name) {
            return None;
        }
        let walk = self.walker.known.names.single.get(&(place, name)).copied().unwrap_or_else(|| {
            let walk = self.walk_anew(place, name);
            self.walker.known.names.single.keep((place, name), walk)
        });
        (!walk.is_empty()).then_some(walk)
    }

    /// The walk along a name whose key starts with that of the text at `place`.
    pub(super) fn walk_anew(&mut self, place: Place, name: Term) -> Walk {
        let mut findings = Findings::default();
        self.follow_name(place, name, &mut findings);
        self.keep(place, findings)
    }

    fn keep(&mut self, place: Place, Findings { whole, begun, farthest, doubtful, exits }: Findings) -> Walk {
        let tokens = self.walker.tokens;
        let [whole, begun, doubtful] = [whole, begun, doubtful].map(|set| LooseSet::new(set, tokens.mask_words()));
        let walk = self.walker.keep(&Yield {
            whole,
            begun,
            farthest,
            doubtful,
            exits: by_byte(exits, tokens),
            ..Yield::default()
        });
        Walk { inside: Inside { is_spelled: place.keying != Keying::NONE, ..walk.inside }, ..walk }
    }

    /// Follows every spelling of a key.
    fn follow_key(&self, place: Place, name: Term, findings: &mut Findings) {
        let (terms, trie) = (self.judge.reader.terms(), &self.walker.tokens.trie);
        let target = Target { lexer: &self.judge.tables.lexer, key: terms.text(name) };
        let Some(start) = target.after(place.keying, terms.text(place.typed), place.lex) else { return };
        let (nodes, mut tops) = (self.walker.nodes(place.from), SmallVec::<[NodeIndex; 16]>::new());
        let mut moves = target.moves(start);
        moves.sort_unstable();
        moves.dedup();
        for byte in moves {
            let later = nodes[nodes.partition_point(|&node| trie.byte(node) < byte)..].iter().copied();
            tops.extend(later.take_while(|&node| trie.byte(node) == byte));
        }
        let mut spellings = Spellings { target, lacking: Vec::with_capacity(32) };
        let found = self.walker.explorer().follow(&mut spellings, &start, &tops);
        findings.whole.extend(found.whole.into_iter().flat_map(|ranks| trie.ranked(ranks)));
        findings.begun.extend(found.begun.into_iter().flat_map(|ranks| trie.ranked(ranks)));
        findings.farthest = findings.farthest.max(found.farthest);
        findings.doubtful.extend(found.doubtful);
        findings.exits.extend(found.exits);
    }

    fn follow_name(&self, place: Place, name: Term, findings: &mut Findings) {
        if place.keying != Keying::NONE {
            return self.follow_key(place, name, findings);
        }
        let (terms, lexer, trie) =
            (self.judge.reader.terms(), &self.judge.reader.tables.lexer, &self.walker.tokens.trie);
        let rest = &terms.text(name)[terms.text(place.typed).len()..];
        if rest.is_empty() {
            return;
        }
        let lex = lexer.walk(place.lex, rest);
        let nodes = self.walker.nodes(place.from);
        let tops = nodes[nodes.partition_point(|&node| trie.byte(node) < rest[0])..].iter();
        for &top in tops.take_while(|&&node| trie.byte(node) == rest[0] && lexer.info(lex).accepts) {
            let mut node = Some(top);
            for read in 1..rest.len() {
                let Some(here) = node else { break };
                findings.begun.extend(trie.tokens(here));
                findings.farthest = findings.farthest.max((rest.len() - read) as u32);
                node = trie.child(here, rest[read]);
            }
            if let Some(last) = node {
                findings.whole.extend(trie.tokens(last));
                let after_word = is_word_byte(trie.byte(last));
                let exits = trie
                    .children(last)
                    .filter(|&child| self.walker.explorer().leaves_at(lex, after_word, child, &mut findings.doubtful));
                findings.exits.extend(exits);
            }
        }
    }

    /// The scope, at or just before `scope`, whose names are handled in groups.
    pub(super) fn base(&mut self, scope: ScopeId) -> ScopeId {
        let scopes = &mut self.judge.reader.machine_mut().scopes;
        let depth = scopes.depth(scope);
        if depth < LINKS_PER_BASE {
            return ScopeId::EMPTY;
        } else if let Some(known) = self.walker.known.names.bases.get(&scope) {
            return known.0;
        }
        let Link { parent, name, entry, .. } = scopes.link(scope);
        let hidden = scopes.find(parent, name).map_or(Term::UNSET, |link| scopes.link(link).entry);
        let hides = self.judge.reader.terms().is_settled(hidden) && hidden != entry;
        let base = if hides || depth.is_multiple_of(LINKS_PER_BASE) { scope } else { self.base(parent) };
        self.walker.known.names.bases.insert(scope, (base, hides));
        base
    }

    /// The groups of a scope that is its own base.
    pub(super) fn groups(&mut self, place: Place, base: ScopeId) -> Run {
        if base == ScopeId::EMPTY {
            return Run::default();
        } else if let Some(&groups) = self.walker.known.names.grouped.get(&(place, base)) {
            return groups;
        }
        // Go back to the nearest scope whose groups are known, unless a name was hidden since.
        let (mut links, mut hidden, mut older) = (Vec::new(), false, Run::default());
        for (id, link) in self.judge.reader.machine().scopes.chain(base, 0) {
            let names = &self.walker.known.names;
            if !hidden
                && let Some(&groups) = self
                    .judge
                    .reader
                    .machine()
                    .scopes
                    .depth(id)
                    .is_multiple_of(LINKS_PER_BASE)
                    .then(|| names.grouped.get(&(place, id)))
                    .flatten()
            {
                older = groups;
                break;
            }
            if self.may_follow(place, link.name) {
                hidden |= self.judge.reader.tables.shadowing && names.bases.get(&id).is_none_or(|base| base.1);
                links.push(link);
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        links.retain(|link| seen.insert(link.name) && self.judge.reader.terms().is_settled(link.entry));
        links.sort_by_key(|link| link.entry);
        let mut groups = self.walker.known.names.groups.get(older).to_vec();
        let known = groups.len();
        for class in links.chunk_by(|a, b| a.entry == b.entry) {
            let mut findings = Findings::default();
            class.iter().for_each(|link| self.follow_name(place, link.name, &mut findings));
            if let Ok(index) = groups[..known].binary_search_by_key(&class[0].entry, |group| group.0) {
                let (walk, sets) = (std::mem::take(&mut groups[index].1), &self.walker.known.sets);
                findings.whole.extend(sets.tokens(walk.inside.whole));
                findings.begun.extend(sets.tokens(walk.inside.begun));
                findings.doubtful.extend(sets.tokens(walk.doubtful));
                findings.farthest = findings.farthest.max(walk.inside.farthest);
                findings.exits.extend(self.walker.nodes(walk.exits));
            }
            findings.begun.sort_unstable();
            findings.begun.dedup();
            let walk = self.keep(place, findings);
            groups.push((class[0].entry, walk));
        }
        groups.retain(|group| !group.1.is_empty());
        groups.sort_unstable_by_key(|group| group.0);
        let groups = if links.is_empty() { older } else { self.walker.known.names.groups.add(&groups) };
        self.walker.known.names.grouped.keep((place, base), groups)
    }
}
