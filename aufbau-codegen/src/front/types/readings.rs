//! Decides what each alternative of the type syntax denotes.
//!
//! Groups and repetition are first spelled out into cases, so that `X ('->' X)?` means what `X | X '->' X` means.

use super::pieces::pieces;
use crate::diagnostic::Diagnostic;
use crate::front::graph::reachable;
use crate::front::report::Report;
use crate::model::{
    Alternative, Body, Constructor, ConstructorId, Denotation, Model, NonterminalId, Pattern, Reading, SymbolKind,
};

const MOST_CASES: usize = 256;

/// Symbols, and repetitions of one or more.
type Case = Vec<Body>;

/// Adds the readings below each binding that a rule uses as type syntax.
pub fn add_for_bindings(model: &mut Model, report: &mut Report) -> Option<()> {
    let bindings = model.rules.iter().flat_map(|rule| &rule.bindings).filter(|binding| binding.usage.syntax);
    let roots = bindings.flat_map(|binding| &binding.sites).filter_map(|&site| match model.symbol(site).kind {
        SymbolKind::Nonterminal(root) => Some(root),
        SymbolKind::Terminal(_) => None,
    });
    add(model, roots.collect::<Vec<_>>(), report)
}

/// Adds the readings of every alternative below `roots` that has none yet.
pub fn add(model: &mut Model, roots: impl IntoIterator<Item = NonterminalId>, report: &mut Report) -> Option<()> {
    let reached = reachable(model, roots);
    let Model { alternatives, patterns, constructors, skip, .. } = model;
    for alternative in alternatives.iter_mut().filter(|it| reached[it.nonterminal.index()] && it.readings.is_empty()) {
        let reader = Reader { alternative, patterns };
        report.spend(MOST_CASES * alternative.symbols.len() / 16, alternative.span)?;
        let cases = cases(&alternative.body).unwrap_or_else(|| {
            let message = format!("as type syntax, this alternative has more than {MOST_CASES} forms");
            report.add(Diagnostic::error(alternative.span, message).with_hint("move some groups into nonterminals"));
            Vec::new()
        });
        let mut readings = Vec::new();
        for case in cases.into_iter().flat_map(|case| reader.split_off_first_round(case)) {
            let written: usize = positions(&case).iter().map(|&at| reader.literal(at).map_or(1, str::len)).sum();
            report.spend(written, alternative.span)?;
            let (denotes, arguments) = reader.plain(&case).unwrap_or_else(|| {
                let arguments = reader.arguments(&case);
                let pieces = pieces(&case, &arguments, &|position| reader.literal(position), skip.is_some());
                constructors.push(Constructor { pieces });
                (Denotation::Constructor(ConstructorId(constructors.len() as u32 - 1)), arguments)
            });
            readings.push(Reading { body: sequence(case), arguments, denotes });
        }
        alternative.readings = readings;
    }
    Some(())
}

fn sequence(mut parts: Vec<Body>) -> Body {
    if parts.len() == 1 { parts.remove(0) } else { Body::Sequence(parts) }
}

/// `None` if there are too many.
fn cases(body: &Body) -> Option<Vec<Case>> {
    let all = match body {
        Body::Symbol(_) => vec![vec![body.clone()]],
        Body::Plus(inner) => repeated(inner),
        &Body::Count(ref inner, least, most) => {
            let rounds = |count: usize| vec![(**inner).clone(); count];
            let spelled: Vec<Body> = match most {
                usize::MAX if least <= MOST_CASES => {
                    vec![Body::Sequence([rounds(least - 1), vec![Body::Plus(inner.clone())]].concat())]
                }
                ..=MOST_CASES => (least..=most).map(|count| Body::Sequence(rounds(count))).collect(),
                _ => return None,
            };
            cases(&Body::Choice(spelled))?
        }
        Body::Star(inner) => [vec![Vec::new()], repeated(inner)].concat(),
        Body::Optional(inner) => [vec![Vec::new()], cases(inner)?].concat(),
        Body::Choice(parts) => parts.iter().map(cases).collect::<Option<Vec<_>>>()?.concat(),
        Body::Sequence(parts) => parts.iter().try_fold(vec![Vec::new()], |mut heads: Vec<Case>, part| {
            match &cases(part)?[..] {
                [only] => heads.iter_mut().for_each(|head| head.extend(only.iter().cloned())),
                tails if tails.len() * heads.len() > MOST_CASES => return None,
                tails => {
                    heads = heads.iter().flat_map(|head| tails.iter().map(|tail| [&head[..], tail].concat())).collect()
                }
            }
            Some(heads)
        })?,
    };
    let mut distinct = Vec::new();
    for case in all {
        if distinct.len() == MOST_CASES {
            return None;
        }
        if !case.is_empty() || !distinct.contains(&case) {
            distinct.push(case);
        }
    }
    Some(distinct)
}

fn repeated(inner: &Body) -> Vec<Case> {
    vec![vec![Body::Plus(Box::new(inner.clone()))]]
}

