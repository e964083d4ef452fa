//! Lowers a checked grammar to tables and to the actions of its rules.
//!
//! `premises` splits a rule into tasks, `explore` walks an alternative's `positions` while `steps` and `schedule`
//! write each task's code at the first symbol where it can run, `liveness` trims the result and `number` lays it out.

mod adjacent;
mod code;
mod corners;
mod describe;
mod draft;
mod empty;
mod explore;
mod facts;
mod guided;
mod keys;
mod layout;
mod literals;
mod liveness;
mod lookahead;
mod meeting;
mod number;
mod positions;
mod premises;
mod roles;
mod schedule;
mod siblings;
mod steps;
mod tasks;
mod uses;
mod variants;

use aufbau_runtime::__private::{Action, Descent, Expr, LexState, Nonterminal, Operation, Role, Tables, Terminal};

pub(crate) use self::adjacent::blocked_edges;
use self::draft::{Request, Sense};
use self::facts::Facts;
use self::lookahead::Lookahead;
use self::number::Automata;
use self::variants::{Drafter, Drafts};
use crate::diagnostic::{Diagnostic, Span};
use crate::lexer;
use crate::limits::GrammarLimits;
use crate::model::{Keying, Model, NonterminalId, Pattern, PatternId};

/// What a caller may write in place of any part of a type, where the grammar marks its type syntax.
const CALLER_LEAF: &str = r#"\?[A-Za-z0-9_]+|'[^']+'|"[^"]+""#;

/// A grammar as the runtime takes it.
#[derive(Clone, Debug)]
pub struct Lowered {
    /// The lexer and the automata.
    pub tables: Tables,
    /// The blocks that the tables name by `CodeId`. The first is empty.
    pub code: Vec<Vec<Action>>,
}

/// The table entries that may still be made.
struct Budget {
    limit: usize,
    spent: usize,
    /// The alternative being lowered.
    span: Span,
}

impl Budget {
    fn is_spent(&self) -> bool {
        self.spent > self.limit
    }

    fn spend(&mut self, entries: usize) -> Result<(), Diagnostic> {
        self.spent = self.spent.saturating_add(entries);
        if !self.is_spent() {
            return Ok(());
        }
        Err(Diagnostic::error(self.span, format!("the parser's tables need more than {} entries", self.limit))
            .with_label("the limit is reached here")
            .with_hint("move optional or repeated parts into nonterminals of their own, or raise `table_size`"))
    }
}

