"""Schemas, calls and plans as Python programs give and use them."""

import dataclasses
import json
import pickle
import random
from typing import Literal

import aufbau
import jsonschema
import public
import pydantic
import pytest
from aufbau import Grammar
from judging import SCALE, SEED, fits, is_valid, parsed

TOOLS = json.loads((public.ROOT / "examples" / "web-tools.json").read_text())


class Cat(pydantic.BaseModel):
    kind: Literal["cat"]
    lives: int = pydantic.Field(9, ge=1, le=9)


class Person(pydantic.BaseModel):
    kind: Literal["person"]
    name: str = pydantic.Field(alias="full name", min_length=1, max_length=20)
    friends: list["Cat | Person"] = []
    scores: dict[str, float] | None = None
    place: tuple[int, str] = (0, "")


def test_pydantic_reads_what_its_schema_allows(tokens):
    grammar, rng = Grammar.json_schema(Person), random.Random(SEED)
    assert tokens.passes(grammar, '{"friends": [{"lives": 3, "kind": "cat"}], "full name": "A", "kind": "person"}')
    assert not tokens.passes(grammar, '{"friends": [{"lives": 30, "kind": "cat"}], "full name": "A", "kind": "person"}')
    for _ in range(10 * SCALE):
        assert fits(parsed(tokens.walk(grammar, rng)[0]), Person.model_json_schema())


@pytest.mark.parametrize("name", ["date", "time", "date-time", "email", "ipv4", "ipv6", "uuid", "uri", "uri-reference"])
def test_a_format_checker_accepts_random_walks(name, tokens):
    grammar, rng = Grammar.json_schema({"type": "string", "format": name}), random.Random(SEED)
    assert name in jsonschema.Draft202012Validator.FORMAT_CHECKER.checkers
    for _ in range(3 * SCALE):
        jsonschema.Draft202012Validator.FORMAT_CHECKER.check(json.loads(tokens.walk(grammar, rng)[0]), name)


@pytest.mark.parametrize(
    "schema", [{"const": 2**70}, f'{{"const": {2**70}}}', f'{{"const": {2**70}}}'.encode("utf-16")]
)
def test_a_schema_is_a_dict_or_its_text(schema):
    grammar = Grammar.json_schema(schema)
    assert is_valid(grammar, str(2**70))
    assert not is_valid(grammar, str(2**70 + 1))


def test_each_kind_of_grammar_pickles():
    plans = Grammar.tool_plans(TOOLS, inputs={"cat": Cat}, returns={"type": "integer"})
    lenient = Grammar.json_schema({"type": "integer", "multipleOf": 2}, lenient=True)
    call = '{"name": "search", "arguments": {"query": ""}}'
    for grammar, valid in [(plans, "return cat.lives"), (lenient, "3"), (Grammar.tool_calls(TOOLS), call)]:
        copy = pickle.loads(pickle.dumps(aufbau.Synthesizer(grammar)))
        assert copy.allows(valid)
        assert not copy.allows("return cat.kind")
    assert [gap.pointer for gap in pickle.loads(pickle.dumps(lenient)).left_out] == ["/multipleOf"]


def test_what_is_no_json_is_refused_with_its_place():
    cyclic, shared = {"items": {}}, {}
    cyclic["items"]["not"] = cyclic
    for _ in range(60):
        shared = {"allOf": [shared, shared]}
    for schema, message in [
        (cyclic, "at #/items/not: this holds itself"),
        ({"enum": [1, {2}]}, "at #/enum/1: JSON has no set"),
        ({"maximum": float("inf")}, "at #/maximum: JSON has no infinity"),
        ({"properties": {1: {}}}, "at #/properties: a key is no string"),
        ({"const": "\ud800"}, "at #/const: a string has half"),
        (shared, "more than 16 MiB"),
        ({"contains": {}}, "at #/contains: `contains` cannot be enforced"),
    ]:
        with pytest.raises(aufbau.SchemaError) as raised:
            Grammar.json_schema(schema)
        assert message in str(pickle.loads(pickle.dumps(raised.value)))


def test_a_plan_runs_on_pythons_own_values():
    @dataclasses.dataclass
    class Page:
        title: str

    opaque, person = object(), Person.model_validate({"kind": "person", "full name": "A"})
    grammar = Grammar.tool_plans(TOOLS, inputs={"who": Person})
    functions = {"web.fetch": lambda url: Page(url * 2), "send-mail": lambda **_: opaque}
    plan = f"return [web.fetch(who['full name']).title, send_mail('a@b', []), {2**70}]"
    assert grammar.run(plan, functions, {"who": person}) == ["AA", opaque, 2**70]
    assert grammar.tool_names()["send-mail"] == "send_mail"


def test_a_plan_reaches_no_attribute_that_is_not_data():
    grammar = Grammar.tool_plans([{"name": "get", "outputSchema": {"type": "object"}}])
    with pytest.raises(aufbau.PlanError, match="no field `__class__`"):
        grammar.run("return get().__class__", {"get": object})


def test_no_tool_is_called_unless_the_whole_plan_can_be():
    grammar, calls = Grammar.tool_plans(TOOLS), []
    functions = {"search": lambda query: calls.append(query)}
    with pytest.raises(aufbau.PlanError, match=r"function `web\.fetch` is not given"):
        grammar.run("search('a')\nweb.fetch('b')", functions)
    with pytest.raises(aufbau.ProgramError, match="2:8"):
        grammar.run("search('a')\nsearch(1)", functions)
    assert calls == []
    with pytest.raises(ZeroDivisionError):
        grammar.run("search('a')", {"search": lambda query: 1 / 0})
    with pytest.raises(TypeError, match="tool_plans"):
        Grammar.tool_calls(TOOLS).run("", {})
