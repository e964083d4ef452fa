"""The masks of a batch, in which each row succeeds or fails on its own."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ._native import Matcher, Vocabulary, fill_masks
from ._starts import Constraint
from ._types import allocate_masks
from .errors import AufbauError, NoProgramError

# Finite in float16, and low enough that any other beam is preferred.
LAST_RESORT = -1e4


def masks_of(
    constraints: Sequence[Constraint | None], vocabulary: Vocabulary
) -> tuple[NDArray[np.int32], dict[int, AufbauError]]:
    """Also gives the error of each row that has failed. Those rows, and those with no constraint, can only end."""
    masks, errors = allocate_masks(len(constraints), len(vocabulary)) & 0, {}
    # Plain matchers are filled on all cores, each once.
    plain = {id(it): (row, it) for row, it in enumerate(constraints) if isinstance(it, Matcher)}
    filled = allocate_masks(len(plain), len(vocabulary))
    with suppress(AufbauError):
        fill_masks([matcher for _, matcher in plain.values()], filled)
        masks[[row for row, _ in plain.values()]] = filled
    for row, constraint in enumerate(constraints):
        try:
            if constraint is not None and not masks[row].any():
                constraint.fill_mask(masks[row])
                if not masks[row].any():
                    raise NoProgramError(f"no token can follow {constraint.text!r}", [])
        except AufbauError as error:
            errors[row] = error
        if constraint is None or row in errors:
            for token in vocabulary.end_tokens:
                masks[row].view(np.uint32)[token // 32] |= 1 << token % 32
    return masks, errors
