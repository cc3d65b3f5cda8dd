"""near-copies.md: guides and recolouring."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from grid import Grid
from notation import Table, clamp, digits, hash_of

from .patches import Likeness, Patch


class Guide(NamedTuple):
    """What a copy says about one of its free cells."""

    items: list[int]
    at: int  # Of the reference.
    down: int
    right: int
    pixel: int
    known: bool
    recoloured: bool

    @property
    def reference(self) -> int:
        """The word of the reference."""
        return self.items[self.at]

    def neighbour(self, down: int, right: int) -> int:
        """The counterpart of the cell that lies so far from the free one."""
        at = self.at + down * self.down + right * self.right
        return self.items[at] if 0 <= at < len(self.items) else self.reference


class Guides:
    """Decodes the cells of copies."""

    def __init__(self, grid: Grid, patches: list[Patch], pixel_bytes: int) -> None:
        self.grid = grid
        area = sum(patch.cells for patch in patches if patch.likeness & Likeness.RECOLOURED)
        self.colours = Recolouring(area, pixel_bytes)

    def pixel(self, owner: Patch, read: Callable[[Guide | None], int]) -> int:
        """The word of the next cell. `read` asks the model."""
        guide = self._guide(owner)
        if guide and owner.likeness & Likeness.EXACT and guide.known:
            return guide.pixel
        pixel = read(guide)
        if guide and guide.recoloured and not (guide.known and pixel == guide.pixel):
            self.colours.learn(owner, guide.reference, pixel, new=not guide.known)
        return pixel

    def _guide(self, owner: Patch) -> Guide | None:
        assert owner.original is not None
        items, cols = self.grid.items, self.grid.width
        y, x = self.grid.at // cols - owner.row, self.grid.col - owner.col
        down, right = (1, cols) if owner.likeness & Likeness.TRANSPOSED else (cols, 1)
        at = owner.original.row * cols + owner.original.col
        if owner.likeness & Likeness.UPSIDE_DOWN:
            at, down = at + (owner.height - 1) * down, -down
        if owner.likeness & Likeness.MIRRORED:
            at, right = at + (owner.width - 1) * right, -right
        at += y * down + x * right
        if at >= len(items):
            return None
        recoloured = bool(owner.likeness & Likeness.RECOLOURED)
        pixel, known = self.colours.guess(owner, items[at]) if recoloured else (items[at], True)
        return Guide(items, at, down, right, pixel, known, recoloured)


class Mapping(NamedTuple):
    """What a colour has become in one copy."""

    source: int = 0
    target: int = 0
    copy: int = 0


class Curve:
    """One byte of a pixel as a function of one byte of its reference."""

    def __init__(self, score: int) -> None:
        self.values = list(range(256))
        self.seen: set[int] = set()
        self.score = score

    def learn(self, given: int, found: int) -> None:
        """Learns that the byte `given` has become `found`."""
        self.score += max(8 - 2 * digits(abs(self.values[given] - found)), 0) - self.score // 16
        if given not in self.seen:
            self.seen.add(given)
            for v in range(max(given - 8, 0), min(given + 8, 255) + 1):
                if v not in self.seen:
                    self.values[v] = clamp(found + v - given, 0, 255)
        self.values[given] = found


class Recolouring:
    """Guesses what the colours of an original become in its copies."""

    def __init__(self, area: int, size: int) -> None:
        bits = clamp(digits(min(area, 2**24)) - 2, 8, 16)
        self.by_copy = Table(bits, Mapping)
        self.by_colour = Table(bits, Mapping)
        self.size = size
        self.groups: defaultdict[int, list[list[Curve]]] = defaultdict(
            lambda: [[Curve(int(i == j)) for j in range(size)] for i in range(size)]
        )

    def guess(self, owner: Patch, source: int) -> tuple[int, bool]:
        """The likely colour, and whether this copy has shown it before."""
        entry = self.by_copy[hash_of(source, owner.place)]
        if (entry.copy, entry.source) == (owner.place, source):
            return entry.target, True
        target, unproven = 0, False
        for i, curves in enumerate(self._curves(owner)):
            score, j = max((curve.score, j) for j, curve in enumerate(curves))
            target += curves[j].values[(source >> 8 * j) & 255] << 8 * i
            unproven |= score < 96
        entry = self.by_colour[hash_of(source, 0)]
        if unproven and entry.copy != 0 and entry.source == source:
            return entry.target, False
        return target, False

    def learn(self, owner: Patch, source: int, target: int, new: bool) -> None:
        """Learns that `source` has become `target`."""
        self.by_copy[hash_of(source, owner.place)] = Mapping(source, target, owner.place)
        if new:
            self.by_colour[hash_of(source, 0)] = Mapping(source, target, owner.place)
            for i, curves in enumerate(self._curves(owner)):
                for j, curve in enumerate(curves):
                    curve.learn((source >> 8 * j) & 255, (target >> 8 * i) & 255)

    def _curves(self, owner: Patch) -> list[list[Curve]]:
        return self.groups[clamp((digits(owner.cells) - 9) // 3, 0, 3)]
