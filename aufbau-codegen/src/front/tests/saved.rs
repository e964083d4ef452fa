//! Grammar files as people save them mean what the clean file means, or get a message that names the cause.

use super::{analyze, meaning, model};
use crate::front::decode;

#[test]
fn look_alikes_from_a_paper() {
    let clean = "S(s) ::= 'a'[x] S[e]* | 'b'[x] ε\nx ∉ Γ, Γ ⊢ (e...) : ¬'A' | ⊤ → ∅, ?A ⊆ ?B\n--- (s)\n?A\n'C' ⇝ 'D'";
    let pasted =
        "S(s) ⩴ ‘a’[x] S[e]∗ ∣ “b”[x] ϵ\nx ∈\u{338} Γ， Γ ⊦ (e…) ∶ ￢’A’ │ ⟙ ⟶ ⊥, ?A ⫅ ?B\n—— (s)\n?A\n'C' ↝ 'D'";
    assert_eq!(meaning(pasted), meaning(clean));
}

#[test]
fn a_look_alike_of_the_context_is_not_taken_for_a_second_one() {
    for other in ["Г", "𝛤"] {
        let source = format!("S(s) ::= 'a'[x]\nΓ[x:⊤], x ∈ {other}\n--- (s)\n⊤");
        let (model, diagnostics) = analyze(&source);
        assert!(model.is_none() && diagnostics[0].message().contains("looks like `Γ`"), "{diagnostics:?}");
    }
}

#[test]
fn an_odd_space_inside_quotes_is_kept_with_a_warning() {
    let source = "S ::= 'a\u{A0}b'";
    assert_eq!(model(source).patterns[0].text, "a\u{A0}b");
    assert!(analyze(source).1[0].message().contains("U+00A0"));
}

#[test]
fn colour_codes_are_named() {
    for source in ["\u{1B}[32mS\u{1B}[0m ::= 'a'", "S ::= 'a'\n\u{1B}[2m// note\u{1B}[0m"] {
        assert!(analyze(source).1.iter().any(|found| found.message().contains("colour code")), "{source:?}");
    }
}

#[test]
fn wide_encodings_with_and_without_a_mark() {
    for text in ["S ::= 'λ' '𝛤'\n", "Σ ::= 'a'\n"] {
        for marked in [text.to_owned(), format!("\u{FEFF}{text}")] {
            let encodings: [Vec<u8>; 5] = [
                marked.bytes().collect(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decode("g.auf", &bytes).unwrap(), text, "{bytes:?}");
            }
        }
    }
}

#[test]
fn bytes_that_cannot_be_read_are_pointed_to() {
    for (bytes, encoding, place) in [
        (&b"A ::= 'a'\nB ::= 'caf\xE9'"[..], "UTF-8", "g.auf:2:11"),
        (b"\xEF\xBB\xBFA\xFF", "UTF-8", "g.auf:1:2"),
        (b"\xFF\xFEA\0\0\xD8B\0", "UTF-16", "g.auf:1:2"),
        (b"\xFF\xFEA\0B", "UTF-16", "g.auf:1:2"),
    ] {
        let said = decode("g.auf", bytes).unwrap_err().to_string();
        assert!(said.contains(&format!("not valid {encoding}")) && said.contains(place), "{said}");
    }
}
