"""The tokenizer's own encoding of a valid program passes, token by token."""

from pathlib import Path

import aufbau
import mistral_common
import numpy as np
import pytest
import transformers
from aufbau.transformers import vocabulary as vocabulary_of
from mistral_common.tokens.tokenizers.mistral import MistralTokenizer
from tokenizers import AddedToken, Regex, Tokenizer, decoders, models, normalizers, pre_tokenizers, trainers

JUDGES = Path(__file__).parents[2] / "tests/judges"
PROGRAMS = [
    (name, file.read_text("utf-8")) for name in ("c", "ml", "json") for file in sorted(JUDGES.glob(f"{name}/*"))
]


def assert_all_pass(vocabulary, encode):
    assert len(PROGRAMS) > 60
    mask = aufbau.allocate_masks(1, len(vocabulary))[0]
    for number, (language, program) in enumerate(PROGRAMS):
        matcher = aufbau.Matcher(aufbau.Grammar.example(language), vocabulary)
        for token in [*encode(program), vocabulary.end_tokens[0]]:
            # `consume` agrees with the mask, and is quicker.
            if number % 15 == 0:
                matcher.fill_mask(mask)
                assert mask[token // 32] >> token % 32 & 1, (matcher.text, token)
            matcher.consume(token)
        assert matcher.text == program


@pytest.mark.parametrize(
    "name", ["openai-community/gpt2", "EleutherAI/pythia-70m", "HuggingFaceTB/SmolLM2-135M-Instruct"]
)
def test_published_tokenizers(pretrained, name):
    tokenizer = pretrained(name)
    assert_all_pass(vocabulary_of(tokenizer), lambda text: tokenizer.encode(text, add_special_tokens=False))


def byte_level(digits, added):
    tokenizer = Tokenizer(models.BPE(ignore_merges=True))
    words = Regex(r"[^\r\n\p{L}\p{N}]?\p{L}+|" + digits + r"| ?[^\s\p{L}\p{N}]+[\r\n]*|\s+")
    steps = [pre_tokenizers.Split(words, "isolated"), pre_tokenizers.ByteLevel(add_prefix_space=False, use_regex=False)]
    tokenizer.pre_tokenizer, tokenizer.decoder = pre_tokenizers.Sequence(steps), decoders.ByteLevel()
    trainer = trainers.BpeTrainer(vocab_size=1500, initial_alphabet=pre_tokenizers.ByteLevel.alphabet())
    tokenizer.train_from_iterator([program for _, program in PROGRAMS], trainer)
    tokenizer.add_tokens(added)
    return tokenizer


def like_llama_3():
    return byte_level(r"\p{N}{1,3}", [AddedToken(f"<|reserved_{n}|>", special=True) for n in range(256)])


def like_qwen():
    return byte_level(r"\p{N}", [AddedToken(tag, normalized=False) for tag in ("<tool_call>", "</tool_call>")])


def like_gemma():
    """Runs of line ends and of spaces are added tokens, and no space is put in front."""
    pieces = ["<unk>", *(f"<0x{byte:02X}>" for byte in range(256)), "▁", "i", "n", "t", "in", "int", "▁int"]
    vocab, merges = {piece: id for id, piece in enumerate(pieces)}, [("i", "n"), ("in", "t"), ("▁", "int")]
    tokenizer = Tokenizer(models.BPE(vocab, merges, unk_token="<unk>", byte_fallback=True))
    tokenizer.normalizer = normalizers.Replace(" ", "▁")
    tokenizer.decoder = decoders.Sequence([decoders.Replace("▁", " "), decoders.ByteFallback(), decoders.Fuse()])
    tokenizer.add_tokens([AddedToken("\n" * count, normalized=False) for count in range(1, 4)])
    tokenizer.add_tokens([AddedToken("▁" * count, normalized=True) for count in range(2, 13)])
    return tokenizer


@pytest.mark.parametrize("shape", [like_llama_3, like_qwen, like_gemma])
def test_tokenizers_in_the_shapes_of_larger_models(shape):
    tokenizer = shape()
    tokenizer.add_special_tokens(["<end>"])
    vocabulary = aufbau.Vocabulary.from_tokenizer_json(tokenizer.to_str(), tokenizer.token_to_id("<end>"))
    assert_all_pass(vocabulary, lambda text: tokenizer.encode(text).ids)
    for id, token in tokenizer.get_added_tokens_decoder().items():
        assert vocabulary.token(id).decode() == tokenizer.decode([id]) != ("<end>" if token.special else "")


@pytest.mark.parametrize("file", ["tekken_240911.json", "mistral_instruct_tokenizer_240323.model.v3"])
def test_mistral_common(file):
    path = Path(mistral_common.__file__).parent / "data" / file
    wrapped = transformers.MistralCommonBackend(path)
    vocabulary = vocabulary_of(wrapped, end_tokens=np.int64(2))
    assert_all_pass(vocabulary, lambda text: wrapped.encode(text, add_special_tokens=False))
    bare = vocabulary_of(MistralTokenizer.from_file(path))
    assert (len(bare), bare.end_tokens, bare.token(3)) == (len(vocabulary), [2], b"")
