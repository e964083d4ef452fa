//! Reads a whole program with no chart, as a left-corner parser that the next byte steers.
//!
//! Where that byte leaves several readings, all are followed, one after the other, so the types are those that the chart
//! would find. Nothing is shared between readings. If they multiply, the fuel runs out and the text is left to the chart.

mod lexemes;
mod steps;
#[cfg(test)]
mod tests;

use crate::machine::FrameId;
use crate::scope::ScopeId;
use crate::tables::{ByteSet, Corners, DotId, EdgeId, Mode, Symbol, Tables, TerminalId, VariantId};
use crate::text::{Cursor, Reader};
use crate::types::Term;
use steps::Steps;

/// The fuel: about what the chart would spend. A text starts with that of a few bytes.
const STEPS_PER_BYTE: usize = 32;
const HEAD_START: usize = 64;

/// A nonterminal that was predicted. It shares its level with its corners.
#[derive(Clone, Copy)]
struct Level {
    variant: VariantId,
    scope: ScopeId,
    input: FrameId,
    /// The level that waits for it, at this edge and with this frame. The first level has none.
    parent: u32,
    edge: EdgeId,
    frame: FrameId,
}

#[derive(Clone, Copy)]
enum Task {
    Edge(EdgeId),
    /// The frame is the outcome of this variant.
    Ended(VariantId),
}

/// Where a reading stands. A lexeme begins at `at`, or the text ends there.
#[derive(Clone, Copy)]
struct Place {
    at: u32,
    level: u32,
    frame: FrameId,
}

struct Parse<'a, 'r> {
    reader: &'a mut Reader<'r>,
    tables: &'r Tables,
    text: &'a [u8],
    steps: Steps,
    levels: Vec<Level>,
    /// Each with the number of levels that it and those before it need.
    pending: Vec<(Task, Place, u32)>,
    outcomes: Vec<FrameId>,
    spent: usize,
    farthest: usize,
    has_given_up: bool,
}

/// The types of `text`, if it is a program that this parser can read. `start` is the cursor before any text.
pub(crate) fn types(reader: &mut Reader, start: &Cursor, text: &[u8]) -> Option<Vec<Term>> {
    reader.check_length(text).ok().filter(|()| !reader.tables.descent.corners.is_empty())?;
    let node = reader.chart().items(start.threads.first()?.state)[0].origin.node;
    let (root, prediction) = (reader.chart().root(node), reader.chart().node(node));
    let work = reader.parser.rules.head_start() + u64::from(reader.limits().work_per_byte) * text.len() as u64;
    reader.parser.rules.allow_work(work);
    let (levels, pending, outcomes, spent, farthest, has_given_up) = Default::default();
    let (tables, steps) = (reader.tables, Steps::new(text.len()));
    let mut parse = Parse { reader, tables, text, steps, levels, pending, outcomes, spent, farthest, has_given_up };
    let (variant, scope, input) = (root.variant, prediction.scope, root.input);
    for at in parse.after_gaps(0, &ByteSet([u64::MAX; 4])).into_iter().filter(|&at| at == 0 || !tables.starts_flush) {
        parse.predict(at, Level { variant, scope, input, parent: u32::MAX, edge: EdgeId(0), frame: input });
    }
    let outcomes = parse.run()?;
    let rules = &mut reader.parser.rules;
    let accepted: Vec<FrameId> = outcomes.into_iter().flat_map(|it| rules.accept(it, prediction.expected)).collect();
    rules.tick().ok().filter(|()| !accepted.is_empty())?;
    Some(accepted.into_iter().map(|outcome| rules.machine.frames.result(outcome)).collect())
}

