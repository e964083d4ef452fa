//! Writes one program, lexeme by lexeme, and only ever takes a lexeme that has a witness.
//!
//! The length of its witness is what the program still *owes*. A lexeme that lowers it closes something, and any
//! other opens something. The less is owed, the likelier the walk is to open, until its size is spent.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::words::sample_texts;
use crate::chart::StateId;
use crate::error::Bounded;
use crate::tables::{EdgeId, Role, Symbol, Tables, TerminalId};
use crate::text::{Cursor, Spacing};
use crate::witness::Writer;

/// What a lexeme that is owed is expected to add to the size.
const BYTES_PER_LEXEME: usize = 2;

/// How often each edge has read a lexeme.
#[derive(Clone, Default)]
pub(super) struct Uses(FxHashMap<EdgeId, u32>);

impl Uses {
    fn count(&mut self, edges: &[EdgeId]) {
        for &edge in edges {
            let count = self.0.entry(edge).or_default();
            *count = count.saturating_add(1);
        }
    }

    /// Whether one of `edges` is unused, or an unused terminal follows it. Types may rule that one out for good, so
    /// the hope for it does not last.
    fn lead_to_new(&self, tables: &Tables, edges: &[EdgeId]) -> bool {
        const PATIENCE: u32 = 32;
        let is_new =
            |id: EdgeId| matches!(tables.edges[id.index()].symbol, Symbol::Terminal(_)) && !self.0.contains_key(&id);
        edges.iter().any(|edge| {
            let mut next = tables.edges_from(tables.edges[edge.index()].target);
            self.0.get(edge).is_none_or(|&count| count < PATIENCE && next.any(is_new))
        })
    }
}

/// A lexeme that may come next.
struct Move {
    terminal: TerminalId,
    text: Vec<u8>,
    /// The edges that read it.
    edges: Vec<EdgeId>,
    after: StateId,
    /// The number of lexemes that are owed after it.
    owed: usize,
}

pub(super) struct Walk<'a> {
    rng: &'a mut Rng,
    used: &'a mut Uses,
    /// The bytes that are left to spend.
    room: usize,
    program: Vec<u8>,
    layout: Layout,
    /// The terminals that a program can start with.
    openers: Vec<TerminalId>,
}

impl<'a> Walk<'a> {
    pub fn new(rng: &'a mut Rng, used: &'a mut Uses, room: usize) -> Self {
        let (program, layout, openers) = Default::default();
        Self { rng, used, room, program, layout, openers }
    }

    /// A whole program, unless none is found.
    pub fn write(mut self, writer: &mut Writer, start: &Cursor) -> Bounded<Option<Vec<u8>>> {
        let mut places = vec![(start.clone(), 0)];
        let mut owed = None;
        while let Some((cursor, _)) = places.last()
            && let Some((next, left)) = self.step(writer, cursor, owed)?
        {
            writer.judge.reader.check_length(&self.program)?;
            places.push((next, self.program.len()));
            owed = Some(left);
        }
        // Where lexemes can run together, a witness may have no spelling.
        while let Some((cursor, length)) = places.pop() {
            if let Some(program) = writer.shortest_program(&cursor, &self.program[..length])? {
                return Ok(Some(program));
            }
        }
        Ok(None)
    }

    /// Writes one lexeme, and gives the cursor and what is owed after it.
    fn step(&mut self, writer: &mut Writer, cursor: &Cursor, owed: Option<usize>) -> Bounded<Option<(Cursor, usize)>> {
        let mut ended = cursor.clone();
        let Some(state) = writer.judge.reader.boundary(&mut ended, &self.program, &[])? else { return Ok(None) };
        let owed = owed.or_else(|| owed_after(writer, state)).unwrap_or(usize::MAX / BYTES_PER_LEXEME);
        let spare = self.room.saturating_sub(owed * BYTES_PER_LEXEME);
        if owed == 0 && spare == 0 {
            return Ok(None);
        }
        let wants_to_open = spare > 0 && self.rng.usize(..100) < self.percent_opening(owed);
        let mut second_best = Vec::new();
        for (terminal, edges) in self.shuffled_terminals(writer, state, owed)? {
            let Some(next) = self.live_move(writer, &ended, state, terminal, edges)? else { continue };
            let opens = next.owed >= owed;
            if opens && (spare == 0 || (next.owed - owed) * BYTES_PER_LEXEME > spare) {
                continue;
            }
            let is_new = self.used.lead_to_new(writer.judge.reader.tables, &next.edges);
            let is_early = next.owed == 0 && spare > 0 && !may_go_on(writer, next.after)?;
            let stutters = opens && self.program.ends_with(&next.text) && self.rng.u8(..4) > 0;
            if is_early || stutters || (opens != wants_to_open && !is_new) {
                second_best.push((is_early, next));
            } else if let Some(cursor) = self.take(writer, cursor, &next, owed)? {
                return Ok(Some((cursor, next.owed)));
            }
        }
        second_best.sort_by_key(|&(is_early, _)| is_early);
        for (_, next) in second_best {
            if let Some(cursor) = self.take(writer, cursor, &next, owed)? {
                return Ok(Some((cursor, next.owed)));
            }
        }
        Ok(None)
    }

