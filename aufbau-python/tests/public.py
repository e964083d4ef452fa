"""Public schemas, tools and calls, in plain JSON Schema, from the folder that `AUFBAU_DATA` names."""

import functools
import re

from corpora import DATA, ROOT, TYPES, bfcl_tool, read, read_lines

__all__ = ["DATA", "ROOT"]


@functools.cache
def suite():
    """Each group of the JSON Schema Test Suite, with the name of its file."""
    return [(path.stem, group) for path in sorted(DATA.glob("json-schema-suite/*.json")) for group in read(path)]


@functools.cache
def mcp_tools():
    return read("mcp/github-tools.json")


def chosen(value):
    """BFCL lists the right values of each member, with an empty text if it may be left out. This takes the first."""
    if isinstance(value, list):
        return [chosen(item) for item in value]
    if not isinstance(value, dict):
        return value
    choices = {
        label: [it for it in own if it != ""] if isinstance(own, list) else [own] for label, own in value.items()
    }
    return {label: chosen(own[0]) for label, own in choices.items() if own}


@functools.cache
def bfcl_questions():
    """For each question: its tools, and the calls that answer it."""
    questions = []
    for path in sorted(DATA.glob("bfcl/BFCL_*.json")):
        for question, answer in zip(read_lines(path), read_lines(f"bfcl/possible_answer/{path.name}"), strict=True):
            calls = [(name, chosen(given)) for call in answer["ground_truth"] for name, given in call.items()]
            questions.append(([bfcl_tool(tool) for tool in question["function"]], calls))
    return questions


@functools.cache
def bfcl_toolboxes():
    """Those whose results have schemas."""
    paths = sorted(DATA.glob("bfcl/multi_turn_func_doc/*.json"))
    return [[bfcl_tool(tool) for tool in read_lines(path)] for path in paths]


def from_nestful(entry):
    entry = entry if isinstance(entry, dict) else {"type": entry}
    allowed = entry.get("enum") or entry.get("allowed_values")
    # One set gives no types, and all its values are texts.
    kind = TYPES.get(entry.get("type", "string").lower())
    schema = {"type": kind} if kind else {}
    if isinstance(allowed, list) and allowed:
        schema["enum"] = allowed
    if "properties" in entry:
        schema["properties"] = {label: from_nestful(own) for label, own in entry["properties"].items()}
    if "items" in entry:
        schema["items"] = from_nestful(entry["items"])
    return schema


def nestful_tool(tool):
    groups = ("query_parameters", "path_parameters", "parameters", "arguments")
    parameters = {label: own for group in groups for label, own in tool.get(group, {}).items()}
    arguments = from_nestful({"type": "object", "properties": parameters})
    arguments["required"] = [label for label, own in parameters.items() if own.get("required")]
    result = from_nestful({"type": "object", "properties": tool["output_parameters"]})
    return {"name": tool["name"], "parameters": arguments, "outputSchema": result}


@functools.cache
def nestful_sets():
    """For each set: its tools, and its chains. Of tools that have one name, the first is kept."""
    sets = []
    for path in sorted(DATA.glob("nestful/*-spec.json")):
        tools = {tool["name"]: nestful_tool(tool) for tool in reversed(read(path))}
        sets.append((list(tools.values()), [chain["output"] for chain in read(str(path).replace("-spec", "-data"))]))
    return sets


def reference(value):
    """The variable and the steps of a text like `$var1.items[0].id$`, or None."""
    found = isinstance(value, str) and re.fullmatch(r"\$(var\w+)([^$]*)\$", value)
    if not found:
        return None
    return found[1], [int(index) if index else label for label, index in re.findall(r"\.([^.[]+)|\[(\d+)\]", found[2])]
