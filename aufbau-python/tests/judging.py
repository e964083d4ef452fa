"""What the tests of schemas and plans share: texts token by token, random walks, and independent judges."""

import ast
import copy
import json
import keyword
import os

import aufbau
import jsonschema
import numpy as np

SCALE = int(os.environ.get("AUFBAU_TEST_SCALE", "1"))
SEED = int(os.environ.get("AUFBAU_TEST_SEED", "0"))


class Tokens:
    def __init__(self, tokenizer):
        self.tokenizer, self.end = tokenizer, tokenizer.eos_token_id
        self.vocabulary = aufbau.Vocabulary.from_tokenizer_json(tokenizer.backend_tokenizer.to_str(), self.end)
        self.mask = aufbau.allocate_masks(1, len(self.vocabulary))[0]
        texts = [self.vocabulary.token(token) for token in range(len(self.vocabulary))]
        self.is_sign = np.array([not any(chr(byte).isalnum() or byte > 127 for byte in text) for text in texts])

    def allowed(self, matcher):
        matcher.fill_mask(self.mask)
        return np.unpackbits(self.mask.view(np.uint8), bitorder="little")[: len(self.is_sign)].astype(bool)

    def passes(self, grammar, text):
        """Whether each token of a text is in its mask, and then the end token."""
        matcher = aufbau.Matcher(grammar, self.vocabulary)
        for token in [*self.tokenizer.encode(text), self.end]:
            matcher.fill_mask(self.mask)
            if not self.mask[token // 32] >> token % 32 & 1:
                return False
            matcher.consume(token)
        return True

    def walk(self, grammar, rng, spare=60):
        """A random text, and the unknowns on its way. Half of the steps take a sign, so that strings come to an end."""
        matcher = aufbau.Matcher(grammar, self.vocabulary)
        matcher.set_budget(len(aufbau.Synthesizer(grammar).complete().encode()) + 1 + rng.randrange(spare))
        while not matcher.is_finished:
            allowed = self.allowed(matcher)
            signs = np.flatnonzero(allowed & self.is_sign)
            matcher.consume(int(rng.choice(signs if len(signs) and rng.random() < 0.5 else np.flatnonzero(allowed))))
        return matcher.text, matcher.unknowns


def is_valid(grammar, text):
    synthesizer = aufbau.Synthesizer(grammar)
    synthesizer.set_input(text)
    return synthesizer.status == "valid"


def fits(value, schema):
    judge = jsonschema.validators.validator_for(schema, jsonschema.Draft202012Validator)
    return judge(schema).is_valid(value)


def parsed(text):
    def without_repeats(members):
        assert len(dict(members)) == len(members), text
        return dict(members)

    return json.loads(text, object_pairs_hook=without_repeats)


def schema_of(tool):
    return tool.get("parameters") or tool.get("inputSchema") or {}


def shuffled(value, rng):
    if isinstance(value, dict):
        return {label: shuffled(value[label], rng) for label in rng.sample(list(value), len(value))}
    return [shuffled(item, rng) for item in value] if isinstance(value, list) else value


def mutant(value, rng):
    """A copy with one part dropped, added or replaced."""
    whole = [copy.deepcopy(value)]
    holder, key = whole, 0
    while isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.85:
        holder = holder[key]
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    old = holder[key]
    if holder is not whole and rng.random() < 0.3:
        del holder[key]
    else:
        holder[key] = rng.choice([None, True, -1, 0.5, 10**6, "", f"{old}x", [], [old], {}, {"x": old}])
    return whole[0]


def python_call(name, arguments, written=repr):
    def argument(label, value):
        is_name = label.isascii() and label.isidentifier() and not keyword.iskeyword(label)
        return f"{label}={written(value)}" if is_name else f"**{{{label!r}: {written(value)}}}"

    return f"{name}({', '.join(argument(label, value) for label, value in arguments.items())})"


def example(schema):
    """A value of a schema of results, with all the members that it lists."""
    if schema.get("enum"):
        return schema["enum"][0]
    if "anyOf" in schema:
        return example(schema["anyOf"][0])
    if schema.get("type") == "object" or "properties" in schema:
        return {label: example(own) for label, own in schema.get("properties", {}).items()}
    if schema.get("type") == "array":
        return [example(schema.get("items", {}))] * 3
    return {"string": "text", "number": 1.5, "integer": 2, "boolean": True}.get(schema.get("type"))


def mocks(tools, log):
    """Functions that check their arguments, and note each call."""

    def mock(tool):
        def call(**arguments):
            assert fits(arguments, schema_of(tool)), (tool["name"], arguments)
            log.append((tool["name"], arguments))
            return example(tool.get("outputSchema", {}))

        return call

    return {tool["name"]: mock(tool) for tool in tools}


class AsSubscripts(ast.NodeTransformer):
    """Makes a plan a program for Python itself, in which results are dicts and tools are looked up by name."""

    def visit_Attribute(self, node):
        return ast.Subscript(self.visit(node.value), ast.Constant(node.attr), ast.Load())

    def visit_Call(self, node):
        name, node.func = ast.Constant(ast.unparse(node.func)), ast.Name("_call_tool", ast.Load())
        node.args.insert(0, name)
        return self.generic_visit(node)


def run_by_python(plan, tools, functions, names, inputs=None):
    """What Python makes of a plan. The tests alone evaluate one like this."""
    by_name = {names[tool["name"]]: tool for tool in tools}

    def call(name, /, *placed, **named):
        labels = list(schema_of(by_name[name]).get("properties", {})) + schema_of(by_name[name]).get("required", [])
        return functions[by_name[name]["name"]](**dict(zip(dict.fromkeys(labels), placed, strict=False)), **named)

    module = ast.parse(f"def plan({', '.join(inputs or {})}): pass")
    module.body[0].body = AsSubscripts().visit(ast.parse(plan)).body
    scope = {"_call_tool": call}
    exec(compile(ast.fix_missing_locations(module), "<plan>", "exec"), scope)
    return scope["plan"](**(inputs or {}))
