//! Resolves the productions into nonterminals, alternatives and patterns, and ties each label to its rule.
//!
//! A symbol with an error becomes ε, and a production with bad syntax one empty alternative, so later checks still run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns;
use super::report::{Report, did_you_mean, quoted};
use super::syntax::tree::{self, File, Primary, Repeat, Sequence};
use super::syntax::{Kind, Token};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{
    Alternative, AlternativeId, Body, Conclusion, Keying, Model, Nonterminal, NonterminalId, Pattern, PatternId, Rule,
    RuleId, Symbol, SymbolKind, Type,
};

/// What the names in a file refer to.
#[derive(Default)]
pub struct Names<'s> {
    nonterminals: FxHashMap<&'s str, NonterminalId>,
    pub rules: FxHashMap<&'s str, RuleId>,
    /// Whether an error hides part of some production. If so, nothing can be said to be missing from them.
    pub has_gaps: bool,
    /// With gaps, every name that is written `[name]` anywhere, since a gap may hide the way to it.
    pub bindings: FxHashSet<&'s str>,
}

impl<'s> Names<'s> {
    pub fn note_bindings(&mut self, source: &'s str) {
        let after_brackets = source.split('[').skip(1).map(str::trim_start);
        self.bindings
            .extend(after_brackets.filter_map(|rest| rest.split(|c: char| c == ']' || c.is_whitespace()).next()));
    }

    /// The nonterminal of that name, or `None` with an error reported.
    pub fn nonterminal(&self, name: &Token, model: &Model, report: &mut Report) -> Option<NonterminalId> {
        let found = self.nonterminals.get(name.text).copied();
        if found.is_none() && !report.is_full() {
            let defined = model.nonterminals.iter().filter(|known| !known.synthetic).map(|known| known.name.as_str());
            let hint = did_you_mean(name.text, defined).unwrap_or_else(|| {
                "define it with `::=`, or put it in quotes if it is text of the language".to_owned()
            });
            let message = format!("nonterminal {} is not defined", quoted(name.text));
            report.add(Diagnostic::error(name.span, message).with_hint(hint));
        }
        found
    }
}

struct Builder<'s, 'r> {
    model: Model,
    names: Names<'s>,
    /// By text, and whether it is a regex.
    patterns: FxHashMap<(String, bool), Option<PatternId>>,
    report: &'r mut Report,
}

/// A model whose rules have only their names and alternatives, and whose start is the last nonterminal defined.
pub fn resolve<'s>(file: &File<'s>, report: &mut Report) -> (Model, Names<'s>) {
    let mut builder =
        Builder { model: Model::default(), names: Names::default(), patterns: FxHashMap::default(), report };
    file.rules.iter().for_each(|rule| builder.declare_rule(&rule.name));
    let owners: Vec<_> = file.productions.iter().map(|production| builder.declare(production)).collect();
    for (production, owner) in file.productions.iter().zip(owners) {
        builder.model.start = owner;
        let label = production.label.map(|label| label.text);
        if production.alternatives.is_empty() {
            builder.names.has_gaps = true;
            builder.alternative(owner, label, &Sequence { symbols: Vec::new(), span: production.name.span });
        }
        production.alternatives.iter().for_each(|sequence| builder.alternative(owner, label, sequence));
    }
    (builder.model, builder.names)
}

