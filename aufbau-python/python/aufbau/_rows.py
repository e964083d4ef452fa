"""Follows the rows of a batch from one decoding step to the next. A row is known by its tokens, not by its place."""

from collections.abc import Sequence
from dataclasses import dataclass

from ._starts import Constraint
from .errors import TokenError

# Which of the starting matchers a row came from, and the tokens generated since.
Key = tuple[int, tuple[int, ...]]


@dataclass(frozen=True)
class Row:
    """A matcher that has consumed the first `taken` tokens. It stops at an end token, and at one that is masked."""

    tokens: tuple[int, ...]
    matcher: Constraint
    taken: int

    @property
    def is_live(self) -> bool:
        return self.taken == len(self.tokens) and not self.matcher.is_finished

    def shares(self, tokens: tuple[int, ...]) -> int:
        """How many tokens they start with alike."""
        if tokens[: len(self.tokens)] == self.tokens:
            return len(self.tokens)
        pairs = enumerate(zip(self.tokens, tokens, strict=False))
        return next((place for place, (own, other) in pairs if own != other), len(tokens))

    def moved_to(self, tokens: tuple[int, ...]) -> "Row":
        matcher, taken = self.matcher.fork(), min(self.taken, self.shares(tokens))
        matcher.rollback(self.taken - taken)
        # A draft that is too short is padded with -1.
        while taken < len(tokens) and tokens[taken] >= 0 and not matcher.is_finished:
            try:
                matcher.consume(tokens[taken])
            except TokenError:
                # Beam search fills spare beams with masked tokens, a stopping criterion pads its row, and drafts guess.
                break
            taken += 1
        return Row(tokens, matcher, taken)


class Rows:
    """The matchers of one generation."""

    def __init__(self, starts: Sequence[Constraint], count: int) -> None:
        if count % len(starts):
            raise ValueError(f"{len(starts)} prefixes do not fit a batch of {count} rows: give one for each prompt")
        # Beams and samples of one prompt are neighbours.
        self.keys: list[Key] = [(row // (count // len(starts)), ()) for row in range(count)]
        self._rows: dict[Key, Row] = {(origin, ()): Row((), start.fork(), 0) for origin, start in enumerate(starts)}
        self.was_reordered = False

    @property
    def live(self) -> dict[Key, Constraint]:
        return {key: row.matcher for key, row in self._rows.items() if row.is_live}

    def keys_of(self, generated: Sequence[Sequence[int]]) -> list[Key]:
        return [(origin, tuple(tokens)) for (origin, _), tokens in zip(self.keys, generated, strict=True)]

    def is_next_step(self, keys: Sequence[Key]) -> bool:
        """Whether each is one token longer than a row of this step."""
        return all(tokens and (origin, tokens[:-1]) in self._rows for origin, tokens in keys)

    def is_earlier_step(self, keys: Sequence[Key]) -> bool:
        def has_passed(origin: int, tokens: tuple[int, ...]) -> bool:
            return any(own == origin and row.tokens[: len(tokens)] == tokens for (own, _), row in self._rows.items())

        return all(has_passed(origin, tokens[:-1]) for origin, tokens in keys)

    def reorders(self, keys: Sequence[Key]) -> bool:
        """Whether some row does not go on from the one in its place."""
        return [(origin, tokens[:-1]) for origin, tokens in keys] != self.keys

    def can_go_on(self, keys: Sequence[Key]) -> bool:
        return any(self._nearest(key).moved_to(key[1]).is_live for key in keys)

    def move_to(self, keys: list[Key]) -> None:
        """Goes on or back to any rows, each from the nearest of this step."""
        if keys == self.keys:
            return
        rows = {key: self._nearest(key).moved_to(key[1]) for key in dict.fromkeys(keys)}
        self.was_reordered |= self.reorders(keys)
        self.keys, self._rows = keys, rows

    def _nearest(self, key: Key) -> Row:
        origin, tokens = key
        kin = (row for (own, _), row in self._rows.items() if own == origin)
        return self._rows.get((origin, tokens[:-1])) or max(kin, key=lambda row: row.shares(tokens))
