"""Real tokenizers, loaded once."""

import functools

import pytest
import torch
import transformers
from judging import Tokens

torch.set_num_threads(1)


@pytest.fixture(scope="session")
def pretrained():
    return functools.cache(transformers.AutoTokenizer.from_pretrained)


@pytest.fixture(scope="session")
def gpt2():
    tokenizer = transformers.AutoTokenizer.from_pretrained("openai-community/gpt2", padding_side="left")
    tokenizer.pad_token = tokenizer.eos_token
    return tokenizer


@pytest.fixture(scope="session")
def tokens(gpt2):
    return Tokens(gpt2)
