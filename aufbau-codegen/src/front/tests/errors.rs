//! What is said about bad grammars. In each case `«` and `»` stand around the text that a diagnostic must mark.

use super::{analyze, rendered};

/// There are exactly as many diagnostics as `expected` has entries, and each holds its words.
#[track_caller]
fn assert_says(marked: &str, expected: &[&str]) {
    let pieces: Vec<_> = marked.split(['«', '»']).collect();
    let source = pieces.concat();
    let offset = |count: usize| pieces[..count].concat().len();
    let ranges: Vec<_> = (1..pieces.len()).step_by(2).map(|index| offset(index)..offset(index + 1)).collect();
    let (model, diagnostics) = analyze(&source);
    let shown = rendered(&source, &diagnostics);
    assert_eq!(diagnostics.iter().map(|found| found.span()).collect::<Vec<_>>(), ranges, "{marked}\n{shown}");
    assert_eq!(diagnostics.len(), expected.len(), "{shown}");
    for (found, words) in diagnostics.iter().zip(expected) {
        let said = format!("{:?}: {} / {}", found.severity(), found.message(), found.hint().expect("a hint"));
        assert!(said.contains(words), "{marked}\n{shown}");
    }
    assert_eq!(model.is_some(), expected.iter().all(|words| words.starts_with("Warning")), "{shown}");
}

#[track_caller]
fn assert_each(before: &str, cases: &[(&str, &str)]) {
    for (marked, words) in cases {
        assert_says(&format!("{before}{marked}"), &[words]);
    }
}

#[test]
fn productions() {
    assert_each(
        "",
        &[
            ("«»// nothing", "no production"),
            ("A ::= «'a»", "literal is not closed"),
            ("A ::= «/a»", "regex is not closed"),
            ("A ::= «(»'a'", "`(` is not closed"),
            ("A ::= 'a'«)»", "closes nothing"),
            ("A ::= 'a' |«»", "empty alternative as `ε`"),
            ("A ::= «|» 'a'", "empty alternative as `ε`"),
            ("A ::= 'a' «;»", "ends with its line"),
            ("A ::= 'a' «#» note", "starts with `//`"),
            ("A ::= «{» 'a' }", "( ... )*"),
            ("«A = 'a'»\nB ::= A", "lacks `::=`"),
            ("Number ::= 'a'\nB ::= «number»", "did you mean `Number`?"),
            ("Term ::= 'a'\nB ::= «Tеrm»", "U+0435"),
            ("«A» ::= A 'a'", "derives no text"),
            ("A ::= /a«(?=»b)/", "look-around"),
            (r"A ::= /(a)«\1»/", "back-references"),
            ("A ::= /«^»a/", "anchors"),
            ("A ::= «/[a&&b]/»", "matches nothing"),
            ("A ::= /[«z-a»]/", "bad regex"),
            ("A* ::= 'a'\n«B»* ::= A", "two nonterminals are marked"),
            ("A(«a») ::= 'a'", "Warning: the label `a` names no rule"),
            ("«A» ::= 'a'\nB ::= 'b'", "Warning: `A` cannot be reached"),
            ("«A» ::= A\nB ::= A | 'b'", "Warning: `A` derives no text"),
        ],
    );
}

#[test]
fn directives() {
    assert_each(
        "Main ::= 'a'\n",
        &[
            ("%«strat» Main", "did you mean `start`?"),
            ("%«shadow» on", "did you mean `shadowing`?"),
            (
                "%«include» other",
                "are `%start`, `%skip`, `%leading`, `%nest`, `%reserve`, `%glue`, `%caseless`, `%key`, `%literals`, `%guided`, `%shadowing`, `%show`",
            ),
            ("%start «Mian»", "did you mean `Main`?"),
            ("«%shadowing yes»", "`%shadowing on`"),
            ("«%reserve if»", "`%reserve 'word'"),
            ("%skip none\n«%skip / /»", "given twice"),
        ],
    );
}

#[test]
fn rules() {
    assert_each(
        "S(s) ::= /x/[name] S[body]? S[items]*\n",
        &[
            ("«--- (s)»", "has no conclusion"),
            ("--- (s)\n⊤\n--- («s»)\n∅", "two rules are named `s`"),
            ("--- (s)\n⊤\nΓ ▷ e\n--- («t»)\nx", "no production names the rule `t`"),
            ("--- (s)\n⊤\n«Γ ▷ body»", "belong to no rule"),
            ("«body is good»\n--- (s)\n⊤", "not a premise"),
            ("Γ ⊢ body«»\n--- (s)\n⊤", "expected `:`"),
            ("Γ ▷ «bdy»\n--- (s)\n⊤", "did you mean `body`?"),
            ("--- (s)\n«Int» → Int", "write `'Int'`"),
            ("--- (s)\n«nmae»", "did you mean `name`?"),
            ("--- (s)\n?A «?B»", "expected `→`, `|` or the end"),
            ("--- (s)\n'List'«<»?A>", "`Type* ::=`"),
            ("--- (s)\n«inst(?A»)", "`inst` takes"),
            ("--- (s)\n«''»", "has no name"),
            ("Γ ▷ «items»\n--- (s)\n⊤", "`(items...)`"),
            ("Γ ▷ (items...)\n--- (s)\n«items»", "there can be several"),
            ("--- (s)\n«body»", "an alternative can lack"),
            ("--- (s)\nΓ → Γ[«body»: ⊤] ⊢ ∅", "an alternative can lack"),
            ("Γ ⊢ body : ?Result\n--- (s)\n«?Reslt»", "Warning: `?Reslt` stands only in the conclusion / did you mean"),
        ],
    );
}

