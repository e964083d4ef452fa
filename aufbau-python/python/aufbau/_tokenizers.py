"""The vocabularies of the tokenizer objects that people have."""

import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex
from weakref import WeakKeyDictionary

from ._native import Vocabulary
from ._starts import Tokens
from .errors import VocabularyError

EndTokens = SupportsIndex | Iterable[SupportsIndex] | None

_known: WeakKeyDictionary[Any, dict[tuple[int, ...], Tokens]] = WeakKeyDictionary()


def token_ids(ids: Any) -> list[int]:
    """From one id or several, as plain numbers, arrays or tensors."""
    ids = ids.tolist() if hasattr(ids, "tolist") else ids
    return [] if ids is None else [operator.index(id) for id in (ids if isinstance(ids, Iterable) else [ids])]


def vocabulary(tokenizer: Any, end_tokens: EndTokens = None) -> Vocabulary:
    """The vocabulary of a tokenizer. It is kept as long as the tokenizer is, and with it the caches of its matchers.

    It takes those of Transformers and of mistral-common. `end_tokens` defaults to the tokenizer's own end token.
    """
    return tokens_of(tokenizer, end_tokens).vocabulary


def tokens_of(tokenizer: Any, end_tokens: EndTokens) -> Tokens:
    backend, mistral = getattr(tokenizer, "backend_tokenizer", None), _mistral_core(tokenizer)
    if backend is None and mistral is None:
        raise VocabularyError(
            f"{type(tokenizer).__name__} is not a Transformers tokenizer with a tokenizer.json, nor one of "
            "mistral-common; give aufbau.Vocabulary(tokens, end_tokens) the bytes of its tokens instead"
        )
    own_end = tokenizer.eos_token_id if mistral is None else mistral.eos_id
    ends = token_ids(own_end if end_tokens is None else end_tokens)
    known = _known.setdefault(tokenizer, {})
    # Tokens may have been added or made special since the last time.
    added = {} if backend is None else backend.get_added_tokens_decoder()
    key = (*ends, -1, *(2 * id + token.special for id, token in added.items()))
    if key not in known and backend is None:
        special = {mistral.id_to_piece(id): id for id in range(mistral.n_words) if mistral.is_special(id)}
        known[key] = Tokens(_of_mistral(mistral, ends), special)
    elif key not in known and backend is not None:
        special = {token.content: id for id, token in added.items()}
        known[key] = Tokens(Vocabulary.from_tokenizer_json(backend.to_str(), ends), special)
    return known[key]


def _mistral_core(tokenizer: Any) -> Any:
    """The innermost of the objects that mistral-common and Transformers wrap around each other, if it is one."""
    for wrapped in ("tokenizer", "instruct_tokenizer", "tokenizer"):
        tokenizer = getattr(tokenizer, wrapped, tokenizer)
    return tokenizer if hasattr(tokenizer, "n_words") and hasattr(tokenizer, "is_special") else None


def _of_mistral(core: Any, ends: list[int]) -> Vocabulary:
    is_byte_level = hasattr(core, "id_to_byte_piece")

    def bytes_of(id: int) -> bytes:
        if id == core.unk_id or core.is_special(id):
            return b""
        if is_byte_level:
            return bytes(core.id_to_byte_piece(id))
        piece: str = core.id_to_piece(id)
        is_byte = len(piece) == 6 and piece.startswith("<0x") and piece.endswith(">")
        return bytes.fromhex(piece[3:5]) if is_byte else piece.replace("▁", " ").encode()

    return Vocabulary([bytes_of(id) for id in range(core.n_words)], ends, drop_first_space=not is_byte_level)


def without(vocabulary: Vocabulary, banned: frozenset[int]) -> Vocabulary:
    """The same vocabulary, in which some tokens are never text."""
    tokens = [b"" if id in banned else vocabulary.token(id) for id in range(len(vocabulary))]
    return Vocabulary(tokens, vocabulary.end_tokens, drop_first_space=vocabulary.drops_first_space)
