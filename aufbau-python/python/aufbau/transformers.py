"""Constrained decoding for `generate` in Hugging Face Transformers."""

from __future__ import annotations

import warnings
import weakref
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import torch
import transformers
from numpy.typing import NDArray

from ._generate import Call, current_call
from ._masks import masks_of
from ._native import Grammar, Vocabulary
from ._rows import Key, Row, Rows
from ._starts import Constraint, Tokens
from ._tensors import masked
from ._tokenizers import EndTokens, token_ids, tokens_of, vocabulary, without
from ._ty import Ty
from ._types import Markers, Options
from .errors import AufbauError, NoProgramError, VocabularyError

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["LogitsProcessor", "Program", "vocabulary"]

# A pipeline makes one call for each batch of its prompts.
_CALLS_REMEMBERED = 256


@dataclass(frozen=True)
class Program:
    """What one row of the output of `generate` holds."""

    text: str
    """The text that was checked, its prefix included. With markers it is the programs alone, each on a new line."""
    is_finished: bool
    """False if `generate` has cut it short, so that it may be no whole program."""


@dataclass(frozen=True)
class _Origin:
    """What a generation started with. Tensors stay on their device."""

    prompts: torch.Tensor
    # Where the program starts in a row.
    offset: int
    starts: list[Constraint]


@dataclass
class _Generation:
    origin: _Origin
    rows: Rows
    # The tokens of the last step.
    seen: torch.Tensor
    # The options of its call of `generate`, and the length at which that stops.
    config: weakref.ref[Any] | None = None
    max_length: int | None = None

    def join(self, call: Call) -> None:
        self.config, self.max_length = weakref.ref(call.config), call.config.max_length

    def keys_of(self, input_ids: torch.Tensor) -> list[Key]:
        """Only new tokens leave the device: one for each row, unless rows were reordered or taken back."""
        is_longer = input_ids.shape[1] > self.seen.shape[1] >= self.origin.offset
        if is_longer and torch.equal(input_ids[:, :-1], self.seen):
            pairs = zip(self.rows.keys, input_ids[:, -1].tolist(), strict=True)
            return [(origin, (*tokens, token)) for (origin, tokens), token in pairs]
        return self.rows.keys_of(input_ids[:, self.origin.offset :].tolist())

    def is_extended_by(self, input_ids: torch.Tensor) -> bool:
        length = self.origin.prompts.shape[1]
        return bool(input_ids.shape[1] > length and torch.equal(input_ids[:, :length], self.origin.prompts))


