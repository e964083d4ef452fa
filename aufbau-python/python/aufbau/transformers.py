"""Constrained decoding for `generate` in Hugging Face Transformers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
import torch
import transformers
from numpy.typing import NDArray

from ._native import Grammar, Matcher, Vocabulary, apply_masks, fill_masks
from ._rows import Rows
from ._types import Options, allocate_masks
from .errors import NoProgramError, VocabularyError

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["LogitsProcessor", "vocabulary"]

# Finite in float16, and low enough that any other beam is preferred.
_LAST_RESORT = -1e4

_vocabularies: WeakKeyDictionary[Any, dict[tuple[int, ...], Vocabulary]] = WeakKeyDictionary()


def vocabulary(tokenizer: Any, end_tokens: int | Sequence[int] | None = None) -> Vocabulary:
    """The vocabulary of a tokenizer. It is kept as long as the tokenizer is, and with it the caches of its matchers.

    `end_tokens` defaults to the tokenizer's `eos_token_id`.
    """
    backend = getattr(tokenizer, "backend_tokenizer", None)
    if backend is None:
        raise VocabularyError(f"{type(tokenizer).__name__} is not a Transformers tokenizer with a tokenizer.json")
    ends = tokenizer.eos_token_id if end_tokens is None else end_tokens
    ends = [] if ends is None else [ends] if isinstance(ends, int) else list(ends)
    known = _vocabularies.setdefault(tokenizer, {})
    # Tokens may have been added since the last time.
    key = (*ends, -1, *backend.get_added_tokens_decoder())
    if key not in known:
        known[key] = Vocabulary.from_tokenizer_json(backend.to_str(), ends)
    return known[key]


class LogitsProcessor(transformers.LogitsProcessor):  # type: ignore[misc]
    """Lets `generate` write only well-typed programs. It serves one call at a time, and can then be used again.

    Args:
        grammar: The language.
        tokenizer: The model's tokenizer, or a `Vocabulary`.
        max_new_tokens: Every program ends within this many tokens. Give `generate` the same number.
        context: The names in scope, with their types.
        prefix: The start of the program, with which the prompt ends: one for all prompts, or one for each.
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
        context: Mapping[str, str] | None = None,
        *,
        prefix: str | Sequence[str] = "",
        end_tokens: int | Sequence[int] | None = None,
        **options: Unpack[Options],
    ) -> None:
        if not isinstance(tokenizer, Vocabulary):
            tokenizer = vocabulary(tokenizer, end_tokens)
        elif end_tokens is not None:
            raise ValueError("a Vocabulary has its own end tokens")
        self._vocabulary: Vocabulary = tokenizer
        empty = Matcher(grammar, self._vocabulary, context=context, **options)
        self._starts = [
            _start(empty, text, max_new_tokens) for text in ([prefix] if isinstance(prefix, str) else prefix)
        ]
        if not self._starts:
            raise ValueError("the list of prefixes is empty")
        self._ended = allocate_masks(1, len(self._vocabulary))[0] & 0
        for token in self._vocabulary.end_tokens:
            self._ended.view(np.uint32)[token // 32] |= 1 << token % 32
        self._generation: tuple[torch.Tensor, Rows] | None = None

    def reset(self) -> None:
        """Forgets the last generation. This is needed only before a prompt that could pass for a step of it."""
        self._generation = None

    def __call__(self, input_ids: torch.Tensor, scores: torch.Tensor) -> torch.Tensor:
        masks = self._masks(self._follow(input_ids.cpu(), scores.shape[-1]))
        masked = _masked(scores, masks)
        # Earlier processors, such as that of `min_new_tokens`, may have banned all that the grammar allows.
        is_stuck = masked.amax(dim=-1, keepdim=True).isneginf()
        if is_stuck.any():
            masked = torch.where(is_stuck, _masked(torch.full_like(scores, _LAST_RESORT), masks), masked)
        return masked

    def _follow(self, input_ids: torch.Tensor, width: int) -> Rows:
        """The rows of the generation that this step continues, or else of a new one."""
        if self._generation is not None:
            prompts, rows = self._generation
            length = prompts.shape[1]
            extends_prompts = input_ids.shape[1] > length and torch.equal(input_ids[:, :length], prompts)
            if extends_prompts and rows.advance(input_ids[:, length:].tolist()):
                return rows
        self._require_logits_for_all_tokens(width)
        self._generation = (input_ids.clone(), Rows(self._starts, len(input_ids)))
        return self._generation[1]

    def _require_logits_for_all_tokens(self, width: int) -> None:
        tokens = self._vocabulary
        if tokens.end_tokens[-1] >= width or any(tokens.token(token) for token in range(width, len(tokens))):
            raise VocabularyError(f"the model scores {width} tokens, but the tokenizer has {len(tokens)}")

    def _masks(self, rows: Rows) -> NDArray[np.int32]:
        distinct = allocate_masks(len(rows.live) + 1, len(self._vocabulary))
        fill_masks(list(rows.live.values()), distinct[:-1])
        for matcher, mask in zip(rows.live.values(), distinct, strict=False):
            if not mask.any():
                raise NoProgramError(f"no token can follow {matcher.text!r}", [])
        distinct[-1] = self._ended
        places = {key: place for place, key in enumerate(rows.live)}
        return distinct[[places.get(key, -1) for key in rows.keys]]


def _start(empty: Matcher, prefix: str, budget: int | None) -> Matcher:
    matcher = empty.fork()
    matcher.feed(prefix)
    if budget is not None:
        matcher.set_budget(budget)
    return matcher


def _masked(scores: torch.Tensor, masks: NDArray[np.int32]) -> torch.Tensor:
    """A copy, since `generate` may return the scores that it passed in as the raw logits."""
    if scores.is_cpu and scores.dtype == torch.float32 and not scores.requires_grad:
        masked = scores.clone(memory_format=torch.contiguous_format)
        apply_masks(masks, masked.numpy())
        return masked
    bits = np.unpackbits(masks.astype("<i4").view(np.uint8), axis=1, count=scores.shape[-1], bitorder="little")
    return scores.masked_fill(torch.from_numpy(bits == 0).to(scores.device), -torch.inf)
