//! The class of grammars in which whatever has an ending has a direct one. `docs/guarantees.md` states it for users.
//!
//! A direct ending never makes up a type or declares a name just in order to use it. So each rule that has a type which
//! its conclusion does not show must be one that a term can do without, or one that takes a function apart.

use rustc_hash::FxHashSet;

use super::Judge;
use super::outlook::{Clause, Premise};
use crate::error::Bounded;
use crate::tables::{AlternativeId, DotId, Mode, Role, Symbol, VariantId};
use crate::types::{Kind, Term, Terms};

/// What keeps a grammar out of the class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    /// Some name is bound after its use, joined, drawn from a small set, or spelled in a way that not every use can.
    NamesDiffer,
    /// A rewrite takes a type apart.
    Rewrites,
    /// A blank does not end every lexeme.
    LexemesRunTogether,
    /// A rule has a union, a negation, a subtype, data or an obligation.
    Subtyping,
    /// A rule declares a name that stands for no term.
    Postulate,
    /// A rule has a premise whose type nothing determines.
    HiddenType,
    /// A rule binds a name to a term that cannot be written wherever a name can.
    NoBrackets,
    /// A rule was too involved to follow.
    Unclear,
    /// The grammar vouches for its endings, so none is looked for.
    Guided,
}

/// An [`Obstacle`], and the alternative that has it, if it is one.
pub type Departure = (Obstacle, Option<AlternativeId>);

fn unknowns_in(terms: &Terms, types: impl IntoIterator<Item = Term>) -> Vec<Term> {
    terms.subterms(types).into_iter().filter(|part| part.as_unknown().is_some()).collect()
}

fn types_of(premise: &Premise) -> impl Iterator<Item = Term> {
    premise.assumed.iter().copied().chain([premise.ty])
}

/// An alternative of a variant, with its clauses.
struct Rule {
    variant: VariantId,
    alternative: AlternativeId,
    reads_a_name: bool,
    clauses: Vec<Clause>,
}

/// The rules of a grammar, and what can be said of them as a whole.
struct Book(Vec<Rule>);

impl Book {
    fn clauses(&self, keep: impl Fn(&Rule) -> bool) -> impl Iterator<Item = &Clause> {
        self.0.iter().filter(move |rule| keep(rule)).flat_map(|rule| &rule.clauses)
    }

    /// The variants whose terms are, with the same type and perhaps in brackets, terms of `variant` too.
    fn included(&self, variant: VariantId) -> FxHashSet<VariantId> {
        let (mut found, mut pending) = (FxHashSet::from_iter([variant]), vec![variant]);
        while let Some(outer) = pending.pop() {
            for clause in self.clauses(|rule| rule.variant == outer) {
                if let [Premise { variant, assumed, ty, .. }] = &clause.premises[..]
                    && assumed.is_empty()
                    && *ty == clause.result
                    && ty.as_unknown().is_some()
                    && found.insert(*variant)
                {
                    pending.push(*variant);
                }
            }
        }
        found
    }

    /// Whether a term of `variant` can be written wherever it has an operand that may be a name.
    fn has_brackets(&self, variant: VariantId) -> bool {
        let own = self.included(variant);
        let operands = self.clauses(|_| true).filter(|it| it.premises.len() > 1).flat_map(|it| &it.premises);
        let operands: FxHashSet<VariantId> = operands.map(|it| it.variant).filter(|it| own.contains(it)).collect();
        operands.into_iter().map(|operand| self.included(operand)).all(|inner| {
            inner.contains(&variant) || !self.0.iter().any(|rule| rule.reads_a_name && inner.contains(&rule.variant))
        })
    }
}

/// How a clause uses the unknowns that its conclusion does not show.
#[derive(PartialEq, Eq)]
enum Hiding {
    /// Each is at most the whole type of a premise, so any term will do for it.
    Harmless,
    /// They are the parameters of a function that is applied.
    Application,
    Other,
}

fn hiding(terms: &Terms, clause: &Clause) -> Hiding {
    let shown = unknowns_in(terms, [clause.result]);
    let mut hidden = unknowns_in(terms, clause.premises.iter().flat_map(types_of));
    hidden.retain(|unknown| !shown.contains(unknown));
    let is_bare = |premise: &Premise| {
        let inner = types_of(premise).filter(|&ty| ty != premise.ty || ty.as_unknown().is_none());
        unknowns_in(terms, inner).iter().all(|unknown| !hidden.contains(unknown))
    };
    let codomain = |ty| if terms.kind(ty) == Kind::Arrow { terms.sides(ty).1 } else { ty };
    let is_applied = |&Premise { ty, .. }: &Premise| {
        terms.kind(ty) == Kind::Arrow
            && codomain(ty) == codomain(clause.result)
            && codomain(ty).as_unknown().is_some()
            && hidden.iter().all(|unknown| unknowns_in(terms, [ty]).contains(unknown))
    };
    if clause.premises.iter().all(is_bare) {
        Hiding::Harmless
    } else if clause.premises.iter().all(|it| it.assumed.is_empty()) && clause.premises.iter().any(is_applied) {
        Hiding::Application
    } else {
        Hiding::Other
    }
}

