"""The plain values that the extension module takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._ty import Ty


class Limits(TypedDict, total=False):
    """Bounds on time and memory, with the names and defaults of the Rust crate's `Limits`."""

    input_bytes: int
    type_size: int
    work_per_byte: int
    search_steps: int
    cache_bytes: int


class Options(TypedDict, total=False):
    """Keyword arguments of a synthesizer, a matcher or a logits processor. `None` keeps the default."""

    start: str | None
    """The nonterminal to read, instead of the grammar's start symbol."""
    expect: str | Ty | None
    """The type that the whole program must have."""
    definitions: Mapping[str, str | Ty] | None
    """Named types, which may refer to each other and to themselves. In all options such a name stands for its type."""
    level: Literal["syntax", "types", "completable"] | None
    """How much is enforced. The default, "completable", offers only what can be finished."""
    max_whitespace: int | None
    """The longest run of whitespace that is offered, in bytes."""
    limits: Limits | None


class ScopedOptions(Options, total=False):
    context: Mapping[str, str | Ty] | None
    """The names in scope, with their types."""


class MatcherOptions(ScopedOptions, total=False):
    token_budget: int | None
    """The program ends within this many tokens, the end token included."""


@dataclass(frozen=True)
class Markers:
    """Where programs stand within free text. A marker is a token's id, or text that may name special tokens."""

    open: str | int | None = None
    """With none, the program begins at once."""
    close: str | int | None = None
    """With none, the program goes on to the end token."""
    repeat: bool = False
    """Whether further programs may follow the first."""
    required: bool = True
    """Whether there must be a program."""


@dataclass(frozen=True)
class Completion:
    """One thing that may come next."""

    kind: Literal["literal", "name", "pattern"]
    text: str
    """The whole lexeme, or the regular expression of a pattern."""
    replaces: int
    """How many characters at the end of the program are the start of it."""
    type: str | None = None
    """The type of a name."""


def allocate_masks(rows: int, tokens: int) -> NDArray[np.int32]:
    """Masks for `rows` sequences over `tokens` tokens, which allow everything until they are filled."""
    return np.full((rows, (tokens + 31) // 32), -1, dtype=np.int32)
