"""What a logits processor can learn of the call of `generate` that it runs in.

Transformers gives a processor tokens and scores alone, from which a new call cannot be told from a step of the last
one. So this looks up the stack.
"""

from __future__ import annotations

import inspect
import sys
from dataclasses import dataclass
from types import FrameType
from typing import Any

import torch
import transformers

_GENERATE = inspect.unwrap(transformers.GenerationMixin.generate).__code__


@dataclass(frozen=True)
class Call:
    config: Any
    """Its options. Each call makes a copy of its own, which thus identifies it."""
    prompts: torch.Tensor
    is_foreign_draft: bool
    """Whether the step is one of an assistant that has another tokenizer."""

    @property
    def forced_tokens(self) -> int:
        """How many tokens it writes before the model may choose."""
        return int(self.config.forced_bos_token_id is not None and self.prompts.shape[1] == 1)

    @property
    def new_tokens(self) -> int:
        return int(self.config.max_length - self.prompts.shape[1])


def current_call() -> Call | None:
    """The outermost one that is decoding, since an assistant makes calls within it."""
    calls = []
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        if frame.f_code is _GENERATE and "prepared_logits_processor" in frame.f_locals:
            calls.append(frame.f_locals)
        frame = frame.f_back
    if not calls:
        return None
    outer = calls[-1]
    has_other_tokenizer = outer.get("generation_mode_kwargs", {}).get("assistant_tokenizer") is not None
    return Call(outer["generation_config"], outer["input_ids"], has_other_tokenizer and len(calls) > 1)
