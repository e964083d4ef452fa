"""Vocabularies against the tokenizers that they were read from."""

import base64
import json
import os
import random

import aufbau
import pytest
import tiktoken
from aufbau.transformers import vocabulary as vocabulary_of
from huggingface_hub import hf_hub_download
from support import FUN, allowed, type_of
from tokenizers import Tokenizer, decoders, models
from transformers.convert_slow_tokenizer import bytes_to_unicode

WALKS = int(os.environ.get("AUFBAU_TOKENIZER_WALKS", "4"))
REAL = ["openai-community/gpt2", "google-t5/t5-small", "FacebookAI/xlm-roberta-base"]
# Spaces are text here, so one that is misplaced shows.
ANY_TEXT = aufbau.Grammar(r"%skip none" + "\n" + r"Text ::= /[^#]+/")
GRAMMARS = [FUN, aufbau.Grammar.example("json"), ANY_TEXT]

FALLBACK_DECODERS = {
    "llama": [decoders.Replace("▁", " "), decoders.ByteFallback(), decoders.Fuse(), decoders.Strip(" ", 1, 0)],
    "gemma": [decoders.Replace("▁", " "), decoders.ByteFallback(), decoders.Fuse()],
    "metaspace": [decoders.Metaspace(), decoders.ByteFallback()],
    "metaspace never": [decoders.ByteFallback(), decoders.Metaspace(prepend_scheme="never")],
}


def small_tokenizer(steps):
    pieces = ["<unk>", "</s>", *(f"<0x{byte:02X}>" for byte in range(256))]
    pieces += ["▁", "▁▁", "▁let", "▁1", "1", "1▁+", "▁true", "é", "▁λ", "<0xZZ>", "<0x1>"]
    vocab = {piece: index for index, piece in enumerate(pieces)}
    tokenizer = Tokenizer(models.BPE(vocab, [], unk_token="<unk>", byte_fallback=True))
    tokenizer.add_special_tokens(["</s>", "<|eot|>"])
    tokenizer.add_tokens(["false"])
    tokenizer.decoder = decoders.Sequence(steps)
    return tokenizer


def assert_walks_agree(vocabulary, decode):
    for grammar in GRAMMARS:
        for seed in range(WALKS):
            rng, tokens = random.Random(seed), []
            matcher = aufbau.Matcher(grammar, vocabulary, token_budget=16)
            while not matcher.is_finished:
                tokens.append(rng.choice(allowed(matcher, vocabulary)))
                matcher.consume(tokens[-1])
            assert len(tokens) <= 16
            assert decode(tokens[:-1]).encode() == bytes(matcher), tokens
            type_of(matcher.text, grammar)


@pytest.mark.parametrize("name", REAL)
def test_a_real_tokenizer_decodes_a_walk_to_the_text_that_the_matcher_saw(pretrained, name):
    tokenizer = pretrained(name)
    assert_walks_agree(vocabulary_of(tokenizer), lambda ids: tokenizer.decode(ids, clean_up_tokenization_spaces=False))


@pytest.mark.parametrize("name", REAL)
def test_every_token_of_a_published_file_has_the_bytes_that_it_decodes_to(name):
    path = hf_hub_download(name, "tokenizer.json")
    tokenizer = Tokenizer.from_file(path)
    added = tokenizer.get_added_tokens_decoder()
    with open(path, "rb") as file:
        vocabulary = aufbau.Vocabulary.from_tokenizer_json(file.read(), [min(added)])
    assert len(vocabulary) == tokenizer.get_vocab_size()
    first = tokenizer.token_to_id("a")
    for token in range(len(vocabulary)):
        expected = "a" if token in added and added[token].special else tokenizer.decode([first, token])
        assert "a" + vocabulary.token(token).decode(errors="replace") == expected, token


@pytest.mark.parametrize("style", FALLBACK_DECODERS)
def test_byte_fallback(style):
    tokenizer = small_tokenizer(FALLBACK_DECODERS[style])
    ids = tokenizer.token_to_id
    vocabulary = aufbau.Vocabulary.from_tokenizer_json(tokenizer.to_str(), [ids("</s>"), ids("<|eot|>")])
    assert_walks_agree(vocabulary, tokenizer.decode)

    start = aufbau.Matcher(ANY_TEXT, vocabulary)
    firsts = allowed(start, vocabulary)
    assert {ids("1"), ids("<0x31>"), ids("<0xC3>"), ids("<0xZZ>"), ids("▁"), ids("false")} <= set(firsts)
    assert not {ids("<unk>"), ids("<|eot|>"), ids("</s>"), ids("<0x80>")} & set(firsts)
    for first in set(firsts) - {ids(f"<0x{byte:02X}>") for byte in range(128, 256)}:
        matcher = start.fork()
        for token in (first, ids("▁1")):
            matcher.consume(token)
        assert matcher.text == tokenizer.decode([first, ids("▁1")])
    assert {ids("</s>"), ids("<|eot|>")} <= set(allowed(matcher, vocabulary))


