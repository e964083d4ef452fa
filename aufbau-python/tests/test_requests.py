"""What the servers share: constraints as requests name them, their cache, and batches in which one row fails."""

import importlib.metadata
import json
import sys

import aufbau
import pytest
from aufbau._answers import Answer, masks_after
from aufbau._requests import Grammars, start_of
from aufbau._starts import Tokens
from support import bits

END = 256
TOKENS = Tokens(aufbau.Vocabulary([bytes([byte]) for byte in range(256)] + [b""], END), {})
DDL = "CREATE TABLE singer (name, age);"
TOOLS = [{"name": "double", "parameters": {"properties": {"n": {"type": "integer"}}, "required": ["n"]}}]


def next_bytes(answer, text):
    [mask] = masks_after([(answer, tuple(text.encode()))], TOKENS.vocabulary)
    return bits(mask)


@pytest.mark.parametrize(
    ("constraint", "good", "bad"),
    [
        ({"grammar": "S ::= 'a' 'b'"}, "a b", "a a"),
        ({"example": "fun", "context": {"n": "Int"}, "expect": "Bool"}, "n < 1", "n + 1"),
        ({"example": "fun", "prefix": "let n: Int = 1; "}, "n", "m"),
        ({"json_schema": {"enum": [1, 2]}}, "2", "3"),
        ({"json_schema": '{"type": "array", "uniqueItems": true}', "lenient": True}, "[]", "{}"),
        ({"tool_calls": TOOLS}, '{"name":"double","arguments":{"n":1}}', '{"name":"double","arguments":{}}'),
        ({"tool_plans": TOOLS, "inputs": {"k": {"type": "integer"}}}, "return double(n=k)", "return double(n=j)"),
        ({"sql": DDL}, "select age from singer", "select n from (select 1 n)"),
        ({"sql": DDL, "later_names": True}, "select n from (select 1 n)", "select n from singer"),
        ({"sql": DDL, "markers": {"open": "<", "close": "/>"}}, "So <select 1/>.", "So <select/>."),
    ],
)
def test_a_request_names_its_language(constraint, good, bad):
    for request in (constraint, json.dumps(constraint)):
        answer = Answer(start_of(request, TOKENS, 60))
        rows = [answer.move_to((*text.encode(), END)) for text in (good, bad)]
        assert [row.matcher.is_finished for row in rows] == [True, False]


@pytest.mark.parametrize(
    ("constraint", "said"),
    [
        ("{", "no JSON"),
        ("[" * 100_000, "recursion"),
        (7, "must be a JSON object"),
        ({}, "exactly one of"),
        ({"sql": DDL, "example": "fun"}, "exactly one of"),
        ({"file": "examples/fun.auf", "example": "fun"}, "no member 'file'"),
        ({"example": "fun", "limits": {"type_size": 1 << 30}}, "no member 'limits'"),
        ({"example": "examples/fun.auf"}, "no example language"),
        ({"grammar": "examples/fun.auf"}, "error"),
        ({"json_schema": {"$ref": "file:///examples/web-tools.json"}}, "$ref"),
        ({"sql": ["a"]}, "`sql` must be a string"),
        ({"sql": "CREATE TABLE t (a);\nCREAT TABLE u (b);"}, "line 2"),
        ({"sql": DDL, "lenient": True}, "no member 'lenient'"),
        ({"sql": DDL, "markers": {"begin": "<"}}, "no member 'begin'"),
        ({"sql": "\ud800"}, "surrogate"),
        ({"example": "fun", "expect": "->"}, "->"),
        ({"example": "fun", "context": {"n": 1}}, "context"),
        ({"example": "fun", "max_whitespace": -1}, "max_whitespace"),
        ({"example": "fun", "prefix": "zzz + "}, "`zzz` is not in scope"),
        ({"json_schema": {"const": "a text that is too long for the budget"}}, "budget"),
        ({"grammar": " " * (5 << 20)}, "4194304 characters"),
    ],
    ids=lambda value: str(value)[:40].encode(errors="replace").decode(),
)
def test_a_bad_request_gets_a_diagnostic(constraint, said):
    error = start_of(constraint, TOKENS, 20)
    assert isinstance(error, aufbau.AufbauError)
    assert said in str(error)


def test_languages_are_kept_by_content_within_a_bound():
    def ddl(number):
        return "".join(f"CREATE TABLE t{number}_{table} (a, b, c);" for table in range(100))

    size = sys.getsizeof(aufbau.Grammar.sql(ddl(0)))
    cache = Grammars(3 * size + size // 2)
    first = [cache.get("sql", ddl(number), {}) for number in range(3)]
    assert cache.get("sql", ddl(0), {}) is first[0]
    assert cache.get("sql", ddl(0), {"later_names": True}) is not first[0]
    assert 2 * size < cache.bytes <= cache.most_bytes
    assert cache.get("sql", ddl(0), {}) is first[0]
    assert cache.get("sql", ddl(1), {}) is not first[1]


def test_a_short_grammar_with_large_tables_counts_for_its_tables():
    source = "S ::= /[ab]*a[ab]{12}/"
    assert sys.getsizeof(aufbau.Grammar(source)) > 8192 * 4
    with pytest.raises(aufbau.OptionError, match="the bound is 30000"):
        Grammars(30_000).get("grammar", source, {})


def test_a_row_that_passes_a_limit_ends_alone(caplog):
    twelve = ", ".join(["?T"] * 12)
    source = f"S(one) ::= 'a'\nS(more) ::= S[s] '+'\n\n--- (one)\n'A'\n\nΓ ⊢ s : ?T\n--- (more)\n({twelve})"
    outgrown, other = (
        Answer(start_of(it, TOKENS, None)) for it in ({"grammar": source, "level": "types"}, {"sql": DDL})
    )
    for length in range(1, 9):
        steps = [(outgrown, tuple(b"a+++++++"[:length])), (other, tuple(b"select 1"[:length]))]
        masks = masks_after(steps, TOKENS.vocabulary)
        assert b"select 1 "[length] in bits(masks[1])
    assert (bits(masks[0]), type(outgrown.error), other.error) == ([END], aufbau.LimitError, None)
    assert caplog.text.count("cut short") == 1


def test_drafts_and_preemption_leave_the_masks_as_they_were():
    def fresh(text):
        return next_bytes(Answer(start_of({"sql": DDL}, TOKENS, 30)), text)

    answer, drafts = Answer(start_of({"sql": DDL}, TOKENS, 30)), ["select a", "select ag", "select ag?", "select ag?e"]
    masks = masks_after([(answer, tuple(text.encode())) for text in drafts], TOKENS.vocabulary)
    assert [bits(mask) for mask in masks] == [fresh("select a"), fresh("select ag"), [END], [END]]
    assert bits(masks_after([(answer, (*b"select a", -1))], TOKENS.vocabulary)[0]) == [END]
    for text in ("select ab", "sel", "select age from singer"):
        assert next_bytes(answer, text) == fresh(text) != [END]


def test_vllm_is_given_no_entry_point_that_could_stop_it():
    assert [point.group for point in importlib.metadata.distribution("aufbau").entry_points] == ["sglang.srt.plugins"]
