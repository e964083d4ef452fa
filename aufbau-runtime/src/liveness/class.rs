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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// Some name is bound after its use, joined, drawn from a small set, or spelled in a way that not every use can.
    NamesDiffer,
    /// A rewrite takes a type apart.
    Rewrites,
    /// A blank does not end every lexeme.
    LexemesRunTogether,
    /// A rule has a union, a negation or a subtype.
    Subtyping,
    /// A rule declares a name that stands for no term.
    Postulate,
    /// A rule has a premise whose type nothing determines.
    HiddenType,
    /// A rule binds a name to a term that cannot be written wherever a name can.
    NoBrackets,
    /// A rule was too involved to follow.
    Unclear,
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

/// The variants whose terms are, with the same type, terms of `variant` too.
fn included(rules: &[Rule], variant: VariantId) -> FxHashSet<VariantId> {
    let (mut found, mut pending) = (FxHashSet::default(), vec![variant]);
    while let Some(variant) = pending.pop() {
        for clause in rules
            .iter()
            .filter(|rule| rule.variant == variant && !found.contains(&variant))
            .flat_map(|rule| &rule.clauses)
        {
            if let [Premise { variant, assumed, ty }] = &clause.premises[..] {
                pending.extend(
                    (assumed.is_empty() && *ty == clause.result && ty.as_unknown().is_some()).then_some(*variant),
                );
            }
        }
        found.insert(variant);
    }
    found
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
        let general = [
            (!self.known.naming.is_abstract, Obstacle::NamesDiffer),
            (self.known.previews.is_blind, Obstacle::Rewrites),
            (!self.reader.is_separable(), Obstacle::LexemesRunTogether),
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
            let clauses = self.outlook().clauses(start);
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
        for rule in rules.iter().filter(|_| !has_every_type) {
            for clause in &rule.clauses {
                departures.extend(self.obstacle_in(&rules, rule, clause).map(|it| (it, Some(rule.alternative))));
            }
        }
        Ok(departures)
    }

    fn obstacle_in(&mut self, rules: &[Rule], rule: &Rule, clause: &Clause) -> Option<Obstacle> {
        let terms = self.terms();
        // A name gives way to the term that it stands for, if that can be written in its place.
        let can_replace_name = |premise: &Premise| {
            let holds_names = |variant| {
                included(rules, variant)
                    .iter()
                    .any(|it| rules.iter().any(|rule| rule.variant == *it && rule.reads_a_name))
            };
            let operands = rules
                .iter()
                .flat_map(|rule| &rule.clauses)
                .filter(|clause| clause.premises.len() > 1)
                .flat_map(|clause| &clause.premises);
            let own = included(rules, premise.variant);
            operands
                .filter(|operand| own.contains(&operand.variant) && holds_names(operand.variant))
                .all(|operand| included(rules, operand.variant).contains(&premise.variant))
        };
        let aliased = || clause.premises.iter().filter(|premise| premise.assumed.is_empty());
        if !clause.declared.iter().all(|&ty| clause.is_alias(ty)) {
            return Some(Obstacle::Postulate);
        }
        let binds = !clause.declared.is_empty()
            || clause.premises.iter().flat_map(|it| &it.assumed).any(|&ty| clause.is_alias(ty));
        let shown = unknowns_in(terms, [clause.result]);
        let mut hidden = unknowns_in(terms, clause.premises.iter().flat_map(types_of));
        hidden.retain(|unknown| !shown.contains(unknown));
        let is_bare = |premise: &Premise| {
            let inner = types_of(premise).filter(|&ty| ty != premise.ty || ty.as_unknown().is_none());
            unknowns_in(terms, inner).iter().all(|unknown| !hidden.contains(unknown))
        };
        let is_application = |premise: &Premise| {
            let codomain = |ty| if terms.kind(ty) == Kind::Arrow { terms.sides(ty).1 } else { ty };
            let own = unknowns_in(terms, [premise.ty]);
            terms.kind(premise.ty) == Kind::Arrow
                && codomain(premise.ty) == codomain(clause.result)
                && codomain(premise.ty).as_unknown().is_some()
                && hidden.iter().all(|unknown| own.contains(unknown))
        };
        let applies = !clause.premises.iter().all(is_bare)
            && clause.premises.iter().all(|it| it.assumed.is_empty())
            && clause.premises.iter().any(is_application);
        if (binds || applies) && !aliased().all(can_replace_name) {
            return Some(Obstacle::NoBrackets);
        } else if applies || clause.premises.iter().all(is_bare) {
            return None;
        }
        let peers: FxHashSet<VariantId> =
            clause.circle().map_or_else(|| included(rules, rule.variant), |it| included(rules, it));
        if clause.circle().is_some() && peers.contains(&rule.variant) {
            return None;
        }
        let result = self.outlook().pattern(clause.result);
        let own = included(rules, rule.variant);
        let constants = rules
            .iter()
            .filter(|rule| own.contains(&rule.variant) && !rule.reads_a_name)
            .flat_map(|rule| &rule.clauses);
        let mut constants =
            constants.filter(|clause| clause.premises.is_empty() && clause.result.as_unknown().is_none());
        (!constants.any(|constant| self.outlook().pattern(constant.result) == result)).then_some(Obstacle::HiddenType)
    }
}