def test_the_first_space_is_kept_after_a_prefix(pretrained):
    tokenizer = pretrained("google-t5/t5-small")
    matcher = aufbau.Matcher(FUN, vocabulary_of(tokenizer))
    matcher.feed("let")
    matcher.consume(tokenizer.convert_tokens_to_ids("▁the"))
    assert matcher.text == "let the"


def test_a_tiktoken_file_agrees_with_tiktoken(gpt2):
    byte_of = {character: byte for byte, character in bytes_to_unicode().items()}
    ranks = {bytes(map(byte_of.get, piece)): rank for piece, rank in gpt2.get_vocab().items() if rank < 50256}
    encoding = tiktoken.Encoding("gpt2", pat_str=r"\s?\S+", mergeable_ranks=ranks, special_tokens={"<|end|>": 50300})
    file = b"".join(base64.b64encode(token) + b" %d\n" % rank for token, rank in ranks.items())
    vocabulary = aufbau.Vocabulary.from_tiktoken(file, [50300])
    assert len(vocabulary) == encoding.n_vocab
    assert_walks_agree(vocabulary, encoding.decode)
    byte_level = vocabulary_of(gpt2)
    for token in range(50256):
        assert vocabulary.token(token) == byte_level.token(token) == encoding.decode_single_token_bytes(token)


def test_a_tiktoken_file_may_be_resaved_and_have_gaps():
    vocabulary = aufbau.Vocabulary.from_tiktoken("\ufeffYg== 2\r\n\r\n= 3\r\nYQ==\t0", [5])
    assert [vocabulary.token(token) for token in range(len(vocabulary))] == [b"a", b"", b"b", b"", b"", b""]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("YQ== 0\nYg==", "line 2 .* a space and its id"),
        ("Y!== 0", "line 1 .* not base64"),
        ("YQ== -1", "not a whole number"),
        ("YQ== 0\nYg== 0", "line 2 .* two tokens have the id 0"),
        ("YQ== 4000000000", "beyond the limit"),
        ("", "none of its tokens is text"),
    ],
)
def test_a_bad_tiktoken_file_is_refused(file, cause):
    with pytest.raises(aufbau.VocabularyError, match=cause):
        aufbau.Vocabulary.from_tiktoken(file, [1])


STRIP = {"type": "Strip", "content": " ", "start": 1, "stop": 0}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"model": None}, "no `model.vocab`"),
        ({"model": {"vocab": {"a": -1}}}, "the id of `a`"),
        ({"model": {"vocab": [["a", 0.0], 7]}}, r"model.vocab\[1\]"),
        ({"model": {"vocab": {"a": 0, "b": 0}}}, "two tokens have the id 0"),
        ({"model": {"vocab": {"a": 0}}}, "the end token 1 is not among"),
        ({"model": {"vocab": {"a": 0}, "end_of_word_suffix": "</w>"}}, "end_of_word_suffix"),
        ({"added_tokens": [{"content": "x"}]}, r"added_tokens\[0\]"),
        ({"decoder": None}, "no `decoder`"),
        ({"decoder": {"type": "CTC"}}, "CTC decoder"),
        ({"decoder": STRIP}, "Strip decoder"),
        ({"decoder": {"type": "Replace", "pattern": {"Regex": "a+"}, "content": ""}}, "Replace decoder"),
    ],
)
def test_a_bad_tokenizer_json_is_refused(change, cause):
    good = {"model": {"vocab": {"a": 0, "b": 1}}, "decoder": {"type": "ByteLevel"}}
    assert aufbau.Vocabulary.from_tokenizer_json("\ufeff" + json.dumps(good), [1]).token(0) == b"a"
    with pytest.raises(aufbau.VocabularyError, match=cause):
        aufbau.Vocabulary.from_tokenizer_json(json.dumps(good | change), [1])


@pytest.mark.parametrize("contents", ["tokenizer.json", "[" * 100_000, b"\xff\xfe"], ids=["path", "deep", "binary"])
def test_what_is_not_json_is_refused(contents):
    with pytest.raises(aufbau.VocabularyError, match="not JSON"):
        aufbau.Vocabulary.from_tokenizer_json(contents, [0])


def test_wordpiece_is_refused_by_name(pretrained):
    with pytest.raises(aufbau.VocabularyError, match="WordPiece"):
        vocabulary_of(pretrained("google-bert/bert-base-uncased"), end_tokens=102)


@pytest.mark.parametrize(("language", "options", "missing"), [("stlc", {}, "λ"), ("c", {"start": "Block"}, "{")])
def test_what_t5_cannot_spell_is_named(pretrained, language, options, missing):
    vocabulary = vocabulary_of(pretrained("google-t5/t5-small"))
    with pytest.raises(aufbau.NoProgramError, match=f"`{missing}`") as raised:
        aufbau.Matcher(aufbau.Grammar.example(language), vocabulary, **options)
    assert missing in raised.value.missing
