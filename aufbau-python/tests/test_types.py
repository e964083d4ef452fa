"""Types as values, and named types."""

import copy
import enum
import json
import pickle
import random
import re
from decimal import Decimal
from pathlib import Path

import aufbau
import numpy as np
import pytest
import torch
from aufbau import Ty
from aufbau.transformers import LogitsProcessor
from support import FUN, allowed, type_of

JSON = aufbau.Grammar.open(Path(__file__).with_name("json.auf"))
BYTES = aufbau.Vocabulary([bytes([byte]) for byte in range(256)] + [b""], [256])
TREE = {"Tree": Ty.record().field("kids", "Forest"), "Forest": Ty.list(Ty.atom("Tree"))}
Unit = enum.Enum("Unit", {"CELSIUS": "c"}, type=str)

# A type, a text of that type, and one that is not.
CASES = [
    (Ty("[text...](..1)"), '["a"]', '["a", "b"]'),
    (Ty.list("text").at_most(1), '["a"]', '["a", "b"]'),
    (Ty.atom("Null"), "null", "1"),
    (Ty.list(Ty.any()), '[1, "a"]', "1"),
    (Ty.list(Ty.never()), "[]", "[1]"),
    (Ty.union(iter([Ty.text(), "Null"])), "null", "1"),
    (Ty.literal('a"\\ λ'), r'"a\"\\ λ"', '"a"'),
    (Ty.literal(""), '""', '"a"'),
    (Ty.literal(Unit.CELSIUS), '"c"', '"Unit.CELSIUS"'),
    (Ty.numeral(np.int64(-3)), "-3", "3"),
    (Ty.numeral(np.float64(1e-7)), "0.0000001", "0"),
    (Ty.numeral(1e22), "1e22", "1e21"),
    (Ty.numeral(Decimal("0.1")), "0.1", "0.2"),
    (Ty.integer(), "2", "2.5"),
    (Ty.number().at_least(1), "1", "0.5"),
    (Ty.number().at_most(1), "1", "1.5"),
    (Ty.number().above(1), "1.5", "1"),
    (Ty.number().below(1), "0.5", "1"),
    (Ty.text().matching("a/+"), '"a//"', '"a/b"'),
    (Ty.text().not_matching("a+"), '"ab"', '"aa"'),
    (Ty.record().field("a: b", "number"), '{"a: b": 1}', "{}"),
    (Ty.record().optional("a", "number"), "{}", '{"a": null}'),
    (Ty.record().others(Ty.text().matching("x.*"), "number"), '{"xy": 1}', '{"y": 1}'),
    (Ty.list("Null").item("text").item("number"), '["a", 1, null]', '[1, "a"]'),
]


def fits(text, ty, **options):
    synthesizer = aufbau.Synthesizer(JSON, context={"'want'": ty}, **options)
    synthesizer.set_input(text)
    return synthesizer.status == "valid"


@pytest.mark.parametrize(("ty", "good", "bad"), CASES, ids=repr)
def test_a_value_means_what_its_calls_say(ty, good, bad):
    assert fits(good, ty)
    assert not fits(bad, ty)
    for same in (pickle.loads(pickle.dumps(ty)), copy.copy(ty), copy.deepcopy(ty), eval(repr(ty))):
        assert (same, hash(same)) == (ty, hash(ty))


@pytest.mark.parametrize(
    ("ty", "written"),
    [
        (Ty.function(Ty.function("A", "B"), "C"), "(A -> B) -> C"),
        (Ty.tuple(["A", Ty.text()]), "(A, text)"),
        (Ty.record().field("a", "A").row("R"), "{a: A | ?R}"),
    ],
)
def test_a_value_is_the_type_that_is_written(ty, written):
    grammar = aufbau.Grammar("%literals on\nStart(name) ::= /[a-z]/[x]\n\n--- (name) Γ(x)")
    assert type_of("x", grammar, context={"x": ty}) == type_of("x", grammar, context={"x": written})


def test_the_methods_are_those_of_the_rust_builder():
    source = (Path(__file__).parents[2] / "aufbau-runtime/src/ty.rs").read_text(encoding="utf-8")
    assert {name for name in vars(Ty) if name[0] != "_"} == set(re.findall(r"pub fn (\w+)", source))


def test_a_value_can_be_expected():
    assert type_of("1", expect=Ty.atom("Int")) == "Int"
    assert type_of(aufbau.Synthesizer(FUN, expect=Ty.atom("Bool")).complete()) == "Bool"


