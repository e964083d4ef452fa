"""Schemas, tools and calls that others wrote, with `jsonschema` and Python as the judges.

`AUFBAU_TEST_SCALE=50` gives the sizes that docs/schemas.md reports, and `-s` shows the figures.
"""

import ast
import collections
import json
import os
import random
import re
import subprocess

import aufbau
import public
import pytest
from aufbau import Grammar
from judging import SCALE, SEED, fits, is_valid, mocks, mutant, parsed, python_call, run_by_python, schema_of, shuffled

pytestmark = [
    pytest.mark.skipif(not public.DATA.is_dir(), reason="AUFBAU_DATA names no folder with the public data"),
    pytest.mark.filterwarnings("ignore::SyntaxWarning"),
]
COMMAND = os.environ.get("AUFBAU_COMMAND", public.ROOT / "target" / "debug" / "aufbau")


def test_no_invalid_instance_of_the_suite_is_accepted(tokens):
    counts, refused, rng = collections.Counter(), collections.Counter(), random.Random(SEED)
    for file, group in public.suite():
        try:
            grammar = Grammar.json_schema(group["schema"])
        except aufbau.SchemaError as error:
            is_empty = error.cause.startswith("no value")
            assert not (is_empty and any(test["valid"] for test in group["tests"])), group["description"]
            counts["passed" if is_empty else "refused"] += len(group["tests"])
            refused[error.cause.split(" cannot")[0]] += 0 if is_empty else len(group["tests"])
            continue
        for test in group["tests"]:
            text = json.dumps(shuffled(test["data"], rng), ensure_ascii=rng.random() < 0.5)
            is_accepted = is_valid(grammar, text)
            assert tokens.passes(grammar, text) == is_accepted, (group["schema"], text)
            assert test["valid"] or not is_accepted, (group["schema"], text)
            counts["passed" if is_accepted == test["valid"] else f"rejected in {file}"] += 1
    print(counts.total(), dict(counts), dict(+refused))
    # The first takes formats for annotations, and the second switches keywords off by a schema that it fetches.
    assert set(counts) == {"passed", "refused", "rejected in format", "rejected in vocabulary"}
    assert counts["passed"] > 0.7 * counts.total()


def satisfiable_schemas():
    for _, group in public.suite():
        try:
            yield group["schema"], Grammar.json_schema(group["schema"])
        except aufbau.SchemaError:
            continue


def test_jsonschema_accepts_random_walks(tokens):
    rng, unknowns = random.Random(SEED), 0
    # Python's regexes have no Unicode properties, and the judge would fetch another dialect.
    of_suite = [
        it for it in satisfiable_schemas() if not re.search(r"\\p|localhost:1234/draft.*meta", json.dumps(it[0]))
    ]
    toolboxes = [tools for tools, _ in public.bfcl_questions()]
    for turn in range(200 * SCALE):
        tools = rng.choice(toolboxes) if turn % 2 else rng.sample(public.mcp_tools(), rng.choice([1, 5, 117]))
        if turn % 5 < 3:
            own = schema_of(tools[0])
            schema, grammar = rng.choice(of_suite) if turn % 5 < 2 else (own, Grammar.json_schema(own))
            text, count = tokens.walk(grammar, rng)
            assert fits(parsed(text), schema), (schema, text)
        else:
            text, count = tokens.walk(Grammar.tool_calls(tools), rng)
            calls, schemas = parsed(text), {tool["name"]: schema_of(tool) for tool in tools}
            for call in calls if isinstance(calls, list) else [calls]:
                assert set(call) == {"name", "arguments"}, text
                assert fits(call["arguments"], schemas[call["name"]]), text
        unknowns += count
    assert unknowns == 0


def test_all_tools_load():
    toolboxes = [public.mcp_tools(), *public.bfcl_toolboxes(), *(tools for tools, _ in public.bfcl_questions())]
    for tools in toolboxes:
        assert aufbau.Synthesizer(Grammar.tool_calls(tools)).complete()
        assert len(Grammar.tool_plans(tools).tool_names()) == len(tools)
    print(sum(map(len, toolboxes)), "definitions")
    assert len(public.mcp_tools()) == 117


def test_bfcl_calls_pass_and_their_mutants_do_not(tokens):
    counts, rng, questions = collections.Counter(), random.Random(SEED), public.bfcl_questions()
    for tools, calls in rng.sample(questions, min(100 * SCALE, len(questions))):
        schemas = {tool["name"]: schema_of(tool) for tool in tools}
        as_json, as_plan = Grammar.tool_calls(tools), Grammar.tool_plans(tools)
        for name, given in calls:
            for arguments in [given, *(mutant(given, rng) for _ in range(5))]:
                call = shuffled({"name": name, "arguments": arguments}, rng)
                texts = [(as_json, json.dumps(call, ensure_ascii=False))]
                texts += [(as_plan, python_call(name, call["arguments"]))] if isinstance(arguments, dict) else []
                if not fits(arguments, schemas[name]):
                    assert not any(tokens.passes(*it) or is_valid(*it) for it in texts), texts
                    counts["rejected, as by the judge"] += 1
                elif arguments is given:
                    is_listed = set(given) <= {*schemas[name]["properties"], *schemas[name].get("required", [])}
                    assert all(tokens.passes(*it) == is_listed for it in texts), texts
                    counts["passed" if is_listed else "with an argument that the tool does not list"] += 1
    print(dict(counts))
    assert counts["rejected, as by the judge"] > counts["passed"] > 0


def type_at(schema, steps):
    for step in steps:
        schema = schema.get("items", {}) if isinstance(step, int) else schema.get("properties", {}).get(step)
        if schema is None:
            return None
    return schema


