//! Seeded random typed grammars, over so few characters that all their short texts can be tried.
//!
//! A grammar is a few constants, a variable, and a few productions of random shape whose rules are random too. Nothing
//! makes it sensible: it may be ambiguous, left recursive or cyclic, and the compiler may even refuse it.
#![allow(dead_code)] // Each crate that includes this module uses a part of it.

use fastrand::Rng;

/// What the regexes of these grammars can match, up to two letters.
pub const WORDS: [&str; 6] = ["x", "y", "xx", "xy", "yx", "yy"];

const NAMES: [&str; 7] = ["/[xy]+/", "/[xy]+/", "/x+/", "/[xy]/", "/x/", "'x' | 'y'", "/xy?/"];
const MARKS: [&str; 8] = ["'+'", "'+'", "'++'", "';'", "'.'", "'λ'", "'!'", "'y'"];

/// The text of an `.auf` file.
pub fn random_grammar(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (arrows, unions, marked) = (rng.bool(), rng.u8(..3) == 0, rng.u8(..8) == 0);
    let has_second = rng.u8(..3) == 0;
    Builder { rng, arrows, unions, marked, has_second, productions: Vec::new(), rules: Vec::new() }.build()
}

struct Builder {
    rng: Rng,
    arrows: bool,
    unions: bool,
    /// Whether the type syntax is marked `Type*`.
    marked: bool,
    /// Whether there is a second nonterminal of terms, `F`, beside `E`.
    has_second: bool,
    productions: Vec<String>,
    rules: Vec<String>,
}

/// A production and its rule, in the making.
#[derive(Default)]
struct Draft {
    symbols: Vec<String>,
    premises: Vec<String>,
    /// The types that the premises so far have settled.
    known: Vec<String>,
}

