"""What several test files ask of masks and programs."""

import aufbau
import numpy as np

FUN = aufbau.Grammar.example("fun")


def bits(mask):
    """The tokens of a mask, read as vLLM's and XGrammar's kernels do."""
    tokens = np.arange(len(mask) * 32)
    return np.flatnonzero((mask[tokens // 32] >> (tokens % 32)) & 1).tolist()


def allowed(matcher, vocabulary):
    mask = aufbau.allocate_masks(1, len(vocabulary))[0]
    matcher.fill_mask(mask)
    return bits(mask)


def type_of(program, grammar=FUN, **options):
    """The type of a program, which must be whole."""
    synthesizer = aufbau.Synthesizer(grammar, **options)
    synthesizer.feed(program)
    assert synthesizer.status == "valid", program
    return synthesizer.type
