//! Adds the tokens that spell a label of a record, or one of some literal texts.
//!
//! The tokens are kept for small subtrees of the record, which it shares with the record that is left once a field is
//! taken. The chart is asked once for each type, with a sample. Only a label that a token goes on after is read itself.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::builder::{Builder, Disguise, Mentions};
use super::names::Place;
use super::price::Price;
use super::sets::{TokenSet, forbid, has};
use super::sites::Site;
use super::walk::{Frontier, Inside, Walk};
use crate::error::Bounded;
use crate::intern::{Pool, Run, map_bytes};
use crate::tables::WordId;
use crate::text::{Class, Thread};
use crate::types::{Field, Kind, Term, TermList};

/// The nodes of the largest subtree whose tokens are kept together.
const NODES_IN_A_SUBTREE: u32 = 1024;

/// The labels of one subtree that are alike, and that some token goes on with.
#[derive(Clone, Copy)]
struct Group {
    /// The first of them.
    field: Field,
    inside: Inside,
    /// The smallest subtree that has them all.
    subtree: Term,
    /// Those that some token finishes.
    finished: Run,
}

#[derive(Default)]
pub(super) struct LabelSets {
    by_subtree: FxHashMap<(Place, Term), Run>,
    groups: Pool<Group>,
    finished: Pool<(Term, Walk)>,
    /// For the labels that a record does not name: one of them.
    strangers: FxHashMap<(Term, Term, crate::tables::TerminalId), Option<Term>>,
}

impl LabelSets {
    pub fn bytes(&self) -> usize {
        map_bytes(&self.by_subtree) + self.groups.bytes() + self.finished.bytes() + map_bytes(&self.strangers)
    }
}

/// What two fields share if they are alike. A label that rules can mention is like no other.
type Likeness = (Term, bool, Term);
/// Labels, each with its walk.
type Members = SmallVec<[(Term, Walk); 2]>;

impl Builder<'_, '_> {
    fn likeness(&self, field: Field) -> Likeness {
        let is_fixed = field.label < Term::word(WordId(self.judge.tables.words.len() as u32));
        (field.ty, field.is_optional, if is_fixed { field.label } else { Term::UNSET })
    }

    /// The groups of a small subtree are made of those of its halves, so taking a field renews only the way down to it.
    fn groups_of(&mut self, place: Place, subtree: Term) -> Run {
        if let Some(&known) = self.walker.known.labels.by_subtree.get(&(place, subtree)) {
            return known;
        }
        let mut groups = SmallVec::<[Group; 8]>::new();
        if let Some(field) = self.judge.reader.terms().as_field(subtree) {
            groups.extend(self.group_of_one(place, subtree, field));
        } else {
            for half in <[Term; 2]>::from(self.judge.reader.terms().sides(subtree)) {
                for index in self.groups_of(place, half).indices() {
                    let group = self.walker.known.labels.groups.at(index);
                    match groups.iter_mut().find(|other| self.likeness(other.field) == self.likeness(group.field)) {
                        Some(other) => *other = Group { subtree, ..self.joined(*other, group) },
                        None => groups.push(group),
                    }
                }
            }
        }
        let known = &mut self.walker.known.labels;
        *known.by_subtree.entry((place, subtree)).or_insert(known.groups.add(&groups))
    }

    fn group_of_one(&mut self, place: Place, subtree: Term, field: Field) -> Option<Group> {
        let walk @ Walk { inside, exits, doubtful, .. } = self.walk_anew(place, field.label);
        let is_finished = !inside.whole.is_empty() || exits != Frontier::default() || !doubtful.is_empty();
        let finished = self.walker.known.labels.finished.add(is_finished.then_some((field.label, walk)).as_slice());
        (!walk.is_empty()).then_some(Group { field, inside, subtree, finished })
    }

    fn joined(&mut self, first: Group, second: Group) -> Group {
        let labels = &mut self.walker.known.labels.finished;
        let both = Vec::from_iter([first, second].iter().flat_map(|it| labels.get(it.finished)).copied());
        Group { finished: labels.add(&both), inside: self.walker.joined(first.inside, second.inside), ..first }
    }

    fn finished_labels(&self, group: Group) -> Members {
        Members::from_slice(self.walker.known.labels.finished.get(group.finished))
    }

    fn all_labels(&mut self, place: Place, group: Group) -> Members {
        if self.judge.reader.terms().kind(group.subtree) == Kind::Field {
            let alone = (group.field.label, Walk { inside: group.inside, ..Walk::default() });
            return smallvec![self.finished_labels(group).pop().unwrap_or(alone)];
        }
        let fields = self.judge.reader.terms().fields(group.subtree);
        let alike = fields.filter(|&field| self.likeness(field) == self.likeness(group.field));
        let labels: TermList = alike.map(|field| field.label).collect();
        labels.into_iter().filter_map(|label| Some((label, self.walk_name(place, label)?))).collect()
    }

    /// The groups of the labels that can go on from a place, and whether there is just one such label.
    fn label_groups(&mut self, place: Place, fields: Term) -> (SmallVec<[Group; 8]>, bool) {
        let terms = self.judge.reader.terms();
        let (fields, mut all) =
            (terms.fields_under(fields, &place.keying.read(terms.text(place.typed)).1), SmallVec::new());
        for subtree in terms.small_subtrees(fields, NODES_IN_A_SUBTREE) {
            let groups = self.groups_of(place, subtree);
            all.extend_from_slice(self.walker.known.labels.groups.get(groups));
        }
        (all, self.judge.reader.terms().kind(fields) == Kind::Field)
    }

