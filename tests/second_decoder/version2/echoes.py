"""values-deep.md: the sections "Shades" and "Echoes"."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from alphabet import Parts
from grid import Grid
from notation import Table, clamp, digits, fold, hash_of

from .guides import Guide

CLOSE, TWELVE = 0x10387CFEF0, 0x7C7CC0
QUARTERS: tuple[tuple[int, ...], ...] = (), (4,), (2, 2), (2, 1, 1), (1, 1, 1, 1)
TEMPLATE = [(up, j - 4 if up else j - 8) for up in range(6) for j in range(8)]
NEARNESS = [373 // (up * up + right * right + 1) + 1 for up, right in TEMPLATE]
COSTS = [0] + [min(d, 100) + 16 for d in range(1, 256)]
AROUND = (0, -1), (-1, 0), (-1, -1), (-1, 1), (0, 1), (1, 0)


class Echo(NamedTuple):
    """An earlier cell whose surroundings are like those of the current one."""

    distance: int
    pixel: int
    unlike: int
    weight: int = 0


def grade(echoes: Sequence[Echo]) -> int:
    """The class of the first echo's unlikeness."""
    if not echoes:
        return 15
    size = (echoes[0].unlike + 15) // 16
    o = digits(size)
    return o if o < 6 else min(2 * o - 6 + ((size >> (o - 2)) & 1), 15)


class Twin(NamedTuple):
    """The cell that the current one is taken to be like."""

    pixel: int
    near: list[int]
    agreement: int
    kind: int  # The specification's `twinClass`.


class Echoes:
    """Finds the echoes of the grid's next cell."""

    def __init__(
        self, grid: Grid, split: Callable[[int], Parts], ranges: list[int], bits: int
    ) -> None:
        self.grid = grid
        self.split = split
        self.scales = [(quarters << 22) // n for quarters, n in zip(QUARTERS[len(ranges)], ranges)]
        self.shades = bytearray()
        self.trails: defaultdict[int, tuple[int, int]] = defaultdict(lambda: (0, 0))
        self.places: Table[tuple[int, int, int]] = Table(clamp(bits + 1, 10, 18), lambda: (0, 0, 0))

    def shade(self, word: int) -> int:
        """One byte for a word."""
        return sum(part * scale for part, scale in zip(self.split(word), self.scales)) >> 16

    def shades_from(self, start: int, count: int) -> bytearray:
        """The shades of some cells in a row, with 0 for those that are not known."""
        if len(self.shades) < self.grid.at:
            self.shades.extend(map(self.shade, self.grid.items[len(self.shades) :]))
        if start < 0:
            return (bytearray(min(-start, count)) + self.shades[:count] + bytes(count))[:count]
        return self.shades[start : start + count].ljust(count, b"\0")

    def template(self, at: int) -> bytes:
        """The 48 shades around a cell."""
        starts = (at - up * self.grid.width + right for up, right in TEMPLATE[::8])
        return b"".join(self.shades_from(start, 8) for start in starts)

    def find(self, template: bytes, four: int) -> list[Echo]:
        """The echoes, the likest first."""
        at, col = self.grid.at, self.grid.col
        low, high = min(template[:32]), max(template[:32])
        bars = [low + ((high - low) * q + 3) // 4 for q in (1, 2, 3)]
        above = [sum(1 << j for j, shade in enumerate(template) if shade >= bar) for bar in bars]
        tones = hash_of(*(each & TWELVE for each in above))
        distances = [self.trails[x][i] for i in (0, 1) for x in (col, col - 1, col + 1)]
        for key in fold(four, 0), fold(tones, 1), fold(above[1] & CLOSE, 2):
            places = self.places[key]
            distances += (at + 1 - place for place in places)
            self.places[key] = at + 1, places[0], places[1]
        echoes = []
        for d in dict.fromkeys(d for d in distances if 1 <= d <= at):
            pairs = zip(NEARNESS, template, self.template(at - d))
            unlike = sum(nearness * COSTS[abs(a - b)] for nearness, a, b in pairs)
            echoes.append(Echo(d, self.grid.back(d), unlike))
        echoes.sort(key=lambda echo: echo.unlike)
        return [
            echo._replace(weight=(64 * (echoes[0].unlike + 200) // (echo.unlike + 200)) ** 3 >> 9)
            for echo in echoes
        ]

    def twin(self, echoes: list[Echo], guide: Guide | None, near: list[int]) -> Twin:
        """The guide's reference, or else the best echo."""
        pixel, around = 0, [0] * 6
        if guide:
            pixel, around = guide.reference, [guide.neighbour(*step) for step in AROUND]
        elif echoes:
            grid, (distance, pixel, _, _) = self.grid, echoes[0]
            backs = [distance - down * grid.width - right for down, right in AROUND]
            around = [grid.back(back) if 1 <= back <= grid.at else pixel for back in backs]
        agreement = sum((around[j] == near[j]) << j for j in range(4))
        return Twin(pixel, around, agreement, 16 + agreement if guide else grade(echoes))

    def learn(self, echoes: list[Echo], pixel: int) -> None:
        """Keeps the two distances that served best."""
        best = sorted(echoes, key=lambda echo: echo.unlike + 1080 * (echo.pixel != pixel))
        first, second, *_ = *(echo.distance for echo in best), 0, 0
        self.trails[self.grid.col] = first, second
