//! A panic while a store is locked spoils no later answer.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use aufbau::__private::{CodeId, Machine, NonterminalId, Step, Tables};
use aufbau::{Language, Matcher, Synthesizer};

use crate::{Fun, allowed, ascii, consume};

/// `fun`, but a run of a rule panics when the count reaches zero.
pub struct Fused(pub AtomicI64);

impl Language for Fused {
    fn tables(&self) -> &Tables {
        Fun.tables()
    }

    fn run(&self, code: CodeId, machine: &mut Machine) -> Step {
        if self.0.fetch_sub(1, Ordering::Relaxed) == 0 {
            std::panic::resume_unwind(Box::new("the fuse has burnt down"));
        }
        Fun.run(code, machine)
    }

    fn nonterminal(&self, name: &str) -> Option<NonterminalId> {
        Fun.nonterminal(name)
    }

    fn binding_path(&self, rule: &str, binding: &str) -> Option<&str> {
        Fun.binding_path(rule, binding)
    }
}

const TEXT: &str = "let n: Int = 1; n + ";

#[test]
fn matchers_leave_a_store_in_which_a_call_has_panicked() {
    let mut healthy = Matcher::new(Fun, &ascii()).unwrap();
    consume(&mut healthy, TEXT);
    for runs in 0..20 {
        let (language, vocabulary) = (Arc::new(Fused(AtomicI64::new(-1))), ascii());
        let mut matcher = Matcher::new(language.clone(), &vocabulary).unwrap();
        consume(&mut matcher, TEXT);
        let fork = matcher.fork();
        language.0.store(runs, Ordering::Relaxed);
        assert!(catch_unwind(AssertUnwindSafe(|| allowed(&mut matcher))).is_err());
        let mut later = Matcher::new(language, &vocabulary).unwrap();
        consume(&mut later, TEXT);
        for mut matcher in [matcher, fork, later] {
            assert_eq!(allowed(&mut matcher), allowed(&mut healthy), "after {runs} runs");
            consume(&mut matcher, "n\0");
        }
    }
}

#[test]
fn so_do_synthesizers() {
    let mut healthy = Synthesizer::new(Fun);
    healthy.feed(TEXT).unwrap();
    for runs in 0..20 {
        let language = Arc::new(Fused(AtomicI64::new(-1)));
        let mut synthesizer = Synthesizer::new(language.clone());
        synthesizer.feed(TEXT).unwrap();
        let fork = synthesizer.fork();
        language.0.store(runs, Ordering::Relaxed);
        assert!(catch_unwind(AssertUnwindSafe(|| synthesizer.allows("((x: Int) => (x"))).is_err());
        for mut synthesizer in [synthesizer, fork] {
            assert_eq!(synthesizer.completions(), healthy.completions(), "after {runs} runs");
            assert_eq!((synthesizer.allows("true"), synthesizer.text()), (Ok(false), TEXT));
        }
    }
}
