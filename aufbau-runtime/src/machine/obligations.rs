//! Obligations: names that are used, and that later text must declare.
//!
//! What a node adds to them and what it meets go up among its demands. All that is owed where a child starts comes down
//! in its context, as a record under a key. A second key has the same labels and no types, so it is always in the scope.

use super::{Fault, FrameId, Machine, Question, Step};
use crate::scope::ScopeId;
use crate::types::{Field, Kind, Node, Record, Term, TermList};

/// The tags of the demands: over a name and its type, or over a name alone. They come after those of a deferred context.
const OWED: u32 = 4;
const MET: u32 = 5;
/// The tags of the keys. That of a literal key is zero.
const TYPES: u32 = 1;
const NAMES: u32 = 2;

impl Machine {
    pub(super) fn is_obligation(&self, demand: Term) -> bool {
        matches!(self.terms.node(demand), Node { kind: Kind::Demand, tag: OWED | MET, .. })
    }

    /// The obligations in a list of demands, and the others.
    pub(super) fn parted(&mut self, demands: Term) -> (Term, Term) {
        if !self.terms.items(demands).any(|demand| self.is_obligation(demand)) {
            return (Term::NIL, demands);
        }
        let (obligations, others): (TermList, TermList) =
            self.terms.items(demands).partition(|&it| self.is_obligation(it));
        (self.terms.list(&obligations), self.terms.list(&others))
    }

    /// Leaves out the obligations that are met within a list of demands, newest first.
    pub(super) fn cancel_met(&self, demands: &mut TermList) {
        let (terms, mut index) = (&self.terms, 0);
        while let Some(met) = demands.get(index).map(|&demand| terms.node(demand)) {
            let is_its_own = |&older: &Term| (terms.node(older).tag, terms.node(older).left) == (OWED, met.left);
            match Some(met).filter(|met| met.tag == MET).and_then(|_| demands[index..].iter().position(is_its_own)) {
                Some(distance) => _ = (demands.remove(index + distance), demands.remove(index)),
                None => index += 1,
            }
        }
    }

    fn ledger_key(&mut self, tag: u32) -> Term {
        self.terms.intern(Node::leaf(Kind::Key, tag))
    }

    /// The fields of a record of obligations, after a list of demands.
    fn after_demands(&mut self, record: Option<Term>, demands: Term) -> Term {
        let fields = record.and_then(|record| self.terms.as_record(record)).map_or(Term::NIL, |record| record.fields);
        let demands: TermList = self.terms.items(demands).collect();
        demands.into_iter().rfold(fields, |fields, demand| match self.terms.node(demand) {
            Node { tag: OWED, left: label, right: ty, .. } => {
                self.terms.with_field(fields, Field { label, ty, is_optional: false })
            }
            Node { tag: MET, left: label, .. } => self.terms.without_field(fields, label),
            _ => fields,
        })
    }

    fn ledger_in(&mut self, context: Term) -> Option<Term> {
        let key = self.ledger_key(TYPES);
        let record = self.entry(context, key)?;
        Some(self.resolved(record))
    }

    /// The fields of all that is owed here, in a node whose context is `start`.
    fn ledger(&mut self, start: Term) -> Term {
        let (record, demands) = (self.ledger_in(start), self.merged_demands());
        self.after_demands(record, demands)
    }

    pub(super) fn owed_type(&mut self, start: Term, name: Term, is_met: bool) -> Step<Term> {
        if self.previewing {
            return Ok(self.fresh());
        }
        let fields = self.ledger(start);
        if self.is_probe(name) {
            let record = self.terms.record(Record { fields, ..Record::EMPTY });
            return self.ask([Question::Owed { record, is_met }]);
        }
        let owed = self.terms.field(fields, name).map(|field| field.ty);
        let ty = owed.unwrap_or_else(|| self.fresh());
        if owed.is_some() == is_met {
            self.demands = self.merged_demands();
            self.child_demands = Term::NIL;
            self.demand(if is_met { MET } else { OWED }, name, if is_met { Term::UNSET } else { ty });
        }
        Ok(ty)
    }

    pub(super) fn owing(&mut self, start: Term, given: Term) -> Term {
        if self.previewing || (given == start && self.demands == Term::NIL) {
            return given;
        }
        let fields = self.ledger(start);
        self.with_obligations(given, fields)
    }

    /// A context in which these fields are owed.
    pub(super) fn with_obligations(&mut self, context: Term, fields: Term) -> Term {
        if self.previewing || self.ledger_in(context).map_or(Term::NIL, |known| self.terms.node(known).left) == fields {
            return context;
        }
        let untyped = self.terms.fields(fields).map(|field| Field { ty: Term::TOP, ..field }).collect();
        [(NAMES, self.terms.tree_of(untyped)), (TYPES, fields)].into_iter().fold(context, |context, (tag, fields)| {
            let (key, record) = (self.ledger_key(tag), self.terms.record(Record { fields, ..Record::EMPTY }));
            self.with_entry(context, key, record, false)
        })
    }

    pub(super) fn take_owed(&mut self, earlier: Term) -> Step<Term> {
        if self.previewing {
            return Ok(self.fresh());
        }
        let obligations;
        (obligations, self.child_demands) = self.parted(self.child_demands);
        let mut record = self.terms.as_record(earlier).unwrap_or(Record::EMPTY);
        let own = self.after_demands(None, obligations);
        for field in self.terms.fields(own).collect::<Vec<_>>() {
            match self.terms.field(record.fields, field.label) {
                Some(twin) => self.unify(field.ty, twin.ty)?,
                None => record.fields = self.terms.with_field(record.fields, field),
            }
        }
        Ok(self.terms.record(record))
    }

    /// Fails if a whole program leaves a name owed.
    pub(crate) fn settle_obligations(&mut self, outcome: FrameId) -> Step {
        let owed =
            self.terms.items(self.frames.demands(outcome)).map(|it| self.terms.node(it)).filter(|it| it.tag == OWED);
        owed.last().map_or(Ok(()), |oldest| self.refute(Fault::Unmet { name: oldest.left }))
    }

    /// Whether a name is owed after a frame or an outcome of a node whose scope is `scope`.
    pub(crate) fn owes(&mut self, frame: FrameId, scope: ScopeId) -> bool {
        let key = self.ledger_key(NAMES);
        let record = self.scopes.find(scope, key).map(|link| self.scopes.link(link).entry);
        self.after_demands(record, self.frames.demands(frame)) != Term::NIL
    }

    /// How many more obligations a frame or an outcome has added than it has met.
    pub(crate) fn balance(&self, frame: FrameId) -> isize {
        let count =
            |tag| self.terms.items(self.frames.demands(frame)).filter(|&it| self.terms.node(it).tag == tag).count();
        count(OWED) as isize - count(MET) as isize
    }
}
