//! Builds one mask: follows the lexemes that have begun, then every frontier with the state that it is reached in.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::budget::Allowance;
use super::explore::Reading;

use super::sets::TokenSet;
use super::sites::{Site, Trace};
use super::walk::{Frontier, Inside, Walk, Walker};
use crate::chart::{NodeId, StateId};
use crate::error::Bounded;
use crate::liveness::{Judge, Rope, Verdict};
use crate::machine::FrameId;
use crate::options::Level;
use crate::scope::ScopeId;
use crate::tables::{LexState, Role, TerminalId};
use crate::text::{Cursor, Thread, is_word_byte};
use crate::types::Term;

/// What the lexemes within a token have added to the words of the text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mentions {
    pub mentioned: ScopeId,
    /// The last word that the token made up, or what stands for it; else unset.
    pub coined: Term,
    pub disguise: Disguise,
    /// How many literals were read as samples that are still remembered.
    pub samples: u32,
}

/// Whether a stand-in was read instead of a new word. A later word of the same token could tell, so such tokens are
/// decided one by one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Disguise {
    None,
    /// For the word `coined`.
    Word,
    /// For any of several words.
    Words,
    /// For any label that a record does not name. Only another such label, or a word of another role, could tell.
    Label,
}

/// Tokens that go on at `from` with a new lexeme, after text that led to the live `site`.
#[derive(Clone, Copy)]
struct Visit {
    from: Frontier,
    site: Site,
    mentions: Mentions,
}

type Attachment = ((NodeId, FrameId), Option<Rope>);

pub(super) struct Builder<'a, 'e> {
    pub judge: &'a mut Judge<'e>,
    pub walker: Walker<'a>,
    pub level: Level,
    pub mask: &'a mut [u32],
    pub allowance: Option<&'a mut Allowance>,
    /// The tokens that are left to be tried one by one.
    pub doubtful: Vec<TokenSet>,
    /// Those too, and what the mask says of them does not count.
    pub unsure: Vec<u32>,
    pub traces: Vec<Trace>,
    /// How the real stacks go on from the outcomes of their detached twins, for the last few.
    pub attached: SmallVec<[Attachment; 8]>,
    pending: SmallVec<[Visit; 32]>,
    /// Only empty lexemes, and predictions that were read apart, can lead to a real state twice.
    seen: FxHashSet<(Frontier, StateId, Mentions)>,
    /// The words that were read in the real state of a detached site. All its predictions have the same one.
    seen_words: FxHashSet<(Frontier, StateId, TerminalId, Mentions)>,
}

impl<'a, 'e> Builder<'a, 'e> {
    pub fn new(judge: &'a mut Judge<'e>, walker: Walker<'a>, level: Level, mask: &'a mut [u32]) -> Self {
        let (doubtful, unsure, traces, attached, pending, seen, seen_words) = Default::default();
        Self {
            judge,
            walker,
            level,
            mask,
            allowance: None,
            doubtful,
            unsure,
            traces,
            attached,
            pending,
            seen,
            seen_words,
        }
    }

    /// Adds the tokens of the frontier `root` that may follow `text`, which ends with a whole character.
    pub fn build(&mut self, cursor: &Cursor, text: &[u8], root: Frontier) -> Bounded {
        let mentions =
            Mentions { mentioned: cursor.mentioned, coined: Term::UNSET, disguise: Disguise::None, samples: 0 };
        if self.allowance.is_some() {
            let widest = self.widest(cursor.mentioned).into();
            let written = if self.judge.tables.is_guided() { self.count(text) } else { 0 };
            self.allowance.iter_mut().for_each(|allowance| (allowance.widest, allowance.written) = (widest, written));
        }
        for &thread in &cursor.threads {
            self.resume(thread, text, root, mentions)?;
        }
        while let Some(visit) = self.pending.pop() {
            self.visit(visit)?;
            self.judge.reader.tick()?;
        }
        Ok(())
    }

    #[inline]
    fn role(&self, terminal: TerminalId) -> Role {
        if self.level == Level::Syntax { Role::Plain } else { self.judge.reader.role(terminal) }
    }

