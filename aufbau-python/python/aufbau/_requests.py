"""The constraint that a request names, as a JSON object. It may come from anyone, so it names no file and no limit."""

from __future__ import annotations

import hashlib
import json
import os
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping
from typing import Any

from ._native import Grammar
from ._starts import Constraint, Tokens
from ._types import Markers
from .errors import AufbauError, OptionError

_LONGEST_REQUEST = 4 << 20
_DEFAULT_CACHE_BYTES = 256 << 20
# Of the engine's own caches, for one language on one core.
_MASK_CACHE_BYTES = 64 << 20

_Kinds = tuple[type, ...]
_JSON: _Kinds = (dict, list, str, bool)

# For each language: what makes it, what it is made of, and its own options.
_LANGUAGES: dict[str, tuple[Callable[..., Grammar], _Kinds, dict[str, _Kinds]]] = {
    "grammar": (Grammar, (str,), {}),
    "example": (Grammar.example, (str,), {}),
    "json_schema": (Grammar.json_schema, _JSON, {"lenient": (bool,)}),
    "tool_calls": (Grammar.tool_calls, _JSON, {"lenient": (bool,)}),
    "tool_plans": (Grammar.tool_plans, _JSON, {"lenient": (bool,), "inputs": (dict,), "returns": _JSON}),
    "sql": (Grammar.sql, (str,), {"later_names": (bool,)}),
}
_MATCHER: dict[str, _Kinds] = {
    "context": (dict,),
    "definitions": (dict,),
    "expect": (str,),
    "start": (str,),
    "level": (str,),
    "max_whitespace": (int,),
}
_MARKERS: dict[str, _Kinds] = {"open": (str, int), "close": (str, int), "repeat": (bool,), "required": (bool,)}
_NAMES = {dict: "an object", list: "a list", str: "a string", bool: "a boolean", int: "an integer"}


class Grammars:
    """Compiled languages by their content. Past a bound on their memory, the least recently used go."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes, self.bytes = most_bytes, 0
        self._kept: OrderedDict[bytes, Grammar] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, language: str, content: object, options: Mapping[str, object]) -> Grammar:
        key = hashlib.sha256(json.dumps([language, content, sorted(options.items())]).encode()).digest()
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
        grammar = _LANGUAGES[language][0](content, **options)
        if sys.getsizeof(grammar) > self.most_bytes:
            raise OptionError(f"this language takes {sys.getsizeof(grammar)} bytes, and the bound is {self.most_bytes}")
        with self._lock:
            self.bytes += 0 if key in self._kept else sys.getsizeof(grammar)
            grammar = self._kept.setdefault(key, grammar)
            while self.bytes > self.most_bytes:
                self.bytes -= sys.getsizeof(self._kept.popitem(last=False)[1])
        return grammar


GRAMMARS = Grammars(int(os.environ.get("AUFBAU_CACHE_BYTES", _DEFAULT_CACHE_BYTES)))


def _checked(given: Mapping[str, Any], kinds: Mapping[str, _Kinds], what: str) -> dict[str, Any]:
    for name, value in given.items():
        if name not in kinds:
            raise OptionError(f"{what} has no member {name!r:.60}; it may have {', '.join(kinds)}")
        if value is not None and type(value) not in kinds[name]:
            raise OptionError(f"`{name}` must be {' or '.join(_NAMES[kind] for kind in kinds[name])}")
    return {name: value for name, value in given.items() if value is not None}


def _members(request: object) -> dict[str, Any]:
    text = request if isinstance(request, str) else json.dumps(request)
    if len(text) > _LONGEST_REQUEST:
        raise OptionError(f"a constraint may have {_LONGEST_REQUEST} characters, and this has {len(text)}")
    try:
        members = json.loads(text)
    except json.JSONDecodeError as error:
        raise OptionError(f"the constraint is no JSON: {error}") from None
    if not isinstance(members, dict):
        raise OptionError("the constraint must be a JSON object")
    return members


def _start(members: Mapping[str, Any], tokens: Tokens, budget: int | None) -> Constraint:
    named = [name for name in _LANGUAGES if members.get(name) is not None]
    if len(named) != 1:
        raise OptionError(f"the constraint must have exactly one of {', '.join(_LANGUAGES)}")
    language, (_, content, own) = named[0], _LANGUAGES[named[0]]
    kinds = {language: content, **own, **_MATCHER, "prefix": (str,), "markers": (dict,)}
    members = _checked(members, kinds, "the constraint")
    markers = Markers(**_checked(members["markers"], _MARKERS, "`markers`")) if "markers" in members else None
    grammar = GRAMMARS.get(language, members[language], {name: members[name] for name in own if name in members})
    options = {name: members[name] for name in _MATCHER if name in members}
    options["limits"] = {"cache_bytes": _MASK_CACHE_BYTES}
    return tokens.start(grammar, budget, members.get("prefix", ""), markers, options)


def start_of(request: object, tokens: Tokens, budget: int | None) -> Constraint | AufbauError:
    """The start of an answer, or what is wrong with the request."""
    try:
        return _start(_members(request), tokens, budget)
    except AufbauError as error:
        return error
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        return OptionError(str(error))
