"""Constrained decoding for llama-cpp-python."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import llama_cpp
import numpy as np
from numpy.typing import NDArray

from ._answers import Answer, masks_after
from ._masks import LAST_RESORT
from ._native import Grammar, Vocabulary, apply_masks
from ._starts import Tokens
from ._ty import Ty
from ._types import Markers, Options
from .errors import AufbauError

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["LogitsProcessor"]

_known: WeakKeyDictionary[Any, Tokens] = WeakKeyDictionary()


def _piece(vocab: Any, token: int, shows_special: bool) -> bytes:
    length = -llama_cpp.llama_token_to_piece(vocab, token, None, 0, 0, shows_special)
    buffer = ctypes.create_string_buffer(length)
    llama_cpp.llama_token_to_piece(vocab, token, buffer, length, 0, shows_special)
    return buffer.raw


def _tokens_of(model: Any) -> Tokens:
    if model not in _known:
        vocab, ids = llama_cpp.llama_model_get_vocab(model.model), range(model.n_vocab())
        pieces = [_piece(vocab, id, shows_special=False) for id in ids]
        special = {_piece(vocab, id, shows_special=True).decode(errors="replace"): id for id in ids if not pieces[id]}
        # llama-cpp-python leaves long tokens out of the text that it returns, so they are never allowed.
        pieces = [piece if model.detokenize([id]) == piece else b"" for id, piece in enumerate(pieces)]
        _known[model] = Tokens(
            Vocabulary(pieces, [id for id in ids if llama_cpp.llama_vocab_is_eog(vocab, id)]), special
        )
    return _known[model]


class LogitsProcessor:
    """Lets a `Llama` write only well-typed programs. It serves one call at a time, and can then be used again.

    Args:
        grammar: The language.
        model: The `llama_cpp.Llama`, whose GGUF file has the vocabulary.
        max_tokens: Every answer ends within this many tokens. Give the model's call the same number.
        context: The names in scope, with their types.
        prefix: The start of the program, with which the prompt ends.
        markers: Where the program stands within free text.
        **options: See `aufbau.Options`.
    """

    def __init__(
        self,
        grammar: Grammar,
        model: Any,
        max_tokens: int | None = None,
        context: Mapping[str, str | Ty] | None = None,
        *,
        prefix: str = "",
        markers: Markers | None = None,
        **options: Unpack[Options],
    ) -> None:
        if model.draft_model is not None:
            raise AufbauError("with a draft_model, llama-cpp-python does not tell a processor which tokens are drafts")
        self._tokens, self._longest, self._budget = _tokens_of(model), model.n_ctx(), max_tokens
        self._arguments = (grammar, prefix, markers, {**options, "context": context and dict(context)})
        self._start = self._tokens.start(grammar, max_tokens, *self._arguments[1:])
        self._answer = Answer(self._start)
        self._prompt_length = 0
        self._seen: NDArray[np.intc] | None = None

    @property
    def error(self) -> AufbauError | None:
        """Why the last answer was cut short, if it was. llama.cpp would ignore an exception, and go on with no mask."""
        return self._answer.error

    def reset(self) -> None:
        """Makes the next prompt start a new program, even if it is the last one with its unfinished answer."""
        self._seen = None

    def __call__(self, input_ids: NDArray[np.intc], scores: NDArray[np.float32]) -> NDArray[np.float32]:
        goes_on = self._seen is not None and np.array_equal(input_ids[:-1], self._seen)
        if not goes_on or input_ids[-1] in self._tokens.vocabulary.end_tokens:
            self._prompt_length, self._answer = len(input_ids), self._new_answer(self._longest - len(input_ids))
        self._seen = np.array(input_ids)
        step = (self._answer, tuple(self._seen[self._prompt_length :].tolist()))
        [mask] = masks_after([step], self._tokens.vocabulary)
        masked = np.array(scores, np.float32)
        apply_masks(mask, masked)
        if np.isneginf(masked.max()):
            masked.fill(LAST_RESORT)
            apply_masks(mask, masked)
        return masked

    def _new_answer(self, room: int) -> Answer:
        """llama.cpp stops where its context is full, so that is a budget too."""
        if self._budget is None or self._budget <= room:
            return Answer(self._start)
        try:
            return Answer(self._tokens.start(self._arguments[0], room, *self._arguments[1:]))
        except AufbauError as error:
            return Answer(error)