impl Builder {
    fn one_in(&mut self, odds: u8) -> bool {
        self.rng.u8(..odds) == 0
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    fn build(mut self) -> String {
        let start = self.pick(&["E", "E", "E", "Program"]);
        self.productions.push(format!("%start {start}"));
        for (odds, directive) in [(3, "%shadowing on"), (5, "%skip none"), (6, "%reserve 'y' 'xx'")] {
            if self.one_in(odds) {
                self.productions.push(directive.to_owned());
            }
        }
        if start == "Program" {
            let body = self.pick(&["E+", "E (';' E)*", "E ';' Program | E", "Program E | ε"]);
            self.productions.push(format!("Program ::= {body}"));
        }
        self.leaves();
        for _ in 0..self.rng.usize(2..=4) {
            self.compound();
        }
        let plain = [(3, "E ::= '(' E ')'"), (12, "E ::= E"), (12, "E ::= ε"), (12, "E ::= '[' E* ']'")];
        for (odds, production) in plain {
            if self.one_in(odds) {
                self.productions.push(production.to_owned());
            }
        }
        self.type_syntax();
        format!("{}\n\n{}", self.productions.join("\n"), self.rules.join("\n"))
    }

    fn add(&mut self, nonterminal: &str, symbols: &str, premises: &str, conclusion: &str) {
        let label = format!("r{}", self.rules.len());
        self.productions.push(format!("{nonterminal}({label}) ::= {symbols}"));
        self.rules.push(format!("{premises}\n--- ({label})\n{conclusion}\n"));
    }

    fn leaves(&mut self) {
        let names = self.pick(&NAMES);
        self.productions.push(format!("Name ::= {names}"));
        let lookup = if self.one_in(8) { "inst(x)" } else { "Γ(x)" };
        self.add("E", "Name[x]", "x ∈ Γ", lookup);
        self.add("E", "'0'", "", "'A'");
        if !self.one_in(3) {
            let ty = match self.rng.u8(..8) {
                0 => "?A".to_owned(),
                1 if self.arrows => "?A -> ?A".to_owned(),
                2 | 3 => self.ty(&[], 1),
                _ => "'B'".to_owned(),
            };
            self.add("E", "'1'", "", &ty);
        }
        if self.has_second {
            let body = self.pick(&["E", "E | ε", "E | F ';' E", "'(' E ')' | E F"]);
            self.productions.push(format!("F ::= {body}"));
        }
    }

    fn type_syntax(&mut self) {
        let star = if self.marked { "*" } else { "" };
        let arrow = if self.arrows { " | Sum '->' Type" } else { "" };
        let union = if self.unions { " | Base '|' Sum" } else { "" };
        let nested = if self.arrows || self.unions { " | '(' Type ')'" } else { "" };
        self.productions.push(format!("Type{star} ::= Sum{arrow}\nSum ::= Base{union}\nBase ::= 'A' | 'B'{nested}"));
        if self.marked && self.arrows && self.rng.bool() {
            self.rules.push("B -> B ⇝ A\n".to_owned());
        }
    }

    fn ty(&mut self, known: &[String], depth: u8) -> String {
        match self.rng.u8(..10) {
            0..3 if self.arrows && depth > 0 => format!("({} -> {})", self.ty(known, depth - 1), self.ty(known, 0)),
            3 | 4 if self.unions && depth > 0 => format!("({} | {})", self.ty(known, 0), self.ty(known, 0)),
            _ if !known.is_empty() && !self.one_in(3) => known[self.rng.usize(..known.len())].clone(),
            _ => self.pick(&["'A'", "'B'"]).to_owned(),
        }
    }

    fn compound(&mut self) {
        let mut draft = Draft::default();
        let (has_name, has_type) = (self.rng.u8(..5) < 3, self.one_in(3));
        let name = if has_name && self.one_in(10) { "'key'" } else { "x" };
        draft.known.extend(has_type.then(|| "τ".to_owned()));
        let children = if has_name || has_type { self.rng.usize(0..=2) } else { self.rng.usize(1..=2) };
        // The name extends the context of the last child, or else is declared or looked up.
        let binds = has_name && children > 0 && !self.one_in(3);
        for (index, child) in ["a", "b"].into_iter().take(children).enumerate() {
            self.child(&mut draft, child, (binds && index + 1 == children).then_some(name));
        }
        if draft.known.len() > 1 && self.one_in(5) {
            let relation = self.pick(&["=", "⊆"]);
            draft.premises.push(format!("{} {relation} {}", self.ty(&draft.known, 0), self.ty(&draft.known, 1)));
        }
        let mut conclusion = self.ty(&draft.known, 1);
        if has_name && !binds {
            match self.rng.u8(..6) {
                0 if name == "x" => draft.premises.push("x ∉ Γ".to_owned()),
                1 => draft.premises.push(format!("Γ({name}) = {}", self.ty(&draft.known, 1))),
                _ => conclusion = format!("Γ → Γ[{name}: {}] ⊢ {conclusion}", self.ty(&draft.known, 1)),
            }
        }
        if name != "x" {
            self.add("E", "'?'", "", "Γ('key')");
        }
        self.lay_out(&mut draft, has_name && name == "x", has_type);
        let nonterminal = if self.has_second && self.one_in(3) { "F" } else { "E" };
        self.add(nonterminal, &draft.symbols.join(" "), &draft.premises.join(", "), &conclusion);
    }

    /// Adds a term and, mostly, a premise about it.
    fn child(&mut self, draft: &mut Draft, binding: &str, name: Option<&str>) {
        let nonterminal = if self.has_second && self.one_in(3) { "F" } else { "E" };
        let repeat = if self.one_in(7) { self.pick(&["?", "*", "+"]) } else { "" };
        draft.symbols.push(format!("{nonterminal}[{binding}]{repeat}"));
        let mut context = self.pick(&["Γ", "Γ", "Γ", "Γ", "Γ", "Γ", "[Γ]", "Δ"]).to_owned();
        if let Some(name) = name {
            let ty = match self.rng.u8(..8) {
                0 => {
                    draft.known.push("?X".to_owned());
                    "?X".to_owned()
                }
                1 if !self.marked => format!("gen({})", self.ty(&draft.known, 0)),
                _ => self.ty(&draft.known, 1),
            };
            context = format!("Γ[{name}: {ty}]");
            if self.one_in(6) {
                draft.premises.push(std::mem::replace(&mut context, "Γ".to_owned()));
            }
        }
        let unknown = format!("?{}", binding.to_uppercase());
        let (ty, settles) = match self.rng.u8(..12) {
            0 if name.is_none() && repeat.is_empty() => return,
            1 => (None, false),
            2 if self.unions && !self.marked => (Some(format!("¬{}", self.ty(&[], 0))), false),
            2..5 if self.arrows => (Some(format!("{} -> {unknown}", self.ty(&draft.known, 0))), true),
            2..8 => (Some(self.ty(&draft.known, 1)), false),
            _ => (Some(unknown.clone()), true),
        };
        let is_several = matches!(repeat, "*" | "+");
        let is_tuple = is_several && !self.marked && self.one_in(3);
        let subject =
            if is_tuple || (is_several && ty.is_none()) { format!("({binding}...)") } else { binding.to_owned() };
        draft.premises.push(match &ty {
            Some(ty) => format!("{context} ⊢ {subject} : {ty}"),
            None => format!("{context} ▷ {subject}"),
        });
        if is_several && subject == binding {
            draft.premises.push(format!("?{binding}s = ({binding}...)"));
        }
        draft.known.extend(settles.then_some(unknown));
    }

    /// Places the name and the type, mostly first, and then marks, of which there is nearly always one.
    fn lay_out(&mut self, draft: &mut Draft, has_name: bool, has_type: bool) {
        let is_nested = has_name && has_type && self.one_in(4);
        let mut header = Vec::new();
        if is_nested {
            let binder = format!("Binder{}", self.rules.len());
            self.productions.push(format!("{binder} ::= Name[x] ':' Type[τ] | '!' {binder}"));
            header.push(binder);
        } else {
            header.extend(has_type.then(|| "':' Type[τ]".to_owned()));
            header.extend(has_name.then(|| "Name[x]".to_owned()));
        }
        for symbol in header {
            let at = if self.one_in(6) { self.rng.usize(..=draft.symbols.len()) } else { 0 };
            draft.symbols.insert(at, symbol);
        }
        let marks = if draft.symbols.len() > 1 && self.one_in(6) { 0 } else { self.rng.usize(1..=2) };
        for _ in 0..marks {
            let (at, mark) = (self.rng.usize(..=draft.symbols.len()), self.pick(&MARKS));
            draft.symbols.insert(at, mark.to_owned());
        }
    }
}
