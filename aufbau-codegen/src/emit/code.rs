//! Prints each block of actions as a straight-line Rust function, and `run`, which picks one.
//!
//! It makes the same calls in the same order as the interpreter: each operand is bound before its operation.

use aufbau_runtime::__private::{Action, Expr, Operation, Slot, Slots};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::tables::{former, number};

pub(super) fn blocks(code: &[Vec<Action>]) -> TokenStream {
    let (mut functions, mut arms) = (Vec::new(), Vec::new());
    for (id, actions) in (0u32..).zip(code).filter(|(_, actions)| !actions.is_empty()) {
        let (name, id) = (format_ident!("block_{id}"), number(id));
        let mut block = Block::default();
        actions.iter().for_each(|action| block.action(action));
        let statements = block.statements;
        functions.push(quote!(fn #name(m: &mut Machine) -> Step { #statements Ok(()) }));
        arms.push(quote!(#id => #name(m),));
    }
    let run = if arms.is_empty() {
        quote!(
            pub fn run(_: CodeId, _: &mut Machine) -> Step {
                Ok(())
            }
        )
    } else {
        quote!(pub fn run(code: CodeId, m: &mut Machine) -> Step { match code.0 { #(#arms)* _ => Ok(()), } })
    };
    quote!(#run #(#functions)*)
}

#[derive(Default)]
struct Block {
    statements: TokenStream,
    terms: usize,
}

impl Block {
    fn action(&mut self, action: &Action) {
        let (call, can_fail) = match action {
            Action::Set(target, value) => (self.call("set", slot(*target), &[value]), false),
            Action::Unify(a, b) => (self.call("unify", None, &[a, b]), true),
            Action::Ascribe(a, b) => (self.call("ascribe", None, &[a, b]), true),
            Action::TrySubtype(a, b) => (self.call("try_subtype", None, &[a, b]), true),
            Action::Subtype(a, b) => (self.call("subtype", None, &[a, b]), true),
            Action::Absent(a, b) => (self.call("absent", None, &[a, b]), true),
            Action::Discharge(a, b) => (self.call("discharge", None, &[a, b]), true),
            Action::Each(lists, body) => {
                let (lists, mut inner) = (slots(*lists), Self::default());
                body.iter().for_each(|action| inner.action(action));
                let body = inner.statements;
                return self
                    .statements
                    .extend(quote!(let mut rows = m.each(#lists); while m.next_row(&mut rows) { #body }));
            }
            Action::Call(context) => (self.call("call", None, &[context]), false),
            Action::Explain(wording) => (self.call("explain", id("WordingId", wording.0), &[]), false),
            Action::Share(shared) => (self.call("share", slots(*shared), &[]), false),
            Action::Unpack(packed) => (self.call("unpack", slots(*packed), &[]), false),
            Action::Return(a, b) => (self.call("finish", None, &[a, b]), false),
        };
        let check = can_fail.then(|| quote!(?));
        self.statements.extend(quote!(#call #check;));
    }

    /// Binds the value of `expr`, and gives its name.
    fn term(&mut self, expr: &Expr) -> TokenStream {
        let call = match expr {
            Expr::Get(source) => self.call("get", slot(*source), &[]),
            Expr::Unknown(home) => self.call("unknown", slot(*home), &[]),
            Expr::Fresh => self.call("fresh", None, &[]),
            Expr::Child => self.call("child", None, &[]),
            Expr::Word(word) => self.call("word", id("WordId", word.0), &[]),
            Expr::Key(word) => self.call("key", id("WordId", word.0), &[]),
            Expr::Label(word) => self.call("label", id("WordId", word.0), &[]),
            Expr::Top => self.call("top", None, &[]),
            Expr::Bottom => self.call("bottom", None, &[]),
            Expr::Nil => self.call("nil", None, &[]),
            Expr::Cons(a, b) => self.call("cons", None, &[a, b]),
            Expr::Reverse(a) => self.call("reverse", None, &[a]),
            Expr::Arrow(a, b) => self.call("arrow", None, &[a, b]),
            Expr::Union(a, b) => self.call("union", None, &[a, b]),
            Expr::Not(a) => self.call("not", None, &[a]),
            Expr::Tuple(a) => self.call("tuple", None, &[a]),
            Expr::Construct(constructor, a) => self.call("construct", id("ConstructorId", constructor.0), &[a]),
            Expr::Elements(a) => self.call("elements", None, &[a]),
            Expr::Join(a, b) => self.call("join", None, &[a, b]),
            Expr::Lookup(a, b) => self.call("lookup", None, &[a, b]),
            Expr::Instantiate(a, b) => self.call("instantiate", None, &[a, b]),
            Expr::Copy(a) => self.call("copy", None, &[a]),
            Expr::Generalize(a, b) => self.call("generalize", None, &[a, b]),
            Expr::Extend(a, b, c) => self.call("extend", None, &[a, b, c]),
            Expr::Defer(a) => self.call("defer", None, &[a]),
            Expr::TakeDemands => self.call("take_demands", None, &[]),
            Expr::Declared(a) => self.call("declared", None, &[a]),
            Expr::Adopt(a, b, c) => self.call("adopt", None, &[a, b, c]),
            Expr::Pack(packed) => self.call("pack", slots(*packed), &[]),
            Expr::Apply(applied, operands) => {
                let (applied, operands) = (operation(*applied), operands.iter().map(|operand| self.term(operand)));
                quote!(m.apply(#applied, &[#(#operands),*]))
            }
        };
        let check = matches!(expr, Expr::Lookup(..) | Expr::Instantiate(..) | Expr::Extend(..) | Expr::Apply(..))
            .then(|| quote!(?));
        let name = format_ident!("t{}", self.terms);
        self.terms += 1;
        self.statements.extend(quote!(let #name = #call #check;));
        quote!(#name)
    }

    fn call(&mut self, method: &str, constant: Option<TokenStream>, operands: &[&Expr]) -> TokenStream {
        let method = format_ident!("{method}");
        let arguments = constant.into_iter().chain(operands.iter().map(|operand| self.term(operand)));
        quote!(m.#method(#(#arguments),*))
    }
}

fn operation(operation: Operation) -> TokenStream {
    if let Operation::Form(own) = operation {
        let own = former(own);
        return quote!(Operation::Form(#own));
    }
    let name = format_ident!("{operation:?}");
    quote!(Operation::#name)
}

fn id(kind: &str, value: impl Into<u64>) -> Option<TokenStream> {
    let (kind, value) = (format_ident!("{kind}"), number(value));
    Some(quote!(#kind(#value)))
}

fn slot(slot: Slot) -> Option<TokenStream> {
    id("Slot", slot.0)
}

fn slots(slots: Slots) -> Option<TokenStream> {
    id("Slots", slots.0)
}