def is_within(own, wanted):
    kinds = (own.get("type"), wanted.get("type"))
    if "enum" in wanted:
        return "enum" in own and all(value in wanted["enum"] for value in own["enum"])
    if not (kinds[1] is None or kinds[0] == kinds[1] or kinds == ("integer", "number")):
        return False
    parts = [(own.get("items", {}), wanted["items"])] if "items" in wanted else []
    parts += [(own.get("properties", {}).get(label, {}), it) for label, it in wanted.get("properties", {}).items()]
    return all(is_within(*pair) for pair in parts)


def misfit(value, wanted, results):
    """Why a value of a chain does not fit a schema, judged apart from the engine."""
    if found := public.reference(value):
        own = type_at(results[found[0]], found[1]) if found[0] in results else None
        if own is None:
            return "a variable or a field of a result that does not exist"
        return None if is_within(own, wanted) else "a result of another type than its parameter"
    if "$var" not in json.dumps(value):
        return None if fits(value, wanted) else "a constant that its parameter does not allow"
    if isinstance(value, str):
        return "a reference within a text or a sum"
    if wanted.get("type") not in (None, "array" if isinstance(value, list) else "object"):
        return "a constant that its parameter does not allow"
    steps = enumerate(value) if isinstance(value, list) else value.items()
    return next(filter(None, (misfit(part, type_at(wanted, [step]) or {}, results) for step, part in steps)), None)


def misfit_of_chain(chain, tools):
    results = {}
    for step in chain:
        if step["name"] == "var_result":
            return misfit(step["arguments"], {}, results)
        if step["name"] not in tools:
            return "a tool that does not exist"
        schema = tools[step["name"]]["parameters"]
        if not set(step["arguments"]) <= set(schema["properties"]):
            return "an argument that the tool does not list"
        if not set(schema["required"]) <= set(step["arguments"]):
            return "a required argument that is missing"
        for label, value in step["arguments"].items():
            if cause := misfit(value, schema["properties"][label], results):
                return cause
        results[step["label"]] = tools[step["name"]]["outputSchema"]
    return None


def written(value):
    if found := public.reference(value):
        return found[0] + "".join(f".{it}" if str(it).isidentifier() else f"[{it!r}]" for it in found[1])
    if isinstance(value, dict):
        return "{" + ", ".join(f"{label!r}: {written(part)}" for label, part in value.items()) + "}"
    return f"[{', '.join(map(written, value))}]" if isinstance(value, list) else repr(value)


def test_nestful_chains_pass_where_they_fit_their_tools(tokens):
    counts = collections.Counter()
    for tools, chains in public.nestful_sets():
        grammar = Grammar.tool_plans(tools)
        names = grammar.tool_names()
        for chain in chains:
            plan = "\n".join(
                f"return {written(step['arguments'])}"
                if step["name"] == "var_result"
                else f"{step['label']} = {python_call(names.get(step['name'], 'unknown'), step['arguments'], written)}"
                for step in chain
            )
            cause = misfit_of_chain(chain, {tool["name"]: tool for tool in tools})
            if cause != "a reference within a text or a sum":
                assert tokens.passes(grammar, plan) == (cause is None), (cause, plan)
            counts[cause or "passed"] += 1
    print(dict(counts))
    assert counts["passed"] > 0


def outcome(run, tools):
    """The calls that a plan makes, and its result."""
    log = []
    try:
        return log, run(mocks(tools, log))
    except (IndexError, KeyError):
        return log, "beyond a value"
    except aufbau.PlanError as error:
        assert "out of range" in str(error) or "has no field" in str(error)  # noqa: PT017
        return log, "beyond a value"


def assert_runs_as_in_python(plan, tools, grammar):
    ast.parse(plan)
    ours = outcome(lambda functions: grammar.run(plan, functions), tools)
    assert ours == outcome(lambda functions: run_by_python(plan, tools, functions, grammar.tool_names()), tools), plan
    return "stopped at an index or a key" if ours[1] == "beyond a value" else "ran"


def toolboxes_for_plans():
    return [public.mcp_tools(), *public.bfcl_toolboxes(), *(tools for tools, _ in public.nestful_sets())]


@pytest.mark.skipif(not os.path.exists(COMMAND), reason="AUFBAU_COMMAND names no aufbau program")
def test_sampled_plans_parse_and_run(tmp_path):
    counts = collections.Counter()
    for tools in toolboxes_for_plans():
        (tmp_path / "tools.json").write_text(json.dumps(tools))
        arguments = [
            "sample",
            f"tool-plans:{tmp_path / 'tools.json'}",
            "--json",
            f"--seed={SEED}",
            f"-n{5 * SCALE // 2}",
        ]
        lines = subprocess.run([COMMAND, *arguments], capture_output=True, check=True).stdout.splitlines()
        grammar = Grammar.tool_plans(tools)
        counts.update(assert_runs_as_in_python(json.loads(line)["text"], tools, grammar) for line in lines)
    print(dict(counts))
    assert counts.total() == 16 * (5 * SCALE // 2)


def test_random_walks_over_plans_parse_and_run(tokens):
    counts, rng = collections.Counter(), random.Random(SEED)
    for tools in toolboxes_for_plans():
        grammar = Grammar.tool_plans(tools)
        for _ in range(SCALE):
            plan, unknowns = tokens.walk(grammar, rng)
            counts.update([assert_runs_as_in_python(plan, tools, grammar)] + ["with an unknown"] * (unknowns > 0))
    print(dict(counts))
    assert counts["with an unknown"] == 0