    /// The real site after a lexeme, if it may be offered.
    #[inline]
    pub fn after(&mut self, state: StateId, terminal: TerminalId, lexeme: Term) -> Bounded<Option<Site>> {
        let next = if terminal == Thread::GAP {
            Some(state)
        } else {
            self.judge.reader.parser.scan(state, terminal, lexeme)?
        };
        self.if_live(next)
    }

    #[inline]
    pub fn if_live(&mut self, state: Option<StateId>) -> Bounded<Option<Site>> {
        let Some(site) = state.map(Site::real) else { return Ok(None) };
        Ok(match self.level {
            Level::Completable if self.judge.trusts_guide() => Some(site),
            Level::Completable => match self.judge.verdict(site.state) {
                Verdict::Live(rope) => Some(Site { witness: Some([rope, Rope::default()]), ..site }),
                Verdict::Unknown => Some(Site { is_undecided: true, ..site }),
                Verdict::Dead => None,
            },
            level => self.judge.is_live(site.state, level)?.then_some(site),
        })
    }

    #[inline]
    pub fn go_on(&mut self, from: Frontier, site: Site, mentions: Mentions) {
        if from != Frontier::default() {
            self.pending.push(Visit { from, site, mentions });
        }
    }

    #[inline]
    pub fn doubt(&mut self, tokens: TokenSet) {
        if !tokens.is_empty() {
            self.doubtful.push(tokens);
        }
    }

    /// Allows the tokens of a walk whose lexeme leads to the live `site`.
    #[inline]
    pub fn take(&mut self, walk: Walk, site: Site, mentions: Mentions) -> Bounded {
        self.admit_inside(walk.inside, site, mentions)?;
        self.doubt(walk.doubtful);
        self.go_on(walk.exits, site, mentions);
        Ok(())
    }

    /// Gives false if a budget has refused some.
    #[inline]
    pub fn admit_inside(&mut self, inside: Inside, site: Site, mentions: Mentions) -> Bounded<bool> {
        match self.allowance {
            // The real word may fare better than its stand-in.
            _ if site.is_undecided && mentions.disguise != Disguise::None => {
                self.doubtful.extend([inside.whole, inside.begun]);
            }
            _ if site.is_undecided => {}
            Some(_) if self.level == Level::Completable && self.judge.trusts_guide() => {
                return self.admit_by_guide(inside, site, mentions);
            }
            Some(_) => return self.admit_within_budget(inside, site, mentions),
            None => {
                self.walker.known.sets.write(inside.whole, self.mask);
                self.walker.known.sets.write(inside.begun, self.mask);
            }
        }
        Ok(true)
    }

    fn resume(&mut self, thread: Thread, text: &[u8], root: Frontier, mentions: Mentions) -> Bounded {
        let (mut ends_here, typed) = (Frontier::default(), &text[thread.start as usize..]);
        if thread.lex == LexState::DEAD {
            ends_here = root;
        } else if self.judge.reader.tables.lexer.info(thread.lex).accepts {
            let after_word = !thread.is_gap() && text.last().is_some_and(|&byte| is_word_byte(byte));
            let doubtful;
            (ends_here, doubtful) = self.walker.departures(root, thread.lex, after_word);
            self.doubt(doubtful);
        }
        if self.role(thread.terminal) != Role::Plain {
            if self.has_stand_in(thread.terminal)
                && !self.judge.reader.is_known(mentions.mentioned, thread.terminal, typed)
            {
                let (name, coined) =
                    (self.judge.newcomer(thread.terminal), self.judge.reader.key(thread.terminal, typed));
                if let Some(site) = self.after(thread.state, thread.terminal, name)? {
                    self.go_on(ends_here, site, Mentions { coined, disguise: Disguise::Word, ..mentions });
                }
            } else {
                self.end_word(thread, typed, ends_here, mentions)?;
            }
            return self.read_word(thread, typed, root, mentions);
        }
        let mut walk = self.walker.walk(root, thread.lex, if thread.is_gap() { Reading::Gap } else { Reading::Plain });
        if let Some(site) = self.after(thread.state, thread.terminal, Term::TOP)? {
            if !self.judge.reader.may_skip_after(thread) {
                return self.begin_lexemes(Visit { from: root, site, mentions });
            }
            walk.exits = self.walker.union(walk.exits, ends_here);
            self.take(walk, site, mentions)?;
        }
        Ok(())
    }

