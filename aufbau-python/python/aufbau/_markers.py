"""Programs within other text. A marker opens each, another closes it, and what is outside is free."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ._native import Matcher
from ._symbols import Symbols, text_of
from ._types import Markers
from .errors import BudgetError, OptionError, TokenError

# Taking back more tokens reads the text again.
_STEPS_REMEMBERED = 32

Allowed = NDArray[np.bool_]


@dataclass(frozen=True)
class _Program:
    """Its matchers are never changed. The one with no budget tells cheaply whether a text is a whole program."""

    bound: Matcher
    free: Matcher
    # For each text that was tried after it, the whole program that this makes. Many tokens share one.
    wholes: dict[str, str | None] = field(default_factory=dict)


@dataclass(frozen=True)
class _Place:
    # The tokens that are left, the end token included.
    left: float
    is_inside: bool
    # How much of the marker that would come next the text ends with.
    written: int = 0
    # The text may be the program's and the closing marker's at once. So this is one reading, and `closing` has the
    # others: how much of the marker follows a whole program, and that program.
    program: _Program | None = None
    closing: tuple[tuple[int, str], ...] = ()
    closed: tuple[str, ...] = ()
    is_finished: bool = False


def _written(marker: str, text: str) -> int:
    return next((length for length in range(len(marker) - 1, 0, -1) if text.endswith(marker[:length])), 0)


def _least_budget(start: Matcher) -> int:
    try:
        start.fork().set_budget(1)
    except BudgetError as error:
        return error.needed
    return 1


class _Layout:
    """The rules for one language and one pair of markers."""

    def __init__(self, start: Matcher, symbols: Symbols, markers: Markers) -> None:
        self.start, self.symbols, self.markers = start, symbols, markers
        self.open, self.close = symbols.marker(markers.open), symbols.marker(markers.close)
        if markers.repeat and not (self.open and self.close):
            raise OptionError("programs can repeat only between an opening and a closing marker")
        self.ends = symbols.vocabulary.end_tokens
        self.opening_costs, self.closing_costs = symbols.costs(self.open), symbols.costs(self.close)
        # What must be left when a program is opened.
        self.least = _least_budget(start) + self.closing_costs[0]

    def first_place(self, budget: int | None) -> _Place:
        place = _Place(math.inf if budget is None else budget, is_inside=False)
        needed = self.opening_costs[0] + self.least if self.markers.required or not self.open else 1
        if budget is not None and budget < needed:
            raise BudgetError(f"a program and its markers need {needed} tokens, not {budget}", int(needed), budget)
        return place if self.open else self._opened(place)

    def allowed(self, place: _Place) -> Allowed:
        if place.is_inside:
            return self._allowed_inside(place)
        allowed = np.full(len(self.symbols.texts), self._needed(place.closed, 0) < place.left)
        allowed[self.ends] = not self._owes_program(place.closed)
        if not self.open:
            return allowed
        if self._owes_program(place.closed):
            for token in self.symbols.along(self.open[place.written :]):
                written = _written(self.open, self.open[: place.written] + self.symbols.texts[token])
                allowed[token] = self._needed(place.closed, written) < place.left
        opening = self.symbols.completing(self.open, place.written)
        allowed[opening] = False
        if opening and (self.markers.repeat or not place.closed):
            # A token that goes on after the marker counts as the token that its rest is.
            first = self._allowed_inside(self._opened(place)) if self.least <= place.left else None
            for token in opening:
                rest = self._after_opening(place, token)
                if not rest:
                    allowed[token] = self.least < place.left
                elif first is not None and rest in self.symbols.ids:
                    allowed[token] = first[self.symbols.ids[rest]]
        return allowed

    def after(self, place: _Place, token: int) -> _Place:
        """The token must be allowed."""
        text, later = self.symbols.texts[token], replace(place, left=place.left - 1)
        if token in self.ends:
            closed = (*place.closed, place.program.bound.text) if place.program else place.closed
            return replace(later, is_inside=False, program=None, closed=closed, is_finished=True)
        if not place.is_inside:
            if not self.open or self.open not in self.open[: place.written] + text:
                return replace(later, written=_written(self.open, self.open[: place.written] + text))
            rest = self._after_opening(place, token)
            return self.after(self._opened(place), self.symbols.ids[rest]) if rest else self._opened(later)
        closing = self._closing(place, token)
        if closing and not closing.is_inside:
            return closing
        program = place.program
        if program and program.bound.validate([token]):
            program = _Program(program.bound.fork(), program.free.fork())
            program.bound.consume(token)
            program.free.consume(token)
        else:
            program = None
        written = _written(self.close, self.close[: place.written] + text)
        return replace(later, written=written, program=program, closing=closing.closing if closing else ())

    def _owes_program(self, closed: tuple[str, ...]) -> bool:
        return self.markers.required and not closed

    def _needed(self, closed: tuple[str, ...], written: int) -> float:
        return self.opening_costs[written] + self.least if self._owes_program(closed) else 1

    def _opened(self, place: _Place) -> _Place:
        bound = self.start.fork()
        if place.left < math.inf:
            # The matcher's end token stands for the one that ends all the text.
            bound.set_budget(int(place.left - self.closing_costs[0]))
        return replace(place, is_inside=True, written=0, program=_Program(bound, self.start))

    def _after_opening(self, place: _Place, token: int) -> str:
        return (self.open[: place.written] + self.symbols.texts[token]).partition(self.open)[2]

    def _allowed_inside(self, place: _Place) -> Allowed:
        mask = np.zeros(self.symbols.vocabulary.mask_words, np.int32)
        if place.program:
            place.program.bound.fill_mask(mask)
        own: Allowed = np.unpackbits(mask.view(np.uint8), count=len(self.symbols.texts), bitorder="little").view(bool)
        if not self.close:
            return own
        begun = [written for written, _ in place.closing] + ([0] if own[self.ends[0]] else [])
        own[self.ends] = False
        # A reader would take the marker for the end, so the program may not hold it.
        allowed, completing = own.copy(), self.symbols.completing(self.close, place.written)
        allowed[completing] = False
        candidates = {token for written in begun for token in self.symbols.along(self.close[written:])}
        for token in candidates.union(completing, self.symbols.straddling(self.close)):
            allowed[token] = allowed[token] or self._closing(place, token) is not None
        return allowed if allowed.any() else own

    def _closing(self, place: _Place, token: int) -> _Place | None:
        """Where a token leads in the readings in which the program has ended, if the budget leaves any."""
        text, left, closing = self.symbols.texts[token], place.left - 1, []
        readings = [(written, program, text) for written, program in place.closing]
        for cut in range(len(text) if self.close else 0):
            if self.close.startswith(text[cut : cut + len(self.close)]):
                program = self._whole_program(place, text[:cut])
                readings += [] if program is None else [(0, program, text[cut:])]
        for written, program, part in readings:
            rest = self.close[written:]
            if part.startswith(rest) and left >= 1 and not (self.open and self.open in part[len(rest) :]):
                return _Place(left, False, _written(self.open, part[len(rest) :]), closed=(*place.closed, program))
            if rest.startswith(part) and self.closing_costs[written + len(part)] < left:
                closing.append((written + len(part), program))
        return replace(place, closing=tuple(closing)) if closing else None

    def _whole_program(self, place: _Place, more: str) -> str | None:
        if not place.program:
            return None
        free, wholes = place.program.free, place.program.wholes
        if more not in wholes:
            tokens = self.symbols.spell(more)
            is_whole = tokens is not None and free.validate([*tokens, self.ends[0]]) > len(tokens)
            wholes[more] = text_of(bytes(free).decode("latin-1") + more) if is_whole else None
        return wholes[more]


@dataclass
class Marked:
    """Does what a `Matcher` does, for a text with markers."""

    _layout: _Layout
    _first: _Place
    _recent: list[_Place]
    _tokens: list[int] = field(default_factory=list)
    _allowed: Allowed | None = None

    @staticmethod
    def of(start: Matcher, symbols: Symbols, markers: Markers, budget: int | None) -> Marked:
        """`start` has no budget, and the vocabulary of `symbols`."""
        layout = _Layout(start, symbols, markers)
        first = layout.first_place(budget)
        return Marked(layout, first, [first])

    @property
    def is_finished(self) -> bool:
        return self._recent[-1].is_finished

    @property
    def text(self) -> str:
        """The programs so far, each on a new line."""
        place = self._recent[-1]
        begun = [place.program.bound.text] if place.program else [program for _, program in place.closing[:1]]
        return "\n".join([*place.closed, *begun])

    def fork(self) -> Marked:
        return replace(self, _recent=list(self._recent), _tokens=list(self._tokens))

    def fill_mask(self, mask: NDArray[np.int32]) -> None:
        packed = np.packbits(self._mask(), bitorder="little")[: mask.nbytes]
        mask.fill(0)
        mask.view(np.uint8)[: len(packed)] = packed

    def consume(self, token: int) -> None:
        if self.is_finished or not 0 <= token < len(self._mask()) or not self._mask()[token]:
            raise TokenError(f"token {token} is not in the mask", token)
        self._recent = [*self._recent[-_STEPS_REMEMBERED:], self._layout.after(self._recent[-1], token)]
        self._tokens.append(token)
        self._allowed = None

    def rollback(self, tokens: int) -> None:
        if tokens == 0:
            return
        recent = self._recent[:-tokens]
        if not recent:
            recent = [self._first]
            for token in self._tokens[:-tokens]:
                recent = [self._layout.after(recent[0], token)]
        self._recent, self._tokens, self._allowed = recent, self._tokens[:-tokens], None

    def _mask(self) -> Allowed:
        if self._allowed is None:
            self._allowed = self._layout.allowed(self._recent[-1])
        return self._allowed
