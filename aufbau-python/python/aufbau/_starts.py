"""What every decoder begins with: a model's tokens, and a constraint over them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ._markers import Marked
from ._native import Grammar, Matcher, Vocabulary
from ._symbols import Symbols
from ._types import Markers
from .errors import OptionError

Constraint = Matcher | Marked


class Tokens:
    """A vocabulary, and the names of its special tokens."""

    def __init__(self, vocabulary: Vocabulary, special_tokens: Mapping[str, int]) -> None:
        self.vocabulary, self.special_tokens = vocabulary, special_tokens
        self.symbols = Symbols(vocabulary, special_tokens)

    def after_prompt(self) -> Tokens:
        """For a server, whose answer keeps its first space."""
        return Tokens(self.symbols.vocabulary, self.special_tokens)

    def start(
        self, grammar: Grammar, budget: int | None, prefix: str, markers: Markers | None, options: Mapping[str, Any]
    ) -> Constraint:
        if prefix and markers and markers.open is not None:
            raise OptionError("a prefix ends the prompt, so it cannot follow an opening marker")
        matcher = Matcher(grammar, self.symbols.vocabulary if markers else self.vocabulary, **options)
        matcher.feed(prefix)
        if markers:
            return Marked.of(matcher, self.symbols, markers, budget)
        if budget is not None:
            matcher.set_budget(budget)
        return matcher
