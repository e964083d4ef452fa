//! A rule as a list of small tasks, each of which says what it must wait for. A task waits only on earlier ones.

use aufbau_runtime::__private::{Expr, WordingId};

use super::code::Block;
use super::uses::Bindings;
use crate::diagnostic::Span;
use crate::model::BindingId;

/// A set of tasks: task `n` is bit `n`.
pub(super) type Tasks = u128;

/// A context: the output of a task, or `None` for the one that the node started with.
pub(super) type Version = Option<usize>;

/// The task that computes a version, as a set.
pub(super) fn producer(version: Version) -> Tasks {
    version.map_or(0, |task| 1 << task)
}

/// How soon a task runs once it could.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Timing {
    /// It may fail, so the sooner the better.
    #[default]
    AtOnce,
    /// It cannot fail, and frames compare better without its result.
    OnDemand,
    /// When the production ends.
    Last,
}

#[derive(Clone, Default)]
pub(super) struct Task {
    pub actions: Block,
    pub timing: Timing,
    pub after: Tasks,
    /// The bindings with at most one match that it needs. It is skipped if one of them has none.
    pub singles: Bindings,
    /// The bindings with several matches, which it takes side by side, running once for each row.
    pub rows: Bindings,
    /// Whether its rows are queued and run in one loop, because it cannot keep up with them as they are read.
    pub queued: bool,
    /// The bindings of which it needs all matches.
    pub whole: Bindings,
    /// The bindings whose inferred types it needs, so their demands must have been met.
    pub inferred: Bindings,
    /// It is skipped if one of these bindings already has a match.
    pub precedes: Bindings,
    /// If its output is a context, the one that this extends.
    pub extends: Version,
    pub visit: Option<Visit>,
    pub span: Span,
    pub wording: WordingId,
}

/// The checking of a premise's subject. The task is done when all matches are read and their demands are met; its
/// actions, if any, compute the context of one row.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub subject: BindingId,
    /// Whether the task's output takes in what the matches declare.
    pub threads: bool,
}

/// A name that must be new, and can be refused as soon as it is read.
pub(super) struct Binder {
    pub name: BindingId,
    pub context: Version,
    /// Whether a task makes the same check as soon as `context` is known.
    pub has_task: bool,
}

/// Where the children that no premise mentions are checked, as long as `subject` may still come.
pub(super) struct Anchor {
    /// `None` after the last premise.
    pub subject: Option<BindingId>,
    pub context: Version,
    /// The visit whose declarations so far they also see.
    pub visit: Version,
}

/// One rule, for one choice of which bindings have a match.
pub(super) struct Agenda {
    pub tasks: Vec<Task>,
    pub binders: Vec<Binder>,
    pub anchors: Vec<Anchor>,
    /// For each binding, the context in which its text is first used.
    pub name_contexts: Vec<Option<Version>>,
    pub result: Expr,
    pub export: Version,
}

impl Agenda {
    /// The task that checks the matches of `binding`.
    pub fn visit_of(&self, binding: BindingId) -> Option<usize> {
        self.tasks.iter().position(|task| task.visit.is_some_and(|visit| visit.subject == binding))
    }
}
