"""The section "Tiles"."""

from typing import NamedTuple

from blocks import Gamma, Net
from grid import Grid
from guesser import Guesser
from notation import clamp, digits, hash_of
from range_decoder import RangeDecoder
from rectangles import Rectangle
from rules import require


class Tiles(NamedTuple):
    """The tied tiles, and the rows and columns at which the grid makes breaks."""

    tied: list[Rectangle]
    break_rows: range = range(0)
    break_cols: range = range(0)


def read_tiles(decoder: RangeDecoder, rows: int, cols: int, full: bool, known: int) -> Tiles:
    """Reads the grid and the kinds of its tiles."""
    gamma = Gamma()
    tops = read_axis(decoder, gamma, rows - known)
    tops = range(known + tops.start, known + tops.stop, tops.step)
    lefts = read_axis(decoder, gamma, cols)
    corners = [(top, left) for top in tops for left in lefts]
    kinds = Kinds(decoder, len(corners), len(lefts), full)
    tied = []
    for at in range(1, len(corners)):
        first = kinds.read()
        decoder.check_overrun()
        if first != at:
            tied.append(Rectangle(*corners[at], tops.step, lefts.step, corners[first]))
    return Tiles(tied, range(tops.start, tops.stop + 1, tops.step), lefts)


def read_axis(decoder: RangeDecoder, gamma: Gamma, length: int) -> range:
    """Where the tiles start along one axis."""
    side = gamma.read(decoder) + 4
    origin = gamma.read(decoder)
    number = (length - origin) // side - gamma.read(decoder)
    require(number >= 1, 41, "the grid has no tiles")
    return range(origin, origin + number * side, side)


class Kinds:
    """Reads the kinds of the tiles after tile 0."""

    def __init__(self, decoder: RangeDecoder, count: int, across: int, full: bool) -> None:
        self.decoder = decoder
        self.grid = Grid(across)
        self.grid.items.append(0)
        self.first = [0]
        self.guesser = Guesser(decoder, self.grid, count, 4, full)
        self.net = Net(clamp(digits(count) + 4, 12, 18), 6)

    def read(self) -> int:
        """Reads the next tile's kind, and returns the first tile of that kind."""
        kind = self.guesser.read(self._spell)
        if kind == len(self.first):
            self.first.append(self.grid.at)
        self.grid.items.append(kind)
        return self.first[kind]

    def _fresh(self, back: int) -> bool:
        tile = self.grid.at - max(back, 1)
        return tile >= 0 and self.first[self.grid.items[tile]] == tile

    def _spell(self, near: list[int], wrong: list[int]) -> int:
        w, n = near[:2]
        kinds, across = len(self.first), self.grid.width
        backs = 1, across, across - 1, across + 1
        f = sum(self._fresh(back) << i for i, back in enumerate(backs))
        keys = (
            hash_of(0, digits(kinds)), hash_of(1, f), hash_of(2, w), hash_of(3, n),
            hash_of(4, len(wrong), f & 3), hash_of(5, w, n),
        )
        if self.net.mix(self.decoder, 0, keys):
            return kinds
        low = 0
        for level in reversed(range(digits(kinds - 1))):
            if low + 2**level < kinds and self._is_upper(low, level, near, wrong):
                low += 2**level
        return low

    def _is_upper(self, low: int, level: int, near: list[int], wrong: list[int]) -> int:
        """Reads whether the kind is at least `low + 2^level`."""
        w, n, nw, ne = near[:4]
        middle = low + 2**level

        def side(kind: int) -> int:
            return 1 + (kind >= middle) if kind >> (level + 1) == low >> (level + 1) else 0

        def hint(tile: int) -> int:
            return side(self.grid.items[tile]) if tile < self.grid.at else 0

        rivalry = 0
        for kind in wrong:
            rivalry |= side(kind)
        hints = hint(self.first[w] + 1), hint(self.first[n] + self.grid.width)
        keys = (
            hash_of(6, middle, rivalry), hash_of(7, middle, w), hash_of(8, middle, n),
            hash_of(9, middle, ne), hash_of(10, middle, nw),
            hash_of(11, min(level, 4), *hints, side(w), side(n), rivalry),
        )
        return self.net.mix(self.decoder, 1, keys, sets=[rivalry])
