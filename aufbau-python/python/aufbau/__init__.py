"""Type-aware constrained decoding: a model writes only well-typed programs.

The modules `transformers`, `vllm`, `sglang` and `llama_cpp` plug into those packages. Nothing else needs them or torch.
"""

from ._native import Grammar, Matcher, Synthesizer, Vocabulary, apply_masks, fill_masks
from ._ty import Ty
from ._types import Completion, Limits, Markers, Options, allocate_masks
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
    "Markers",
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