    /// Adds the tokens of a class that lists its members. `read` has the labels that the state has read for other classes.
    pub(super) fn read_labels(
        &mut self,
        (thread, place): (Thread, Place),
        class: Class,
        mentions: Mentions,
        read: &mut FxHashSet<Term>,
    ) -> Bounded {
        let (Class::Labels { fields, .. } | Class::Texts { fields, .. }) = class else { return Ok(()) };
        let ((groups, is_alone), mut sites) = (self.label_groups(place, fields), FxHashMap::default());
        for group in groups.into_iter().filter(|group| !group.field.is_absent()) {
            let likeness = self.likeness(group.field);
            let adds_none = self.allowance.is_none() && self.is_in_mask(group.inside);
            if !is_alone && !adds_none && !sites.contains_key(&likeness) {
                sites.insert(likeness, (group.field, self.after_sample(thread, class, group.field, mentions)?));
            }
            let tried_alone = match (sites.get(&likeness), class) {
                _ if adds_none => self.finished_labels(group),
                (Some(&(field, Some((site, mentions)))), _)
                    if self.admit_alike(group.inside, (field, class), site, mentions)? =>
                {
                    self.finished_labels(group)
                }
                _ => self.all_labels(place, group),
            };
            for (label, walk) in tried_alone.into_iter().filter(|member| read.insert(member.0)) {
                self.after(thread.state, thread.terminal, label)?
                    .map_or(Ok(()), |site| self.take(walk, site, mentions))?;
            }
        }
        Ok(())
    }

    pub(super) fn is_in_mask(&self, inside: Inside) -> bool {
        [inside.whole, inside.begun].into_iter().all(|set| self.walker.known.sets.is_within(set, self.mask))
    }

    fn after_sample(
        &mut self,
        thread: Thread,
        class: Class,
        field: Field,
        mentions: Mentions,
    ) -> Bounded<Option<(Site, Mentions)>> {
        match class {
            Class::Texts { union, .. } => self.after_any_value(thread, union, mentions),
            Class::Labels { record, .. } => {
                let sample = self.judge.reader.machine_mut().sample_label(record, field.label);
                Ok(self.after_trial(thread, sample)?.map(|site| (site, mentions)))
            }
            _ => Ok(None),
        }
    }

    /// Allows the tokens within labels that are like `field`, and gives whether those are all.
    fn admit_alike(
        &mut self,
        inside: Inside,
        (field, class): (Field, Class),
        site: Site,
        mentions: Mentions,
    ) -> Bounded<bool> {
        let is_left_to_write = !field.is_optional && matches!(class, Class::Labels { is_taken: true, .. });
        let Some((allowance, ending)) = self.allowance.as_ref().zip(site.witness).filter(|_| is_left_to_write) else {
            return self.admit_inside(inside, site, mentions);
        };
        // After another of these labels, the ending has this one in its place. No spelling takes six bytes for one.
        let (is_wanted, label) = (allowance.endings.is_some(), self.judge.reader.terms().text(field.label));
        let own = Price { fixed: 6 * label.len() as u32 + 2, ..Price::default() };
        let price =
            ending.into_iter().fold(own, |price, rope| price.plus(self.price_by_lexemes(rope, mentions.coined)));
        let fits = !is_wanted && self.affords(price, inside.farthest.into(), mentions.coined);
        [inside.whole, inside.begun]
            .into_iter()
            .filter(|_| fits)
            .for_each(|set| self.walker.known.sets.write(set, self.mask));
        Ok(fits)
    }

    /// Adds the tokens of the labels that a record may have and does not name.
    pub(super) fn read_others(&mut self, thread: Thread, place: Place, class: Class, mentions: Mentions) -> Bounded {
        let Class::Others { refined, fields } = class else { return Ok(()) };
        let (mut walk, reader) = (self.walk_within(place, refined), &mut self.judge.reader);
        if walk.is_empty() {
            return Ok(());
        }
        let strangers = self.walker.known.labels.strangers.entry((refined, fields, thread.terminal));
        let Some(stranger) = *strangers.or_insert_with(|| reader.key_within(class, thread.terminal)) else {
            return Ok(());
        };
        let Some(site) = self.after(thread.state, thread.terminal, stranger)? else { return Ok(()) };
        // Where few texts are left, all of them may be taken.
        let is_narrow = walk.inside.is_narrow || walk.inside.route.is_none();
        if mentions.disguise == Disguise::Label {
            self.set_aside(Walk {
                inside: Inside {
                    begun: if is_narrow { walk.inside.begun } else { TokenSet::default() },
                    ..walk.inside
                },
                ..walk
            });
        }
        let (mut named, mut exits) = (SmallVec::<[TokenSet; 4]>::new(), Frontier::default());
        for group in self.label_groups(place, fields).0 {
            named.extend(
                [group.inside.whole]
                    .into_iter()
                    .chain(is_narrow.then_some(group.inside.begun))
                    .filter(|it| !it.is_empty()),
            );
            for (_, own) in self.finished_labels(group) {
                exits = self.walker.union(exits, own.exits);
            }
        }
        let mut kept_out: Vec<u32> = named.iter().flat_map(|&set| self.walker.known.sets.tokens(set)).collect();
        kept_out.retain(|&token| !has(self.mask, token));
        walk.exits = self.walker.difference(walk.exits, exits);
        // One more character may be needed to differ from the labels that are named.
        walk.inside =
            Inside { route: None, is_spelled: true, farthest: walk.inside.farthest.saturating_add(2), ..walk.inside };
        let disguise = if mentions.disguise == Disguise::None { Disguise::Label } else { Disguise::Words };
        self.take(walk, site, Mentions { disguise, ..mentions })?;
        kept_out.into_iter().for_each(|token| forbid(self.mask, token));
        self.doubtful.extend(named);
        Ok(())
    }
}
