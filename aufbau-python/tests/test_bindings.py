"""Grammars, synthesizers, matchers and masks, as Python sees them."""

import pickle
import random
import sys
import threading
from pathlib import Path

import aufbau
import numpy as np
import pytest
from support import FUN, allowed, bits, type_of

END = 256
BYTES = aufbau.Vocabulary([bytes([byte]) for byte in range(256)] + [b""], [END])


def test_every_example_language_is_there_by_name():
    files = sorted((Path(__file__).parents[2] / "examples").glob("*.auf"))
    assert aufbau.Grammar.examples() == [file.stem for file in files]
    for file in files:
        assert aufbau.Grammar.example(file.stem).source == aufbau.Grammar.open(file).source
    with pytest.raises(ValueError, match="there are arithmetic, c"):
        aufbau.Grammar.example("cobol")
    with pytest.raises(FileNotFoundError, match="absent.auf"):
        aufbau.Grammar.open("absent.auf")


def test_a_grammar_error_carries_its_diagnostics():
    source = "// λ\nStart ::= 'λ' Missing"
    with pytest.raises(aufbau.GrammarError, match="mine.auf:2:15") as raised:
        aufbau.Grammar(source, name="mine.auf")
    (diagnostic,) = pickle.loads(pickle.dumps(raised.value)).diagnostics
    assert (diagnostic.severity, diagnostic.line, diagnostic.column) == ("error", 2, 15)
    assert source[slice(*diagnostic.span)] == "Missing"


def test_a_grammar_can_be_pickled():
    assert type_of("1 < 2", pickle.loads(pickle.dumps(FUN))) == "Bool"


def test_a_synthesizer_follows_a_program():
    synthesizer = aufbau.Synthesizer(FUN, context={"size": "Int"}, expect="Int")
    synthesizer.feed("1 + si")
    assert (synthesizer.status, synthesizer.type) == ("partial", None)
    assert aufbau.Completion("name", "size", 2, "Int") in synthesizer.completions()
    assert [synthesizer.allows(text) for text in ("ze", "x")] == [True, False]
    assert synthesizer.complete() == "1 + size"
    fork = synthesizer.fork()
    fork.feed("ze")
    assert (fork.type, synthesizer.text) == ("Int", "1 + si")
    assert fork.undo()
    assert fork.text == "1 + si"


def test_a_program_error_carries_its_place_and_changes_nothing():
    synthesizer = aufbau.Synthesizer(FUN)
    with pytest.raises(aufbau.ProgramError, match="2:3: `y` is not in scope") as raised:
        synthesizer.feed("1 +\n  y ")
    assert (raised.value.kind, raised.value.line, raised.value.column, synthesizer.text) == ("unbound", 2, 3, "")
    synthesizer.set_input("1 +\n  y ")
    assert (synthesizer.status, synthesizer.complete()) == ("invalid", None)
    assert synthesizer.diagnostic.args == raised.value.args


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"context": {"f": "Int ->"}}, aufbau.OptionError, "Int ->"),
        ({"context": ["f"]}, TypeError, "`context`"),
        ({"start": "Nowhere"}, aufbau.OptionError, "Nowhere"),
        ({"level": "strict"}, ValueError, "'completable'"),
        ({"limits": {"time": 1}}, ValueError, "no limit `time`"),
        ({"colour": True}, TypeError, "`colour`"),
        ({"token_budget": -1}, OverflowError, "`token_budget`"),
        ({"token_budget": 1}, aufbau.BudgetError, "needs 2"),
    ],
)
def test_a_bad_option_is_named(options, error, cause):
    with pytest.raises(error, match=cause):
        aufbau.Matcher(FUN, BYTES, **options)


def test_levels_and_limits_reach_the_engine():
    type_of("1 + true", level="syntax")
    with pytest.raises(aufbau.LimitError, match="input_bytes"):
        aufbau.Synthesizer(FUN, limits={"input_bytes": 3}).feed("1 + 1")


def test_a_matcher_follows_tokens():
    matcher = aufbau.Matcher(FUN, BYTES, token_budget=9)
    matcher.feed("1 + 1 == ")
    with pytest.raises(aufbau.TokenError) as raised:
        matcher.consume(ord("t"))
    assert raised.value.token == ord("t")
    assert matcher.validate([ord("2"), ord("x")]) == 1
    for token in np.array([ord("2"), END]):
        matcher.consume(token)
    assert (matcher.text, matcher.is_finished, matcher.tokens_left) == ("1 + 1 == 2", True, 7)
    matcher.rollback(2)
    assert (bytes(matcher), matcher.is_finished) == (b"1 + 1 == ", False)


