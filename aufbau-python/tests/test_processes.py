"""Copies, forks of the process, and Ctrl-C."""

import copy
import os
import pickle
import signal
import threading
import time

import aufbau
import numpy as np
import pytest
from support import FUN, allowed

BYTES = [bytes([byte]) for byte in range(256)] + [b""]
CLONES = pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])


@CLONES
def test_a_copy_is_a_fork(clone):
    vocabulary = aufbau.Vocabulary(BYTES, np.int64(256), drop_first_space=True)
    twin = clone(vocabulary)
    assert (len(twin), twin.end_tokens, twin.drops_first_space, twin.token(97)) == (257, [256], True, b"a")

    matcher = aufbau.Matcher(FUN, vocabulary, context={"n": "Int"}, expect="Bool")
    matcher.feed("n + ")
    matcher.consume(ord("("))
    matcher.set_budget(9)
    for token in b"12":
        matcher.consume(token)
    matcher.rollback(1)
    fork = clone(matcher)
    assert (fork.text, fork.tokens_left, allowed(fork, twin)) == ("n + (1", 8, allowed(matcher, twin))
    fork.rollback(2)
    assert (fork.text, matcher.text) == ("n + ", "n + (1")

    synthesizer = aufbau.Synthesizer(FUN, context={"n": "Int"})
    synthesizer.feed("n +")
    other = clone(synthesizer)
    other.feed(" n")
    assert (other.type, synthesizer.text) == ("Int", "n +")
    assert synthesizer.shortfall().cause.endswith("it must have the type Int")


@pytest.mark.parametrize("padding", [257, 50303, -1, -100])
def test_a_draft_stops_at_padding(padding):
    assert aufbau.Matcher(FUN, aufbau.Vocabulary(BYTES, [256])).validate(np.array([49, padding, 49])) == 1


def batch(vocabulary, text):
    matchers = [aufbau.Matcher(FUN, vocabulary) for _ in range(16)]
    for matcher in matchers:
        matcher.feed(text)
    masks = aufbau.allocate_masks(len(matchers), len(vocabulary))
    aufbau.fill_masks(matchers, masks)
    return masks


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_can_work_though_another_thread_was_in_a_call():
    vocabulary, stop = aufbau.Vocabulary(BYTES, [256]), threading.Event()
    expected = batch(vocabulary, "1 +")

    def work():
        while not stop.is_set():
            batch(vocabulary, "1 + " * 300)

    thread = threading.Thread(target=work)
    thread.start()
    try:
        for _ in range(10):
            if (child := os.fork()) == 0:
                signal.alarm(30)
                os._exit(int((batch(vocabulary, "1 +") != expected).any()))
            assert os.waitpid(child, 0)[1] == 0
    finally:
        stop.set()
        thread.join()


def test_ctrl_c_breaks_a_call_off_and_changes_nothing(request):
    # A shell starts a background job with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    # So many readings take hours.
    synthesizer = aufbau.Synthesizer(aufbau.Grammar("E ::= E '+' E | '1'"), limits={"work_per_byte": 2**32 - 1})
    synthesizer.feed("1 +")
    threading.Thread(target=lambda: (time.sleep(0.3), os.kill(os.getpid(), signal.SIGINT))).start()
    with pytest.raises(KeyboardInterrupt):
        synthesizer.feed(" 1 +" * 20_000)
    assert synthesizer.text == "1 +"
    synthesizer.feed(" 1")
    assert (synthesizer.text, synthesizer.status) == ("1 + 1", "valid")