impl Judge<'_> {
    pub(super) fn is_direct(&mut self) -> bool {
        self.known.is_direct.unwrap_or_else(|| {
            let departures = self.departures();
            // Lexemes that run together make a witness fail, and never a search.
            let is_direct = departures.iter().all(|departure| departure.0 == Obstacle::LexemesRunTogether);
            *self.known.is_direct.insert(is_direct)
        })
    }

    /// All that keeps the grammar out of the class.
    pub fn departures(&mut self) -> Vec<Departure> {
        if self.tables.is_guided() {
            return vec![(Obstacle::Guided, None)];
        }
        let general = [
            (!self.known.naming.is_abstract, Obstacle::NamesDiffer),
            (self.known.previews.is_blind, Obstacle::Rewrites),
            (!self.tables.is_separable, Obstacle::LexemesRunTogether),
        ];
        let mut departures: Vec<Departure> = general.into_iter().filter(|it| it.0).map(|it| (it.1, None)).collect();
        for departure in self.apart(Self::departures_of_rules).unwrap_or(vec![(Obstacle::Unclear, None)]) {
            departures.extend((!departures.contains(&departure)).then_some(departure));
        }
        departures
    }

    /// The alternatives that a program can contain.
    fn reachable_starts(&self) -> Vec<DotId> {
        let tables = self.tables;
        let root = tables.nonterminals[tables.start.index()].root;
        let mut variants = root.map_or(Vec::new(), |root| tables.variants_within(root, usize::MAX));
        variants.extend(root);
        variants.sort_unstable();
        variants.dedup();
        variants.into_iter().flat_map(|variant| tables.variants[variant.index()].starts.iter().copied()).collect()
    }

    fn departures_of_rules(&mut self) -> Bounded<Vec<Departure>> {
        let (tables, mut rules, mut departures) = (self.tables, Vec::new(), Vec::new());
        for start in self.reachable_starts() {
            let (variant, alternative) = (tables.dots[start.index()].variant, tables.dots[start.index()].alternative);
            self.machine().made_loose_type = false;
            let clauses = self.outlook().clauses(start);
            let is_term = tables.variants[variant.index()].mode == Mode::Term;
            departures.extend(
                (self.machine().made_loose_type && is_term).then_some((Obstacle::Subtyping, Some(alternative))),
            );
            let types = clauses.iter().flatten().flat_map(|clause| {
                clause.premises.iter().flat_map(types_of).chain(clause.declared.iter().copied()).chain([clause.result])
            });
            // A node with no rule has the type ⊤, and a statement often ∅. Neither makes a premise loose.
            let is_loose = |ty: Term| ty != Term::TOP && ty != Term::BOTTOM && self.terms().is_loose(ty);
            departures.extend({ types }.any(is_loose).then_some((Obstacle::Subtyping, Some(alternative))));
            match (tables.variants[variant.index()].mode, clauses) {
                (Mode::Path, _) | (Mode::Term, None) => departures.push((Obstacle::Unclear, Some(alternative))),
                (Mode::Term, Some(clauses)) => {
                    let mut symbols = tables.edges_from(start).map(|edge| tables.edges[edge.index()].symbol);
                    let reads_a_name =
                        symbols.any(|it| matches!(it, Symbol::Terminal(id) if self.reader.role(id) == Role::Use));
                    rules.push(Rule { variant, alternative, reads_a_name, clauses });
                }
                _ => {}
            }
        }
        let mut has_every_type = !self.known.naming.uses.is_empty() && self.needs_no_names()?;
        for rule in rules.iter().filter(|rule| rule.reads_a_name) {
            has_every_type &= self.universal_term(rule.variant)?.is_some();
        }
        let book = Book(if has_every_type { Vec::new() } else { rules });
        for rule in &book.0 {
            for clause in &rule.clauses {
                departures.extend(self.obstacle_in(&book, rule, clause).map(|it| (it, Some(rule.alternative))));
            }
        }
        Ok(departures)
    }

    fn obstacle_in(&mut self, book: &Book, rule: &Rule, clause: &Clause) -> Option<Obstacle> {
        let hiding = hiding(self.terms(), clause);
        let mut assumed = clause.premises.iter().flat_map(|premise| &premise.assumed);
        // A name gives way to the term that it stands for, if that can be written in its place.
        let binds =
            !clause.declared.is_empty() || assumed.any(|&ty| clause.is_alias(ty)) || hiding == Hiding::Application;
        if !clause.declared.iter().all(|&ty| clause.is_alias(ty)) {
            return Some(Obstacle::Postulate);
        } else if binds && !clause.premises.iter().all(|it| !it.assumed.is_empty() || book.has_brackets(it.variant)) {
            return Some(Obstacle::NoBrackets);
        } else if hiding != Hiding::Other {
            return None;
        }
        // No goal needs a clause whose types another term has, as `[]` has those of a loop. But a text may have begun
        // it, so its hidden types must be as easy to come by.
        let is_needless = clause.circle().is_some_and(|it| book.included(it).contains(&rule.variant))
            || self.has_constant(book, rule.variant, clause.result);
        let shown = unknowns_in(self.terms(), [clause.result]);
        let mut is_easy = |&Premise { variant, ty, .. }: &Premise| {
            let is_shown = ty.is_open() && unknowns_in(self.terms(), [ty]).iter().all(|it| shown.contains(it));
            is_shown || ty.as_unknown().is_some() || self.has_constant(book, variant, ty)
        };
        (!(is_needless && clause.premises.iter().all(&mut is_easy))).then_some(Obstacle::HiddenType)
    }

    /// Whether an alternative with no name and no child has just this pattern.
    fn has_constant(&mut self, book: &Book, variant: VariantId, ty: Term) -> bool {
        let (pattern, own) = (self.outlook().pattern(ty), book.included(variant));
        let others = book.clauses(|rule| own.contains(&rule.variant) && !rule.reads_a_name);
        let mut constants = others.filter(|it| it.premises.is_empty() && it.result.as_unknown().is_none());
        constants.any(|constant| self.outlook().pattern(constant.result) == pattern)
    }
}
