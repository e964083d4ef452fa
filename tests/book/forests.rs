//! What a forest and its nodes say.

use std::collections::BTreeSet;

use aufbau::{Error, Level, Node, Options, Progress, Reading};

use crate::{at, forest};

fn ty(node: Node) -> Option<String> {
    node.ty().map(|ty| ty.to_string())
}

/// Every tree under `node`, with brackets round each node of several children.
fn trees(node: Node) -> Vec<String> {
    fn runs(reading: Option<Reading>) -> Vec<Vec<String>> {
        let mut all = Vec::new();
        for (before, last) in reading.into_iter().flat_map(Reading::splits) {
            for run in runs(before) {
                all.extend(trees(last).into_iter().map(|tree| [run.clone(), vec![tree]].concat()));
            }
        }
        if all.is_empty() { vec![Vec::new()] } else { all }
    }
    if node.readings().len() == 0 {
        return vec![if node.is_terminal() { node.text() } else { "_" }.to_owned()];
    }
    let runs = node.readings().flat_map(|reading| runs(Some(reading)));
    runs.map(|run| if run.len() == 1 { run.concat() } else { format!("({})", run.concat()) }).collect()
}

#[test]
fn a_partial_tree_stops_at_its_frontier() {
    on_both!(stlc = file "examples/stlc.auf" => {
        let forest = forest(stlc, "λx:Int. ");
        let root = forest.roots().next().unwrap();
        assert_eq!((forest.count(), root.frontier()), (Some(1), Some(vec![0, 5])));
        assert!(forest.complete_tree().is_none() && root.at(&[0, 6]).is_none());
        let (lambda, hole) = (root.at(&[0]).unwrap(), root.at(&[0, 5]).unwrap());
        assert_eq!((lambda.rule(), lambda.progress(), ty(lambda)), (Some("lambda"), Progress::Partial, None));
        assert_eq!((hole.name(), hole.bound_as(), hole.span(), hole.progress()), ("Term", Some("body"), 9..9, Progress::Missing));
    });
}

#[test]
fn each_node_has_its_production_span_and_type() {
    on_both!(stlc = file "examples/stlc.auf" => {
        let forest = forest(stlc, " λf:A->B.λx:A.f  x ");
        let tree = forest.complete_tree().unwrap();
        assert_eq!((tree.text(), tree.frontier()), ("λf:A->B.λx:A.f  x", None));
        let ruled = tree.walk().filter_map(|(_, node)| Some(format!("{} {} : {}", node.rule()?, node.text(), node.ty()?)));
        let expected = [
            "lambda λf:A->B.λx:A.f  x : (A -> B) -> A -> B",
            "lambda λx:A.f  x : A -> B",
            "apply f  x : B",
            "var f : A -> B",
            "var x : A",
        ];
        assert_eq!(ruled.collect::<Vec<_>>(), expected);
        let annotation = tree.at(&[0, 3]).unwrap();
        assert_eq!((annotation.alternative(), ty(annotation).as_deref()), (Some(0), Some("A -> B")));
        assert_eq!(annotation.at(&[2]).unwrap().alternative(), Some(1));
        assert_eq!(annotation.readings().next().unwrap().symbols().collect::<Vec<_>>(), ["SimpleType", "'->'", "Type"]);
    });
}

#[test]
fn lexemes_have_spans_and_are_complete_extensible_or_partial() {
    on_both!(fun = file "examples/fun.auf" => {
        let lexemes = |text| {
            let forest = forest(fun, text);
            let lexemes = forest.roots().next().unwrap().lexemes();
            lexemes.map(|lexeme| (lexeme.span(), lexeme.progress(), lexeme.rest())).collect::<Vec<_>>()
        };
        let [first, operator, last] = &lexemes("1 <=  23")[..] else { panic!() };
        assert_eq!([first, operator], [&(0..1, Progress::Complete, None), &(2..4, Progress::Complete, None)]);
        assert!(matches!(last, (span, Progress::Extensible, Some(rest)) if *span == (6..8) && rest.matches("") && rest.matches("4")));
        assert!(matches!(&lexemes("1.")[..], [(_, Progress::Partial, Some(rest))] if !rest.matches("") && rest.matches("5")));
        assert!(matches!(&lexemes("tr")[..], [(_, Progress::Partial, Some(rest))] if rest.examples().eq(["ue"])));
    });
}

