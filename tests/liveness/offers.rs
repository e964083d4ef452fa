//! Ways to ask the engine what it offers, shared by the tests.

use std::collections::BTreeSet;

use aufbau::{Error, Matcher, Outcome, Synthesizer, Vocabulary};

use crate::tally::Tally;

/// Every byte, then `words`, and last the end token. Each vocabulary has caches of its own.
pub fn vocabulary_with(words: &BTreeSet<String>) -> Vocabulary {
    let bytes = (0..=u8::MAX).map(|byte| vec![byte]);
    let tokens: Vec<_> = bytes.chain(words.iter().map(|word| word.clone().into_bytes())).chain([Vec::new()]).collect();
    let end = tokens.len() as u32 - 1;
    Vocabulary::new(tokens, &[end]).unwrap()
}

/// The tokens of the next mask, in order.
pub fn masked_in(matcher: &mut Matcher) -> Result<Vec<u32>, Error> {
    let mut mask = vec![0; matcher.vocabulary().mask_words()];
    matcher.fill_mask(&mut mask)?;
    Ok((0..matcher.vocabulary().size() as u32).filter(|&token| has(&mask, token)).collect())
}

pub fn has(mask: &[u32], token: u32) -> bool {
    mask[token as usize / 32] >> (token % 32) & 1 == 1
}

/// Checks that `allows(text)` is what an oracle says, and is decided.
pub fn check_allows(tally: &mut Tally, subject: &str, synthesizer: &mut Synthesizer, text: &str, is_live: bool) {
    let before = synthesizer.unknowns();
    let answer = synthesizer.allows(text);
    let shown = || format!("{:?} then {text:?}: {answer:?}", synthesizer.text());
    let promise = if is_live { "what is live is allowed" } else { "what is dead is refused" };
    tally.count(if is_live { "live" } else { "dead" });
    tally.check(answer == Ok(is_live), subject, promise, shown);
    tally.check(synthesizer.unknowns() == before, subject, "`allows` counts no unknown", shown);
}

/// Checks that `complete` finishes `prefix` to a valid program exactly if it is live. `start` has no text.
pub fn check_ending(tally: &mut Tally, subject: &str, start: &Synthesizer, prefix: &str, is_live: bool) {
    let (mut writer, mut checker) = (start.fork(), start.fork());
    writer.set_input(prefix).unwrap();
    let outcome = writer.complete();
    let is_right = match &outcome {
        Ok(Outcome::Success(program)) => {
            tally.count("finished");
            is_live && program.starts_with(prefix) && checker.feed(program).is_ok() && checker.status().is_valid()
        }
        Ok(_) => !is_live,
        Err(_) => false,
    };
    let shown = || format!("{prefix:?}, live: {is_live}, gives {outcome:?}");
    tally.check(is_right, subject, "exactly what is live is finished", shown);
    tally.check(writer.unknowns() == start.unknowns(), subject, "`complete` counts no unknown", shown);
}
