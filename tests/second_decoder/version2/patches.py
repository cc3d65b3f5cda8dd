"""near-copies.md: the list of patches."""

from enum import IntFlag
from typing import NamedTuple

from blocks import Gamma, Net
from fields import Contexts, Field, Fields
from notation import clamp, digits, fold, hash_of
from range_decoder import RangeDecoder
from rules import require

from .rule import Rule


class Likeness(IntFlag):
    """How a copy differs from its original."""

    MIRRORED = 1
    UPSIDE_DOWN = 2
    TRANSPOSED = 4
    RECOLOURED = 8
    EXACT = 16


class Patch(NamedTuple):
    """An original or a copy. Patches sort into the specification's order."""

    col: int = 0
    row: int = 0
    place: int = 0
    height: int = 0
    width: int = 0
    kind: int = 0  # The number of its class.
    likeness: Likeness = Likeness(0)
    original: "Patch | None" = None

    @property
    def cells(self) -> int:
        """Its area."""
        return self.height * self.width


def read_patches(chunk: bytes, rows: int, cols: int) -> list[Patch]:
    """The patches in the data of `N`, in order."""
    if not chunk:
        return []
    decoder = RangeDecoder(chunk)
    count = Gamma().read(decoder)
    reader = PatchReader(decoder, count, rows, cols)
    covered = 0
    for _ in range(count):
        patch = reader.read()
        decoder.check_overrun()
        inside = 0 <= patch.row <= rows - patch.height and 0 <= patch.col <= cols - patch.width
        require(inside, Rule.PATCH, "a patch leaves the matrix")
        covered += patch.cells
        require(covered <= 4 * rows * cols, Rule.PATCH_COVER, "the patches cover too much")
    decoder.finish()
    return sorted(reader.patches)


class PatchReader:
    """Reads patches as the letters of lines of text."""

    def __init__(self, decoder: RangeDecoder, count: int, rows: int, cols: int) -> None:
        self.fields = Fields(decoder, 2, 0)
        self.fields.judge = Net(clamp(digits(min(512 * count, 2**32 - 1)) - 2, 12, 20), 8)
        self.rows = rows
        self.cols = cols
        self.patches: list[Patch] = []
        self.classes: list[Patch] = []
        self.drops: list[int] = []
        self.originals = 0
        self.baseline = self.margin = self.last_gap = self.last_slip = 0

    def read(self) -> Patch:
        """The next patch."""
        kind = self._class()
        original = self.classes[kind] if kind < len(self.classes) else None
        if original is None:
            last, likeness = self._before(1), Likeness(0)
            height = self._side(Field.HEIGHT, last.height, last.width, self.rows)
            width = self._side(Field.WIDTH, last.width, height, self.cols)
        else:
            height, width, likeness = original.height, original.width, self._likeness(kind)
            if likeness & Likeness.TRANSPOSED:
                height, width = width, height
        row, col = self._place(kind, height)
        patch = Patch(col, row, len(self.patches), height, width, kind, likeness, original)
        if original is None:
            self.classes.append(patch)
            self.drops.append(row + height - self.baseline)
        self.originals = (2 * self.originals + (original is None)) & 15
        self.patches.append(patch)
        return patch

    def _before(self, back: int) -> Patch:
        return self.patches[-back] if back <= len(self.patches) else Patch()

    def _flag(self, node: int, contexts: Contexts) -> int:
        return self.fields.ask(Field.PATCH_FLAG, node, node, contexts)

    def _signed(self, field: Field, contexts: Contexts) -> int:
        if self.fields.ask(field, 2**40, 15, contexts):
            return 0
        negative = self.fields.ask(field, 2**41, 15, contexts)
        size = self.fields.number(field, [fold(c, negative) for c in contexts], 2**32 - 1)
        return -size if negative else size

    def _side(self, field: Field, alike: int, other: int, most: int) -> int:
        contexts = 0, hash_of(alike), hash_of(other), hash_of(alike // 4), hash_of(other // 4)
        return self.fields.number(field, contexts, most)

    def _class(self) -> int:
        classes, originals = len(self.classes), self.originals
        first, second, third = (self._before(back).kind for back in (1, 2, 3))
        contexts = [0, *map(hash_of, (originals & 1, originals, digits(classes), first))]
        if classes == 0 or self._flag(0, contexts):
            return classes

        def halving(middle: int, level: int) -> Contexts:
            def like(own: int) -> int:
                return ((own >> level) & 1) + 2 * ((middle ^ own) >> (level + 1) == 0)

            return (
                hash_of(middle),
                hash_of(middle, first),
                hash_of(middle, first, second),
                hash_of(middle, first, second, third),
                hash_of(like(classes - 1), like(first), originals & 1),
            )

        return self.fields.coordinate(Field.CLASS, halving, classes - 1, None)

    def _likeness(self, kind: int) -> Likeness:
        recent = 32 * int(self._before(1).likeness) + int(self._before(2).likeness)
        bits = 0
        for place in range(5):
            contexts = hash_of(bits), hash_of(bits, recent), hash_of(bits, kind)
            bits += self._flag(2 + place, (*contexts, hash_of(recent & 31), 0)) << place
        return Likeness(bits)

    def _place(self, kind: int, height: int) -> tuple[int, int]:
        last, is_original = self._before(1), kind == len(self.classes)
        pen = last.col + last.width
        share = 32 * pen // self.cols
        new_line = self._flag(1, [0, *map(hash_of, (share, last.kind, kind, share // 4))])
        step = 2 * new_line + is_original

        def contexts(first: int, second: int, fifth: int) -> Contexts:
            own = hash_of(step, kind), hash_of(step, last.kind, kind)
            return hash_of(step, first), hash_of(step, second), *own, hash_of(step, fifth)

        gap = self._signed(Field.LEFT, contexts(0, last.kind, self.last_gap))
        slip = self._signed(Field.UP, contexts(digits(abs(gap)), self.last_slip, height))
        col = gap + (self.margin if new_line else pen)
        row = self.baseline + (0 if is_original else self.drops[kind]) + slip - height
        self.last_gap, self.last_slip = gap, slip
        if new_line:
            self.margin = col
        if new_line or not is_original:
            self.baseline += slip
        return row, col
