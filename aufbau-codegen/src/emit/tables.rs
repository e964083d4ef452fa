//! Prints [`Tables`] as the initialiser of a `static`, so that nothing is built when the program starts.
//!
//! The long lists are calls of the `const fn`s in the runtime's `rows` module, which keeps the expansion small.

use aufbau_runtime::__private::{
    Alternative, ByteSet, Constructor, Corners, Descent, Dot, Edge, Former, Keying, LexInfo, Lexer, Nonterminal,
    Notation, Opener, Rewrite, Role, Shape, Symbol, Tables, Terminal, Variant, Written,
};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

pub(super) fn tables(tables: &Tables) -> TokenStream {
    let regexes = list(&tables.regexes, |(source, automaton)| {
        let (source, automaton) = (text(source), lexer(automaton));
        quote!((#source, #automaton))
    });
    let meeting_dots = ids("DotId", tables.meeting_dots.iter().map(|dot| dot.0));
    let lexer = lexer(&tables.lexer);
    let terminals = list(&tables.terminals, terminal);
    let nonterminals = list(&tables.nonterminals, nonterminal);
    let alternatives = list(&tables.alternatives, alternative);
    let variants = list(&tables.variants, variant);
    let dots = list(&tables.dots, dot);
    let edges = list(&tables.edges, edge);
    let descent = descent(&tables.descent);
    let [words, wordings, reserved] =
        [&tables.words, &tables.wordings, &tables.reserved].map(|all| list(all, |it| text(it)));
    let notations = list(&tables.notations, notation);
    let constructors = list(&tables.constructors, constructor);
    let rewrites = list(&tables.rewrites, rewrite);
    let start = number(tables.start.0);
    let caller_types = option(tables.caller_types.map(|id| number(id.0)).map(|id| quote!(VariantId(#id))));
    let hints =
        option(tables.hints.map(|signs| signs.map(|id| number(id.0))).map(|ids| quote!([#(TerminalId(#ids)),*])));
    let Tables { shadowing, has_literals, passes_names, top_is_wild, joins_names, has_subtypes, is_separable, .. } =
        tables;
    let Tables { reads_parts, has_new_labels, starts_flush, .. } = tables;
    quote! {
        Tables {
            lexer: #lexer,
            terminals: #terminals,
            nonterminals: #nonterminals,
            alternatives: #alternatives,
            variants: #variants,
            dots: #dots,
            edges: #edges,
            descent: #descent,
            words: #words,
            constructors: #constructors,
            rewrites: #rewrites,
            regexes: #regexes,
            meeting_dots: Borrowed(#meeting_dots),
            notations: #notations,
            wordings: #wordings,
            reserved: #reserved,
            start: NonterminalId(#start),
            caller_types: #caller_types,
            hints: #hints,
            shadowing: #shadowing,
            has_literals: #has_literals,
            passes_names: #passes_names,
            reads_parts: #reads_parts,
            has_new_labels: #has_new_labels,
            starts_flush: #starts_flush,
            top_is_wild: #top_is_wild,
            joins_names: #joins_names,
            has_subtypes: #has_subtypes,
            is_separable: #is_separable,
        }
    }
}

/// A number with no suffix.
pub(super) fn number(value: impl Into<u64>) -> Literal {
    Literal::u64_unsuffixed(value.into())
}

fn list<T, U: ToTokens>(items: &[T], print: impl Fn(&T) -> U) -> TokenStream {
    let items = items.iter().map(print);
    quote!(Borrowed(&[#(#items),*]))
}

fn text(text: &str) -> TokenStream {
    quote!(Borrowed(#text))
}

fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}

fn lexer(Lexer { classes, entries, states, likenesses, skip }: &Lexer) -> TokenStream {
    let classes = list(classes, |&class| number(class));
    let entries = list(entries, |&entry| number(entry));
    let states = list(states, |&LexInfo { row, accepts, extends, endless, distance, toward, veto }| {
        let row = [number(row.start), number(row.first_class), number(row.width)];
        let (distance, toward, veto) = (number(distance), number(toward), number(veto.0));
        quote!(state((#(#row),*), #accepts, #extends, #endless, #distance, #toward, #veto))
    });
    let likenesses = list(likenesses, |likeness| {
        let fields = [likeness.state.0, likeness.like.0, likeness.horizon].map(number);
        quote!(likeness(#(#fields),*))
    });
    let skip = option(skip.map(|state| number(state.0)).map(|state| quote!(LexState(#state))));
    quote!(Lexer { classes: #classes, entries: #entries, states: #states, likenesses: #likenesses, skip: #skip })
}

fn terminal(Terminal { text, is_literal, start, role, keying, label }: &Terminal) -> TokenStream {
    let (text, start, label) = (&**text, number(start.0), option(label.map(|id| number(id.0))));
    let role = match role {
        Role::Literal(sort) => tagged("Literal", "Sort", sort),
        role => format_ident!("{role:?}").into_token_stream(),
    };
    let keying = match keying {
        &Keying::NONE => quote!(Keying::NONE),
        Keying { folds, unquotes, unescapes } => {
            quote!(Keying { folds: #folds, unquotes: #unquotes, unescapes: #unescapes })
        }
    };
    quote!(terminal(#text, #is_literal, #start, Role::#role, #keying, #label))
}

/// `Name(Kind::Value)`.
fn tagged(name: &str, kind: &str, value: impl std::fmt::Debug) -> TokenStream {
    let (name, kind, value) = (format_ident!("{name}"), format_ident!("{kind}"), format_ident!("{value:?}"));
    quote!(#name(#kind::#value))
}

pub(super) fn former(former: Former) -> TokenStream {
    let own = match former {
        Former::Literal(sort) => tagged("Literal", "Sort", sort),
        Former::Calculate(calculation) => tagged("Calculate", "Calculation", calculation),
        Former::Count(least, most) => quote!(Count(#least, #most)),
        former => format_ident!("{former:?}").into_token_stream(),
    };
    quote!(Former::#own)
}

fn nonterminal(Nonterminal { name, root }: &Nonterminal) -> TokenStream {
    let (name, root) = (&**name, option(root.map(|id| number(id.0))));
    quote!(nonterminal(#name, #root))
}

fn alternative(Alternative { nonterminal, index, rule, symbols }: &Alternative) -> TokenStream {
    let (nonterminal, index, rule) = (number(nonterminal.0), number(*index), option(rule.as_deref()));
    let symbols = symbols.iter().map(|Written { text, binding }| {
        let (text, binding) = (self::text(text), option(binding.as_deref().map(self::text)));
        quote!(Written { text: #text, binding: #binding })
    });
    quote!(alternative(#nonterminal, #index, #rule, &[#(#symbols),*]))
}

fn variant(Variant { nonterminal, mode, exports, uses_keys, starts, shortest }: &Variant) -> TokenStream {
    let (nonterminal, mode, shortest) = (number(nonterminal.0), format_ident!("{mode:?}"), number(*shortest));
    let starts = ids("DotId", starts.iter().map(|id| id.0));
    quote!(variant(#nonterminal, Mode::#mode, #exports, #uses_keys, #starts, #shortest))
}

fn dot(&Dot { variant, alternative, first_edge, end_edge, finish, live, holds_name, shortest }: &Dot) -> TokenStream {
    let [variant, alternative, first_edge, end_edge, shortest] =
        [variant.0, alternative.0, first_edge, end_edge, shortest].map(number);
    let (finish, live) = (option(finish.map(|id| number(id.0))), number(live.0));
    quote!(dot(#variant, #alternative, #first_edge, #end_edge, #finish, #live, #holds_name, #shortest))
}

fn edge(&Edge { symbol, target, enter, waiting, leave, scope, position, inlined }: &Edge) -> TokenStream {
    let (constructor, symbol) = match symbol {
        Symbol::Terminal(id) => (quote!(scan), id.0),
        Symbol::Child(id) => (quote!(descend), id.0),
    };
    let [symbol, target, enter, leave, position] = [symbol, target.0, enter.0, leave.0, position].map(number);
    let (waiting, scope, inlined) = (number(waiting.0), number(scope.0), option(inlined.map(|id| number(id.0))));
    quote!(#constructor(#symbol, #target, #enter, #waiting, #leave, #scope, #position, #inlined))
}

fn descent(Descent { sets, dots, edges, corners }: &Descent) -> TokenStream {
    let sets = list(sets, |ByteSet(words)| {
        let words = words.map(number);
        quote!(ByteSet([#(#words),*]))
    });
    let [dots, edges] = [dots, edges].map(|sets| list(sets, |&set| number(set)));
    let corners = list(corners, |Corners { variants, first_edges, empty, chain, rises, follow }| {
        let [variants, chain] = [variants, chain].map(|all| ids("VariantId", all.iter().map(|id| id.0)));
        let [first_edges, rises] = [first_edges, rises].map(|all| ids("EdgeId", all.iter().map(|id| id.0)));
        let (empty, follow) = (ids("DotId", empty.iter().map(|id| id.0)), number(*follow));
        quote!(corners(#variants, #first_edges, #empty, #chain, #rises, #follow))
    });
    quote!(Descent { sets: #sets, dots: #dots, edges: #edges, corners: #corners })
}

fn ids(kind: &str, values: impl Iterator<Item = u32>) -> TokenStream {
    let (kind, values) = (format_ident!("{kind}"), values.map(number));
    quote!(&[#(#kind(#values)),*])
}

pub(super) fn openers(openers: Option<&[Opener]>) -> TokenStream {
    let opener = |opener: &Opener| match opener {
        Opener::Literal(literal) => {
            let literal = text(literal);
            quote!(Opener::Literal(#literal))
        }
        Opener::Pattern(terminal) => {
            let terminal = number(terminal.0);
            quote!(Opener::Pattern(TerminalId(#terminal)))
        }
    };
    option(openers.map(|openers| openers.iter().map(opener)).map(|openers| quote!(&[#(#openers),*])))
}

fn constructor(Constructor { pieces }: &Constructor) -> TokenStream {
    let pieces = list(pieces, |piece| text(piece));
    quote!(Constructor { pieces: #pieces })
}

fn rewrite(Rewrite { from, to }: &Rewrite) -> TokenStream {
    let (from, to) = (list(from, shape), list(to, shape));
    quote!(Rewrite { from: #from, to: #to })
}

fn notation(Notation { pattern, pieces, holes }: &Notation) -> TokenStream {
    let (pattern, pieces, holes) =
        (list(pattern, shape), list(pieces, |piece| text(piece)), list(holes, |&it| number(it)));
    quote!(Notation { pattern: #pattern, pieces: #pieces, holes: #holes })
}

fn shape(shape: &Shape) -> TokenStream {
    match *shape {
        Shape::Unknown(unknown) => quote!(Shape::Unknown(#unknown)),
        Shape::Word(word) => {
            let word = number(word.0);
            quote!(Shape::Word(WordId(#word)))
        }
        Shape::Label(word) => {
            let word = number(word.0);
            quote!(Shape::Label(WordId(#word)))
        }
        Shape::Form(own) => {
            let own = former(own);
            quote!(Shape::Form(#own))
        }
        Shape::Construct(constructor) => {
            let constructor = number(constructor.0);
            quote!(Shape::Construct(ConstructorId(#constructor)))
        }
        Shape::Top
        | Shape::Bottom
        | Shape::Not
        | Shape::Arrow
        | Shape::Union
        | Shape::Cons
        | Shape::Nil
        | Shape::Tuple => {
            let name = format_ident!("{shape:?}");
            quote!(Shape::#name)
        }
    }
}