    fn visit(&mut self, visit @ Visit { from, site, mentions }: Visit) -> Bounded {
        let skipped = self.walker.skipped(from);
        self.take(Walk { exits: Frontier::default(), ..skipped }, site, mentions)?;
        if skipped.exits == Frontier::default() {
            Ok(())
        } else {
            self.begin_lexemes(Visit { from: skipped.exits, ..visit })
        }
    }

    fn begin_lexemes(&mut self, Visit { from, mut site, mentions }: Visit) -> Bounded {
        if site.trace.is_some() && !self.judge.reader.parser.expand(site.state)?.accepted.is_empty() {
            let Some(state) = self.real(site)? else { return Ok(()) };
            site = Site { state, trace: None, ..site };
        }
        let may_recur = site.trace.is_none() && (self.judge.reader.has_empty_lexemes || !self.traces.is_empty());
        if may_recur && !self.seen.insert((from, site.state, mentions)) {
            return Ok(());
        }
        let expansion = self.judge.reader.parser.expand(site.state)?;
        let predictions = if site.trace.is_none() { self.detached_predictions(site.state)? } else { None };

        let mut starters = self.walker.starters(from).indices().peekable();
        for index in expansion.terminals.indices() {
            let terminal = self.judge.reader.chart().terminals.at(index);
            while starters.next_if(|&starter| self.walker.known.starters.at(starter) < terminal).is_some() {}
            match starters.peek() {
                Some(&starter) if self.walker.known.starters.at(starter) == terminal => {}
                Some(_) => continue,
                None => break,
            }
            let lex = self.judge.reader.tables.terminals[terminal.index()].start;
            let mut ends_here = Frontier::default();
            if self.judge.reader.has_empty_lexemes && self.judge.reader.tables.lexer.info(lex).accepts {
                let doubtful;
                (ends_here, doubtful) = self.walker.departures(from, lex, false);
                self.doubt(doubtful);
            }
            if self.role(terminal) != Role::Plain {
                if self.sets_aside(from, Thread { state: site.state, terminal, lex, start: 0 }, mentions) {
                    continue;
                }
                let Some(state) = self.real(site)? else { continue };
                if site.trace.is_some() && !self.seen_words.insert((from, state, terminal, mentions)) {
                    continue;
                }
                let thread = Thread { state, terminal, lex, start: 0 };
                self.end_word(thread, &[], ends_here, mentions)?;
                self.read_word(thread, &[], from, mentions)?;
                continue;
            }
            let mut walk = self.walker.walk(from, lex, Reading::Plain);
            walk.exits = self.walker.union(walk.exits, ends_here);
            let sites = match &predictions {
                _ if walk.is_empty() => &[],
                Some(sites) if !self.judge.reader.parser.is_read_by_older_item(expansion, terminal) => &sites[..],
                _ => &[site],
            };
            for &site in sites {
                if let Some(next) = self.step(site, terminal, Term::TOP)? {
                    self.take(walk, next, mentions)?;
                }
            }
        }
        Ok(())
    }

    fn has_stand_in(&self, terminal: TerminalId) -> bool {
        self.role(terminal) == Role::Binder && self.judge.known.naming.is_abstract
    }

    /// Marks the tokens whose word at `from` could see through a disguise, and gives whether those are all.
    fn sets_aside(&mut self, from: Frontier, thread @ Thread { lex, .. }: Thread, mentions: Mentions) -> bool {
        let (lexer, trie) = (&self.judge.reader.tables.lexer, &self.walker.tokens.trie);
        let disguise = match (mentions.disguise, self.role(thread.terminal)) {
            (_, Role::Literal(_)) | (Disguise::Label, Role::Field) => Disguise::None,
            (Disguise::Label, _) => Disguise::Words,
            (disguise, _) => disguise,
        };
        if disguise == Disguise::Words {
            let nodes = self.walker.nodes(from).iter().copied();
            let starts =
                nodes.filter(|&node| lexer.info(lex).accepts || lexer.next(lex, trie.byte(node)) != LexState::DEAD);
            self.unsure.extend(starts.flat_map(|node| trie.tokens_below(node)));
        } else if disguise == Disguise::Word {
            let place = self.place(from, thread, &[]);
            if let Some(walk) = self.walk_name(place, mentions.coined) {
                self.set_aside(walk);
            }
        }
        disguise == Disguise::Words
    }

