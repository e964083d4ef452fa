"""Type-aware constrained decoding: a model writes only well-typed programs.

`aufbau.transformers` holds the logits processor, and is the only part that needs torch.
"""

from ._native import Grammar, Matcher, Synthesizer, Vocabulary, apply_masks, fill_masks
from ._ty import Ty
from ._types import Completion, Limits, Options, allocate_masks
from .errors import (
    AufbauError,
    BudgetError,
    DdlError,
    Diagnostic,
    GrammarError,
    LimitError,
    NoProgramError,
    OptionError,
    PlanError,
    ProgramError,
    SchemaError,
    TokenError,
    VocabularyError,
)

__all__ = [
    "AufbauError",
    "BudgetError",
    "Completion",
    "DdlError",
    "Diagnostic",
    "Grammar",
    "GrammarError",
    "LimitError",
    "Limits",
    "Matcher",
    "NoProgramError",
    "OptionError",
    "Options",
    "PlanError",
    "ProgramError",
    "SchemaError",
    "Synthesizer",
    "TokenError",
    "Ty",
    "Vocabulary",
    "VocabularyError",
    "allocate_masks",
    "apply_masks",
    "fill_masks",
]