@pytest.mark.parametrize("level", ["syntax", "types", "completable"])
@pytest.mark.parametrize("language", aufbau.Grammar.examples())
def test_a_budget_is_kept_at_every_level(language, level):
    grammar, rng = aufbau.Grammar.example(language), random.Random(0)
    for _ in range(3):
        matcher = aufbau.Matcher(grammar, BYTES, level=level, token_budget=40)
        for _ in range(40):
            if not matcher.is_finished:
                matcher.consume(rng.choice(allowed(matcher, BYTES)))
        assert matcher.is_finished
        type_of(matcher.text, grammar, level=level)


def test_a_batch_has_a_row_for_each_matcher():
    grammar = aufbau.Grammar("Start ::= '_?'")
    matchers = [aufbau.Matcher(grammar, BYTES) for _ in range(3)]
    matchers[1].feed("_")
    matchers[2].feed("_?")
    matchers[2].consume(END)
    masks = aufbau.allocate_masks(3, 400)
    aufbau.fill_masks(matchers, masks)
    assert (masks.dtype, masks.shape) == (np.int32, (3, 13))
    # `?` is 63, the sign bit of the second word.
    assert masks[1].tolist() == [0, -(2**31)] + [0] * 11
    assert [bits(masks[0]), bits(masks[2])] == [allowed(matchers[0], BYTES), [END]]
    logits = np.ones((3, 500), np.float32)
    aufbau.apply_masks(masks, logits)
    assert [np.flatnonzero(row > -np.inf).tolist() for row in logits] == [bits(mask) for mask in masks]


@pytest.mark.parametrize(
    ("masks", "error", "cause"),
    [
        (np.ones((2, 9), np.int64), TypeError, "int32"),
        (np.ones((2, 9), np.dtype(np.int32).newbyteorder()), TypeError, "int32"),
        (np.ones((3, 9), np.int32), ValueError, "3 rows, for 2"),
        (np.ones((2, 8), np.int32), aufbau.AufbauError, "needs 18 words"),
        (np.ones((2, 9), np.int32, order="F"), ValueError, "contiguous"),
        (np.frombuffer(b"\1" * 72, np.int32).reshape(2, 9), ValueError, "cannot write"),
    ],
)
def test_an_unfit_array_is_refused_and_left_alone(masks, error, cause):
    before = masks.copy()
    with pytest.raises(error, match=cause):
        aufbau.fill_masks([aufbau.Matcher(FUN, BYTES) for _ in range(2)], masks)
    assert np.array_equal(masks, before)


def test_a_matcher_cannot_be_in_a_batch_twice():
    with pytest.raises(ValueError, match="twice"):
        aufbau.fill_masks([aufbau.Matcher(FUN, BYTES)] * 2, aufbau.allocate_masks(2, len(BYTES)))


def test_other_threads_run_while_a_mask_is_computed():
    matchers, masks = [aufbau.Matcher(FUN, BYTES) for _ in range(64)], aufbau.allocate_masks(64, len(BYTES))
    aufbau.fill_masks(matchers, masks)
    go, ran = threading.Event(), []
    thread = threading.Thread(target=lambda: ran.append(go.wait()))
    interval = sys.getswitchinterval()
    # The interpreter now never takes the GIL away, so the thread runs only if a call gives it up.
    sys.setswitchinterval(1e6)
    try:
        thread.start()
        go.set()
        assert any(aufbau.fill_masks(matchers, masks) or ran for _ in range(10_000))
    finally:
        sys.setswitchinterval(interval)
        thread.join()


def test_counters_grow_with_new_work_alone():
    vocabulary = aufbau.Vocabulary([bytes([byte]) for byte in range(128)], [0])
    matcher = aufbau.Matcher(FUN, vocabulary)
    mask = np.zeros(4, dtype=np.int32)
    before = matcher.counters
    matcher.fill_mask(mask)
    cold = matcher.counters
    matcher.fill_mask(mask)
    assert cold["verdicts"] > before["verdicts"]
    assert matcher.counters["verdicts"] == cold["verdicts"]
    assert set(cold) == {"walked_bytes", "single_tokens", "rule_steps", "verdicts", "goal_steps"}
