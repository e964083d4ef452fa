"""Masks on the logits of torch, on any device."""

from __future__ import annotations

import numpy as np
import torch
from numpy.typing import NDArray

from ._masks import LAST_RESORT
from ._native import apply_masks


def masked(scores: torch.Tensor, masks: NDArray[np.int32]) -> torch.Tensor:
    """A copy, since a caller may return the scores that it passed in as the raw logits."""
    if scores.is_cpu and scores.dtype == torch.float32 and not scores.requires_grad:
        copy = scores.clone(memory_format=torch.contiguous_format)
        apply_masks(masks, copy.numpy())
        if not copy.amax(dim=-1).isneginf().any():
            return copy
    return masked_on_device(scores, torch.from_numpy(masks).to(scores.device))


def masked_on_device(scores: torch.Tensor, words: torch.Tensor) -> torch.Tensor:
    """Earlier processors, such as that of a least length, may have banned all that the grammar allows. It then wins."""
    bits = words.unsqueeze(-1) >> torch.arange(32, dtype=torch.int32, device=scores.device) & 1
    is_banned = torch.nn.functional.pad(bits.flatten(1), (0, scores.shape[-1] - 32 * words.shape[1])) == 0
    copy = scores.masked_fill(is_banned, -torch.inf)
    is_stuck = copy.amax(dim=-1, keepdim=True).isneginf()
    return copy.masked_fill(is_stuck & ~is_banned, LAST_RESORT)
