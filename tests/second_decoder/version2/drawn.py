"""values-drawn.md: value coding 8, up to the spelling."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from blocks import Counter, Counters
from notation import LOW_64, Table, clamp, digits, fold, hash_of, mask

from .ballots import Ballots, Slate
from .band import Band, Row, RowModel, add
from .drawn_speller import Speller, pair, tops
from .guides import Guide


@dataclass(slots=True)
class Memory:
    """What followed a neighbourhood."""

    pixel: int = 0
    check: int = 0
    record: int = 0
    at: int = 0


class Recalled(NamedTuple):
    """What a memory said before the pixel was read."""

    key: int
    check: int
    pixel: int
    record: int


@dataclass(slots=True)
class Slope:
    """By how much the plane missed after one pattern of steps."""

    last: int = 0
    confirmed: int = 0


class Column(NamedTuple):
    """A trail, and how the last pixel of the column went."""

    distance: int = 0
    score: int = 0
    marks: int = 0


def named(name: int, context: int) -> int:
    """The key for one context of a kind."""
    return hash_of(16 * context + name)


class Drawn(RowModel):
    """Picks among seven proposals, and else spells."""

    def __init__(self, band: Band) -> None:
        super().__init__(band)
        self.speller = Speller(self)
        bits = clamp(digits(band.count) + 1, 8, 15)
        self.memories = Table(bits, Memory)
        self.slopes = Table(bits - 2, Slope)
        self.columns: defaultdict[int, Column] = defaultdict(Column)
        self.streak = 0
        self.likely: Counters = defaultdict(Counter)
        self.sloping = Counter()
        self.proposer = Ballots(15, 3, 1400, 260, 1)

    def begin_row(self, row: Row) -> None:
        """Lets records start trails."""
        for record in row.starting:
            for x in range(record.col, record.col + record.width):
                self.columns[x] = Column(record.distance(self.grid.width), 8, 3)

    def pixel(self, guide: Guide | None) -> int:
        """Reads the next word."""
        near, col = self.grid.near(), self.grid.col
        w, n, nw, ne, ww = near[:5]
        left, above = self.columns[col - 1], self.columns[col]
        distance, score, _ = left if left.score > above.score else above
        tracked = self.grid.back(max(distance, 1))
        guided, lead = guide is not None, guide.pixel if guide else tracked

        def column_after(pixel: int) -> Column:
            gain = (pixel != w or pixel != n) and distance != 0 and score < 127
            return Column(distance, score + gain if tracked == pixel else score // 4, lead == pixel)

        medium = self._recall(hash_of(pair(w, n), pair(nw, ne)), nw)
        shape = mask(near, medium.pixel)
        agreement = medium.record, lead == medium.pixel, shape == 4095, shape & 15 == 15
        counter = self.likely[agreement, guided, score >= 32, left.marks == 3, above.marks == 3]
        obvious = counter.p >= 61440
        if obvious and counter.read(self.decoder):
            self._remember(medium, 7, medium.pixel)
            self.columns[col] = column_after(medium.pixel)
            return medium.pixel

        plane = add(w, add(n, nw, -1))
        steps = pair(add(n, nw, -1), add(w, nw, -1)), pair(add(ne, n, -1), add(w, ww, -1))
        slope = self.slopes[hash_of(*steps)]
        sloped = add(plane, slope.confirmed)
        if not obvious and self.streak >= 12 and self.sloping.read(self.decoder):
            return sloped

        large = self._recall(fold(medium.key, self._far(near)), ww)
        slate = Slate(w, n, lead, large.pixel, medium.pixel, ne, sloped)
        records = min(large.record, 3) + 4 * medium.record
        marks = left.marks + 4 * above.marks
        keys = [
            named(0, records + 32 * (slate.backers(3) & 7) + 256 * (slate.backers(4) & 15)),
            named(1, digits(score) + 8 * guided + 16 * marks + 256 * (slate.backers(2) & 3)),
            *self._neighbour_keys(near),
        ]
        symbol = self.proposer.pick(self.decoder, slate, keys, 4 if obvious else None)
        pixel = slate.words[symbol] if symbol < 7 else self.speller.spell(near, guide, slate)

        if not obvious:
            counter.learn(pixel == medium.pixel)
        self._remember(large, 3, pixel)
        self._remember(medium, 7, pixel)
        miss = add(pixel, plane, -1)
        if miss == slope.last:
            slope.confirmed = miss
        slope.last = miss
        self.streak = self.streak + (symbol == 6) if sloped == pixel else 0
        column, entry = column_after(pixel), self.memories[large.key]
        if column.score < 3 and large.record > 0 and large.pixel == pixel:
            column = Column(self.grid.at - entry.at, 3, column.marks)
        entry.at = self.grid.at
        self.columns[col] = column._replace(marks=column.marks | 2 * (symbol == 7))
        return pixel

    @staticmethod
    def _far(near: list[int]) -> int:
        """The eight outer neighbours as one number."""
        inner, outer = (fold(pair(*near[i : i + 2]), pair(*near[i + 2 : i + 4])) for i in (4, 8))
        return (((inner << 32) & LOW_64) | (inner >> 32)) ^ outer

    def _neighbour_keys(self, near: list[int]) -> list[int]:
        w, n, nw, ne = near[:4]
        west, north = mask(near, w), mask(near, n)
        exact = self.speller.symbolic
        return [
            named(2, (north & 63) + 64 * ((west >> 2) & 7) + 512 * (ne == near[9])),
            fold(pair(w, n), 0) if exact else fold(tops(w, n, 0xC0), tops(nw, ne, 0xC0)),
            named(3, west + 4096 * (north & 15)),
        ]

    def _recall(self, key: int, otherwise: int) -> Recalled:
        entry, check = self.memories[key], ((key >> 24) & 65535) | 1
        if entry.check == check:
            return Recalled(key, check, entry.pixel, entry.record)
        return Recalled(key, check, otherwise, 0)

    def _remember(self, recalled: Recalled, best: int, pixel: int) -> None:
        entry = self.memories[recalled.key]
        entry.pixel, entry.check = pixel, recalled.check
        if recalled.record == 0:
            entry.record = 2
        else:
            entry.record = min(max(recalled.record, 2) + 1, best) if recalled.pixel == pixel else 1
