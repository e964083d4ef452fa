//! The names that one rule or rewrite uses: its bindings, unknowns and contexts, numbered as they are met.

use aufbau_runtime::__private::Conditions;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::{Finder, Found};
use super::productions::Names;
use super::report::{Report, code_point, did_you_mean, quoted};
use super::syntax::{Kind, Token};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Binding, BindingId, Key, LaneId, Model, Rule, SymbolKind, Type, UnknownId, Usage};

/// Greek, Cyrillic and mathematical letters of one shape. Two in one rule would silently be two contexts.
const GAMMAS: [&str; 7] = ["Γ", "Г", "𝚪", "𝛤", "𝜞", "𝝘", "𝞒"];

/// Where in the grammar a name stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Premise,
    Conclusion,
    Rewrite,
}

/// Distinct names in order of first use.
#[derive(Default)]
pub struct Numbering<'s> {
    pub tokens: Vec<Token<'s>>,
    numbers: FxHashMap<&'s str, usize>,
}

impl<'s> Numbering<'s> {
    pub fn has(&self, token: &Token) -> bool {
        self.numbers.contains_key(token.text)
    }

    fn number(&mut self, token: &Token<'s>) -> usize {
        *self.numbers.entry(token.text).or_insert_with(|| {
            self.tokens.push(*token);
            self.tokens.len() - 1
        })
    }
}

/// A method that gives `None` has reported an error, or has met the effect of an earlier one.
pub struct Scope<'a, 'm, 's> {
    pub model: &'m Model,
    pub names: &'a Names<'s>,
    pub report: &'a mut Report,
    pub place: Place,
    /// The context of the premise that is being read.
    pub lane: LaneId,
    /// The levels of type around the leaf that is being read.
    pub depth: usize,
    /// Whether the left side of a `⊆` is being read, where a list may end in a new unknown.
    pub takes_apart: bool,
    pub lanes: Numbering<'s>,
    pub unknowns: Numbering<'s>,
    pub bindings: Vec<Binding>,
    /// The names that the rule writes `(b...)`.
    pub spread: FxHashSet<&'s str>,
    finder: &'a mut Finder<'m>,
    rule: Option<&'m Rule>,
    /// For each binding, an alternative that can lack it.
    lacking: Vec<Option<Span>>,
    /// `None` for a name that is reported already.
    resolved: FxHashMap<&'s str, Option<BindingId>>,
}

impl<'a, 'm, 's> Scope<'a, 'm, 's> {
    /// The scope of `rule`, or of a rewrite.
    pub fn new(
        model: &'m Model,
        names: &'a Names<'s>,
        finder: &'a mut Finder<'m>,
        rule: Option<&'m Rule>,
        report: &'a mut Report,
    ) -> Self {
        Self {
            model,
            names,
            report,
            place: if rule.is_some() { Place::Premise } else { Place::Rewrite },
            lane: LaneId::default(),
            depth: 0,
            takes_apart: false,
            lanes: Numbering::default(),
            unknowns: Numbering::default(),
            bindings: Vec::new(),
            spread: FxHashSet::default(),
            finder,
            rule,
            lacking: Vec::new(),
            resolved: FxHashMap::default(),
        }
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report.add(error);
        None
    }

    pub fn lane(&mut self, name: &Token<'s>) -> LaneId {
        if GAMMAS.contains(&name.text) && !self.is_lane(name) {
            let twin = GAMMAS.iter().find_map(|gamma| self.lanes.numbers.get(gamma));
            if let Some(twin) = twin.map(|&number| self.lanes.tokens[number]) {
                let message = format!("this context{} only looks like {}", code_point(name.text), quoted(twin.text));
                let error = Diagnostic::error(name.span, message).with_hint("write both with the same character");
                self.report.add(error.with_related(twin.span, format!("this is another{}", code_point(twin.text))));
            }
        }
        LaneId::new(self.lanes.number(name))
    }

    pub fn is_lane(&self, name: &Token) -> bool {
        self.lanes.has(name)
    }

    pub fn unknown(&mut self, name: &Token<'s>) -> Type {
        Type::Unknown(UnknownId::new(self.unknowns.number(name)))
    }

    fn find(&mut self, name: &Token) -> Option<Found> {
        let spread = self.spread.contains(name.text);
        let found = self.finder.find(&self.rule?.alternatives, (name.text, name.span), spread, self.report)?;
        Some(found).filter(|found| !found.binding.sites.is_empty())
    }

    pub fn has_binding(&mut self, name: &Token) -> bool {
        self.resolved.get(name.text).map(Option::is_some).unwrap_or_else(|| self.find(name).is_some())
    }

    /// Whether an earlier error may hide a binding of this name.
    pub fn may_be_hidden(&self, name: &Token) -> bool {
        self.report.is_full()
            || self.names.bindings.contains(name.text)
            || self.rule.is_some_and(|rule| rule.alternatives.is_empty())
    }

