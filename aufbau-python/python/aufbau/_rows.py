"""Follows the rows of a batch from one decoding step to the next. A row is known by its tokens, not by its place."""

from collections.abc import Sequence

from ._native import Matcher
from .errors import AufbauError, TokenError

# Which of the starting matchers a row came from, and the tokens generated since.
Key = tuple[int, tuple[int, ...]]


class Rows:
    """The matchers of one generation."""

    def __init__(self, starts: Sequence[Matcher], count: int) -> None:
        if count % len(starts):
            raise ValueError(f"{len(starts)} prefixes do not fit a batch of {count} rows: give one for each prompt")
        # Beams and samples of one prompt are neighbours.
        self.keys: list[Key] = [(row // (count // len(starts)), ()) for row in range(count)]
        # A row that has ended has no matcher.
        self.live: dict[Key, Matcher] = {(origin, ()): start.fork() for origin, start in enumerate(starts)}
        self._was_reordered = False

    def advance(self, generated: Sequence[Sequence[int]]) -> bool:
        """Moves on to these rows, if each is one token longer than one of the last step. Otherwise gives False."""
        keys = [(origin, tuple(tokens)) for (origin, _), tokens in zip(self.keys, generated, strict=True)]
        parents = [(origin, tokens[:-1]) for origin, tokens in keys]
        if not set(parents) <= set(self.keys):
            if all(self._has_passed(parent) for parent in parents):
                raise AufbauError(
                    "the rows went back to an earlier step. Assisted decoding is not supported; "
                    "before a prompt that repeats part of the last output, call reset()"
                )
            return False
        live = {key: matcher for key in dict.fromkeys(keys) if (matcher := self._follow(key))}
        was_reordered = self._was_reordered or parents != self.keys
        # Only beam search goes on when no row is left.
        if not live and not was_reordered and len(set(keys)) == len(keys):
            raise AufbauError(
                "every program has ended, yet more tokens are asked for. Before a prompt that is the last output, "
                "call reset(); if this is one call of generate, its eos_token_id lacks one of our end tokens"
            )
        self.keys, self.live, self._was_reordered = keys, live, was_reordered
        return True

    def _has_passed(self, key: Key) -> bool:
        return any((origin, tokens[: len(key[1])]) == key for origin, tokens in self.keys)

    def _follow(self, key: Key) -> Matcher | None:
        origin, tokens = key
        parent = self.live.get((origin, tokens[:-1]))
        if parent is None:
            return None
        matcher = parent.fork()
        try:
            matcher.consume(tokens[-1])
        except TokenError:
            # Beam search fills spare beams with masked tokens, and a stopping criterion pads its row.
            return None
        return None if matcher.is_finished else matcher
