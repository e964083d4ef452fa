"""What several test files ask of masks and programs."""

import aufbau
import numpy as np
import torch
import transformers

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


def tiny_gpt2(width, seed=0):
    torch.manual_seed(seed)
    config = transformers.GPT2Config(vocab_size=width, n_embd=8, n_layer=1, n_head=1, initializer_range=1.0)
    return transformers.GPT2LMHeadModel(config).eval()
