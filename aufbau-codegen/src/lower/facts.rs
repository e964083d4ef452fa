//! What is true of each nonterminal wherever it is used. A flag may be set in doubt, but is never wrongly clear.

use crate::model::{
    Alternative, AlternativeId, Body, Conclusion, Denotation, Judgement, LaneId, Model, NonterminalId, PatternId, Rule,
    SymbolKind, Type,
};

/// More terminals than this are cheaper to predict once than to copy into each parent.
const MOST_INLINED: usize = 32;

pub(super) struct Facts<'a> {
    pub model: &'a Model,
    nullable: Vec<bool>,
    exports: Vec<bool>,
    contextual: Vec<bool>,
    owes: Vec<bool>,
}

impl<'a> Facts<'a> {
    pub fn new(model: &'a Model) -> Self {
        let rule_of = |alternative: &Alternative| alternative.rule.map(|rule| &model.rules[rule.index()]);
        let nullable = least_solution(model, |alternative, nullable| {
            has_way(&alternative.body, &|position| is_nullable(model, nullable, alternative.symbols[position].kind))
        });
        let exports = least_solution(model, |alternative, exports| match rule_of(alternative) {
            Some(Rule { conclusion: Conclusion { exports: Some(context), .. }, .. }) => {
                context.lane != LaneId(0) || !context.extensions.is_empty()
            }
            Some(rule) => model.type_root.is_none() && passes_declarations_on(model, rule, exports),
            None => children(alternative).any(|child| exports[child.index()]),
        });
        let contextual = least_solution(model, |alternative, contextual| {
            rule_of(alternative).is_some_and(touches_context)
                || children(alternative).any(|child| contextual[child.index()])
        });
        let owes = least_solution(model, |alternative, owes| {
            rule_of(alternative).is_some_and(|rule| rule.bindings.iter().any(|binding| binding.usage.obligation))
                || children(alternative).any(|child| owes[child.index()])
        });
        Self { model, nullable, exports, contextual, owes }
    }

    /// Whether it can be read without consuming any text.
    pub fn is_nullable(&self, symbol: SymbolKind) -> bool {
        is_nullable(self.model, &self.nullable, symbol)
    }

    pub fn derives_text(&self, symbol: SymbolKind) -> bool {
        !matches!(symbol, SymbolKind::Nonterminal(id) if !self.model.nonterminals[id.index()].productive)
    }

    /// Whether an alternative derives any text.
    pub fn is_productive(&self, id: AlternativeId) -> bool {
        let alternative = &self.model.alternatives[id.index()];
        has_way(&alternative.body, &|position| self.derives_text(alternative.symbols[position].kind))
    }

    /// Whether it can declare a name for its siblings.
    pub fn exports(&self, symbol: SymbolKind) -> bool {
        matches!(symbol, SymbolKind::Nonterminal(id) if self.exports[id.index()])
    }

    /// Whether its type or its declarations can depend on the context.
    pub fn is_contextual(&self, nonterminal: NonterminalId) -> bool {
        self.contextual[nonterminal.index()]
    }

    /// Whether it can add an obligation, or meet one.
    pub fn handles_obligations(&self, nonterminal: NonterminalId) -> bool {
        self.owes[nonterminal.index()]
    }

    /// Whether reading `child` can come to read `ancestor` before any text is consumed.
    pub fn starts_with(&self, child: NonterminalId, ancestor: NonterminalId) -> bool {
        let mut seen = vec![false; self.nullable.len()];
        let mut pending = vec![child];
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut seen[next.index()], true) {
                for id in &self.model.nonterminals[next.index()].alternatives {
                    let alternative = &self.model.alternatives[id.index()];
                    self.left_corners(alternative, &alternative.body, &mut pending);
                }
            }
        }
        seen[ancestor.index()]
    }

    /// Whether a nonterminal may come to read itself after an empty lexeme, before any text is consumed.
    pub fn recurses_after_empty_lexeme(&self) -> bool {
        let model = self.model;
        let holds_empty = |symbol, flags: &[bool]| match symbol {
            SymbolKind::Terminal(_) => self.is_nullable(symbol),
            SymbolKind::Nonterminal(child) => self.is_nullable(symbol) && flags[child.index()],
        };
        let has_empty = |alternative: &Alternative, flags: &[bool]| {
            alternative.symbols.iter().any(|symbol| holds_empty(symbol.kind, flags))
        };
        let flags = least_solution(model, has_empty);
        model.alternatives.iter().filter(|alternative| has_empty(alternative, &flags)).any(|alternative| {
            let (mut corners, owner) = (Vec::new(), alternative.nonterminal);
            self.left_corners(alternative, &alternative.body, &mut corners);
            // Plain left recursion comes before any lexeme.
            let leads = matches!(&alternative.body, Body::Sequence(parts) if parts.first() == Some(&Body::Symbol(0)))
                && matches!(alternative.symbols[0].kind, SymbolKind::Nonterminal(_));
            corners.into_iter().skip(leads.into()).any(|corner| self.starts_with(corner, owner))
        })
    }

    /// Adds the nonterminals that `body` can start with, and tells whether it can be empty.
    fn left_corners(&self, alternative: &Alternative, body: &Body, found: &mut Vec<NonterminalId>) -> bool {
        let mut corners = |part| self.left_corners(alternative, part, found);
        match body {
            Body::Symbol(position) => {
                let kind = alternative.symbols[*position].kind;
                if let SymbolKind::Nonterminal(child) = kind {
                    found.push(child);
                }
                self.is_nullable(kind)
            }
            Body::Sequence(parts) => parts.iter().all(corners),
            Body::Choice(parts) => parts.iter().filter(|part| corners(part)).count() > 0,
            Body::Optional(part) | Body::Star(part) | Body::Count(part, 0, _) => corners(part) | true,
            Body::Plus(part) | Body::Count(part, ..) => corners(part),
        }
    }

    /// The terminals that can stand in for a nonterminal whose alternatives are all lone terminals with no rule.
    pub fn inlined(&self, nonterminal: NonterminalId, as_type: bool) -> Option<Vec<(PatternId, AlternativeId)>> {
        let alternatives = &self.model.nonterminals[nonterminal.index()].alternatives;
        let inline = |&id: &AlternativeId| {
            let alternative = &self.model.alternatives[id.index()];
            let is_atom = alternative.readings.iter().all(|reading| reading.denotes == Denotation::Argument);
            let pattern = lone_terminal(alternative)?;
            (alternative.rule.is_none() && (is_atom || !as_type)).then_some((pattern, id))
        };
        (alternatives.len() <= MOST_INLINED).then(|| alternatives.iter().map(inline).collect())?
    }
}

