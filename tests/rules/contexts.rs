//! Contexts: extension, declarations, lanes and keys.

cases! { declarations_and_where_they_reach, "
    Name ::= /[a-z]+/
    S(use) ::= Name[x] ';'
    S(declare) ::= '+' Name[x] ';'
    S(absent) ::= '-' Name[x] ';'
    S ::= '(' S* ')'
    S(open) ::= '<' S[a] S[b] '>'
    S(isolated) ::= '[' S[a] S[b] ']'
    S(unmentioned) ::= '{' S S '}'
    S(own) ::= '!' S[a] Name[x] ';'
    S(lanes) ::= '|' S[a] S[b] S[c] '|'
    S(alone) ::= '@' Name[x] S S[b]
    Program ::= S+
    x ∈ Γ
    --- (use)
    ∅

    --- (declare)
    Γ → Γ[x: 'A'] ⊢ ∅

    x ∉ Γ
    --- (absent)
    ∅

    Γ ▷ a, Γ ▷ b
    --- (open)
    ∅

    [Γ] ▷ a, Γ ▷ b
    --- (isolated)
    ∅

    --- (unmentioned)
    ∅

    Γ ▷ a
    --- (own)
    Γ → Γ[x: 'A'] ⊢ ∅

    Γ ▷ a, Δ ▷ b, Δ ▷ c
    --- (lanes)
    ∅

    Γ[x: 'A'], Γ ▷ b
    --- (alone)
    ∅", {
    "+x; x;" => "⊤",
    "x" => "invalid",
    "+x; +x;" => "invalid",
    "+x; -y;" => "⊤",
    "+x; -x;" => "invalid",
    "(+x; (+y;)) x; y;" => "⊤",
    "<+x; x;> x;" => "⊤",
    "[+x; +y;] y; -x;" => "⊤",
    "[+x; x" => "invalid",
    "{+x; -x;} -x;" => "⊤",
    "{x" => "invalid",
    "! +x; y; y; -x;" => "⊤",
    "| +x; (-x; +y;) y; | x; -y;" => "⊤",
    "@x x; (x; +y;) y; -x;" => "⊤",
}}

cases! { literal_keys_and_shadowing, "
    %shadowing on
    Name ::= /[a-z]+/
    Type ::= 'A' | 'B'
    E(var) ::= Name[x]
    E(bind) ::= '+' Name[x] Type[τ] E[e]
    E(set) ::= '!' Type[τ] E[e]
    E(get) ::= '?'
    --- (var)
    Γ(x)

    Γ[x: τ] ⊢ e : ?R
    --- (bind)
    ?R

    Γ['key': τ] ⊢ e : ?R
    --- (set)
    ?R

    --- (get)
    Γ('key')", {
    "+x A +x B x" => "B",
    "!A !B ?" => "B",
    "!A +key B ?" => "A",
    "!A key" => "invalid",
    "?" => "invalid",
}}

cases! { a_child_in_the_empty_context, "
    %shadowing on
    Name ::= /[a-z]+/
    Type ::= 'A' | 'B'
    Names ::= Binder*
    Binder(binder) ::= Name[x] Type[τ]
    E(var) ::= Name[x]
    E(lambda) ::= '(' Names[names] ')' E[e]
    x ∉ Γ
    --- (binder)
    Γ → Γ[x: τ] ⊢ ∅

    --- (var)
    Γ(x)

    Γ[] ▷ names, Γ ⊢ e : ?R
    --- (lambda)
    ?R", {
    "(x A y A) (x B) x" => "B",
    "(x A y A) (x B) y" => "A",
    "(x A) () x" => "A",
    "(x A x " => "invalid",
}}

cases! { a_marked_grammar_exports_only_its_conclusions, "
    Name ::= /[a-z]+/
    Type* ::= 'A'
    S(use) ::= Name[x] ';'
    S(declare) ::= '+' Name[x] ';'
    S(keeps) ::= '<' S[a] S[b] '>'
    S(passes) ::= '[' S[a] S[b] ']'
    Program ::= S+
    --- (use)
    Γ(x)

    --- (declare)
    Γ → Γ[x: A] ⊢ A

    Γ ▷ a, Γ ▷ b
    --- (keeps)
    A

    Δ ▷ a, Δ ▷ b
    --- (passes)
    Γ → Δ ⊢ A", {
    "+x; +x; x;" => "⊤",
    "<+x; x;>" => "A",
    "<+x; x;> x" => "invalid",
    "[+x; +y;] x; y;" => "⊤",
}}

cases! { names_and_types_that_come_after_their_use, "
    Name ::= /[a-z]+/
    Type ::= 'Int' | 'Text'
    Atom(var) ::= Name[x]
    Atom(int) ::= '1'
    Atom(text) ::= '$'
    Atom(twice) ::= '#' Atom[e]
    Atom(where) ::= '(' E[body] ';' Name[x] '=' E[value] ')'
    Atom(each) ::= '[' E[item]* ';' Name[x] ':' Type[τ] ']'
    E ::= Atom
    E(suffix) ::= E[body] '@' Name[x] ':' Type[τ]
    --- (var)
    Γ(x)

    --- (int)
    'Int'

    --- (text)
    'Text'

    Γ ⊢ e : 'Int'
    --- (twice)
    'Int'

    Γ ⊢ value : ?A, Γ[x: ?A] ⊢ body : ?B
    --- (where)
    ?B

    Γ[x: τ] ⊢ (item...) : ?Items
    --- (each)
    ?Items

    Γ[x: τ] ⊢ body : ?B
    --- (suffix)
    ?B", {
    "(x; x = $)" => "Text",
    "(#x; x = 1)" => "Int",
    "(#x; x = $)" => "invalid",
    "((y; x = 1); y = $)" => "Text",
    "((x; x = y); y = $)" => "Text",
    "x" => "partial",
    "x @ x : Text" => "Text",
    "x @ y : Int @ x : Text" => "Text",
    "#x @ x : Text" => "invalid",
    "[x #x 1; x : Int]" => "(Int, Int, Int)",
    "[#x x; x : Text]" => "invalid",
    "[x y; x : Int] @ y : Text" => "(Int, Text)",
}}