/// The positions in `parts`, in order.
pub fn positions(parts: &[Body]) -> Vec<usize> {
    let inside = |part: &Body| match part {
        Body::Symbol(position) => vec![*position],
        Body::Sequence(parts) | Body::Choice(parts) => positions(parts),
        Body::Optional(inner) | Body::Star(inner) | Body::Plus(inner) | Body::Count(inner, ..) => {
            positions(std::slice::from_ref(inner))
        }
    };
    parts.iter().flat_map(inside).collect()
}

/// Whether each round of a repetition reads the same symbols.
fn is_straight(body: &Body) -> bool {
    match body {
        Body::Symbol(_) => true,
        Body::Sequence(parts) => parts.iter().all(is_straight),
        _ => false,
    }
}

/// The positions that a case reads if each repetition goes round `rounds` times.
pub fn unrolled(case: &[Body], rounds: usize) -> Vec<usize> {
    let times = |part: &Body| if matches!(part, Body::Plus(_)) { rounds } else { 1 };
    case.iter().flat_map(|part| positions(std::slice::from_ref(part)).repeat(times(part))).collect()
}

struct Reader<'a> {
    alternative: &'a Alternative,
    patterns: &'a [Pattern],
}

impl Reader<'_> {
    fn is_child(&self, position: usize) -> bool {
        matches!(self.alternative.symbols[position].kind, SymbolKind::Nonterminal(_))
    }

    fn literal(&self, position: usize) -> Option<&str> {
        let SymbolKind::Terminal(id) = self.alternative.symbols[position].kind else { return None };
        Some(&self.patterns[id.index()]).filter(|pattern| pattern.regex.is_none()).map(|pattern| &*pattern.text)
    }

    /// `X+` is `X`, which passes through, or `X X+`, which does not.
    fn split_off_first_round(&self, case: Case) -> Vec<Case> {
        let spell = |more: bool| -> Case {
            let parts = case.iter().flat_map(|part| match part {
                Body::Plus(inner) if is_straight(inner) => {
                    let once = positions(std::slice::from_ref(inner)).into_iter().map(Body::Symbol);
                    once.chain(more.then(|| part.clone())).collect()
                }
                _ => vec![part.clone()],
            });
            parts.collect()
        };
        let has_one_loop = case.iter().filter(|part| matches!(part, Body::Plus(_))).count() == 1;
        let denotes = |case: &[Body]| self.plain(case).map(|(denotes, _)| denotes);
        if has_one_loop && denotes(&spell(false)) != denotes(&case) {
            vec![spell(false), spell(true)]
        } else {
            vec![case]
        }
    }

    /// The denotation and its arguments, unless the case is a constructor.
    fn plain(&self, case: &[Body]) -> Option<(Denotation, Vec<usize>)> {
        let read = unrolled(case, 2);
        let mut children: Vec<_> = read.iter().copied().filter(|&position| self.is_child(position)).collect();
        let is_labelled = self.alternative.label.is_some() && self.alternative.rule.is_none();
        // A label keeps `X 'list'?` as a constructor only where there is a `list`.
        let is_kept = is_labelled && (read.len() > 1 || self.alternative.symbols.len() == 1);
        let is_regular = case.iter().all(|part| !matches!(part, Body::Plus(inner) if !is_straight(inner)));
        let joined_by = |signs: &[&str]| {
            let fits = |(index, &position): (usize, &usize)| match index % 2 {
                0 => self.literal(position).is_none_or(|text| !signs.contains(&text)),
                _ => self.literal(position).is_some_and(|text| signs.contains(&text)),
            };
            let alternates = |read: Vec<usize>| read.len() % 2 == 1 && read.iter().enumerate().all(fits);
            is_regular && unrolled(case, 1).len() > 1 && alternates(unrolled(case, 1)) && alternates(unrolled(case, 2))
        };
        let denotes = match () {
            () if joined_by(&["->", "→"]) => Denotation::Arrow,
            () if joined_by(&["|"]) => Denotation::Union,
            () if children.len() == 1 && !is_kept => return Some((Denotation::Argument, children)),
            () if children.is_empty() && read.len() == 1 => return Some((Denotation::Argument, read)),
            () => return None,
        };
        children = read.into_iter().step_by(2).collect();
        children.sort_unstable();
        children.dedup();
        Some((denotes, children))
    }

    /// What tells two types of one constructor apart: its children, its regexes, and the literals that can vary.
    fn arguments(&self, case: &[Body]) -> Vec<usize> {
        let is_open = |position: &usize| self.literal(*position).is_none();
        let mut arguments = Vec::new();
        let loops = case.iter().filter(|part| matches!(part, Body::Plus(_))).count();
        for part in case {
            let inside = positions(std::slice::from_ref(part));
            let varies = matches!(part, Body::Plus(inner) if !is_straight(inner) || !inside.iter().any(is_open));
            // With two repetitions, the literals between them show where the first one ends.
            arguments.extend(inside.into_iter().filter(|position| varies || loops > 1 || is_open(position)));
        }
        arguments.sort_unstable();
        arguments.dedup();
        arguments
    }
}