/// Lowers `model`, lexer included.
pub fn lower(model: &Model, limits: &GrammarLimits) -> Result<Lowered, Vec<Diagnostic>> {
    siblings::check(&Facts::new(model))?;
    let (written, changed) = (model.patterns.len(), empty::without_empty_lexemes(&Facts::new(model)));
    let model = changed.as_ref().unwrap_or(model);
    let mut patterns = model.patterns.clone();
    patterns.extend(model.type_root.map(|root| Pattern {
        text: CALLER_LEAF.to_owned(),
        regex: regex_syntax::parse(CALLER_LEAF).ok(),
        keying: Keying::NONE,
        reserved: Vec::new(),
        span: model.nonterminals[root.index()].span,
    }));
    let (mut lexer, mut starts) =
        lexer::build(&patterns, model.skip.as_ref(), lexer::Keywords::of(model), limits.lexer_states)?;
    for start in &mut starts[written..model.patterns.len()] {
        *start = empty::non_empty(&mut lexer, *start);
    }
    let signs = guided::signs(model, &mut patterns, &mut starts);
    let endless: Vec<bool> = starts.iter().map(|&start| lexer.info(start).endless).collect();

    let facts = Facts::new(model);
    literals::check(&facts, &lexer, &starts)?;
    let roots: Vec<Option<Request>> =
        (0..model.nonterminals.len() as u32).map(|id| root(model, NonterminalId(id))).collect();
    let caller_types = model.type_root.filter(|id| roots[id.index()].is_some());
    let caller_types = caller_types.map(|id| Request::new(id, Sense::CallerSyntax));
    let draft = |defers| {
        let mut drafts = Drafts::default();
        for request in roots.iter().chain([&caller_types]).flatten() {
            drafts.request(request);
        }
        let budget = Budget { limit: limits.table_size, spent: 0, span: Span::default() };
        Drafter { facts: &facts, endless: &endless, defers, budget, drafts }.run()
    };
    let mut drafts = draft(false)?;
    let defers = drafts.mention(|expr| matches!(expr, Expr::Defer(_)));
    if defers {
        drafts = draft(true)?;
    }

    let captures = drafts.mention(|expr| matches!(expr, Expr::Apply(Operation::Capture, _)));
    let usages = model.rules.iter().flat_map(|rule| &rule.bindings).map(|binding| binding.usage);
    let mut labels = usages.filter(|usage| usage.label || usage.obligation);
    let has_new_labels = labels.clone().any(|usage| usage.absent);
    let passes_names = drafts.mention(|expr| matches!(expr, Expr::Apply(Operation::Open | Operation::Met, _)))
        || labels.any(|usage| usage.bound);
    let all_names = defers || captures || drafts.moves().any(|step| step.role == Role::Name);
    let length = |pattern: PatternId| match starts[pattern.index()] {
        LexState::DEAD => guided::LENGTH_OF_A_SIGN,
        start => lexer.info(start).distance,
    };
    let mut automata = Automata::new(&drafts, all_names, length);
    let hints = signs.map(|signs| signs.map(|sign| automata.terminal(sign, Role::Plain)));
    let (labels, meeting_dots) = (describe::labels(model), meeting::dots(&automata));
    let terminals = automata.terminals.iter().map(|&(id, role)| Terminal {
        text: patterns[id.index()].text.clone().into(),
        is_literal: patterns[id.index()].regex.is_none(),
        start: starts[id.index()],
        role,
        keying: patterns[id.index()].keying,
        label: labels.get(id.index()).copied().flatten(),
    });
    let id_of = |request: &Option<Request>| request.as_ref().map(|request| drafts.ids[request]);
    let nonterminals = model.nonterminals.iter().zip(&roots);
    let mut tables = Tables {
        terminals: terminals.collect(),
        lexer,
        nonterminals: nonterminals
            .map(|(each, root)| Nonterminal { name: each.name.clone().into(), root: id_of(root) })
            .collect(),
        alternatives: describe::alternatives(model).into(),
        variants: automata.variants.into(),
        dots: automata.dots.into(),
        edges: automata.edges.into(),
        descent: Descent::default(),
        constructors: describe::constructors(model).into(),
        start: model.start,
        caller_types: id_of(&caller_types),
        regexes: literals::regexes(model).into(),
        meeting_dots: meeting_dots.into(),
        hints,
        shadowing: model.shadowing,
        has_literals: model.has_literals,
        passes_names,
        reads_parts: drafts.mention(|expr| {
            matches!(expr, Expr::Apply(Operation::Read | Operation::ReadOptional | Operation::Items, _))
        }),
        has_new_labels,
        starts_flush: model.starts_flush,
        top_is_wild: model.type_root.is_some(),
        joins_names: drafts.mention(|expr| matches!(expr, Expr::Join(..))),
        has_subtypes: drafts.mention(|expr| matches!(expr, Expr::Union(..) | Expr::Not(_) | Expr::Apply(..))),
        is_separable: true,
        rewrites: describe::rewrites(model, &mut drafts.words).into(),
        notations: describe::notations(model, &mut drafts.words).into(),
        wordings: model.wordings.iter().cloned().map(Into::into).collect(),
        reserved: model.reserved.iter().cloned().map(Into::into).collect(),
        words: drafts.words.texts.into_iter().map(Into::into).collect(),
    };
    guided::check(model, &tables)?;
    let lookahead = Lookahead::new(&tables);
    tables.is_separable = adjacent::is_separable(&tables, &lookahead);
    tables.descent = corners::descent(&tables, &automata.code, &lookahead).unwrap_or_default();
    Ok(Lowered { tables, code: automata.code })
}

/// How a nonterminal is read as a whole program, if it derives any text.
fn root(model: &Model, id: NonterminalId) -> Option<Request> {
    let nonterminal = &model.nonterminals[id.index()];
    let sense = if nonterminal.reaches_rule { Sense::Term } else { Sense::Unchecked };
    nonterminal.productive.then(|| Request::new(id, sense))
}
