"""values-smooth.md: value coding 5."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate

from alphabet import read_alphabet
from notation import clamp, digits, unfold
from photo import FIRST
from range_decoder import RangeDecoder

from .band import Band

LANES = 8
WIDTH = 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 8
RICE_STEPS = 90, 240, 520, 1100, 2300
# Each difference is between two neighbours, given as (up, right).
DIFFERENCES = (
    *(((0, -1), (1, -1)), ((1, 0), (1, -1)), ((1, 1), (1, 0)), ((2, 0), (1, 0))),
    *(((0, -2), (0, -1)), ((2, 1), (1, 1)), ((1, -2), (1, -1)), ((2, -1), (1, -1))),
    *(((1, 2), (1, 1)), ((2, -2), (1, -2)), ((2, 2), (1, 2)), ((0, -1), (1, 0))),
)
# For parts 0, 1 and 2 or 3: the columns of the table of the full doubt.
DOUBT_SHARES = (
    (16, 72, 58, 40, 32, 20, 0, 0),
    (16, 115, 96, 44, 82, 32, 16, 0),
    (6, 72, 58, 12, 32, 20, 42, 10),
)

Plane = defaultdict[tuple[int, int], int]  # By lane and column.


def limit16(x: int) -> int:
    """The nearest signed number of 16 bits."""
    return clamp(x, -32768, 32767)


class Tally:
    """Counts 16 symbols, and works out their shares now and then."""

    def __init__(self) -> None:
        self.counts = [8, 7, 6, 5, 4, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1]
        self._renew()

    def read(self, decoder: RangeDecoder) -> int:
        """Reads a symbol and counts it."""
        symbol = decoder.symbol(self.starts)
        self.counts[symbol] += 6
        self.left -= 1
        if self.left == 0:
            self._renew()
        return symbol

    def _renew(self) -> None:
        *sums, total = accumulate(self.counts, initial=0)
        unit = (32752 << 16) // total
        self.starts = [((below * unit) >> 16) + s for s, below in enumerate(sums)]
        self.left = min(total // 32 + 1, 48)
        if total > 8000:
            self.counts = [count - count // 4 for count in self.counts]


@dataclass
class Cell:
    """The cell of a free lane. The lists grow with its parts, and the rest is of the latest."""

    lane: int
    col: int
    current: list[int] = field(default_factory=list)
    errors: list[int] = field(default_factory=list)
    differences: list[int] = field(default_factory=list)
    cross: list[int] = field(default_factory=list)
    inputs: list[int] = field(default_factory=list)
    mean: int = 0
    prediction: int = 0
    activity: int = 0
    doubt: int = 0


class Smooth:
    """Predicts the parts of eight rows at once."""

    def __init__(self, band: Band) -> None:
        self.band = band
        self.cols = band.grid.width
        self.hasty = band.decoder.raw(1)
        self.own, self.cross, self.stride = (4, 2, 4) if self.hasty else (12, 6, 1)
        self.alphabet = read_alphabet(band.decoder, band.image)
        self.parts = range(len(self.alphabet.ranges))
        self.weights = [
            [[4096, -4096] + [0] * (self.own + k * self.cross - 2) for _ in range(LANES)]
            for k in self.parts
        ]
        self.tallies: defaultdict[tuple[int, int, int], Tally] = defaultdict(Tally)
        self.value: list[Plane] = []
        self.kept: list[Plane] = [defaultdict(int) for _ in self.parts]

    def fill(self) -> None:
        """Appends the band's cells to its grid."""
        grid, rows = self.band.grid, self.band.coded
        grid.items += (word for row in self.band.known for word in row)
        for top in range(0, len(rows), LANES):
            strip = [row.distances(self.cols) for row in rows[top : top + LANES]]
            words = self._read_strip(strip) if not all(map(all, strip)) else {}
            for lane, distances in enumerate(strip):
                for col, distance in enumerate(distances):
                    grid.items.append(grid.back(distance) if distance else words[lane, col])
            self.band.decoder.check_overrun()

    def _begin_strip(self) -> None:
        items, cols, last = self.band.grid.items, self.cols, self.kept
        self.value = [defaultdict(int) for _ in self.parts]
        self.kept = [defaultdict(int) for _ in self.parts]
        for lane in -2, -1:
            start = max(len(items) + lane * cols, 0)
            for col in range(-2, cols + 32):
                inside = clamp(col, 0, cols - 1)
                for k, part in enumerate(
                    self.alphabet.split(items[start + inside]) if items else ()
                ):
                    self.value[k][lane, col] = 128 * part
                    self.kept[k][lane, col] = last[k][LANES + lane, inside]

    def _read_strip(self, strip: list[list[int]]) -> dict[tuple[int, int], int]:
        """The words of the free cells, by lane and column."""
        self._begin_strip()
        words: dict[tuple[int, int], int] = {}
        for step in range(8, self.cols + 31):
            free = []
            for lane in range(LANES):
                col = step - 10 - 3 * lane
                if lane < len(strip) and 0 <= col < self.cols and not strip[lane][col]:
                    free.append(Cell(lane, col))
                else:
                    for plane in self.value + self.kept:
                        plane[lane, col] = plane[lane - 1, col + 1]
            for k in self.parts:
                for cell in free:
                    self._predict(cell, k)
                ranks = self._rice(free) if self.hasty else [self._rank(cell, k) for cell in free]
                for cell, rank in zip(free, ranks):
                    self._finish(cell, k, rank, learns=step % self.stride == 0)
            words |= {(cell.lane, cell.col): self.alphabet.join(cell.current) for cell in free}
            if step % (4 * self.stride) == 0:
                self.weights = [
                    [[(sum(each) + 4) >> 3 for each in zip(*lanes)]] * LANES
                    for lanes in self.weights
                ]
        return words

    def _predict(self, cell: Cell, k: int) -> None:
        def v(up: int, right: int) -> int:
            return self.value[k][cell.lane - up, cell.col + right]

        differences = [v(*a) - v(*b) for a, b in DIFFERENCES[: self.own]]
        total = mean = (v(0, -1) >> 3) + (v(1, 0) >> 3)
        own = differences
        if k == 2 or (k == 1 and len(self.parts) > 2):
            own = [limit16(a - b) for a, b in zip(differences, cell.differences)]
            total += 32 * cell.current[-1] - cell.mean
        cell.differences, cell.mean, cell.inputs = differences, mean, own + cell.cross
        products = [(x * w) >> 16 for x, w in zip(cell.inputs, self.weights[k][cell.lane])]
        total += sum(products[::2]) - sum(products[1::2])
        top = 32 * (self.alphabet.ranges[k] - 1)
        cell.prediction = clamp((total + 32768) % 65536 - 32768, 0, top)
        cell.activity = sum(abs(x >> 7) for x in own[:6])
        cell.doubt = self._doubt(cell, k)

    def _nearby_errors(self, cell: Cell, k: int) -> list[int]:
        places = (0, -1), (1, 0), (1, 1), (0, -2), (1, 2)
        return [self.kept[k][cell.lane - up, cell.col + right] for up, right in places]

    def _doubt(self, cell: Cell, k: int) -> int:
        nearby = self._nearby_errors(cell, k)
        if self.hasty:
            return (nearby[0] >> 1) + (nearby[2] >> 1)
        terms = [32 * min(cell.activity, 1023), *nearby, *(4 * abs(e) for e in cell.errors[::-1])]
        return min(sum((x * n) >> 8 for x, n in zip(terms, DOUBT_SHARES[min(k, 2)])), 32767)

    def _rank(self, cell: Cell, k: int) -> int:
        size = min(cell.doubt >> 2, 1023) + 24
        octave = digits(size) - 1
        grade = 4 * octave + ((size >> (octave - 2)) & 3) - 18
        low_bits, fraction = max(grade - 5, 0) // 4, cell.prediction % 32
        off = min(fraction, 31 - fraction) >> 2 if cell.doubt < 192 else 0
        symbol = self.tallies[k, grade, off].read(self.band.decoder)
        return (FIRST[symbol] << low_bits) + self.band.decoder.raw(min(WIDTH[symbol] + low_bits, 8))

    def _rice(self, free: list[Cell]) -> list[int]:
        decoder = self.band.decoder
        low_bits = [sum(cell.doubt > step for step in RICE_STEPS) for cell in free]
        lows = [decoder.raw(bits) for bits in low_bits]
        quotients = [decoder.unary(16) for _ in free]
        highs = [q + decoder.raw(8) if q == 16 else q for q in quotients]
        return [(high << bits) + low for high, bits, low in zip(highs, low_bits, lows)]

    def _finish(self, cell: Cell, k: int, rank: int, learns: bool) -> None:
        size = self.alphabet.ranges[k]
        rounded, offset = (cell.prediction + 16) >> 5, unfold(min(rank, size - 1))
        part = (rounded - offset if cell.prediction >= 32 * rounded else rounded + offset) % size
        error = 32 * part - cell.prediction
        if learns:
            busy = min(((5 * cell.activity) >> 3) + (cell.doubt >> 3), 511)
            gain = min((2400 << 14) // self.own // (busy * busy + 24), 32767)
            push = limit16((error * gain) >> 5)
            self.weights[k][cell.lane] = [
                limit16(w + (-1 if i % 2 else 1) * ((((x * push) >> 16) + 1) >> 1))
                for i, (x, w) in enumerate(zip(cell.inputs, self.weights[k][cell.lane]))
            ]
        shares = sum((e * n) >> 8 for e, n in zip(self._nearby_errors(cell, k), (40, 32, 20)))
        self.value[k][cell.lane, cell.col] = 128 * part
        self.kept[k][cell.lane, cell.col] = 2 * abs(error) + shares
        cell.current.append(part)
        cell.errors.append(error)
        cell.cross += [*cell.inputs[: self.cross - 1], 4 * error]