/// The terminal of an alternative that is nothing else.
pub(super) fn lone_terminal(alternative: &Alternative) -> Option<PatternId> {
    let mut body = &alternative.body;
    while let Body::Sequence(parts) | Body::Choice(parts) = body {
        let [only] = &parts[..] else { return None };
        body = only;
    }
    match (body, alternative.symbols.first()?.kind) {
        (Body::Symbol(_), SymbolKind::Terminal(pattern)) => Some(pattern),
        _ => None,
    }
}

fn children(alternative: &Alternative) -> impl Iterator<Item = NonterminalId> {
    alternative.symbols.iter().filter_map(|symbol| match symbol.kind {
        SymbolKind::Nonterminal(child) => Some(child),
        SymbolKind::Terminal(_) => None,
    })
}

/// The fewest nonterminals that include each one with an alternative for which `holds`.
fn least_solution(model: &Model, holds: impl Fn(&Alternative, &[bool]) -> bool) -> Vec<bool> {
    // A rule's bindings can lie far below its production, so their sites count as its children.
    let mut users: Vec<Vec<&Alternative>> = vec![Vec::new(); model.nonterminals.len()];
    for alternative in &model.alternatives {
        let bindings = alternative.rule.iter().flat_map(|rule| &model.rules[rule.index()].bindings);
        let sites = bindings.flat_map(|binding| &binding.sites).map(|&site| model.symbol(site));
        for symbol in alternative.symbols.iter().chain(sites) {
            if let SymbolKind::Nonterminal(child) = symbol.kind
                && !users[child.index()].last().is_some_and(|last| std::ptr::eq(*last, alternative))
            {
                users[child.index()].push(alternative);
            }
        }
    }
    let mut flags = vec![false; model.nonterminals.len()];
    let mut pending: Vec<&Alternative> = model.alternatives.iter().collect();
    while let Some(alternative) = pending.pop() {
        let owner = alternative.nonterminal.index();
        if !flags[owner] && holds(alternative, &flags) {
            flags[owner] = true;
            pending.extend(&users[owner]);
        }
    }
    flags
}

fn is_nullable(model: &Model, nullable: &[bool], symbol: SymbolKind) -> bool {
    match symbol {
        SymbolKind::Nonterminal(child) => nullable[child.index()],
        SymbolKind::Terminal(pattern) => {
            model.patterns[pattern.index()].regex.as_ref().is_some_and(|hir| hir.properties().minimum_len() == Some(0))
        }
    }
}

/// Whether `body` can be read with only positions that pass `test`.
fn has_way(body: &Body, test: &impl Fn(usize) -> bool) -> bool {
    match body {
        Body::Symbol(position) => test(*position),
        Body::Sequence(parts) => parts.iter().all(|part| has_way(part, test)),
        Body::Choice(parts) => parts.iter().any(|part| has_way(part, test)),
        Body::Optional(_) | Body::Star(_) | Body::Count(_, 0, _) => true,
        Body::Plus(part) | Body::Count(part, ..) => has_way(part, test),
    }
}

fn passes_declarations_on(model: &Model, rule: &Rule, exports: &[bool]) -> bool {
    let open = rule.premises.iter().filter(|premise| !premise.isolated && premise.context.lane == LaneId(0));
    open.filter_map(|premise| super::uses::subject(&premise.judgement))
        .flat_map(|subject| &rule.bindings[subject.index()].sites)
        .any(|&site| matches!(model.symbol(site).kind, SymbolKind::Nonterminal(child) if exports[child.index()]))
}

fn touches_context(rule: &Rule) -> bool {
    let asks = |ty: &Type| {
        super::uses::holds(ty, |part| matches!(part, Type::Lookup(..) | Type::Instantiate(..) | Type::Generalize(..)))
    };
    let in_premises = rule.premises.iter().any(|premise| {
        !premise.context.extensions.is_empty()
            || matches!(premise.judgement, Judgement::Member(_) | Judgement::Absent(_))
            || super::uses::types(&premise.judgement).into_iter().any(asks)
    });
    in_premises
        || rule.conclusion.exports.is_some()
        || rule.bindings.iter().any(|binding| binding.usage.obligation)
        || asks(&rule.conclusion.ty)
}
