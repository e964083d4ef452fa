"""Constrained decoding in vLLM: `vllm serve MODEL --logits-processors aufbau.vllm:LogitsProcessor`.

The package declares no entry point for vLLM, so a server that is not given this flag never imports it.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import cache
from types import FrameType
from typing import TYPE_CHECKING, Any

from ._answers import Answer, masks_after
from ._native import Vocabulary
from ._requests import start_of
from ._starts import Tokens
from ._tokenizers import token_ids, tokens_of
from .errors import AufbauError

try:
    from vllm.v1.worker.gpu.sample.logits_processor import LogitsProcessor as _Interface
except ImportError as error:
    raise ImportError("aufbau.vllm needs the logits processors of vLLM 0.34 or later") from error

if TYPE_CHECKING:
    import torch

__all__ = ["LogitsProcessor"]

_known_tokens: dict[str, Tokens] = {}


def _tokens_of(model_config: Any) -> Tokens:
    from vllm.tokenizers import cached_tokenizer_from_config

    if model_config.model not in _known_tokens:
        tokenizer = cached_tokenizer_from_config(model_config)
        if tokenizer is None:
            raise AufbauError("aufbau.vllm needs the tokenizer, so leave out --skip-tokenizer-init")
        ends = [
            *token_ids(tokenizer.eos_token_id),
            *token_ids(model_config.try_get_generation_config().get("eos_token_id")),
        ]
        _known_tokens[model_config.model] = tokens_of(tokenizer, sorted(set(ends))).after_prompt()
    return _known_tokens[model_config.model]


def _callers_model() -> Any:
    """vLLM tells `validate_params` nothing of the model, whose tokens decide whether a budget will do."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and not hasattr(frame.f_locals.get("self"), "validate_logits_processors_params"):
        frame = frame.f_back
    return None if frame is None else frame.f_locals["self"].model_config


@cache
def _single_bytes() -> Tokens:
    return Tokens(Vocabulary([bytes([byte]) for byte in range(256)] + [b""], 256), {})


def _constraint_of(params: Any) -> object:
    return (params.extra_args or {}).get("aufbau")


@dataclass
class _Slot:
    params: Any
    answer: Answer | None = None
    # The tokens of the answer that are known to be final.
    tokens: tuple[int, ...] = ()


class LogitsProcessor(_Interface):  # type: ignore[misc]
    """Constrains each request whose `vllm_xargs` (`extra_args` in `SamplingParams`) has the member `aufbau`."""

    def __init__(self, vllm_config: Any, req_states: Any) -> None:
        self._states, self._longest = req_states, vllm_config.model_config.max_model_len
        self._tokens = _tokens_of(vllm_config.model_config)
        self._slots: dict[int, _Slot] = {}

    @classmethod
    def validate_params(cls, sampling_params: Any) -> None:
        constraint = _constraint_of(sampling_params)
        if constraint is None:
            return
        for rival in ("structured_outputs", "ignore_eos"):
            if getattr(sampling_params, rival):
                raise ValueError(f"aufbau: a request with a constraint cannot have {rival}")
        if model := _callers_model():
            start = start_of(constraint, _tokens_of(model), sampling_params.max_tokens)
        else:
            start = start_of(constraint, _single_bytes(), None)
        if isinstance(start, AufbauError):
            raise ValueError(f"aufbau: {start}")

    def add_request(self, req_idx: int, sampling_params: Any) -> bool:
        """A request that was preempted comes here again, and its tokens are then read anew."""
        self._slots.pop(req_idx, None)
        if _constraint_of(sampling_params) is not None:
            self._slots[req_idx] = _Slot(sampling_params)
        return req_idx in self._slots

    def apply(self, logits: torch.Tensor, ctx: Any) -> torch.Tensor:
        import torch

        from ._tensors import masked

        if self._slots.keys().isdisjoint(ctx.idx_mapping_np.tolist()):
            return logits
        columns = (ctx.expanded_idx_mapping, ctx.expanded_local_pos, ctx.pos, ctx.input_ids)
        layout = torch.stack([column.long() for column in columns], dim=1).tolist()
        rows: list[int] = []
        steps: list[tuple[Answer, tuple[int, ...]]] = []
        for row, (slot, drafted, position, token) in enumerate(layout):
            # What is sampled before the whole prompt was read is thrown away.
            if slot in self._slots and position - drafted + 1 >= self._states.prefill_len.np[slot]:
                rows.append(row)
                steps.append((steps[-1][0], (*steps[-1][1], token)) if drafted else self._step(slot, position, token))
        if rows:
            logits[rows] = masked(logits[rows], masks_after(steps, self._tokens.vocabulary))
        return logits

    def _step(self, index: int, position: int, token: int) -> tuple[Answer, tuple[int, ...]]:
        """The answer in a slot, and its tokens up to the one that the model has just read."""
        slot, prompt = self._slots[index], int(self._states.prompt_len.np[index])
        if slot.answer is None:
            budget = min(slot.params.max_tokens or self._longest, self._longest - prompt)
            slot.answer = Answer(start_of(_constraint_of(slot.params), self._tokens, budget))
        if position >= prompt:
            known = slot.tokens[: position - prompt]
            unseen = self._states.all_token_ids.gpu[index, prompt + len(known) : position]
            slot.tokens = (*known, *(unseen.tolist() if len(unseen) else ()), token)
        return slot.answer, slot.tokens
