"""A vocabulary as markers see it. A text is a `str` of symbols: one for each byte, and one for each special token."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import islice, takewhile

from ._native import Vocabulary
from .errors import OptionError

_BYTES = 256
_LONGEST_MARKER = 128
_MARKERS_REMEMBERED = 256


def text_of(symbols: str) -> str:
    """Its whole characters."""
    return symbols.encode("latin-1").decode(errors="ignore")


class Symbols:
    def __init__(self, vocabulary: Vocabulary, special_tokens: Mapping[str, int]) -> None:
        self._given = vocabulary
        self._special = {
            name: id
            for name, id in special_tokens.items()
            if name and id < len(vocabulary) and not vocabulary.token(id)
        }
        self.completing = lru_cache(_MARKERS_REMEMBERED)(self._completing)
        self.straddling = lru_cache(_MARKERS_REMEMBERED)(self._straddling)
        self.costs = lru_cache(_MARKERS_REMEMBERED)(self._costs)

    def __reduce__(self) -> tuple[object, ...]:
        return Symbols, (self._given, self._special)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """It drops no space, since a program that follows other text keeps its first one."""
        given = self._given
        if not given.drops_first_space:
            return given
        return Vocabulary([given.token(id) for id in range(len(given))], given.end_tokens)

    @cached_property
    def texts(self) -> list[str]:
        return [self._given.token(id).decode("latin-1") or chr(_BYTES + id) for id in range(len(self._given))]

    @cached_property
    def ids(self) -> dict[str, int]:
        ends = set(self._given.end_tokens)
        return {text: id for id, text in enumerate(self.texts) if id not in ends}

    @cached_property
    def _in_order(self) -> list[tuple[str, int]]:
        ends = set(self._given.end_tokens)
        return sorted((text, id) for id, text in enumerate(self.texts) if id not in ends)

    def marker(self, given: str | int | None) -> str:
        """The name of a special token stands for that token."""
        if given is None:
            return ""
        if isinstance(given, int):
            if not 0 <= given < len(self._given):
                raise OptionError(f"the marker {given} is no token of the vocabulary")
            marker = self.texts[given]
        else:
            names = sorted((name for name in self._special if name in given), key=len, reverse=True)
            parts = re.split(f"({'|'.join(map(re.escape, names))})", given) if names else [given]
            marker = "".join(
                self.texts[self._special[part]] if part in self._special else part.encode().decode("latin-1")
                for part in parts
            )
        if not 0 < len(marker) <= _LONGEST_MARKER:
            raise OptionError(f"a marker has from 1 to {_LONGEST_MARKER} bytes, and {given!r:.40} has {len(marker)}")
        if self.spell(marker) is None:
            raise OptionError(f"the marker {given!r} holds an end token, or text that no tokens spell")
        return marker

    def spell(self, text: str) -> list[int] | None:
        """The fewest tokens that have this text."""
        best: dict[int, list[int]] = {len(text): []}
        for start in reversed(range(len(text))):
            ways = [[self.ids[text[start:end]], *rest] for end, rest in best.items() if text[start:end] in self.ids]
            if ways:
                best[start] = min(ways, key=len)
        return best.get(0)

    def along(self, text: str) -> Iterator[int]:
        """The tokens that are a start of `text`, or start with it."""
        yield from (self.ids[text[:end]] for end in range(1, len(text)) if text[:end] in self.ids)
        yield from self._starting_with(text)

    def _starting_with(self, text: str) -> Iterator[int]:
        later = islice(self._in_order, bisect_left(self._in_order, (text, 0)), None)
        return (id for _, id in takewhile(lambda entry: entry[0].startswith(text), later))

    def _costs(self, marker: str) -> list[float]:
        """For each length that is written of a marker, the fewest tokens for its rest."""
        costs = [float("inf")] * len(marker) + [0]
        for start in reversed(range(len(marker))):
            ends = (end for end in range(start + 1, len(marker) + 1) if marker[start:end] in self.ids)
            costs[start] = 1 + min((costs[end] for end in ends), default=float("inf"))
        return costs

    def _completing(self, marker: str, written: int) -> list[int]:
        """The tokens in which the marker ends, after a text that ends with so much of it."""
        if written == 0:
            return [id for text, id in self._in_order if marker in text]
        overlaps = (length for length in range(1, written + 1) if marker[:written].endswith(marker[:length]))
        later = {id for length in overlaps for id in self._starting_with(marker[length:])}
        return sorted(later.union(self.completing(marker, 0)))

    def _straddling(self, marker: str) -> list[int]:
        """The tokens that end with a start of the marker which is more than blanks, and have other text before it."""
        starts = tuple(marker[:end] for end in range(1, len(marker)) if marker[:end].strip())
        return [id for text, id in self._in_order if text[1:].endswith(starts)]