#[test]
fn bindings_resolve_through_productions_with_no_rule() {
    on_both!(paths = file "tests/grammars/paths.auf" => {
        let forest = forest(paths, "fn (((a: Int))) => fn b: Bool => a");
        let outer = forest.complete_tree().unwrap().at(&[0]).unwrap();
        let found = ["x", "t", "body", "v"].map(|name| outer.binding(name).map(Node::text));
        assert_eq!(found, [Some("a"), Some("Int"), Some("fn b: Bool => a"), None]);
    });
    on_both!(calls = file "tests/grammars/calls.auf" => {
        let forest = forest(calls, "def f(a: Int, b: Str) = a; f(f(1, \"\"), \"x\")");
        let call = forest.complete_tree().unwrap().at(&[1, 0]).unwrap();
        assert_eq!(call.bindings("arg").map(Node::text).collect::<Vec<_>>(), ["f(1, \"\")", "\"x\""]);
    });
}

#[test]
fn options_choose_types_the_start_and_the_expected_type() {
    on_both!(fun = file "examples/fun.auf" => {
        let whole = |options: Options, text| {
            let forest = at(fun, &options, text).forest().unwrap();
            forest.complete_tree().map(|tree| (tree.name().to_owned(), tree.count().unwrap(), ty(tree)))
        };
        assert_eq!(whole(Options::new(), "1 < 2"), Some(("Expr".into(), 1, Some("Bool".into()))));
        // Only types tell the two comparisons apart.
        assert_eq!(whole(Options::new().level(Level::Syntax), "1 < y"), Some(("Expr".into(), 2, None)));
        assert_eq!(whole(Options::new().start("Sum").bind("y", "Int"), "1 + y"), Some(("Sum".into(), 1, Some("Int".into()))));
        assert_eq!(whole(Options::new().expect("Bool"), "1"), None);
        assert!(matches!(at(fun, &Options::new(), "1 < y;").forest(), Err(Error::Invalid(_))));
    });
}

#[test]
fn an_ambiguous_text_has_all_its_trees() {
    on_both!(sums = "E ::= E '+' E | /[a-z]/" => {
        let forest = forest(sums, "a+b+c+d");
        let expected = ["(((a+b)+c)+d)", "((a+(b+c))+d)", "((a+b)+(c+d))", "(a+((b+c)+d))", "(a+(b+(c+d)))"];
        let found = trees(forest.complete_tree().unwrap());
        assert_eq!((&*found[0], found.len()), (expected[0], 5));
        assert_eq!(found.iter().map(String::as_str).collect::<BTreeSet<_>>(), expected.into());

        let forest = crate::forest(sums, "a+b+");
        let found: BTreeSet<_> = forest.roots().flat_map(trees).collect();
        assert_eq!(found, ["((a+b)+_)", "(a+(b+_))"].map(String::from).into());
    });
}

#[test]
fn exponentially_many_trees_are_counted() {
    // Catalan's numbers, by Segner's recurrence.
    let mut catalan = vec![1u128];
    (1..50).for_each(|n| catalan.push((0..n).map(|k| catalan[k] * catalan[n - 1 - k]).sum()));
    on_both!(sums = "E ::= E '+' E | '1'" => {
        let count = |operands| forest(sums, &vec!["1"; operands].join("+")).complete_tree().unwrap().count();
        assert_eq!([count(1), count(7), count(50), count(80)], [Some(1), Some(catalan[6]), Some(catalan[49]), None]);
    });
    // The ordered ways to write 90 as ones and twos are a Fibonacci number.
    on_both!(steps = "%skip none\nS ::= ('a' | 'aa')*" => {
        let fibonacci = (0..90).fold((1, 1), |(a, b), _| (b, a + b)).0;
        assert_eq!(forest(steps, &"a".repeat(90)).complete_tree().unwrap().count(), Some(fibonacci));
    });
}

#[test]
fn cycles_and_empty_derivations_give_finite_trees() {
    on_both!(cyclic = "Gap ::= ε | Gap Gap\nA ::= A | Gap A | 'a' Gap /b*/" => {
        let forest = forest(cyclic, "a ");
        assert_eq!(trees(forest.complete_tree().unwrap()), ["(a())"]);
    });
}

#[test]
fn depth_and_length_are_no_limit() {
    const SIZE: usize = 100_000;
    on_both!(nested = "Item ::= '(' List ')' | 'x'\nList ::= Item List | Item" => {
        for (text, lexemes) in [("x ".repeat(SIZE), SIZE), (format!("{}x{}", "(".repeat(SIZE), ")".repeat(SIZE)), 2 * SIZE + 1)] {
            let forest = forest(nested, &text);
            let tree = forest.complete_tree().unwrap();
            assert_eq!((tree.count(), tree.lexemes().count()), (Some(1), lexemes));
        }
        let forest = forest(nested, &"(".repeat(SIZE));
        assert_eq!(forest.roots().next().unwrap().frontier().unwrap().len(), 2 * SIZE);
    });
}