    pub fn visible(&self) -> Vec<&'m str> {
        self.rule.map(|rule| self.finder.visible(&rule.alternatives)).unwrap_or_default()
    }

    /// The binding `name`, written alone or, if `spread`, as `(name...)`. `mark` records how it is used.
    pub fn binding(&mut self, name: &Token<'s>, spread: bool, mark: fn(&mut Usage)) -> Option<BindingId> {
        let id = self.resolved.get(name.text).copied().unwrap_or_else(|| self.first_use(name));
        self.resolved.insert(name.text, id);
        let (binding, lacking) = (&mut self.bindings[id?.index()], self.lacking[id?.index()]);
        mark(&mut binding.usage);
        if self.place != Place::Conclusion || spread {
            return id;
        }
        let shown = quoted(name.text);
        if binding.several && binding.usage.spread {
            let error =
                Diagnostic::error(name.span, format!("the conclusion needs one {shown}, and there can be several"));
            return self.fail(error.with_hint(format!("write `({}...)` for the tuple of their types", name.text)));
        }
        match lacking.filter(|_| !binding.several && !self.names.has_gaps) {
            Some(alternative) => self.fail(
                Diagnostic::error(name.span, format!("the conclusion needs {shown}, which an alternative can lack"))
                    .with_related(alternative, format!("this can be read without {shown}"))
                    .with_hint("bind it there too, or give that case a production and a rule of its own"),
            ),
            None => id,
        }
    }

    /// The binding `name`, of which all matches count together, however many there are.
    pub fn whole_binding(&mut self, name: &Token<'s>, mark: fn(&mut Usage)) -> Option<BindingId> {
        self.binding(name, true, mark)
    }

    fn first_use(&mut self, name: &Token) -> Option<BindingId> {
        let Some(Found { binding, lacking }) = self.find(name) else {
            return if self.may_be_hidden(name) { None } else { self.fail(self.no_binding(name)) };
        };
        if binding.several && !binding.usage.spread {
            let (shown, tuple) = (quoted(name.text), quoted(&format!("({}...)", name.text)));
            let places = binding.sites.iter().take(2).map(|&site| self.model.symbol(site).span);
            let error =
                Diagnostic::error(name.span, format!("{shown} can match several nodes, and the rule has no {tuple}"))
                    .with_hint(format!(
                        "write {tuple}, the tuple of their types, somewhere in the rule; or bind only one"
                    ));
            self.report.add(places.fold(error, |error, span| error.with_related(span, "bound here")));
        }
        self.bindings.push(binding);
        self.lacking.push(lacking);
        Some(BindingId::new(self.bindings.len() - 1))
    }

    fn no_binding(&self, name: &Token) -> Diagnostic {
        let (shown, example) = (quoted(name.text), quoted(&format!("Symbol[{}]", name.text)));
        let Some(rule) = self.rule else { return not_in_rewrite(name.span) };
        let hint = did_you_mean(name.text, self.visible()).unwrap_or_else(|| format!("bind a symbol to it: {example}"));
        let production = self.model.alternatives[rule.alternatives[0].index()].span;
        Diagnostic::error(name.span, format!("no alternative of the rule {} binds {shown}", quoted(&rule.name)))
            .with_related(production, "the rule covers this")
            .with_hint(hint)
    }

    /// A name or a literal, as a key of a context.
    pub fn key(&mut self, key: &Token<'s>, mark: fn(&mut Usage)) -> Option<Key> {
        match key.kind {
            Kind::literal => Some(Key::Literal(key.unquoted())),
            Kind::ellipsis => Some(Key::Fields),
            _ => self.binding(key, false, mark).map(Key::Binding),
        }
    }

    /// A binding used as a type: what it denotes if it is type syntax, else the type inferred for it.
    pub fn binding_type(&mut self, name: &Token<'s>, spread: bool) -> Option<Type> {
        let id = self.binding(name, spread, |_| {})?;
        let binding = &mut self.bindings[id.index()];
        self.report.spend(binding.sites.len(), name.span)?;
        let is_syntax = binding.sites.iter().all(|&site| match self.model.symbol(site).kind {
            SymbolKind::Nonterminal(child) => !self.model.nonterminals[child.index()].reaches_rule,
            SymbolKind::Terminal(_) => true,
        });
        binding.usage.syntax |= is_syntax;
        binding.usage.inferred |= !is_syntax;
        Some(match (is_syntax, spread) {
            (true, false) => Type::Syntax(id),
            (true, true) => Type::SyntaxTuple(id),
            (false, false) => Type::Inferred(id),
            (false, true) => Type::InferredTuple(id),
        })
    }

    /// Reports a word in a type that is no binding. `literals` are the words of the type syntax.
    pub fn bare_word<T>(&mut self, word: &Token<'s>, literals: &[&str]) -> Option<T> {
        if self.may_be_hidden(word) || self.resolved.insert(word.text, None).is_some() {
            return None;
        }
        let (shown, atom) = (quoted(word.text), quoted(&format!("'{}'", word.text)));
        let unknown = quoted(&format!("?{}", word.text));
        let fix = match Conditions::named(word.text) {
            Some(_) => format!("add `%literals on` for the type of all such values, or write {atom} for an atom"),
            None => format!("write {atom} for the type of that name, or {unknown} for an unknown"),
        };
        let near = did_you_mean(word.text, self.visible().into_iter().chain(literals.iter().copied()));
        let message = match self.model.type_root {
            Some(_) => format!("{shown} is neither a binding nor a word of the type syntax"),
            None => format!("{shown} is a bare word in a type, and no binding has that name"),
        };
        let hint = near.map_or_else(|| fix.clone(), |near| format!("{near} If not, {fix}"));
        self.fail(Diagnostic::error(word.span, message).with_hint(hint))
    }
}

pub fn not_in_rewrite(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a rewrite has no bindings and no context")
        .with_hint("write an unknown, such as `?A`, for a part that can be any type")
}
