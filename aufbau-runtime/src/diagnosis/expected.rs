//! Names what may come next as the grammar does: a few literals by themselves, and anything else by its nonterminal.

use crate::chart::StateId;
use crate::error::Bounded;
use crate::tables::{AlternativeId, EdgeId, Tables, TerminalId};
use crate::text::Reader;

/// A nonterminal that begins with more literals than this is named instead.
const MOST_LITERALS: usize = 4;

/// The name of a nonterminal, unless the compiler made it for a group.
fn name_of(tables: &Tables, alternative: AlternativeId) -> Option<String> {
    let name = &tables.nonterminals[tables.alternatives[alternative.index()].nonterminal.index()].name;
    (!name.contains('#')).then(|| name.to_string())
}

/// A terminal as it is read on `edge`. A regex is shown only if the grammar has no name for it.
fn describe(tables: &Tables, terminal: TerminalId, edge: EdgeId) -> String {
    let (terminal, edge) = (&tables.terminals[terminal.index()], &tables.edges[edge.index()]);
    if terminal.is_literal {
        return format!("`{}`", terminal.text);
    }
    let own = tables.dots[edge.target.index()].alternative;
    let alone = edge.inlined.or(Some(own).filter(|own| tables.alternatives[own.index()].symbols.len() == 1));
    let label = terminal.label.map(|label| tables.nonterminals[label.index()].name.to_string());
    label.or_else(|| name_of(tables, alone?)).unwrap_or_else(|| format!("/{}/", terminal.text))
}

/// What may follow `state`, sorted, and last the end of the text if it may.
pub(crate) fn expected(reader: &mut Reader, state: StateId) -> Bounded<Vec<String>> {
    let (expansion, tables, chart) = (reader.parser.expand(state)?, reader.tables, &*reader.parser.chart);
    let mut choices: Vec<String> = chart
        .older_scans(expansion)
        .iter()
        .filter(|scan| tables.is_text(scan.0))
        .map(|(terminal, waiter)| describe(tables, *terminal, waiter.edge))
        .collect();
    let scans = |&node| {
        chart
            .local_scans
            .get(chart.template(chart.node(node).template).scans)
            .iter()
            .filter(|scan| tables.is_text(scan.0))
    };
    for node in chart.predicted.get(expansion.predicted) {
        let mut own: Vec<String> = scans(node).map(|(terminal, it)| describe(tables, *terminal, it.edge)).collect();
        own.dedup();
        let is_plain = own.len() == 1 || own.len() <= MOST_LITERALS && own.iter().all(|choice| choice.starts_with('`'));
        let first = tables.variants[chart.variant(*node).index()].starts.first();
        let name = first.and_then(|first| name_of(tables, tables.dots[first.index()].alternative));
        choices.extend(name.filter(|_| !is_plain && !own.is_empty()).map_or(own, |name| vec![name]));
    }
    choices.sort();
    choices.dedup();
    choices.extend((!expansion.accepted.is_empty()).then(|| "the end".to_owned()));
    Ok(choices)
}
