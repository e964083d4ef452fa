//! Programs of `examples/imp.auf`.

use fastrand::Rng;

use super::phrase::{ATOM, Phrase};
use super::scope::Scope;
use super::{digits, pick, split};

/// A union, with one bit for each member.
type Union = u8;
const INT: Union = 1;
const BOOL: Union = 2;
const STR: Union = 4;
const MEMBERS: [(Union, &str); 3] = [(INT, "Int"), (BOOL, "Bool"), (STR, "Str")];

const OR: u8 = 0;
const AND: u8 = 1;
const COMPARISON: u8 = 2;
const SUM: u8 = 3;
const PRODUCT: u8 = 4;
const LARGEST_STATEMENT: usize = 16;

pub fn program(rng: &mut Rng, size: usize) -> Phrase {
    statements(rng, Scope::empty(), size.max(1))
}

fn statements(rng: &mut Rng, mut scope: Scope<Union>, mut size: usize) -> Phrase {
    let mut all = Phrase::new(0);
    while size > 0 {
        let part = rng.usize(1..=size.min(LARGEST_STATEMENT));
        all = all.then(statement(rng, &mut scope, part));
        size -= part;
    }
    all
}

fn statement(rng: &mut Rng, scope: &mut Scope<Union>, size: usize) -> Phrase {
    match (rng.u8(..10) + if size > 5 { 4 } else { 0 }, scope.any(rng)) {
        (3..7, Some((name, ty))) => Phrase::atom(name).word("=").then(value(rng, scope, *ty, size)).word(";"),
        (7, _) => block(rng, scope, size - 1),
        (8 | 10, Some(_)) => guarded(rng, scope, "while", size),
        (9 | 11.., Some(_)) => conditional(rng, scope, size),
        _ => {
            let name = scope.fresh_name(rng);
            let ty = if rng.u8(..3) == 0 { rng.u8(1..8) } else { pick(rng, &[INT, INT, BOOL, STR]) };
            let head = Phrase::atom("let").word(&name).word(":").then(annotation(rng, ty));
            let declaration = head.word("=").then(value(rng, scope, ty, size)).word(";");
            scope.0.push((name, ty));
            declaration
        }
    }
}

fn conditional(rng: &mut Rng, scope: &Scope<Union>, size: usize) -> Phrase {
    let (first, rest) = split(rng, size);
    match rng.u8(..5) {
        0 | 1 => guarded(rng, scope, "if", size),
        2 | 3 => guarded(rng, scope, "if", first).word("else").then(block(rng, scope, rest - 1)),
        _ => guarded(rng, scope, "if", first).word("else").then(conditional(rng, scope, rest)),
    }
}

fn guarded(rng: &mut Rng, scope: &Scope<Union>, keyword: &str, size: usize) -> Phrase {
    let test = rng.usize(1..=size.min(4));
    let condition = value(rng, scope, BOOL, test);
    Phrase::atom(keyword).word("(").then(condition).word(")").then(block(rng, scope, size - test))
}

fn block(rng: &mut Rng, scope: &Scope<Union>, size: usize) -> Phrase {
    Phrase::atom("{").then(statements(rng, scope.clone(), size)).word("}")
}

/// The members of `ty` in any order, sometimes with one repeated.
fn annotation(rng: &mut Rng, ty: Union) -> Phrase {
    let mut names: Vec<&str> = MEMBERS.iter().filter(|(bit, _)| ty & bit != 0).map(|(_, name)| *name).collect();
    if rng.u8(..10) == 0 {
        names.push(names[0]);
    }
    rng.shuffle(&mut names);
    let members = names.into_iter().map(Phrase::atom);
    members.reduce(|left, right| Phrase::infix(rng, 0, left, "|", right)).expect("a union has a member")
}

/// An expression whose type is a subtype of `ty`.
fn value(rng: &mut Rng, scope: &Scope<Union>, ty: Union, size: usize) -> Phrase {
    let fitting: Vec<_> = scope.0.iter().filter(|(_, other)| other & !ty == 0).collect();
    if size <= 1 && !fitting.is_empty() && rng.u8(..3) > 0 {
        return Phrase::atom(&pick(rng, &fitting).0);
    }
    let members: Vec<Union> = MEMBERS.iter().map(|(bit, _)| *bit).filter(|bit| ty & bit != 0).collect();
    let (left, right) = split(rng, size);
    match (pick(rng, &members), rng.u8(..8)) {
        (STR, _) => Phrase::atom(pick(rng, &["\"\"", "\"a\"", "\"let x = 1; }\"", "\"naïve 文字 🙂\"", "\" \\\""])),
        (INT, _) if size <= 1 => Phrase::atom(&digits(rng)),
        (INT, _) => {
            let (left, right) = (value(rng, scope, INT, left), value(rng, scope, INT, right));
            let operators = [("+", SUM), ("-", SUM), ("*", PRODUCT), ("/", PRODUCT), ("%", PRODUCT)];
            let (operator, level) = pick(rng, &operators);
            Phrase::infix(rng, level, left, operator, right)
        }
        (_, 0) => {
            let operand = value(rng, scope, BOOL, size);
            Phrase::atom("!").operand(rng, ATOM, operand)
        }
        _ if size <= 1 => Phrase::atom(pick(rng, &["true", "false"])),
        (_, 1..4) => {
            let (left, right) = (value(rng, scope, BOOL, left), value(rng, scope, BOOL, right));
            let (operator, level) = pick(rng, &[("||", OR), ("&&", AND)]);
            Phrase::infix(rng, level, left, operator, right)
        }
        _ => {
            let (left, right) = (value(rng, scope, INT, left), value(rng, scope, INT, right));
            let relation = pick(rng, &["==", "!=", "<", "<=", ">", ">="]);
            Phrase::new(COMPARISON).operand(rng, SUM, left).word(relation).operand(rng, SUM, right)
        }
    }
}
