//! Gets past an error: goes back to where the program could still be finished, writes a little of what may come there,
//! and skips a little of the text. A change costs its size and the words just after it that still cannot be read,
//! which may be half of those tried. The cheapest is taken.

use super::offers::{MOST_NAMES, spelling};
use super::words;
use crate::__private::{common_start, shortlist};
use crate::{Cause, Error, Outcome, ProgramError, Synthesizer};

/// How many words a repair may go back, and how many it may skip after the error.
const REACH: usize = 64;
/// How many words of an ending it may write, and how many of the text are then tried.
const WINDOW: usize = 8;

pub(super) struct Repair {
    /// What is read in place of the text before `resumes_at`.
    pub lead: String,
    pub resumes_at: usize,
    /// One past all that was looked at.
    pub horizon: usize,
}

/// The nearest place from `place` back to `floor` after which something is offered. `synthesizer` is left there.
fn live_place(synthesizer: &mut Synthesizer, text: &str, place: usize, floor: usize) -> Result<Option<usize>, Error> {
    let earlier = words::starts_before(text, place).take(REACH).map(|start| start.max(floor));
    for cut in std::iter::once(place).chain(earlier) {
        synthesizer.set_input(&text[..cut])?;
        if synthesizer.allows("")? {
            return Ok(Some(cut));
        }
    }
    Ok(None)
}

/// The offers that `wrong` may be a slip for: those that begin or end as half of it does. The likeliest is first.
fn corrections(synthesizer: &mut Synthesizer, wrong: &str, cause: &Cause) -> Result<Vec<String>, Error> {
    let (offers, wrong) = (shortlist(synthesizer, MOST_NAMES)?.0, wrong.to_lowercase());
    let likeness = |word: &str| {
        let word = word.to_lowercase();
        let at_end = wrong.bytes().rev().zip(word.bytes().rev()).take_while(|(a, b)| a == b).count();
        at_end + common_start(wrong.as_bytes(), word.as_bytes())
    };
    let offers = offers.iter().filter(|offer| offer.replaces == 0).filter_map(|offer| spelling(&offer.suggestion));
    let mut words: Vec<_> = offers.filter(|word| 2 * likeness(word) >= wrong.len()).map(str::to_owned).collect();
    words.sort_by_cached_key(|word| std::cmp::Reverse(likeness(word)));
    if let Cause::Unbound { suggestion: Some(name), .. } = cause {
        words.insert(0, name.clone());
    }
    Ok(words)
}

/// What could be written, by the number of words in it: a correction, or the start of the shortest ending, which opens
/// nothing that the text would have to close.
fn fillings(synthesizer: &mut Synthesizer, wrong: &str, cause: &Cause) -> Result<Vec<Vec<String>>, Error> {
    let mut fillings = vec![vec![String::new()], corrections(synthesizer, wrong, cause)?];
    if let Outcome::Success(program) = synthesizer.complete()? {
        let ending = &program[synthesizer.text().len()..];
        let mut starts = words::ends(ending, 0).take(WINDOW).map(|end| ending[..end].to_owned());
        fillings[1].extend(starts.next());
        fillings.extend(starts.map(|start| vec![start]));
    }
    Ok(fillings)
}

/// How many of the words that end at `ends` cannot be read. A program that is whole need not read on, if others may follow.
fn unread(synthesizer: &mut Synthesizer, text: &str, ends: &[usize], holds_several: bool) -> Result<usize, Error> {
    for (read, &end) in ends.iter().enumerate() {
        if !synthesizer.allows(&text[..end])? {
            let is_whole = holds_several && read > 0 && {
                let mut whole = synthesizer.fork();
                whole.feed(&text[..ends[read - 1]]).is_ok() && whole.status().is_valid()
            };
            return Ok(if is_whole { 0 } else { ends.len() - read });
        }
    }
    Ok(0)
}

/// `failed` has read a text with this `error`. The text before `floor` is kept whatever it takes.
pub(super) fn find(
    failed: &Synthesizer,
    error: &ProgramError,
    floor: usize,
    holds_several: bool,
) -> Result<Option<Repair>, Error> {
    let (text, mut synthesizer) = (failed.text(), failed.fork());
    let (start, end) = (error.span().start.max(floor), error.span().end.max(floor));
    let Some(cut) = live_place(&mut synthesizer, text, start, floor)? else { return Ok(None) };
    let fillings = fillings(&mut synthesizer, text[cut..words::after(text, cut, 1)].trim(), error.cause())?;

    let farthest = words::after(text, end, REACH);
    let horizon = words::after(text, farthest, WINDOW) + 1;
    let resumptions: Vec<_> =
        [cut].into_iter().chain(words::ends(text, cut).take_while(|&at| at <= farthest)).collect();
    let mut changes: Vec<(usize, usize)> =
        (0..resumptions.len()).flat_map(|skipped| (0..fillings.len()).map(move |written| (skipped, written))).collect();
    // One word in place of another is the commonest slip, so it counts as one change and comes first.
    changes.sort_by_key(|&(skipped, written)| (skipped.max(written), skipped.abs_diff(written), skipped));
    let (mut best, mut least) = (None, usize::MAX);
    for (skipped, written) in changes.into_iter().skip(1) {
        let (size, resumes_at) = (skipped.max(written), resumptions[skipped]);
        let mut ends: Vec<_> = words::ends(text, resumes_at.max(end)).take(WINDOW).collect();
        ends.extend((ends.len() < WINDOW).then_some(text.len()));
        let window = &text[resumes_at..ends[ends.len() - 1]];
        for filling in &fillings[written] {
            if size >= least {
                return Ok(best);
            }
            let gap = |left: &str, right: &str| if words::would_fuse(left, right) { " " } else { "" };
            let filling = [gap(&text[..cut], filling), filling].concat();
            let filling = [&filling, gap(if filling.is_empty() { &text[..cut] } else { &filling }, window)].concat();
            let ends: Vec<_> = ends.iter().map(|end| filling.len() + end - resumes_at).collect();
            let unread = unread(&mut synthesizer, &[&filling, window].concat(), &ends, holds_several)?;
            if 2 * unread <= ends.len() && size + unread < least {
                let lead = [&text[..cut], &filling].concat();
                (best, least) = (Some(Repair { lead, resumes_at, horizon }), size + unread);
            }
        }
    }
    Ok(best)
}