    /// Whether it is a keyword that can start a program, as those of definitions and statements can.
    fn is_opener(&self, writer: &Writer, terminal: TerminalId) -> bool {
        is_keyword(writer, terminal) && self.openers.contains(&terminal)
    }

    fn percent_opening(&self, owed: usize) -> usize {
        match owed {
            0 => 100,
            1 => 75,
            // Few blocks should close on nothing.
            _ if self.layout.is_after_brace() => 85,
            _ => 10 + 50 / owed,
        }
    }

    /// The terminals that can come next, each with its edges, in a random order that favours some.
    fn shuffled_terminals(
        &mut self,
        writer: &mut Writer,
        state: StateId,
        owed: usize,
    ) -> Bounded<Vec<(TerminalId, Vec<EdgeId>)>> {
        let terminals = writer.judge.reader.parser.expand(state)?.terminals;
        let terminals = writer.judge.reader.chart().terminals.get(terminals).to_vec();
        if self.program.is_empty() {
            self.openers.clone_from(&terminals);
        }
        let mut keyed = Vec::new();
        for &terminal in &terminals {
            let edges: Vec<EdgeId> =
                writer.judge.reader.parser.readers(state, terminal)?.iter().map(|reader| reader.edge).collect();
            let weight = match writer.judge.reader.role(terminal) {
                Role::Binder | Role::Use | Role::Name | Role::Field | Role::Label => 12,
                _ if owed <= 1 && self.is_opener(writer, terminal) => 12,
                _ if self.used.lead_to_new(writer.judge.reader.tables, &edges) => 6,
                _ if is_keyword(writer, terminal) => 2,
                _ => 1,
            };
            // The least of more draws is likelier to come first.
            keyed.push(((0..weight).map(|_| self.rng.u32(..)).min(), terminal, edges));
        }
        keyed.sort_by_key(|&(key, ..)| key);
        Ok(keyed.into_iter().map(|(_, terminal, edges)| (terminal, edges)).collect())
    }

    fn live_move(
        &mut self,
        writer: &mut Writer,
        cursor: &Cursor,
        state: StateId,
        terminal: TerminalId,
        edges: Vec<EdgeId>,
    ) -> Bounded<Option<Move>> {
        for text in sample_texts(writer, self.rng, state, terminal, cursor.mentioned)? {
            let lexeme = writer.judge.reader.lexeme(terminal, &text);
            if let Some(after) = writer.judge.reader.parser.scan(state, terminal, lexeme)?
                && let Some(owed) = owed_after(writer, after)
            {
                return Ok(Some(Move { terminal, text, edges, after, owed }));
            }
        }
        Ok(None)
    }

    fn take(&mut self, writer: &mut Writer, cursor: &Cursor, next: &Move, owed: usize) -> Bounded<Option<Cursor>> {
        let (lexer, length) = (&writer.judge.reader.tables.lexer, self.program.len());
        let starts_item = owed == 0 && self.is_opener(writer, next.terminal);
        let is_skipped = |blank: &[u8]| lexer.skip.is_some_and(|skip| lexer.info(lexer.walk(skip, blank)).accepts);
        let may_break = length > 0 && is_skipped(b"\n") && is_skipped(b" ");
        let line_break = self.layout.break_before(&next.text, starts_item).filter(|_| may_break);
        self.program.extend(line_break.unwrap_or_default().bytes());
        let cursor =
            writer.judge.reader.write_lexeme(cursor, &mut self.program, (next.terminal, &next.text), Spacing::Usual)?;
        if cursor.is_some() {
            self.room = self.room.saturating_sub(next.text.len());
            self.used.count(&next.edges);
            self.layout.note(&next.text);
        } else {
            self.program.truncate(length);
        }
        Ok(cursor)
    }
}

fn owed_after(writer: &mut Writer, state: StateId) -> Option<usize> {
    let rope = writer.judge.short_ending(state)?;
    Some(writer.judge.known.ropes.lexemes(rope).len())
}

fn is_keyword(writer: &Writer, terminal: TerminalId) -> bool {
    let terminal = &writer.judge.reader.tables.terminals[terminal.index()];
    terminal.is_literal && terminal.text.starts_with(char::is_alphabetic)
}

/// Whether a whole program seems to have a continuation. Names are taken on trust.
fn may_go_on(writer: &mut Writer, state: StateId) -> Bounded<bool> {
    for index in writer.judge.reader.parser.expand(state)?.terminals.indices() {
        let terminal = writer.judge.reader.chart().terminals.at(index);
        let lexeme = writer.judge.reader.lexeme(terminal, &[]);
        if writer.judge.reader.role(terminal) != Role::Plain
            || writer
                .judge
                .reader
                .parser
                .scan(state, terminal, lexeme)?
                .is_some_and(|after| writer.judge.ending(after).is_some())
        {
            return Ok(true);
        }
    }
    Ok(false)
}
