"""Programs between markers, against a definition that reads the whole text with regular expressions."""

import pickle
import random
import re

import aufbau
import numpy as np
import pytest
from aufbau import Markers
from aufbau._starts import Tokens
from aufbau.transformers import LogitsProcessor
from support import FUN, bits, tiny_gpt2, type_of

LISTS = aufbau.Grammar("%skip /\\n/\nList ::= '[' ('1' | List)* ']'")
PIECES = [*"[]1<>/a\n", "<a>", "a>[", ">[]", "]<", "]</a>", "</", "a>a", "a><", "]\n", "\n<", "[]", "><a>", "]]"]
THINK, END = len(PIECES), len(PIECES) + 1
TOKENS = Tokens(aufbau.Vocabulary([piece.encode() for piece in PIECES] + [b"", b""], END), {"<|t|>": THINK})
NAMES = [*PIECES, "<|t|>", ""]
LAYOUTS = [
    Markers("<a>", "</a>"),
    Markers("<a>", "</a>", repeat=True),
    Markers("<a>", "\n</a>", repeat=True, required=False),
    Markers("<a>", "</a>", required=False),
    Markers(None, "</a>"),
    Markers("<|t|>\n"),
    Markers(THINK, THINK, repeat=True),
    Markers("aa", "aa"),
]


def allowed(constraint):
    mask = np.zeros(1, np.int32)
    constraint.fill_mask(mask)
    return bits(mask)


def programs_in(text, markers):
    """None if a marker is opened and not closed."""
    before, after = (NAMES[it] if isinstance(it, int) else it for it in (markers.open, markers.close))
    pattern = f"{re.escape(before) if before else '^'}(.*?)({re.escape(after) + '|$' if after else '$'})"
    found = re.findall(pattern.replace("$", "\\Z"), text, re.DOTALL)
    return [program for program, _ in found] if all(end == (after or "") for _, end in found) else None


def is_answer(text, markers):
    programs = programs_in(text, markers)
    if programs is None or len(programs) < markers.required or (len(programs) > 1 and not markers.repeat):
        return False
    return all(re.fullmatch(r"\n*\[.*\]\n*", program, re.DOTALL) and is_list(program) for program in programs)


def is_list(text):
    synthesizer = aufbau.Synthesizer(LISTS)
    synthesizer.set_input(text)
    return synthesizer.status == "valid"


@pytest.mark.parametrize("markers", LAYOUTS)
def test_each_walk_is_an_answer_within_its_budget(markers):
    rng, programs = random.Random(1), 0
    for budget in [*range(6, 30)] * 4:
        constraint, tokens = TOKENS.start(LISTS, budget, "", markers, {}), []
        while not constraint.is_finished:
            choices = allowed(constraint)
            tokens.append(rng.choice([it for it in choices if it != END or rng.random() < 0.2] or choices))
            constraint.consume(tokens[-1])
        text = "".join(NAMES[token] for token in tokens)
        assert len(tokens) <= budget
        assert is_answer(text, markers), text
        assert constraint.text.split() == "\n".join(programs_in(text, markers)).split()
        programs += len(programs_in(text, markers))
    assert programs > 20


@pytest.mark.parametrize("markers", LAYOUTS)
def test_a_text_can_be_written_exactly_if_it_is_an_answer(markers):
    rng, answers = random.Random(2), 0
    own = [NAMES[it] if isinstance(it, int) else it or "" for it in (markers.open, markers.close)]
    for _ in range(300):
        parts = [rng.choice(["", "a", "1<"]) * bool(own[0]), own[0], rng.choice(["[]", "[1[]]", "[", "[]\n"]), own[1]]
        parts = (parts * rng.choice([1, 1, 2]))[rng.choice([0, 0, 0, 2]) :] + [rng.choice(["", "", "/", "<a"])]
        tokens = [NAMES.index(it) for it in re.findall(r"<\|t\|>|.", "".join(parts), re.DOTALL)]
        constraint = TOKENS.start(LISTS, None, "", markers, {})
        passes = all(token in allowed(constraint) and not constraint.consume(token) for token in [*tokens, END])
        assert passes == is_answer("".join(parts), markers), parts
        answers += passes
    assert 10 < answers < 300


def test_a_token_may_lie_across_a_marker_and_a_program():
    constraint = TOKENS.start(LISTS, None, "", Markers("<a>", "</a>", repeat=True), {})
    for piece in ["<", "a>[", "]<", "/", "a><", "a", ">[]", "</", "a>a", "<a>", "[", "]</a>", ""]:
        constraint.consume(NAMES.index(piece))
    assert (constraint.is_finished, constraint.text) == (True, "[]\n[]\n[]")


def test_tokens_are_taken_back_however_many():
    constraint, masks = TOKENS.start(LISTS, 200, "", Markers("<a>", "</a>", repeat=True), {}), []
    for piece in ["<a>", "[", "1", "]</a>", "a"] * 20:
        masks.append(allowed(constraint))
        constraint.consume(NAMES.index(piece))
    for count in (1, 3, 50, 99, 100):
        earlier = pickle.loads(pickle.dumps(constraint)) if count == 3 else constraint.fork()
        earlier.rollback(count)
        assert allowed(earlier) == masks[-count]


@pytest.mark.parametrize(
    ("markers", "budget", "prefix", "said"),
    [
        (Markers(""), None, "", "from 1 to 128 bytes"),
        (Markers(99), None, "", "no token of the vocabulary"),
        (Markers(None, END), None, "", "holds an end token"),
        (Markers("z"), None, "", "no tokens spell"),
        (Markers("<a>", repeat=True), None, "", "repeat only between"),
        (Markers("<a>"), None, "[", "cannot follow an opening marker"),
        (Markers("<a>", "</a>"), 4, "", "need 6 tokens, not 4"),
    ],
)
def test_misuse_is_named(markers, budget, prefix, said):
    with pytest.raises(aufbau.AufbauError, match=said):
        TOKENS.start(LISTS, budget, prefix, markers, {})


@pytest.mark.parametrize("settings", [{"do_sample": True, "num_return_sequences": 3}, {"num_beams": 3}])
def test_generate_writes_a_fenced_program(gpt2, settings):
    processor = LogitsProcessor(FUN, gpt2, 20, markers=Markers("```fun\n", "\n```"))
    inputs = gpt2("A program:", return_tensors="pt")
    model = tiny_gpt2(len(gpt2))
    output = model.generate(**inputs, logits_processor=[processor], max_new_tokens=20, pad_token_id=50256, **settings)
    for row, program in zip(output, processor.programs(output), strict=True):
        assert program.is_finished
        assert f"```fun\n{program.text}\n```" in gpt2.decode(row, clean_up_tokenization_spaces=False)
        type_of(program.text)
