"""Constrained decoding in SGLang: `python -m sglang.launch_server --model-path MODEL --grammar-backend aufbau`.

A request whose `ebnf` is a JSON object is ours. All others go to XGrammar, as they do without the flag.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from http import HTTPStatus
from typing import Any

import torch
from sglang.srt.constrained.base_grammar_backend import BaseGrammarBackend, BaseGrammarObject, InvalidGrammarObject
from sglang.srt.managers.schedule_batch import FINISH_ABORT
from sglang.srt.runtime_context import get_exec

from ._answers import Answer, masks_after
from ._requests import start_of
from ._starts import Tokens
from ._tensors import masked_on_device
from ._tokenizers import token_ids, tokens_of
from .errors import AufbauError

__all__: list[str] = []

_Key = tuple[str, str]


def _is_ours(key: _Key) -> bool:
    """No EBNF starts with a brace."""
    return key[0] == "ebnf" and key[1].lstrip().startswith("{")


class _Grammar(BaseGrammarObject):  # type: ignore[misc]
    """The constraint of one request. Its masks have XGrammar's layout, so both kinds can share a batch."""

    def __init__(self, answer: Answer, tokens: Tokens, request: Any) -> None:
        super().__init__()
        self._answer, self._vocabulary, self._request = answer, tokens.vocabulary, request
        self._taken: tuple[int, ...] = ()

    def accept_token(self, token: int) -> None:
        self._taken += (int(token),)

    def rollback(self, k: int) -> None:
        self._taken = self._taken[: len(self._taken) - k]

    def is_terminated(self) -> bool:
        return bool(self._taken) and self._taken[-1] in self._vocabulary.end_tokens

    def allocate_vocab_mask(self, vocab_size: int, batch_size: int, device: Any) -> torch.Tensor:
        return torch.full((batch_size, (vocab_size + 31) // 32), -1, dtype=torch.int32)

    def fill_vocab_mask(self, vocab_mask: torch.Tensor, idx: int) -> None:
        self.fill_vocab_mask_batched([(idx, self)], vocab_mask)

    @staticmethod
    def fill_vocab_mask_batched(entries: list[tuple[int, Any]], vocab_mask: torch.Tensor) -> None:
        ours = [(row, grammar) for row, grammar in entries if isinstance(grammar, _Grammar)]
        for row, grammar in entries:
            if not isinstance(grammar, _Grammar):
                grammar.fill_vocab_mask(vocab_mask, row)
        if not ours:
            return
        masks = masks_after([(grammar._answer, grammar._taken) for _, grammar in ours], ours[0][1]._vocabulary)
        width = min(masks.shape[1], vocab_mask.shape[1])
        for (row, grammar), mask in zip(ours, masks, strict=True):
            vocab_mask[row, :width], vocab_mask[row, width:] = torch.from_numpy(mask[:width]), 0
            if error := grammar._answer.error:
                grammar._request.to_finish = FINISH_ABORT(f"aufbau: {error}", HTTPStatus.BAD_REQUEST, "BadRequestError")

    @staticmethod
    def move_vocab_mask(vocab_mask: torch.Tensor, device: Any) -> torch.Tensor:
        return vocab_mask.to(device, non_blocking=True)

    @staticmethod
    def apply_vocab_mask(logits: torch.Tensor, vocab_mask: torch.Tensor) -> None:
        logits.copy_(masked_on_device(logits, vocab_mask))


class _Backend:
    """Passes on to the usual back end all that is not about a request of ours."""

    def __init__(self, usual: Any, tokens: Tokens) -> None:
        self._usual, self._tokens = usual, tokens
        # SGLang gives a back end only the text of a constraint, and the budget is in the request.
        self.request: Any = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)

    def get_request_grammar_key(self, key: _Key, **details: Any) -> Any:
        return key if _is_ours(key) else self._usual.get_request_grammar_key(key, **details)

    def get_cached_or_future_value(self, key: _Key, require_reasoning: bool) -> Any:
        if not _is_ours(key):
            return self._usual.get_cached_or_future_value(key, require_reasoning)
        started: Future[Any] = self._usual.executor.submit(self._start, key[1], self.request)
        return started, False

    def set_cache(self, key: _Key, value: Any) -> None:
        """Ours are in a cache that has a bound."""
        if not _is_ours(key):
            self._usual.set_cache(key, value)

    def _start(self, constraint: str, request: Any) -> Any:
        # For n > 1, SGLang first reads the prompt with a request for no tokens.
        start = start_of(constraint, self._tokens, request.sampling_params.max_new_tokens or None)
        if isinstance(start, AufbauError):
            return InvalidGrammarObject(f"aufbau: {start}")
        return _Grammar(Answer(start), self._tokens, request)


def _install(create_manager: Callable[..., None], manager: Any, scheduler: Any) -> None:
    with get_exec().kernel.override(grammar_backend="xgrammar"):
        create_manager(manager, scheduler)
    if scheduler.tokenizer is None:
        raise AufbauError("the grammar back end aufbau needs the tokenizer, so leave out --skip-tokenizer-init")
    ends = {*token_ids(scheduler.tokenizer.eos_token_id), *(scheduler.model_config.hf_eos_token_id or ())}
    tokens = tokens_of(scheduler.tokenizer, sorted(ends)).after_prompt()
    manager.grammar_backend = _Backend(manager.grammar_backend or BaseGrammarBackend(), tokens)
    process = manager.process_req_with_grammar

    def with_request(request: Any) -> Any:
        manager.grammar_backend.request = request
        return process(request)

    manager.process_req_with_grammar = with_request
