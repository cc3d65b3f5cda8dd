"""The section "Fields": the bits and numbers that records are made of.

A procedure that is given its result as `known` is rehearsed.
"""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple

from blocks import BitSource, Net, Votes
from notation import clamp, digits, fold
from range_decoder import RangeDecoder

Contexts = Sequence[int]


class Field(IntEnum):
    """What a bit belongs to."""

    START = 0
    GAP = 1
    OFFSET = 2
    UP = 3
    LEFT = 4
    SOURCE_ROW = 5
    SOURCE_COL = 6
    WIDTH_GUESS = 7
    WIDTH = 8
    HEIGHT_GUESS = 9
    HEIGHT = 10
    PATCH_FLAG = 11
    CLASS = 12


class Rehearsal(NamedTuple):
    """Stands in for the range decoder."""

    known: bool

    def bit(self, p: int) -> int:
        """The known bit, whatever its chance."""
        return int(self.known)


class Fields:
    """Reads fields under the judge of one equation coding."""

    def __init__(self, decoder: RangeDecoder, coding: int, cells: int) -> None:
        self.decoder = decoder
        self.coding = coding
        d = digits(cells)
        self.judge: Net | Votes
        if coding == 0:
            self.judge = Net(clamp(d - 6, 12, 16), 8)
        elif coding == 1:
            self.judge = Votes(clamp(d - 3, 12, 18), 14)
        else:
            self.judge = Net(clamp(d - 2, 12, 20), 8)

    def ask(
        self, field: Field, node: int, weight_set: int, c: Contexts, known: bool | None = None
    ) -> int:
        """One bit."""
        source: BitSource = self.decoder if known is None else Rehearsal(known)
        keys = [fold(context, 256 * node + 8 * field + i) for i, context in enumerate(c)]
        if isinstance(self.judge, Votes):
            return self.judge.read(source, keys)
        if self.coding == 0:
            return self.judge.single(source, keys[0])
        return self.judge.mix(source, field, keys, sets=[min(weight_set, 15)])

    def number(self, field: Field, c: Contexts, most: int, known: int | None = None) -> int:
        """A number from 1 to `most`."""
        top = 0
        while top + 1 < digits(most):
            if not self.ask(field, top * 2**32, 0, c, reaches(known, 2 ** (top + 1))):
                break
            top += 1
        low = 1 << top
        for level in reversed(range(top)):
            middle = low + (1 << level)
            if middle <= most and self.ask(field, middle, top - level, c, reaches(known, middle)):
                low = middle
        return low

    def coordinate(
        self, field: Field, contexts: Callable[[int, int], Contexts], most: int, known: int | None
    ) -> int:
        """A number from 0 to `most`, with `contexts(middle, level)` for each bit."""
        low = 0
        for level in reversed(range(digits(most))):
            middle = low + (1 << level)
            if middle > most:
                continue
            if self.ask(field, level, level, contexts(middle, level), reaches(known, middle)):
                low = middle
        return low


def reaches(known: int | None, bound: int) -> bool | None:
    """Whether a known result is at least `bound`; nothing outside a rehearsal."""
    return None if known is None else known >= bound
