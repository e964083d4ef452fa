from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from sqlite3 import Connection
from typing import Any, Literal, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self, Unpack

from ._types import Completion, MatcherOptions, ScopedOptions
from .errors import Diagnostic, ProgramError, SchemaError

__all__ = ["Grammar", "Matcher", "Synthesizer", "Vocabulary", "apply_masks", "fill_masks"]

@final
class Grammar:
    """A grammar with its typing rules. Keep it: matchers of one grammar and vocabulary share their caches."""

    def __new__(cls, source: str, name: str = "<grammar>") -> Self:
        """Compiles the text of a `.auf` file, or raises `GrammarError`. Diagnostics call the file `name`."""

    @staticmethod
    def open(path: str | PathLike[str]) -> Grammar:
        """Reads and compiles a `.auf` file."""

    @staticmethod
    def example(name: str) -> Grammar:
        """One of the example languages, such as "fun" or "c"."""

    @staticmethod
    def examples() -> list[str]:
        """The names of the example languages."""

    @staticmethod
    def json_schema(schema: object, *, lenient: bool = False) -> Grammar:
        """The JSON texts that fit a schema: a dict, JSON text, or a class with `model_json_schema()`.

        A constraint that cannot be enforced raises `SchemaError`, or with `lenient` goes into `left_out`.
        """

    @staticmethod
    def tool_calls(tools: object, *, lenient: bool = False) -> Grammar:
        """One call, `{"name": ..., "arguments": {...}}`, or a list of them.

        `tools` is a list of definitions as OpenAI, Anthropic or MCP write them, or its JSON text.
        """

    @staticmethod
    def tool_plans(
        tools: object, *, inputs: Mapping[str, object] | None = None, returns: object = None, lenient: bool = False
    ) -> Grammar:
        """Plans in a subset of Python. `inputs` has a schema for each given variable, and `returns` is one too."""

    @staticmethod
    def sql(ddl: str | Connection, *, later_names: bool = False) -> Grammar:
        """The SQLite queries that fit a database, or raises `DdlError`.

        `ddl` is a schema as `sqlite3 .schema` or `pg_dump --schema-only` prints it, or a connection, which is read now
        and not kept. A name in a select list must come from the schema or be declared earlier in the query;
        `later_names` also allows any that a later subquery may yet define.
        """

    def run(
        self, plan: str, functions: Mapping[str, Callable[..., Any]], inputs: Mapping[str, Any] | None = None
    ) -> Any:
        """Checks a plan, calls the functions by their tools' names with keyword arguments, and gives its result.

        It raises `ProgramError`, `PlanError`, or what a function raises.
        """

    def tool_names(self) -> dict[str, str]:
        """The name by which a plan calls each tool. It differs if the tool's own is no name in Python."""

    @property
    def left_out(self) -> list[SchemaError]:
        """The constraints that `lenient` has left out."""

    @property
    def name(self) -> str: ...
    @property
    def source(self) -> str: ...
    @property
    def warnings(self) -> list[Diagnostic]: ...
    def __sizeof__(self) -> int:
        """The memory that it holds, without the caches of its matchers."""

    def __getnewargs__(self) -> tuple[str, str]: ...
    def __reduce__(self) -> tuple[Any, ...]: ...
    def __deepcopy__(self, memo: object, /) -> Self: ...

@final
class Synthesizer:
    """A program that is being written as text. One thread uses it at a time.

    A type in `context`, `definitions` or `expect` is a string or a `Ty`.
    """

    def __new__(cls, grammar: Grammar, **options: Unpack[ScopedOptions]) -> Self: ...
    def feed(self, text: str) -> None:
        """Appends text, or raises `ProgramError` if no program would start with the result."""

    def set_input(self, text: str) -> None:
        """Replaces the text, and reads again only from near the first difference. It may be invalid."""

    def undo(self) -> bool:
        """Takes back the last `feed`, if there is one."""

    def fork(self) -> Synthesizer:
        """An independent copy."""

    def __copy__(self) -> Synthesizer: ...
    def __deepcopy__(self, memo: object, /) -> Self: ...
    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]: ...
    def __getstate__(self) -> tuple[Any]: ...
    def __setstate__(self, state: tuple[Any]) -> None: ...
    def shortfall(self) -> ProgramError | None:
        """For a partial text: the premise that fails if it ends here, or else what is missing."""

    def allows(self, text: str) -> bool:
        """What a mask would say if `text` were a token."""

    def completions(self) -> list[Completion]:
        """What may come next."""

    def complete(self) -> str | None:
        """A whole, valid program that starts with the text, if one is found."""

    @property
    def text(self) -> str: ...
    @property
    def status(self) -> Literal["valid", "partial", "invalid"]: ...
    @property
    def type(self) -> str | None:
        """The type of the program, if it is valid."""

    @property
    def diagnostic(self) -> ProgramError | None:
        """Why the text is invalid, if it is."""

    @property
    def unknowns(self) -> int:
        """How often it was left undecided whether the program can be finished."""

