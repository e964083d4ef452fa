"""Exceptions and diagnostics. A call that raises one has changed nothing."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning about a grammar. Lines and columns count from 1."""

    severity: Literal["error", "warning"]
    message: str
    line: int
    column: int
    span: tuple[int, int]
    """The slice of the source that it points to."""
    hint: str | None


class AufbauError(Exception):
    """The base of our exceptions. The details follow the message in `args`, so that they survive pickling."""

    def __str__(self) -> str:
        return str(self.args[0]) if self.args else ""


class GrammarError(AufbauError, ValueError):
    """A grammar does not compile. The message shows each diagnostic with its source line."""

    def __init__(self, message: str, diagnostics: list[Diagnostic]) -> None:
        super().__init__(message, diagnostics)
        self.diagnostics = diagnostics


class ProgramError(AufbauError, ValueError):
    """No program starts with a text. `kind` is "syntax", "unbound", "already_bound" or "mismatch"."""

    def __init__(self, message: str, kind: str, cause: str, line: int, column: int) -> None:
        super().__init__(message, kind, cause, line, column)
        self.kind = kind
        self.cause = cause
        self.line = line
        self.column = column


class SchemaError(AufbauError, ValueError):
    """A schema or a tool is malformed, too large or fit by no value, or has a constraint that cannot be enforced.

    `pointer` is the place, as a JSON pointer into what was given.
    """

    def __init__(self, message: str, pointer: str, cause: str) -> None:
        super().__init__(message, pointer, cause)
        self.pointer = pointer
        self.cause = cause


class DdlError(AufbauError, ValueError):
    """A database's schema is malformed, contradicts itself, has no table, or has one whose columns cannot be told."""

    def __init__(self, message: str, cause: str, line: int, column: int) -> None:
        super().__init__(message, cause, line, column)
        self.cause = cause
        self.line = line
        self.column = column


class PlanError(AufbauError):
    """A plan is unfinished, lacks a function or an input, or met a value that it cannot go on with."""


class OptionError(AufbauError, ValueError):
    """A type or a start symbol in the options is not one of the grammar's."""


class VocabularyError(AufbauError, ValueError):
    """A vocabulary or a tokenizer cannot be used."""


class NoProgramError(AufbauError):
    """No way to finish was found. `missing` holds the characters of the grammar that no token has."""

    def __init__(self, message: str, missing: list[str]) -> None:
        super().__init__(message, missing)
        self.missing = missing


class BudgetError(AufbauError, ValueError):
    """The shortest ending that was found takes `needed` tokens, and the budget is `given`."""

    def __init__(self, message: str, needed: int, given: int) -> None:
        super().__init__(message, needed, given)
        self.needed = needed
        self.given = given


class TokenError(AufbauError, ValueError):
    """A token is not in the mask, or not in the vocabulary."""

    def __init__(self, message: str, token: int) -> None:
        super().__init__(message, token)
        self.token = token


class LimitError(AufbauError):
    """One of the limits was passed. This says nothing about whether the text is valid."""