impl<'s> Builder<'s, '_> {
    fn declare_rule(&mut self, name: &Token<'s>) {
        if let Some(first) = self.names.rules.get(name.text) {
            return self.report.add(
                Diagnostic::error(name.span, format!("two rules are named {}", quoted(name.text)))
                    .with_related(self.model.rules[first.index()].span, "the first is here")
                    .with_hint("rename one, and give it a production of its own"),
            );
        }
        self.names.rules.insert(name.text, RuleId::new(self.model.rules.len()));
        self.model.rules.push(Rule {
            name: name.text.to_owned(),
            span: name.span,
            alternatives: Vec::new(),
            bindings: Vec::new(),
            unknowns: Vec::new(),
            lanes: Vec::new(),
            premises: Vec::new(),
            conclusion: Conclusion { exports: None, ty: Type::Top, span: name.span },
        });
    }

    fn declare(&mut self, production: &tree::Production<'s>) -> NonterminalId {
        let name = production.name;
        if name.is_epsilon() {
            let error = Diagnostic::error(name.span, "`ε` is the empty text and cannot be defined");
            self.report.add(error.with_hint("choose another name"));
        }
        let known = self.names.nonterminals.get(name.text).copied();
        let id = known.unwrap_or_else(|| self.add_nonterminal(name.text.to_owned(), name.span, false));
        self.names.nonterminals.insert(name.text, id);
        if production.marked && *self.model.type_root.get_or_insert(id) != id {
            let first = self.model.type_root.map_or(name.span, |root| self.model.nonterminals[root.index()].span);
            self.report.add(
                Diagnostic::error(name.span, "two nonterminals are marked as the syntax of types")
                    .with_related(first, "this one is marked too")
                    .with_hint("keep the `*` on the one that derives every type"),
            );
        }
        id
    }

    fn add_nonterminal(&mut self, name: String, span: Span, synthetic: bool) -> NonterminalId {
        let alternatives = Vec::new();
        let nonterminal = Nonterminal { name, span, alternatives, synthetic, reaches_rule: false, productive: false };
        self.model.nonterminals.push(nonterminal);
        NonterminalId(self.model.nonterminals.len() as u32 - 1)
    }

    fn alternative(&mut self, nonterminal: NonterminalId, label: Option<&str>, sequence: &Sequence) {
        if self.report.spend(label.map_or(0, str::len) / 16, sequence.span).is_none() {
            return;
        }
        let mut symbols = Vec::new();
        let body = self.sequence(sequence, None, &mut symbols);
        let id = AlternativeId(self.model.alternatives.len() as u32);
        let rule = label.and_then(|label| self.names.rules.get(label).copied());
        if let Some(rule) = rule {
            self.model.rules[rule.index()].alternatives.push(id);
        }
        self.model.nonterminals[nonterminal.index()].alternatives.push(id);
        let (label, readings, span) = (label.map(str::to_owned), Vec::new(), sequence.span);
        self.model.alternatives.push(Alternative { nonterminal, label, rule, symbols, body, readings, span });
    }

    /// `binding` is that of an enclosing choice between single symbols.
    fn sequence(&mut self, sequence: &Sequence, binding: Option<&Token>, symbols: &mut Vec<Symbol>) -> Body {
        let mut parts = Vec::new();
        for symbol in &sequence.symbols {
            let body = self.primary(symbol, symbol.binding.as_ref().or(binding), symbols);
            match (symbol.repeat, body) {
                (_, Body::Sequence(inner)) if inner.is_empty() => {}
                (None, Body::Sequence(inner)) => parts.extend(inner),
                (None, body) => parts.push(body),
                (Some(Repeat::Optional), body) => parts.push(Body::Optional(Box::new(body))),
                (Some(Repeat::Star), body) => parts.push(Body::Star(Box::new(body))),
                (Some(Repeat::Plus), body) => parts.push(Body::Plus(Box::new(body))),
                (Some(Repeat::Count(least, most)), body) => parts.push(self.counted(body, least, most, symbol.span)),
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Body::Sequence(parts) }
    }

    fn counted(&mut self, body: Body, least: usize, most: Option<usize>, span: Span) -> Body {
        let limit = self.report.limits.table_size;
        let (message, hint) = match (least, most) {
            _ if most.unwrap_or(least).max(least) > limit => (
                format!("this count is above the limit of {limit}"),
                "write it as `{1,5}`, `{3}` or `{2,}`, or use `*`",
            ),
            (_, Some(most)) if most < least.max(1) => (
                format!("nothing can stand at least {least} and at most {most} times"),
                "write the least number first, and at most one or more",
            ),
            (0, None) => return Body::Star(Box::new(body)),
            (1, None) => return Body::Plus(Box::new(body)),
            (0, Some(1)) => return Body::Optional(Box::new(body)),
            (1, Some(1)) => return body,
            (_, Some(most)) => return Body::Count(Box::new(body), least, most),
            (_, None) => return Body::Count(Box::new(body), least, usize::MAX),
        };
        self.report.add(Diagnostic::error(span, message).with_hint(hint));
        body
    }

    fn primary(&mut self, symbol: &tree::Symbol, binding: Option<&Token>, symbols: &mut Vec<Symbol>) -> Body {
        let kind = match &symbol.primary {
            Primary::Token(token) if is_empty(token) => binding.map(|binding| {
                self.bound_group(&[Sequence { symbols: Vec::new(), span: token.span }], binding, symbol.span)
            }),
            Primary::Token(token) => {
                let kind = self.leaf(token);
                self.names.has_gaps |= kind.is_none();
                kind
            }
            Primary::Group(choices) => match binding {
                Some(binding) if !choices.iter().all(is_single) => {
                    Some(self.bound_group(choices, binding, symbol.span))
                }
                _ => {
                    let mut bodies: Vec<_> =
                        choices.iter().map(|choice| self.sequence(choice, binding, symbols)).collect();
                    return if bodies.len() == 1 { bodies.remove(0) } else { Body::Choice(bodies) };
                }
            },
        };
        let paid = self.report.spend(binding.map_or(0, |name| name.text.len()) / 16, symbol.span);
        let Some(kind) = paid.and(kind) else { return Body::Sequence(Vec::new()) };
        symbols.push(Symbol { kind, binding: binding.map(|name| name.text.to_owned()), span: symbol.span });
        Body::Symbol(symbols.len() - 1)
    }

    fn bound_group(&mut self, choices: &[Sequence], binding: &Token, span: Span) -> SymbolKind {
        let name = format!("{}#{}", binding.text, self.model.nonterminals.len());
        let group = self.add_nonterminal(name, span, true);
        choices.iter().for_each(|choice| self.alternative(group, None, choice));
        SymbolKind::Nonterminal(group)
    }

    fn leaf(&mut self, token: &Token) -> Option<SymbolKind> {
        if token.kind == Kind::name {
            return self.names.nonterminal(token, &self.model, self.report).map(SymbolKind::Nonterminal);
        }
        let is_regex = token.kind == Kind::regex;
        let text = if is_regex { token.inside().to_owned() } else { patterns::literal(token, self.report) };
        let id = self.patterns.entry((text.clone(), is_regex)).or_insert_with(|| {
            let regex = if is_regex { Some(patterns::regex(token, self.report)?) } else { None };
            self.model.patterns.push(Pattern {
                text,
                regex,
                keying: Keying::NONE,
                reserved: Vec::new(),
                span: token.span,
            });
            Some(PatternId::new(self.model.patterns.len() - 1))
        });
        id.map(SymbolKind::Terminal)
    }
}

fn is_empty(token: &Token) -> bool {
    token.is_epsilon() || (token.kind == Kind::literal && token.inside().is_empty())
}

/// Whether it is one plain symbol, which can carry the binding of the group around it.
fn is_single(sequence: &Sequence) -> bool {
    matches!(
        &sequence.symbols[..],
        [tree::Symbol { primary: Primary::Token(token), binding: None, repeat: None, .. }] if !is_empty(token)
    )
}
