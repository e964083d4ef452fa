//! Builds and inspects blocks of actions. Sets of slots, bindings and tasks are bit masks throughout the lowering.

use aufbau_runtime::__private::{Action, Expr, Slot, WordId};
use rustc_hash::FxHashMap;

pub(super) type Block = Vec<Action>;

/// The members of a bit mask, in ascending order.
pub(super) fn members(mask: impl Into<u128>) -> impl Iterator<Item = usize> {
    let mut rest = mask.into();
    std::iter::from_fn(move || {
        let lowest = (rest != 0).then(|| rest.trailing_zeros() as usize);
        rest &= rest.wrapping_sub(1);
        lowest
    })
}

/// The mask of one slot.
pub(super) fn bit(slot: Slot) -> u64 {
    1 << slot.0
}

/// The texts that code and rewrites name.
#[derive(Default)]
pub(super) struct Words {
    pub texts: Vec<String>,
    ids: FxHashMap<String, WordId>,
}

impl Words {
    pub fn id(&mut self, text: &str) -> WordId {
        *self.ids.entry(text.to_owned()).or_insert_with(|| {
            self.texts.push(text.to_owned());
            WordId(self.texts.len() as u32 - 1)
        })
    }
}

pub(super) fn cons(head: Expr, tail: Expr) -> Expr {
    Expr::Cons(head.into(), tail.into())
}

pub(super) fn list(items: Vec<Expr>) -> Expr {
    items.into_iter().rfold(Expr::Nil, |tail, head| cons(head, tail))
}

/// The direct operands of an expression, borrowed as it is. `$open` borrows from a box in the same way.
macro_rules! operands {
    ($expr:expr, $open:path) => {
        match $expr {
            Expr::Get(_) | Expr::Unknown(_) | Expr::Pack(_) | Expr::Word(_) | Expr::Key(_) | Expr::Label(_) => vec![],
            Expr::Fresh | Expr::Child | Expr::Top | Expr::Bottom | Expr::Nil | Expr::TakeDemands => vec![],
            Expr::Reverse(a) | Expr::Not(a) | Expr::Tuple(a) | Expr::Construct(_, a) => vec![$open(a)],
            Expr::Copy(a) | Expr::Defer(a) | Expr::Declared(a) | Expr::Elements(a) => vec![$open(a)],
            Expr::Cons(a, b) | Expr::Arrow(a, b) | Expr::Union(a, b) | Expr::Join(a, b) => vec![$open(a), $open(b)],
            Expr::Lookup(a, b) | Expr::Instantiate(a, b) | Expr::Generalize(a, b) => vec![$open(a), $open(b)],
            Expr::Extend(a, b, c) | Expr::Adopt(a, b, c) => vec![$open(a), $open(b), $open(c)],
            Expr::Apply(_, all) => all.into_iter().collect(),
        }
    };
}

/// The expressions and the nested actions of an action, borrowed as it is.
macro_rules! parts {
    ($action:expr) => {
        match $action {
            Action::Set(_, a) | Action::Call(a) => (vec![a], None),
            Action::Unify(a, b) | Action::Ascribe(a, b) | Action::TrySubtype(a, b) => (vec![a, b], None),
            Action::Subtype(a, b) | Action::Absent(a, b) | Action::Discharge(a, b) => (vec![a, b], None),
            Action::Return(a, b) => (vec![a, b], None),
            Action::Share(_) | Action::Unpack(_) | Action::Explain(_) => (vec![], None),
            Action::Each(_, body) => (vec![], Some(body)),
        }
    };
}

/// Calls `visit` on every expression in `actions`, parents first.
pub(super) fn walk<'a>(actions: &'a [Action], visit: &mut impl FnMut(&'a Expr)) {
    fn descend<'a>(expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
        visit(expr);
        for operand in operands!(expr, Box::as_ref) {
            descend(operand, visit);
        }
    }
    for action in actions {
        let (exprs, body) = parts!(action);
        exprs.into_iter().for_each(|expr| descend(expr, visit));
        body.into_iter().for_each(|body| walk(body, visit));
    }
}

/// Replaces each `Get` in `action` by what `value` gives for its slot.
pub(super) fn substitute(action: &mut Action, value: &mut impl FnMut(Slot) -> Expr) {
    let (exprs, body) = parts!(action);
    exprs.into_iter().for_each(|expr| substitute_in(expr, value));
    body.into_iter().flatten().for_each(|action| substitute(action, value));
}

pub(super) fn substitute_in(expr: &mut Expr, value: &mut impl FnMut(Slot) -> Expr) {
    match expr {
        Expr::Get(slot) => *expr = value(*slot),
        _ => operands!(expr, Box::as_mut).into_iter().for_each(|operand| substitute_in(operand, value)),
    }
}

/// Whether some expression in `actions` passes `test`.
pub(super) fn mentions(actions: &[Action], test: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    walk(actions, &mut |expr| found |= test(expr));
    found
}

/// The slots that the expressions in `actions` read.
pub(super) fn reads(actions: &[Action]) -> u64 {
    let mut slots = 0;
    walk(actions, &mut |expr| {
        if let Expr::Get(slot) = expr {
            slots |= bit(*slot);
        }
    });
    slots
}

/// The slots that `actions` may set.
pub(super) fn writes(actions: &[Action]) -> u64 {
    actions.iter().fold(0, |slots, action| match action {
        Action::Set(slot, _) => slots | bit(*slot),
        Action::Unpack(unpacked) => slots | unpacked.0,
        Action::Each(lists, body) => slots | lists.0 | writes(body),
        _ => slots,
    })
}