class LogitsProcessor(transformers.LogitsProcessor):  # type: ignore[misc]
    """Lets `generate` write only well-typed programs. It serves one call at a time, and can then be used again.

    Args:
        grammar: The language.
        tokenizer: The model's tokenizer, or a `Vocabulary`.
        max_new_tokens: Every program ends within this many tokens. Give `generate` the same number.
        context: The names in scope, with their types.
        prefix: The start of the program, with which the prompt ends: one for all prompts, or one for each.
        markers: Where the programs stand within free text.
        end_tokens: The tokens at which `generate` stops, if they are not just the tokenizer's `eos_token_id`.
        **options: See `aufbau.Options`.
    """

    # Rows are followed from the start of their batch.
    supports_continuous_batching = False

    def __init__(
        self,
        grammar: Grammar,
        tokenizer: Any,
        max_new_tokens: int | None = None,
        context: Mapping[str, str | Ty] | None = None,
        *,
        prefix: str | Sequence[str] = "",
        markers: Markers | None = None,
        end_tokens: EndTokens = None,
        **options: Unpack[Options],
    ) -> None:
        if not isinstance(tokenizer, Vocabulary):
            self._tokens = tokens_of(tokenizer, end_tokens)
        elif end_tokens is None:
            self._tokens = Tokens(tokenizer, {})
        else:
            raise ValueError("a Vocabulary has its own end tokens")
        self._vocabulary, self._markers = self._tokens.vocabulary, markers
        self._grammar, self._options, self._budget = grammar, options, max_new_tokens
        self._context = None if context is None else dict(context)
        if isinstance(definitions := options.get("definitions"), Mapping):
            options["definitions"] = dict(definitions)
        self._prefixes = [prefix] if isinstance(prefix, str) else list(prefix)
        if not self._prefixes:
            raise ValueError("the list of prefixes is empty")
        self._known_starts: dict[tuple[frozenset[int], int], list[Constraint]] = {}
        self._starts(frozenset(), 0)
        self._generation: _Generation | None = None
        self._origins: deque[_Origin] = deque(maxlen=_CALLS_REMEMBERED)

    def reset(self) -> None:
        """Forgets the last generation, so that the next prompt starts a new program whatever it is."""
        self._generation = None

    def programs(self, sequences: Iterable[Iterable[int]]) -> list[Program]:
        """Reads rows that `generate` has returned in one of the recent calls, with their prompts."""
        rows = [tuple(token_ids(row)) for row in sequences]
        return [self._program(row, place / len(rows)) for place, row in enumerate(rows)]

    def __call__(self, input_ids: torch.Tensor, scores: torch.Tensor) -> torch.Tensor:
        call = current_call()
        if call is not None and call.is_foreign_draft:
            return scores
        generation = self._resumed(input_ids, call) or self._begin(input_ids, scores.shape[-1], call)
        if input_ids.shape[1] >= generation.origin.offset:
            generation.rows.move_to(generation.keys_of(input_ids))
            scores = masked(scores, self._masks(generation.rows))
        generation.seen = input_ids.clone()
        return scores

    def __getstate__(self) -> dict[str, Any]:
        state = dict(self.__dict__)
        if self._generation is not None:
            state["_generation"] = replace(self._generation, config=None)
        return state

    def _starts(self, banned: frozenset[int], forced: int) -> list[Constraint]:
        if (banned, forced) not in self._known_starts:
            tokens = Tokens(without(self._vocabulary, banned), self._tokens.special_tokens) if banned else self._tokens
            options = {**self._options, "context": self._context}
            budget = None if self._budget is None else self._budget - forced
            try:
                starts = [tokens.start(self._grammar, budget, text, self._markers, options) for text in self._prefixes]
                self._known_starts[banned, forced] = starts
            except NoProgramError as error:
                if not banned:
                    raise
                cause = f"{error} without the tokens {sorted(banned)}, which generate's eos_token_id holds"
                raise NoProgramError(cause, error.missing) from None
        return self._known_starts[banned, forced]

    def _resumed(self, input_ids: torch.Tensor, call: Call | None) -> _Generation | None:
        """The generation that this step belongs to, unless it begins one."""
        last = self._generation
        if last is None or (call is not None and last.config is not None and last.config() is call.config):
            return last
        if not last.is_extended_by(input_ids):
            return None
        keys = last.keys_of(input_ids)
        if call is None:
            return last if _is_step_by_hand(last.rows, keys) else None
        # The whole output of a call that ran out of tokens is a prompt to go on with.
        if input_ids.shape[1] == last.max_length and last.rows.is_next_step(keys) and last.rows.can_go_on(keys):
            last.join(call)
            return last
        return None

    def _begin(self, input_ids: torch.Tensor, width: int, call: Call | None) -> _Generation:
        tokens = self._vocabulary
        if tokens.end_tokens[-1] >= width or any(tokens.token(token) for token in range(width, len(tokens))):
            raise VocabularyError(f"the model scores {width} tokens, but the tokenizer has {len(tokens)}")
        prompts = input_ids.clone() if call is None else call.prompts
        forced = 0 if call is None else call.forced_tokens
        origin = _Origin(prompts, prompts.shape[1] + forced, self._starts(self._check_options(call), forced))
        self._generation = _Generation(origin, Rows(origin.starts, len(input_ids)), prompts)
        if call is not None:
            self._generation.join(call)
        self._origins.append(origin)
        return self._generation

    def _check_options(self, call: Call | None) -> frozenset[int]:
        """Gives the tokens that would be text to us, and at which `generate` would stop."""
        if call is None:
            return frozenset()
        stops, tokens = token_ids(call.config.eos_token_id), self._vocabulary
        if not set(stops) & set(tokens.end_tokens):
            raise AufbauError(
                f"generate's eos_token_id, {stops}, has none of the end tokens {tokens.end_tokens}; "
                "give the processor the same ones as end_tokens"
            )
        if call.config.token_healing and any(self._prefixes):
            raise AufbauError("token_healing rewrites the end of the prompt, which is the prefix; turn it off")
        if self._budget is not None and call.new_tokens < self._budget:
            warnings.warn(
                f"generate's max_new_tokens, {call.new_tokens}, is less than the processor's, {self._budget}, "
                "so it may cut a program short",
                stacklevel=2,
            )
        return frozenset(stop for stop in stops if 0 <= stop < len(tokens) and tokens.token(stop))

    def _masks(self, rows: Rows) -> NDArray[np.int32]:
        live = rows.live
        distinct, errors = masks_of([*live.values(), None], self._vocabulary)
        if errors:
            raise errors[min(errors)]
        places = {key: place for place, key in enumerate(live)}
        return distinct[[places.get(key, -1) for key in rows.keys]]

    def _program(self, tokens: tuple[int, ...], share: float) -> Program:
        """One prompt may start with another, so the reading that accounts for most of the row is taken."""
        readings = []
        for origin in reversed(self._origins):
            prompts = origin.prompts.tolist()
            # Equal prompts may have different prefixes. The row's place among the others then tells.
            places = [place for place, prompt in enumerate(prompts) if tuple(prompt) == tokens[: len(prompt)]]
            if places:
                place = min(places, key=lambda place: abs(place - int(share * len(prompts))))
                start = origin.starts[place * len(origin.starts) // len(prompts)]
                row = Row((), start, 0).moved_to(tokens[origin.offset :])
                readings.append(((row.matcher.is_finished, origin.offset + row.taken, origin.offset), row.matcher))
        if not readings:
            raise ValueError("this row starts with none of the prompts of the processor's recent calls")
        matcher = max(readings, key=lambda reading: reading[0])[1]
        return Program(matcher.text, matcher.is_finished)


def _is_step_by_hand(rows: Rows, keys: list[Key]) -> bool:
    """In a loop other than `generate`, only the tokens can tell a step from a new prompt."""
    if not rows.is_next_step(keys):
        if rows.is_earlier_step(keys):
            raise AufbauError("the rows went back to an earlier step; before a prompt that repeats one, call reset()")
        return False
    # Only beam search goes on when no row is left.
    is_beam = rows.was_reordered or len(set(keys)) < len(keys) or rows.reorders(keys)
    if not is_beam and not rows.can_go_on(keys):
        raise AufbauError(
            "every program has ended, yet more tokens are asked for. Before a prompt that is the last output, "
            "call reset(); if this is one generation, its eos_token_id lacks one of our end tokens"
        )
    return True
