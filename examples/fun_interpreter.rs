//! An interpreter for `fun.auf`, written over the typed tree. The checker has ruled out every error but arithmetic ones.
//!
//!     cargo run --example fun_interpreter -- 'let double: Int -> Int = (n: Int) => n * 2; double(21)'

use std::error::Error;
use std::fmt;
use std::rc::Rc;

use aufbau::{Node, Synthesizer};

aufbau::include_auf!("fun.auf");

const SAMPLE: &str = "let twice: (Int -> Int) -> Int -> Int = (f: Int -> Int) => (x: Int) => f(f(x));
twice((n: Int) => n * 3)(2)";

/// Evaluation recurses, so it stops before the stack does.
const DEEPEST: usize = 500;

#[derive(Clone)]
enum Value<'t> {
    Int(i64),
    Float(f64),
    Bool(bool),
    Closure(Node<'t>, Scope<'t>),
}

type Scope<'t> = Option<Rc<Link<'t>>>;

struct Link<'t> {
    name: &'t str,
    value: Value<'t>,
    outer: Scope<'t>,
}

fn part<'t>(node: Node<'t>, binding: &str) -> Node<'t> {
    node.binding(binding).expect("the grammar binds it")
}

/// `outer`, with `value` under the name that `binder` binds.
fn bind<'t>(binder: Node<'t>, value: Value<'t>, outer: &Scope<'t>) -> Scope<'t> {
    Some(Rc::new(Link { name: part(binder, "x").text(), value, outer: outer.clone() }))
}

fn evaluate<'t>(node: Node<'t>, scope: &Scope<'t>, depth: usize) -> Result<Value<'t>, Box<dyn Error>> {
    use FunKind::*;
    if depth > DEEPEST {
        return Err(format!("the program nests deeper than {DEEPEST}").into());
    }
    let value_of = |binding| evaluate(part(node, binding), scope, depth + 1);
    Ok(match FunKind::of(node.name()).expect("only nonterminals are evaluated") {
        Integer => Value::Int(node.text().parse()?),
        Float => Value::Float(node.text().parse()?),
        Boolean => Value::Bool(node.text() == "true"),
        Variable => {
            let mut links = std::iter::successors(scope.as_ref(), |link| link.outer.as_ref());
            links.find(|link| link.name == node.text()).expect("it is in scope").value.clone()
        }
        Lambda => Value::Closure(node, scope.clone()),
        Let => evaluate(part(node, "body"), &bind(node, value_of("value")?, scope), depth + 1)?,
        If => value_of(if matches!(value_of("condition")?, Value::Bool(true)) { "yes" } else { "no" })?,
        Call => {
            let Value::Closure(lambda, captured) = value_of("function")? else { unreachable!("its type is an arrow") };
            evaluate(part(lambda, "body"), &bind(lambda, value_of("argument")?, &captured), depth + 1)?
        }
        IntCompare | FloatCompare | IntSum | FloatSum | IntProduct | FloatProduct => {
            let result = operate(value_of("left")?, node.children()[1].text(), value_of("right")?);
            result.ok_or_else(|| format!("`{}` overflows or divides by zero", node.text()))?
        }
        Expr | Comparison | Sum | Product | Operand => {
            let inner = node.children().into_iter().find(|child| !child.is_terminal());
            evaluate(inner.expect("it wraps one expression"), scope, depth + 1)?
        }
        Relation | Type | SimpleType | Name | TypeName => unreachable!("it is no expression"),
    })
}

fn operate<'t>(left: Value, operator: &str, right: Value) -> Option<Value<'t>> {
    use Value::{Bool, Float, Int};
    Some(match (left, operator, right) {
        (Int(a), "+", Int(b)) => Int(a.checked_add(b)?),
        (Int(a), "-", Int(b)) => Int(a.checked_sub(b)?),
        (Int(a), "*", Int(b)) => Int(a.checked_mul(b)?),
        (Int(a), "/", Int(b)) => Int(a.checked_div(b)?),
        (Float(a), "+.", Float(b)) => Float(a + b),
        (Float(a), "-.", Float(b)) => Float(a - b),
        (Float(a), "*.", Float(b)) => Float(a * b),
        (Float(a), "/.", Float(b)) => Float(a / b),
        (Int(a), _, Int(b)) => Bool(compare(a, operator, b)),
        (Float(a), _, Float(b)) => Bool(compare(a, operator, b)),
        _ => unreachable!("the operands are numbers of one type"),
    })
}

fn compare<T: PartialOrd>(a: T, relation: &str, b: T) -> bool {
    match relation {
        "==" => a == b,
        "!=" => a != b,
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        _ => a >= b,
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Closure(lambda, _) => f.write_str(lambda.text()),
        }
    }
}

fn run(program: &str) -> Result<String, Box<dyn Error>> {
    let mut synth = Synthesizer::new(Fun);
    synth.feed(program)?;
    let forest = synth.forest()?;
    let tree = forest.complete_tree().ok_or("the program is unfinished")?;
    Ok(format!("{} : {}", evaluate(tree, &None, 0)?, tree.ty().expect("a program has a type")))
}

fn main() {
    match run(&std::env::args().nth(1).unwrap_or_else(|| SAMPLE.to_owned())) {
        Ok(result) => println!("{result}"),
        Err(error) => {
            eprintln!("error: {error}");
            std::process::exit(1);
        }
    }
}

#[test]
fn programs_have_their_values() {
    let cases = [
        (SAMPLE, "18 : Int"),
        ("10 - 3 - 2 * (1 + 1)", "3 : Int"),
        ("if 1.5 *. 2.0 >= 3.0 then 0.5 else 1.0", "0.5 : Float"),
        ("let x: Int = 1; let f: Int -> Int = (y: Int) => x + y; let x: Int = 10; f(x)", "11 : Int"),
        ("(b: Bool) => b", "(b: Bool) => b : Bool -> Bool"),
    ];
    for (program, value) in cases {
        assert_eq!(run(program).unwrap(), value);
    }
    for (program, cause) in [("1 / 0", "divides by zero"), ("1 +", "unfinished"), ("1 + y;", "`y` is not in scope")] {
        assert!(run(program).unwrap_err().to_string().contains(cause), "{program}");
    }
}
