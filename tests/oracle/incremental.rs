//! The state after a text does not depend on the pieces it came in, or on what was tried and refused on the way.

use aufbau::{Level, Synthesizer};
use fastrand::Rng;

use crate::backends::{Answer, EXAMPLES, FEATURES, Subject, finished};
use crate::mutate::characters;
use crate::tally::{Tally, seeds};

/// All that a caller can see of a state.
fn observe(synthesizer: &mut Synthesizer) -> String {
    let seen = format!("{:?} {:?}", synthesizer.text(), Answer::of(synthesizer));
    format!("{seen} {:?} {:?}", synthesizer.completions(), finished(synthesizer))
}

fn feed_in_pieces(tally: &mut Tally, subject: &Subject, seed: u64) {
    let Some(program) = subject.program(seed) else { return };
    let (rng, all) = (&mut Rng::with_seed(seed), characters(&program));
    let prefix = &all[..rng.usize(..=all.len())];
    let mut observed = Vec::new();
    for (name, backend) in &subject.backends {
        let (mut whole, mut pieces) =
            (backend.synthesizer(Level::Completable), backend.synthesizer(Level::Completable));
        let mut is_fed = whole.feed(&prefix.concat()).is_ok();
        let mut rest = prefix;
        while !rest.is_empty() {
            let (piece, after) = rest.split_at(rng.usize(1..=rest.len().min(6)));
            // A detour either fails and changes nothing, or is undone.
            let detour = piece.concat() + all[rng.usize(..all.len())];
            if pieces.feed(&detour).is_ok() {
                pieces.undo();
                tally.count("undone");
            } else {
                tally.count("refused");
            }
            is_fed &= pieces.feed(&piece.concat()).is_ok();
            rest = after;
        }
        let (whole, pieces) = (observe(&mut whole), observe(&mut pieces));
        tally.check(is_fed && whole == pieces, name, "pieces equal the whole", || format!("{whole} but {pieces}"));
        observed.push(whole);
    }
    let are_alike = observed.iter().all(|state| *state == observed[0]);
    tally.check(are_alike, &subject.backends[0].0, "the back ends are alike", || observed.join(" but "));
}

#[test]
fn feeding_in_pieces_equals_feeding_whole() {
    let mut tally = Tally::default();
    for subject in EXAMPLES.iter().chain(FEATURES.iter()) {
        seeds(15).for_each(|seed| feed_in_pieces(&mut tally, subject, seed));
    }
    for subject in seeds(15).filter_map(Subject::random) {
        (0..4).for_each(|seed| feed_in_pieces(&mut tally, &subject, seed));
    }
    tally.finish(&["undone", "refused"]);
}
