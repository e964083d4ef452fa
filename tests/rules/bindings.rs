//! Bindings that are optional, repeated, or found below the rule's own production.

cases! { a_premise_about_a_missing_binding_is_skipped, "
    Name ::= /[a-z]+/
    Type ::= 'Int' | 'Text'
    E(int) ::= '1'
    E(var) ::= Name[x]
    E(check) ::= '(' E[e] (':' Type[τ])? ')'
    E(bind) ::= '[' E[e] (';' Name[x] ':' Type[τ])? ']'
    --- (int)
    'Int'

    --- (var)
    Γ(x)

    Γ ⊢ e : τ
    --- (check)
    typeof(e)

    Γ[x: τ] ⊢ e : ?A
    --- (bind)
    ?A", {
    "(1)" => "Int",
    "(1 : Int)" => "Int",
    "(1 : Text)" => "invalid",
    "(y)" => "invalid",
    "[1]" => "Int",
    "[y; y : Text]" => "Text",
    "[y]" => "invalid",
}}

cases! { bindings_down_recursive_paths, "
    Name ::= /[a-z]+/
    Type ::= 'A' | 'B'
    Left ::= Left ',' Name[x] Type[τ] | Name[x] Type[τ]
    Right ::= Name[x] Type[τ] Right | '(' Right ')' | ε
    Values ::= E[v] | E[v] ',' Values
    E(var) ::= Name[y]
    E(lambda) ::= '<' Left '>' E[body] | '[' Right ']' E[body]
    E(call) ::= '@' Name[f] '(' Values? ')'
    --- (var)
    Γ(y)

    Γ[x: τ] ⊢ body : ?R, ?Names = (x...)
    --- (lambda)
    (τ...) → ?R

    Γ(f) = (v...) → ?R
    --- (call)
    ?R", ["f": "(A, B) -> A", "g": "() -> B", "h": "A -> A"] {
    "<x A, y B, z A> y" => "(A, B, A) -> B",
    "[x A (y B (z A))] z" => "(A, B, A) -> A",
    "[] @g()" => "() -> B",
    "<x A, x " => "invalid",
    "<x A, y B> @f(@h(x), y)" => "(A, B) -> A",
    "<x A, y B> @f(y," => "invalid",
    "<x A, y B> @f(x)" => "invalid",
    "<x A, y B> @f(x, y, x)" => "invalid",
}}

cases! { a_premise_holds_for_each_match, "
    Name ::= /[a-z]+/
    Type ::= 'Int' | 'Text'
    E(int) ::= '1'
    E(text) ::= '$'
    E(var) ::= Name[x]
    E(list) ::= '[' E[item]* ']'
    E(later) ::= '<' E[item]* ':' Type[τ] '>'
    E(zip) ::= '(' Name[x]+ '=' E[item]+ ';' E[body] ')'
    E(own) ::= '{' (Name[x] Type[τ] E[item])* '}'
    --- (int)
    'Int'

    --- (text)
    'Text'

    --- (var)
    Γ(x)

    Γ ⊢ item : ?A, Γ ▷ (item...)
    --- (list)
    ?A

    Γ ⊢ item : τ
    --- (later)
    (item...)

    Γ ▷ (item...), (x...) = ?Names, Γ[x: typeof(item)] ⊢ body : ?R
    --- (zip)
    ?R

    Γ[x: τ] ▷ item, (x...) = ?Names, (τ...) = ?Types
    --- (own)
    (item...)", {
    "[1 1 1]" => "Int",
    "[]" => "?A",
    "[1 1 $" => "invalid",
    "<1 1 : Int>" => "(Int, Int)",
    "<: Text>" => "()",
    "<$ 1 : Int>" => "invalid",
    "<1 $ : Int>" => "invalid",
    "(a b = 1 $; a)" => "Int",
    "(a b = 1 $; b)" => "Text",
    "(a a = 1 $;" => "invalid",
    "{a Int a b Text b}" => "(Int, Text)",
    "{a Int a b Text a" => "invalid",
}}

cases! { arguments_must_fit_a_tuple_as_they_come, "
    Name ::= /[a-z]+/
    E(var) ::= Name[x]
    E(call) ::= '(' E[f] E[argument]* ')'
    --- (var)
    Γ(x)

    Γ ⊢ f : ?P → ?R, Γ ⊢ (argument...) : ?P
    --- (call)
    ?R", ["f": "(A, B) -> C", "g": "A | B -> C", "a": "A", "b": "B"] {
    "(f a b)" => "C",
    "(f b " => "invalid",
    "(f a)" => "invalid",
    "(f a b a " => "invalid",
    "(g b)" => "C",
    "(g f " => "invalid",
}}

cases! { a_name_of_several_lexemes, "
    Word ::= /[a-z]+/
    Name ::= Word ('.' Word)*
    E(var) ::= Name[x]
    E(bind) ::= '+' Name[x] ':' E[body]
    --- (var)
    Γ(x)

    Γ[x: 'A'] ⊢ body : ?R
    --- (bind)
    ?R", {
    "+a.b: a . b" => "A",
    "+a.b: a" => "partial",
    "+a.b: +a.b:" => "invalid",
}}

cases! { a_child_that_is_both_checked_and_a_name, "
    Word(word) ::= /[a-z]+/
    Word(number) ::= /[0-9]+/
    E(var) ::= Word[x]
    E(bind) ::= '+' Word[x] E[body]
    --- (word)
    'Word'

    --- (number)
    'Number'

    --- (var)
    Γ(x)

    Γ ⊢ x : ?A, Γ[x: ?A] ⊢ body : ?R
    --- (bind)
    ?R", {
    "+a +12 a" => "Word",
    "+a +12 12" => "Number",
    "+a b " => "invalid",
}}

cases! { a_bound_group_and_a_bound_terminal, "
    E(pick) ::= ('A' | 'B')[τ] /[a-z]+/[x] ':' Var[body]
    Var(var) ::= /[a-z]+/[x]
    %start E
    --- (var)
    Γ(x)

    Γ[x: τ] ⊢ body : ?R
    --- (pick)
    ?R", {
    "B x: x" => "B",
    "A x: y" => "invalid",
}}

cases! { a_premise_about_an_empty_tuple_binds_its_names, r"
    Name         ::= /[a-z]/
    Block(block) ::= Name[x] '{' Block[b]* '}'

    Γ[x: 'Label'] ⊢ (b...) : ?A
    --- (block)
    'Block'
", {
    "a { b {} b {} }" => "Block",
    "a { a {} }" => "invalid",
}}