    /// Leaves all the tokens of a walk to be tried one by one.
    pub fn set_aside(&mut self, walk: Walk) {
        let (trie, sets) = (&self.walker.tokens.trie, [walk.inside.whole, walk.inside.begun, walk.doubtful]);
        self.unsure.extend(sets.into_iter().flat_map(|set| self.walker.known.sets.tokens(set)));
        self.unsure.extend(self.walker.nodes(walk.exits).iter().flat_map(|&node| trie.tokens_below(node)));
    }

    /// Goes on at `exits` after the word `text`.
    fn end_word(&mut self, thread: Thread, text: &[u8], exits: Frontier, mut mentions: Mentions) -> Bounded {
        if exits == Frontier::default() {
            return Ok(());
        }
        let is_use =
            matches!(self.role(thread.terminal), Role::Use | Role::Literal(_)) || self.judge.tables.is_guided();
        let lexeme = self.judge.reader.lexeme(thread.terminal, text);
        if let Some(site) = self.after(thread.state, thread.terminal, lexeme)? {
            if mentions.disguise == Disguise::Word && !is_use {
                mentions.disguise = Disguise::Words;
            }
            if !is_use {
                mentions.coined = self.judge.reader.key(thread.terminal, text);
                mentions.mentioned = self.judge.reader.words.with(mentions.mentioned, mentions.coined);
            }
            self.go_on(exits, site, mentions);
        }
        Ok(())
    }

    /// Adds the tokens at `from` that go on with a word whose text so far is `typed`.
    fn read_word(&mut self, thread: Thread, typed: &[u8], from: Frontier, mentions: Mentions) -> Bounded {
        let role = self.role(thread.terminal);
        if self.judge.tables.is_guided() {
            return self.read_guided(thread, typed, from, mentions);
        } else if self.judge.reader.has_classes(thread.terminal) && !self.read_classes(thread, typed, from, mentions)? {
            return Ok(());
        } else if role == Role::Use {
            let contexts = self.judge.reader.contexts(thread.state, thread.terminal)?;
            if self.judge.reader.needs_name_in_scope(thread.terminal, &contexts) {
                let place = self.place(from, thread, typed);
                return self.read_name(thread, place, &contexts, mentions);
            }
        }
        let walk = self.walker.walk(from, thread.lex, Reading::Word);
        if walk.is_empty() {
            return Ok(());
        }
        let are_alike = self.judge.reader.splitters(thread.terminal).is_empty();
        let stand_in = self.judge.new_word(thread.terminal, mentions.mentioned).filter(|_| are_alike);
        let coining = Mentions { coined: stand_in.unwrap_or_default(), disguise: Disguise::Words, ..mentions };
        let fresh = stand_in.map_or(Ok(None), |word| self.after(thread.state, thread.terminal, word))?;
        let live = fresh.filter(|site| !site.is_undecided);
        self.doubt(walk.doubtful);
        if live.is_none() && (self.judge.reader.tables.joins_names || !are_alike) {
            self.doubtful.extend([walk.inside.whole, walk.inside.begun]);
        } else if !live.map_or(Ok(false), |site| self.admit_inside(walk.inside, site, coining))? && role != Role::Binder
        {
            let place = self.place(from, thread, typed);
            self.read_known_words(thread, place, mentions)?;
        }
        let is_like_any = stand_in.is_some() && !self.judge.reader.tables.joins_names;
        let (mut text, mut are_all_new) = (SmallVec::<[u8; 64]>::from_slice(typed), is_like_any);
        let mut new_exits = SmallVec::<[Frontier; 32]>::new();
        for index in walk.exits_by_text.indices() {
            let (gained, exits) = self.walker.known.text_exits.at(index);
            text.truncate(typed.len());
            text.extend_from_slice(self.walker.known.texts.get(gained));
            if is_like_any && !self.judge.reader.is_known(mentions.mentioned, thread.terminal, &text) {
                new_exits.push(exits);
            } else {
                are_all_new = false;
                self.end_word(thread, &text, exits, mentions)?;
            }
        }
        if let Some(site) = fresh {
            let all = [walk.exits];
            if are_all_new { &all[..] } else { &new_exits }.iter().for_each(|&exits| self.go_on(exits, site, coining));
        }
        Ok(())
    }
}