@final
class Vocabulary:
    """The tokens of a model, as bytes. Any of `end_tokens` ends a program. A token with no bytes is never allowed."""

    def __new__(
        cls, tokens: Sequence[bytes], end_tokens: int | Sequence[int], *, drop_first_space: bool = False
    ) -> Self: ...
    @staticmethod
    def from_tokenizer_json(contents: str | bytes, end_tokens: int | Sequence[int]) -> Vocabulary:
        """From what a Hugging Face `tokenizer.json` holds."""

    @staticmethod
    def from_tiktoken(contents: str | bytes, end_tokens: int | Sequence[int]) -> Vocabulary:
        """From what a tiktoken file holds. End tokens may lie beyond its ids."""

    def token(self, id: int) -> bytes:
        """The bytes of a token. Special tokens and end tokens have none."""

    @property
    def end_tokens(self) -> list[int]: ...
    @property
    def mask_words(self) -> int:
        """The least number of words in a mask."""

    @property
    def drops_first_space(self) -> bool: ...
    def __deepcopy__(self, memo: object, /) -> Self: ...
    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]: ...
    def __len__(self) -> int: ...

@final
class Matcher:
    """Says which tokens may come next, and follows those that a model picks. One thread uses it at a time."""

    def __new__(cls, grammar: Grammar, vocabulary: Vocabulary, **options: Unpack[MatcherOptions]) -> Self: ...
    def fill_mask(self, mask: NDArray[np.int32]) -> None:
        """Writes one row, such as `masks[i]`: token `t` is bit `t % 32` of word `t // 32`. Further words are zero."""

    def consume(self, token: int) -> None:
        """Follows a token, or raises `TokenError` if it is not in the mask."""

    def feed(self, text: str) -> None:
        """Appends text that the model did not write, such as the start of the program in a prompt."""

    def set_budget(self, tokens: int) -> None:
        """Makes the program end within `tokens` more, the end token included, or raises `BudgetError`."""

    def rollback(self, tokens: int) -> None:
        """Takes back the last `tokens` tokens."""

    def validate(self, draft: Sequence[int]) -> int:
        """How many tokens at the start of `draft` could be consumed. It consumes none, and stops at padding."""

    def forced_bytes(self) -> bytes:
        """The bytes that every program has next."""

    def fork(self) -> Matcher:
        """An independent copy, as for a beam."""

    def __copy__(self) -> Matcher: ...
    def __deepcopy__(self, memo: object, /) -> Self: ...
    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]: ...
    def __getstate__(self) -> tuple[Any]: ...
    def __setstate__(self, state: tuple[Any]) -> None: ...
    def __bytes__(self) -> bytes:
        """The text so far. It may end within a character."""

    @property
    def text(self) -> str:
        """The whole characters of the text so far."""

    @property
    def is_finished(self) -> bool: ...
    @property
    def tokens_left(self) -> int | None: ...
    @property
    def unknowns(self) -> int:
        """How often it was left undecided whether the program can be finished."""

    @property
    def counters(self) -> dict[str, int]:
        """Where its time has gone. Unlike the answers, these depend on what the caches held."""

def fill_masks(matchers: Sequence[Matcher], masks: NDArray[np.int32]) -> None:
    """Fills one row for each matcher, on all cores. The row of a finished matcher allows the end tokens alone."""

def apply_masks(masks: NDArray[np.int32], logits: NDArray[np.float32]) -> None:
    """Sets to negative infinity, in place, the logits that the masks forbid or do not reach."""