impl<'r> Parse<'_, 'r> {
    fn run(mut self) -> Option<Vec<FrameId>> {
        while let Some((task, place, height)) = self.pending.pop() {
            self.levels.truncate(height as usize);
            match task {
                Task::Edge(edge) => self.follow(edge, place),
                Task::Ended(variant) => self.rise(variant, place),
            }
            self.spent += 1;
            self.reader.tick().ok()?;
            if !self.has_fuel() {
                return None;
            }
        }
        Some(self.outcomes)
    }

    #[inline]
    fn has_fuel(&mut self) -> bool {
        self.has_given_up |= self.spent > (self.farthest + HEAD_START) * STEPS_PER_BYTE;
        !self.has_given_up
    }

    #[inline]
    fn push(&mut self, task: Task, place: Place) {
        let height = self.pending.last().map_or(0, |below| below.2).max(place.level + 1);
        self.pending.push((task, place, height));
    }

    #[inline]
    fn byte(&self, at: u32) -> u8 {
        self.text.get(at as usize).copied().unwrap_or(ByteSet::END)
    }

    #[inline]
    fn admits(&self, set: u32, byte: u8) -> bool {
        self.tables.descent.sets[set as usize].has(byte)
    }

    #[inline]
    fn may_go_on(&self, dot: DotId, byte: u8) -> bool {
        self.admits(self.tables.descent.dots[dot.index()], byte)
    }

    #[inline]
    fn corners(&self, variant: VariantId) -> &'r Corners {
        &self.tables.descent.corners[variant.index()]
    }

    #[inline]
    fn scope(&self, place: Place) -> ScopeId {
        self.levels[place.level as usize].scope
    }

    #[inline]
    fn push_edges(&mut self, edges: impl Iterator<Item = EdgeId>, place: Place) {
        let (byte, sets) = (self.byte(place.at), &self.tables.descent.edges[..]);
        for edge in edges {
            if self.admits(sets[edge.index()], byte) {
                self.push(Task::Edge(edge), place);
            }
        }
    }

    fn predict(&mut self, at: u32, level: Level) {
        let (corners, place) =
            (self.corners(level.variant), Place { at, level: self.levels.len() as u32, frame: level.input });
        // With unknowns for an input, a corner may be given another one than its parent.
        let is_plain = level.input == FrameId::START || level.input.is_untyped();
        self.has_given_up |= corners.variants.is_empty()
            || !(is_plain || self.tables.variants[level.variant.index()].mode == Mode::Path);
        self.levels.push(level);
        corners.empty.iter().for_each(|&dot| self.finish(dot, place));
        self.push_edges(corners.first_edges.iter().copied(), place);
    }

    #[inline]
    fn branch(&mut self, dot: DotId, place: Place) {
        if self.tables.dots[dot.index()].finish.is_some() {
            self.finish(dot, place);
        }
        self.push_edges(self.tables.edges_from(dot), place);
    }

    #[inline]
    fn finish(&mut self, dot: DotId, place: Place) {
        let (variant, scope) = (self.tables.dots[dot.index()].variant, self.scope(place));
        if self.admits(self.corners(variant).follow, self.byte(place.at)) {
            for &frame in &self.steps.finish(&mut self.reader.parser.rules, dot, place.frame, scope) {
                self.push(Task::Ended(variant), Place { frame, ..place });
            }
        }
    }

    #[inline]
    fn follow(&mut self, edge: EdgeId, place: Place) {
        let scope = self.scope(place);
        match self.tables.edges[edge.index()].symbol {
            Symbol::Terminal(terminal) => self.scan(edge, terminal, place),
            Symbol::Child(variant) => {
                for &(call, frame) in &self.steps.enter(&mut self.reader.parser.rules, edge, place.frame, scope) {
                    let (scope, input) = (call.within(scope).scope, call.input);
                    self.predict(place.at, Level { variant, scope, input, parent: place.level, edge, frame });
                }
            }
        }
    }

    #[inline]
    fn scan(&mut self, edge: EdgeId, terminal: TerminalId, place: Place) {
        let (start, scope, target) = (place.at as usize, self.scope(place), self.tables.edges[edge.index()].target);
        let (descent, mut read) = (&self.tables.descent, (self.tables.terminals[terminal.index()].start, start));
        while let Some((lex, end)) = self.next_end(read.0, read.1).filter(|_| self.has_fuel()) {
            for &at in &self.after_gaps(end, &descent.sets[descent.dots[target.index()] as usize]) {
                let lexeme = self.reader.lexeme(terminal, &self.text[start..end]);
                for &frame in &self.steps.read(&mut self.reader.parser.rules, edge, place.frame, scope, lexeme) {
                    self.branch(target, Place { at, frame, ..place });
                }
            }
            read = (lex, end);
        }
    }

    /// Goes on after `variant`: in the level that waits, and in each alternative that it can be the corner of.
    #[inline]
    fn rise(&mut self, variant: VariantId, ended: Place) {
        let (corners, level, byte) = (self.corners(variant), self.levels[ended.level as usize], self.byte(ended.at));
        if level.parent == u32::MAX {
            if byte == ByteSet::END && corners.chain.contains(&level.variant) && !self.outcomes.contains(&ended.frame) {
                self.outcomes.push(ended.frame);
            }
        } else if self.may_go_on(self.tables.edges[level.edge.index()].target, byte)
            && corners.chain.contains(&level.variant)
        {
            self.resume(level.edge, Place { level: level.parent, frame: level.frame, ..ended }, ended.frame);
        }
        for &edge in corners.rises.iter() {
            let target = self.tables.edges[edge.index()].target;
            if self.may_go_on(target, byte)
                && self.corners(level.variant).variants.binary_search(&self.tables.dots[target.index()].variant).is_ok()
            {
                for &(_, frame) in &self.steps.enter(&mut self.reader.parser.rules, edge, level.input, level.scope) {
                    self.resume(edge, Place { frame, ..ended }, ended.frame);
                }
            }
        }
    }

    #[inline]
    fn resume(&mut self, edge: EdgeId, waiter: Place, outcome: FrameId) {
        let scope = self.scope(waiter);
        for &frame in &self.steps.resume(&mut self.reader.parser.rules, edge, waiter.frame, scope, outcome) {
            self.branch(self.tables.edges[edge.index()].target, Place { frame, ..waiter });
        }
    }
}
