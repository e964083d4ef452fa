//! Valid programs whose prefixes can only be finished in some way that is not the first to come to mind.

cases! { a_written_union_may_begin_with_any_member, r"
    %start Cast
    Atom         ::= /[A-Z][a-z]*/ | '(' Type ')'
    Either       ::= Atom | Atom '|' Either
    Type         ::= Either | Either '->' Type
    Value(var)   ::= /[a-z]+/[x]
    Cast(widen)  ::= Value[e] 'as' Type[τ]

    x ∈ Γ
    ----- (var)
    Γ(x)

    Γ ⊢ e : ?A, ?A ⊆ τ
    ------------------ (widen)
    'Done'
", ["one": "Foo", "two": "Foo | Bar", "pick": "Foo | Bar -> Foo"] {
    "pick as Foo -> Foo | Baz" => "Done",
    "one as (Baz -> Baz) | Foo" => "Done",
    "one as Baz | (Baz -> Baz) | Foo" => "Done",
    "two as Foo | (Baz -> Baz) | Bar" => "Done",
    "two as (Bar | (Baz -> Baz)) | Foo" => "Done",
}}

cases! { a_term_of_every_type_does_not_settle_how_long_a_list_is, r"
    %start Term
    Term(fail)       ::= 'fail'
    Term(number)     ::= /[0-9]+/
    Term(call)       ::= /[A-Z]/[f] Arguments[all]
    Arguments(tuple) ::= '(' Term[item] (',' Term[item])* ')'

    --- (fail)
    ?A

    --- (number)
    'N'

    --- (tuple)
    (item...)

    Γ(f) = ?A -> ?B, Γ ⊢ all : ?A
    ----------------------------- (call)
    ?B
", ["F": "(N, Text, N) -> N", "G": "(N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N,N) -> N"] {
    "F(1, fail, 3)" => "N",
    "G(1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,F(1, fail, 3))" => "N",
}}

cases! { names_are_tried_where_only_a_pattern_can_have_every_type, r"
    %start Term
    Name            ::= /[a-z]+/
    Term(var)       ::= Name[x]
    Term(apply)     ::= '(' Term[f] Term[a] ')'
    Term(test)      ::= '?' Term[e] '~' Pattern[p]
    Term(show)      ::= '!' Term[e]
    Term(bind)      ::= '+' Name[x] '.' Term[e]
    Pattern(ignore) ::= '_'

    x ∈ Γ
    ----- (var)
    Γ(x)

    Γ ⊢ f : ?A -> ?B, Γ ⊢ a : ?A
    ---------------------------- (apply)
    ?B

    Γ ⊢ e : ?A, Γ ⊢ p : ?A
    ---------------------- (test)
    'Bool'

    Γ ⊢ e : 'Text'
    -------------- (show)
    'Shown'

    Γ[x: 'Key'] ⊢ e : 'Key'
    ----------------------- (bind)
    'Bound'

    --- (ignore)
    ?A
", ["url": "Url", "fetch": "Url -> Page", "title": "Page -> Bool -> Text"] {
    "+k.k" => "Bound",
    "!((title (fetch url)) ?url ~ _)" => "Shown",
}}

cases! { a_wide_type_can_be_written_again, r"
    Atom       ::= /[A-Z]/ | '(' Type ')' | '{' Type (',' Type)* '}'
    Sum        ::= Atom ('|' Atom)*
    Type       ::= Sum ('->' Sum)*
    Same(same) ::= Type[a] '=' Type[b] ';'

    a = b
    ----- (same)
    'Same'
", {
    "A->B->C->D->E->F->G->H->I->J->K->L = A->B->C->D->E->F->G->H->I->J->K->L;" => "Same",
    "((A->B)->C)->D = ((A->B)->C)->D;" => "Same",
    "{A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,Q,R,S,T} = {A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,Q,R,S,T};" => "Same",
    "A|B|C|D|E|F|G|H|I|J|K|L|M|N|O|P = P|O|N|M|L|K|J|I|H|G|F|E|D|C|B|A;" => "Same",
    "(A->B)|(C->D)|{E,F|G} = {E,G|F}|(C->D)|(A->B);" => "Same",
}}
