"""ballots.md: ballots and slates."""

from collections.abc import Container, Sequence
from itertools import accumulate

from notation import clamp, digits, mask
from range_decoder import RangeDecoder


class Slate:
    """Seven proposed words."""

    def __init__(self, *words: int) -> None:
        self.words = words
        self.prints = [((word * 0x9E3779B9) % 2**32 >> 16) | 1 for word in words]

    def backers(self, i: int) -> int:
        """The proposals that agree with one, as bits."""
        return mask(self.prints, self.prints[i])


class Ballots:
    """Predicts a symbol by adding the scores of its contexts."""

    def __init__(self, bits: int, common: int, first_rate: int, last_rate: int, boost: int) -> None:
        self.size = 1 << bits
        self.rows = [[0] * (self.size + 16) for _ in range(2)]
        self.common = common
        self.rate = self.first_rate = first_rate
        self.last_rate = last_rate
        self.boost = boost
        self.corrections = 0

    def pick(
        self, source: RangeDecoder, slate: Slate, keys: Sequence[int], wrong: int | None
    ) -> int:
        """The place of the first right proposal, or 7. `wrong` is a place that is known not to be."""
        prints = slate.prints
        refused = [] if wrong is None else [prints[wrong]]
        barred = [s for s in range(7) if prints[s] in prints[:s] + refused]
        return self.read(source, 8, [8 * (key >> 51) for key in keys], barred)

    def read(
        self, source: RangeDecoder, n: int, seats: Sequence[int], barred: Container[int]
    ) -> int:
        """Reads one of `n` symbols and learns it."""
        places = [(int(j >= self.common), seat % self.size) for j, seat in enumerate(seats)]
        sums = [0] * n
        for row, at in places:
            sums = added(sums, self.rows[row][at : at + n])
        sums = [-32768 if s in barred else each for s, each in enumerate(sums)]
        highest = max(sums)
        weights = [exponential(highest - each) >> (2 + n // 8) for each in sums]
        total = sum(weights) | 1
        shift = 16 - digits(total)
        scale = (32768 - n) * 65536 // (total << shift) << shift
        below = accumulate(weights[:-1], initial=0)
        starts = [((x * scale) >> 16) + s for s, x in enumerate(below)] + [32767] * (16 - n)
        symbol = min(source.symbol(starts), n - 1)
        if 32767 - ([*starts, 32767][symbol + 1] - starts[symbol]) >= 96:
            errors = [32767 * (s == symbol) - ((x * scale) >> 16) for s, x in enumerate(weights)]
            self._learn(places, [(((error * self.rate) >> 16) + 1) >> 1 for error in errors])
        return symbol

    def _learn(self, places: list[tuple[int, int]], changes: list[int]) -> None:
        by_row = changes, [change << self.boost for change in changes]
        for row, at in places:
            scores = slice(at, at + len(changes))
            self.rows[row][scores] = added(self.rows[row][scores], by_row[row])
        self.corrections += 1
        if self.corrections % 64 == 0:
            self.corrections = min(self.corrections, 2**24)
            fading = (self.first_rate - self.last_rate) * 256 // (256 + self.corrections)
            self.rate = self.last_rate + fading


def added(these: list[int], those: list[int]) -> list[int]:
    """The sums, limited to 16 bits."""
    return [clamp(a + b, -32768, 32767) for a, b in zip(these, those)]


def exponential(behind: int) -> int:
    """The weight of a sum that is so far behind the highest."""
    x = 65535 - 4 * min(behind, 16383)
    for _ in range(4):
        x = (x * x) >> 16
    return x
