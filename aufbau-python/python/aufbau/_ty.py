"""Types as values. This mirrors the Rust crate's `Ty`, on which `src/ty.rs` replays the calls."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral
from typing import NoReturn, final

Number = int | float | Decimal
# A method, its text, and how many of the types before it are its operands.
Steps = list[tuple[str, str, int]]
_Operands = tuple["Ty", ...]
_Reduced = tuple[Callable[[Steps], "Ty"], tuple[Steps]]

# A part that is used twice is written out twice, so a few calls could fill the memory.
_MOST_STEPS = 10_000_000
_ON_A_TYPE = frozenset(
    {"field", "optional", "others", "row", "item", "matching", "not_matching", "at_least", "at_most", "above", "below"}
)
_WITH_A_STRING = frozenset({"written", "atom", "literal", "field", "optional", "row", "matching", "not_matching"})


@final
class Ty:
    """An immutable type for `context`, `definitions` and `expect`. A string is the type that it spells, so the two mix.

    Only the kinds of the arguments are checked here. Any other mistake is an `OptionError` when the type is used.
    Two values are equal if the same calls built them.
    """

    __slots__ = ("_method", "_operands", "_size", "_text")
    _method: str
    _operands: _Operands
    _size: int
    _text: str

    def __new__(cls, written: str) -> Ty:
        """The type that this text spells. It is finished: it takes no further field, item or condition."""
        return _make("written", _string(written, "a written type"))

    @staticmethod
    def atom(name: str) -> Ty:
        """The atom of this name, or the type that `definitions` gives it."""
        return _make("atom", _string(name, "a name"))

    @staticmethod
    def any() -> Ty:
        """`⊤`."""
        return _make("any")

    @staticmethod
    def never() -> Ty:
        """`∅`."""
        return _make("never")

    @staticmethod
    def function(parameter: str | Ty, result: str | Ty) -> Ty:
        """`parameter -> result`."""
        return _make("function", "", parameter, result)

    @staticmethod
    def union(members: Iterable[str | Ty]) -> Ty:
        """`a | b`."""
        return _make("union", "", *_several(members, "members"))

    @staticmethod
    def tuple(elements: Iterable[str | Ty]) -> Ty:
        """`(a, b)`."""
        return _make("tuple", "", *_several(elements, "elements"))

    @staticmethod
    def literal(text: str) -> Ty:
        """The literal type of this very text."""
        return _make("literal", _string(text, "the text of a literal"))

    @staticmethod
    def numeral(number: Number) -> Ty:
        """The literal type of this very number."""
        return _make("numeral", _number(number))

    @staticmethod
    def text() -> Ty:
        """All texts."""
        return _make("text")

    @staticmethod
    def number() -> Ty:
        """All numbers."""
        return _make("number")

    @staticmethod
    def integer() -> Ty:
        """All whole numbers."""
        return _make("integer")

    @staticmethod
    def record() -> Ty:
        """`{}`, to which fields can be added."""
        return _make("record")

    @staticmethod
    def list(item: str | Ty) -> Ty:
        """`[item...]`."""
        return _make("list", "", item)

    def field(self, label: str, ty: str | Ty) -> Ty:
        """This record, with a required field."""
        return _make("field", _string(label, "a label"), self, ty)

    def optional(self, label: str, ty: str | Ty) -> Ty:
        """This record, with an optional field."""
        return _make("optional", _string(label, "a label"), self, ty)

    def others(self, labels: str | Ty, ty: str | Ty) -> Ty:
        """This record, open to further fields of the type `ty` whose labels are of the type `labels`."""
        return _make("others", "", self, labels, ty)

    def row(self, name: str) -> Ty:
        """This record, ending in the row unknown `?name`."""
        return _make("row", _string(name, "a name"), self)

    def item(self, ty: str | Ty) -> Ty:
        """This list, with one more item of a type of its own. These come first, in the order of the calls."""
        return _make("item", "", self, ty)

    def matching(self, regex: str) -> Ty:
        """Those of these texts that a regex, in the syntax of `.auf`, matches from first character to last."""
        return _make("matching", _string(regex, "a regex"), self)

    def not_matching(self, regex: str) -> Ty:
        """Those of these texts that it does not."""
        return _make("not_matching", _string(regex, "a regex"), self)

    def at_least(self, bound: Number) -> Ty:
        """Bounds a number, or how many characters, fields or items there are."""
        return _make("at_least", _number(bound), self)

    def at_most(self, bound: Number) -> Ty:
        """See `at_least`."""
        return _make("at_most", _number(bound), self)

    def above(self, bound: Number) -> Ty:
        """See `at_least`."""
        return _make("above", _number(bound), self)

    def below(self, bound: Number) -> Ty:
        """See `at_least`."""
        return _make("below", _number(bound), self)

    def _steps(self) -> Steps:
        """The calls in postfix order. All that reads a whole type uses this, so nothing recurses on its depth."""
        steps, pending = [], [self]
        while pending:
            ty = pending.pop()
            steps.append((ty._method, ty._text, len(ty._operands)))
            pending.extend(ty._operands)
        return steps[::-1]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Ty cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Ty cannot be changed")

    def __eq__(self, other: object) -> bool:
        return self._steps() == other._steps() if isinstance(other, Ty) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._steps()))

    def __reduce__(self) -> _Reduced:
        return _rebuild, (self._steps(),)

    def __deepcopy__(self, memo: object) -> Ty:
        return self

    def __repr__(self) -> str:
        pieces: list[str] = []
        pending: list[str | Ty] = [self]
        while pending:
            piece = pending.pop()
            if isinstance(piece, str):
                pieces.append(piece)
            else:
                pending.extend(reversed(_call(piece)))
        return "".join(pieces)


def _call(ty: Ty) -> list[str | Ty]:
    """The source of the last call that built a type, around its operands."""
    method, operands = ty._method, ty._operands
    head: list[str | Ty] = ["Ty" if method == "written" else f"Ty.{method}"]
    if method in _ON_A_TYPE:
        head, operands = [operands[0], f".{method}"], operands[1:]
    text = repr(ty._text) if method in _WITH_A_STRING else ty._text
    arguments: list[str | Ty] = [", ", text] if text else []
    for operand in operands:
        arguments += [", ", repr(operand._text) if operand._method == "written" else operand]
    opening, closing = ("([", "])") if method in ("union", "tuple") else ("(", ")")
    return [*head, opening, *arguments[1:], closing]


def _make(method: str, text: str = "", *given: str | Ty) -> Ty:
    operands = tuple(map(_type, given))
    size = 1 + sum(operand._size for operand in operands)
    if size > _MOST_STEPS:
        raise ValueError(f"this type has more than {_MOST_STEPS:,} parts; name those that repeat in `definitions`")
    ty = object.__new__(Ty)
    for name, value in (("_method", method), ("_text", text), ("_operands", operands), ("_size", size)):
        object.__setattr__(ty, name, value)
    return ty


def _rebuild(steps: Steps) -> Ty:
    stack: list[Ty] = []
    for method, text, count in steps:
        first = len(stack) - count
        stack[first:] = [_make(method, text, *stack[first:])]
    return stack.pop()


def _wrong(expected: str, found: object) -> TypeError:
    return TypeError(f"{expected}, not {type(found).__name__}")


def _type(value: object) -> Ty:
    if isinstance(value, Ty):
        return value
    if isinstance(value, str):
        return Ty(value)
    raise _wrong("a type is a str or a Ty", value)


def _several(types: Iterable[str | Ty], role: str) -> Iterable[str | Ty]:
    if isinstance(types, str | bytes | Mapping) or not isinstance(types, Iterable):
        raise _wrong(f"the {role} are a list or another iterable of types", types)
    return types


def _string(value: object, role: str) -> str:
    if not isinstance(value, str):
        raise _wrong(f"{role} is a str", value)
    # `str` would give the name of an enum's member, not its value.
    return str.__str__(value)


def _number(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, Integral | float | Decimal):
        raise _wrong("a number is an int, a float or a Decimal", value)
    if isinstance(value, Integral):
        return str(int(value))
    if not Decimal(value).is_finite():
        raise ValueError(f"a number is finite, not {value}")
    return repr(float(value)) if isinstance(value, float) else str(value)