def test_a_value_does_not_change():
    empty = Ty.record()
    assert empty.field("a", "text") != empty == Ty.record()
    with pytest.raises(AttributeError, match="cannot be changed"):
        empty._text = "a"
    with pytest.raises(AttributeError, match="cannot be changed"):
        del empty._text


def test_definitions_refer_to_each_other_and_are_pickled():
    assert fits('{"kids": [{"kids": []}]}', "Tree", definitions=TREE)
    assert not fits('{"kids": [{}]}', "Tree", definitions=TREE)
    matcher = aufbau.Matcher(JSON, BYTES, context={"'want'": Ty.atom("Tree")}, definitions=TREE)
    matcher.feed('{"kids":[{"')
    assert allowed(pickle.loads(pickle.dumps(matcher)), BYTES) == allowed(matcher, BYTES)


def test_masks_lead_to_a_value_of_the_type():
    want = Ty.record().field("unit", Ty.union(map(Ty.literal, "cf"))).field("days", Ty.integer().at_least(1).at_most(7))
    rng = random.Random(0)
    for _ in range(5):
        matcher = aufbau.Matcher(JSON, BYTES, context={"'want'": want}, token_budget=40)
        while not matcher.is_finished:
            matcher.consume(rng.choice(allowed(matcher, BYTES)))
        value = json.loads(matcher.text)
        assert value in [{"unit": unit, "days": days} for unit in "cf" for days in range(1, 8)]


def test_a_processor_keeps_the_definitions_that_it_was_given():
    definitions = dict(TREE)
    processor = LogitsProcessor(JSON, BYTES, context={"'want'": Ty.atom("Forest")}, definitions=definitions)
    definitions["Forest"] = Ty.text()
    for each in (processor, pickle.loads(pickle.dumps(processor))):
        scores = each(torch.tensor([[256]]), torch.zeros(1, len(BYTES)))[0]
        assert scores[ord("[")].isfinite()
        assert not scores[ord('"')].isfinite()


@pytest.mark.parametrize(
    ("wrap", "text"),
    [
        (Ty.list, "[[]]"),
        (lambda ty: Ty.record().optional("a", ty), '{"a": {}}'),
        (lambda ty: Ty.union([ty, "Null"]), "null"),
    ],
)
def test_nothing_recurses_on_depth(wrap, text):
    ty = Ty.text()
    for _ in range(100_000):
        ty = wrap(ty)
    assert pickle.loads(pickle.dumps(ty)) == ty
    assert len(repr(ty)) > 100_000
    assert fits(text, ty, limits={"type_size": 1_000_000})


def test_sharing_cannot_fill_the_memory():
    ty = Ty.text()
    for _ in range(22):
        ty = Ty.tuple([ty, ty])
    with pytest.raises(ValueError, match="name those that repeat"):
        Ty.tuple([ty, ty])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ty(1), "a written type is a str, not int"),
        (lambda: Ty.list(Ty.text), "a type is a str or a Ty, not function"),
        (lambda: Ty.union("AB"), "iterable of types, not str"),
        (lambda: Ty.tuple(Ty.text()), "iterable of types, not Ty"),
        (lambda: Ty.record().field(1, "A"), "a label is a str, not int"),
        (lambda: Ty.text().matching(re.compile("a")), "a regex is a str, not Pattern"),
        (lambda: Ty.numeral(True), "not bool"),
        (lambda: Ty.number().above("1"), "not str"),
        (lambda: aufbau.Synthesizer(FUN, expect=1), "option `expect`: a type is a str or a Ty, not int"),
        (lambda: aufbau.Synthesizer(FUN, context={"x": None}), "option `context`: a type is a str or a Ty"),
        (lambda: aufbau.Synthesizer(FUN, definitions=["A"]), "option `definitions`: .*Mapping"),
    ],
)
def test_a_wrong_argument_is_a_type_error(call, message):
    with pytest.raises(TypeError, match=message):
        call()


@pytest.mark.parametrize("number", [float("inf"), float("nan"), Decimal("NaN")])
def test_a_number_is_finite(number):
    with pytest.raises(ValueError, match="finite"):
        Ty.numeral(number)


@pytest.mark.parametrize("ty", [Ty.text().matching("("), Ty.text().field("a", "text"), Ty.list("{")], ids=repr)
def test_a_mistake_shows_when_the_type_is_used(ty):
    with pytest.raises(aufbau.OptionError):
        fits("1", ty)
