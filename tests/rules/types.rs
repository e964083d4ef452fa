//! Type syntax, unification and subtyping.

cases! { type_syntax_denotes_its_parse, "
    Atom ::= /[A-Z]/ | '(' Type ')' | 'list' Atom | Atom '&' Atom | '{' Type (',' Type)* '}'
    Sum ::= Atom ('|' Atom)*
    Type ::= Sum ('->' Sum)*
    Same(same) ::= Type[a] '=' Type[b] ';'
    a = b
    --- (same)
    a", {
    "((A)) = A;" => "A",
    "A -> B -> C -> D = A -> (B -> (C -> D));" => "A -> B -> C -> D",
    "(A -> B) -> C = A -> B -> C;" => "invalid",
    "A | B | A = B | A;" => "A | B",
    "list (A) = A;" => "A",
    "A & (B) = A & B;" => "A & B",
    "A & B = B & A;" => "invalid",
    "{A, B} = {B, A};" => "invalid",
    "{A, B, C} = {A, B};" => "invalid",
}}

cases! { unification_has_an_occurs_check, r"
    Name ::= /[a-z]+/
    Atom ::= '(' E ')'
    Atom(var) ::= Name[x]
    Spine ::= Atom
    Spine(apply) ::= Spine[f] Atom[a]
    E ::= Spine
    E(lambda) ::= '\' Name[x] '.' E[body]
    x ∈ Γ
    --- (var)
    Γ(x)

    Γ ⊢ f : ?A → ?B, Γ ⊢ a : ?A
    --- (apply)
    ?B

    Γ[x: ?A] ⊢ body : ?B
    --- (lambda)
    ?A → ?B", ["n": "Int"] {
    r"\f. f n" => "(Int -> ?A) -> ?A",
    r"\f. \x. f (f x)" => "(?A -> ?A) -> ?A -> ?A",
    r"(\x. x) n" => "Int",
    r"\x. x x " => "invalid",
    r"\f. f (f n) n " => "invalid",
}}

cases! { subtyping_negation_and_ascii, "
    Name ::= /[a-z]+/
    V(var) ::= Name[x]
    E(within) ::= '<' V[a] V[b] '>'
    E(solid) ::= '!' V[a] ';'
    E(top) ::= '^' V[a] ';'
    x in G
    --- (var)
    G(x)

    ?A <: ?B, G |- a : ?A, G |- b : ?B
    --- (within)
    ?B

    G |- a : !'Nil'
    --- (solid)
    None

    G |- a : Any
    --- (top)
    Any", ["i": "Int", "o": "Int | Nil", "f": "Int | Nil -> Int", "g": "Int -> Int | Nil", "u": "?A"] {
    "<i o>" => "Int | Nil",
    "<o i>" => "invalid",
    "<f g>" => "Int -> Int | Nil",
    "<g f>" => "invalid",
    "<u i>" => "Int",
    "!i;" => "∅",
    "!o;" => "invalid",
    "^f;" => "⊤",
}}

cases! { instantiation_and_generalisation, "
    Name ::= /[a-z]+/
    E(int) ::= '1'
    E(text) ::= '$'
    E(var) ::= Name[x]
    E(fresh) ::= '@' Name[x]
    E(apply) ::= '(' E[f] E[a] ')'
    E(pair) ::= '<' E[a] E[b] '>'
    E(let) ::= '[' Name[x] '=' E[a] ';' E[b] ']'
    --- (int)
    'Int'

    --- (text)
    'Text'

    --- (var)
    Γ(x)

    --- (fresh)
    inst(x)

    Γ ⊢ f : ?A → ?B, Γ ⊢ a : ?A
    --- (apply)
    ?B

    --- (pair)
    (typeof(a), typeof(b))

    Γ ⊢ a : ?A, Γ[x: gen(?A)] ⊢ b : ?B
    --- (let)
    ?B", ["id": "?A -> ?A"] {
    "<(id 1) (id 1)>" => "(Int, Int)",
    "<(id 1) (id $)>" => "invalid",
    "<(@id 1) (@id $)>" => "(Int, Text)",
    "<(id 1) (@id $)>" => "invalid",
    "[f = @id; <(f 1) (f $)>]" => "(Int, Text)",
    "[f = id; <(f 1) (f $)>]" => "invalid",
}}

cases! { marked_type_syntax, "
    Name ::= /[a-z]+/
    Base ::= /[A-Z][a-z]*/ | '(' Type ')'
    Base(list) ::= Base 'list'
    Type* ::= Base | Base '+' Base
    E(var) ::= Name[x]
    E(head) ::= '^' E[e]
    E(left) ::= '<' E[e]
    E(is) ::= '(' E[e] ':' Type[τ] ')'
    E ::= '!'
    --- (var)
    Γ(x)

    Γ ⊢ e : ?A list
    --- (head)
    ?A

    Γ ⊢ e : ?A + ?B
    --- (left)
    ?A

    Γ ⊢ e : τ
    --- (is)
    τ

    'Bool' ⇝ 'Unit' + 'Unit'", ["flags": "Bool list", "any": "?A list", "n": "'Int'"] {
    "<^flags" => "Unit",
    "(^flags : Unit + Unit)" => "Unit + Unit",
    "(flags : Bool list)" => "(Unit + Unit) list",
    "(^any : Int)" => "Int",
    "^n " => "invalid",
    "(! : Int)" => "Int",
}}
