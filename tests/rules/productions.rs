//! Productions, and the reading of text.

cases! { groups_and_repetition, "S ::= 'a' ('b' | 'c' 'd')* 'e'+ 'f'?", {
    "a e" => "⊤",
    "a b c d b e e f" => "⊤",
    "a c" => "partial",
    "a c e" => "invalid",
    "a e f f" => "invalid",
}}

cases! { left_recursion_ambiguity_and_empty_cycles, "
    %skip none
    Gap ::= Gap Gap | ε
    S ::= S S | Gap S '+' | 'a' | S", {
    "a" => "⊤",
    "aa+a++" => "⊤",
    "+" => "invalid",
}}

cases! { recursion_behind_a_regex_that_may_be_empty, "
    %skip none
    Pad ::= /a*/
    S ::= Pad S 'b' | /c?/ S 'd' | 'x'", {
    "x" => "⊤",
    "aaxb" => "⊤",
    "xbbdb" => "⊤",
    "acxdb" => "⊤",
    "ax" => "partial",
    "b" => "invalid",
}}

cases! { a_nonterminal_that_derives_no_text_is_never_entered, "
    Never ::= 'n' Never
    S ::= 'a' | 'b' Never", {
    "a" => "⊤",
    "b" => "invalid",
}}

cases! { lexemes_end_as_late_as_they_can, "S ::= 'let' /[a-z]+/ ('<' '=' | '<=' '!') | 'λ' /[a-z]+/ /[a-z]+/", {
    "let x < =" => "⊤",
    "let let <= !" => "⊤",
    "let x <=" => "partial",
    "letx" => "invalid",
    "λab" => "partial",
    "λa b" => "⊤",
}}

cases! { directives, r"
    %start S
    %skip /[ \n]+|#[^\n]*\n/
    %reserve 'if' '--'
    S ::= '-'* Word
    Word ::= /\p{L}+/", {
    "# note\n - - été" => "⊤",
    "iffy" => "⊤",
    "if " => "invalid",
    "--" => "invalid",
}}

cases! { a_production_without_a_rule_has_the_type_of_its_only_child, "
    Word ::= /[a-z]+/
    E(one) ::= '1'
    E ::= '(' E ')' | '[' E* ']' | '<' Word E '>'
    --- (one)
    'Int'", {
    "((1))" => "Int",
    "[1]" => "Int",
    "[]" => "⊤",
    "[1 1]" => "⊤",
    "[1 1 1]" => "⊤",
    "<a 1>" => "⊤",
}}