#[test]
fn premises_that_cannot_hold() {
    for (premises, words) in [
        ("Γ ⊢ e : 'Int', «Γ ⊢ e : 'Bool'»", "both"),
        ("Γ ⊢ e : 'Int' | 'Str', «Γ ⊢ e : ?A → ?B»", "both"),
        ("Γ ⊢ e : ¬'Int', «Γ ⊢ e : 'Int'»", "both"),
        ("Γ ⊢ e : ('Int', ?A), «Γ ⊢ e : ('Str', ?B)»", "both"),
        ("?A ⊆ 'Int', «?A ⊆ 'Bool'»", "both"),
        ("Γ ⊢ e : ?A, «Γ ⊢ e : 'Int'», ?A = 'Bool'", "only `∅`"),
        ("«'Int' ⊆ 'Bool'»", "only `∅`"),
        ("?A = 'Int', «?A → ?B = 'Bool' → ?B»", "never hold"),
        ("«?A = ?A → ?B»", "`?A` an infinite type"),
        ("?A = (?B, ?B), «?B = ?A → ?A»", "`?B` an infinite type"),
        ("Γ ⊢ e : ?A, «Γ ⊢ e : ?A → ?B»", "`?A` an infinite type"),
    ] {
        assert_says(&format!("E(e) ::= 'e'\nS(s) ::= E[e]\n--- (e)\n?T\n{premises}\n--- (s)\n⊤"), &[words]);
    }
}

#[test]
fn marked_types_and_rewrites() {
    assert_each(
        "List(list) ::= Type 'list'\nType* ::= 'int' | List | Type '*' Type\nS(s) ::= 's'\n--- (s)\n",
        &[
            ("«?A *»", "no parse as `Type`: it ends too early"),
            ("«?A → ?B»", "nothing can be read at `→`"),
            ("«?A * ?B * ?C»", "more than one parse"),
            ("?A «lst»", "did you mean `list`?"),
            ("int\nint ⇝ «?A» list", "invents `?A`"),
            ("int\nint ⇝ «Γ('k')»", "no bindings and no context"),
            ("int\n«int ⇝ int list»", "does not stop"),
            ("int\n«?A ⇝ int»", "does not stop"),
            ("int\n«?A * ?B ⇝ ?B * ?A»", "does not stop"),
            ("int\n«'a' ⇝ 'b'»\n'b' ⇝ 'a'", "does not stop"),
        ],
    );
}

#[test]
fn all_are_reported_in_one_run_and_none_follows_from_another() {
    assert_says(
        "Broken(broken) ::= 'a'[x] «'b»\n\
         Item(item) ::= «Nmber»[n] /«(»/[r] Broken\n\
         «%skip»\n\
         x ∈ Γ\n--- (broken)\nΓ(x)\n\
         Γ ⊢ n : «Int», Γ ⊢ «q» : «Bool», Γ ⊢ r «'Int'»\n--- (item)\nr",
        &["not closed", "not defined", "bad regex", "bad argument", "`Int`", "binds `q`", "`Bool`", "expected `:`"],
    );
}

#[test]
fn a_message_shows_the_file_the_place_the_line_and_the_fix() {
    let source = "Name ::= /[a-z]+/\nΛ ::= 'λ' Nme";
    let expected = "\
error: nonterminal `Nme` is not defined
 --> g.auf:2:11
  |
2 | Λ ::= 'λ' Nme
  |           ^^^
  |
  = help: did you mean `Name`?
";
    for source in
        [source.to_owned(), source.replace('\n', "\r\n"), source.replace('\n', "\r"), format!("\u{FEFF}{source}")]
    {
        assert_eq!(rendered(&source, &analyze(&source).1), expected);
    }
}

#[test]
fn text_of_the_grammar_cannot_drive_the_terminal() {
    let source = "A ::= \u{1B}c \u{7} \u{9B}2J \u{202E}'a'";
    let shown = analyze(source).1[0].render("\u{1B}[2J.auf", source, false);
    assert!(!shown.contains(['\u{1B}', '\u{7}', '\u{9B}', '\u{202E}']), "{shown:?}");
    assert!(shown.contains("U+001B"), "{shown}");
}

#[test]
fn a_long_line_is_cropped_and_keeps_its_column() {
    let source = format!("A ::= {}Missing{}", "'a' ".repeat(5000), " 'b'".repeat(5000));
    let shown = rendered(&source, &analyze(&source).1);
    assert!(shown.contains("g.auf:1:20007") && shown.contains("'a' Missing 'b'") && shown.len() < 600, "{shown}");
}
