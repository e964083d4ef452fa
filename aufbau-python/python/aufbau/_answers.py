"""Follows the answers of a server. One that passes a limit is ended, and the others go on."""

import logging
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._masks import masks_of
from ._native import Vocabulary
from ._rows import Row
from ._starts import Constraint
from .errors import AufbauError

_log = logging.getLogger("aufbau")


class Answer:
    def __init__(self, start: Constraint | AufbauError) -> None:
        self._row = None if isinstance(start, AufbauError) else Row((), start, 0)
        self.error: AufbauError | None = None
        if isinstance(start, AufbauError):
            self.fail(start)

    def fail(self, error: AufbauError) -> None:
        if self.error is None:
            _log.warning("an answer is cut short: %s", error)
        self.error = error

    def move_to(self, tokens: tuple[int, ...]) -> Row | None:
        """Goes on or back to any tokens, so drafts need no undoing. None if they pass a limit."""
        try:
            if self._row is not None and self._row.tokens != tokens:
                self._row = self._row.moved_to(tokens)
        except AufbauError as error:
            self.fail(error)
            return None
        return self._row


def masks_after(steps: Sequence[tuple[Answer, tuple[int, ...]]], vocabulary: Vocabulary) -> NDArray[np.int32]:
    """A row for each answer and the tokens that it has. An answer may come several times, with ever more of a draft."""
    constraints: list[Constraint | None] = []
    for answer, tokens in steps:
        row = answer.move_to(tokens)
        constraints.append(row.matcher if row is not None and row.is_live else None)
    masks, errors = masks_of(constraints, vocabulary)
    for place, error in errors.items():
        steps[place][0].fail(error)
    return masks
