"""values-tabled.md: value coding 9."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Hashable

from blocks import Gamma
from notation import digits, median
from range_decoder import RangeDecoder
from rules import require

from .band import Band, RowModel
from .guides import Guide
from .rule import Rule

LISTS, WAY_LISTS = 80, 64
RECENT, SPELT = 4, 5
FACTORS = 0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F


def read_lists(decoder: RangeDecoder, most: int) -> list[deque[int]]:
    """The symbols of all lists, of which there may be `most`."""
    gammas: defaultdict[Hashable, Gamma] = defaultdict(Gamma)
    tables = []
    for number in range(LISTS):
        length = gammas["lengths"].read(decoder)
        most -= length
        require(most >= 0, Rule.LIST_LENGTHS, "the lists are too long")
        roots = [0, 0]
        for symbol in range(0 if length == 0 else 6 if number < WAY_LISTS else 256):
            context = (symbol, number % 4) if number < WAY_LISTS else digits(sum(roots[-2:]))
            roots.append(min(gammas[context].read(decoder), 255))
        tables.append((length, share_out([root * root for root in roots[2:]]) if length else []))
    return read_symbols(decoder, tables)


def share_out(weights: list[int]) -> list[int]:
    """The first slot of each symbol, and then 4096."""
    total = sum(weights)
    require(total > 0, Rule.LIST_WEIGHTS, "a list has no weights")
    rare = [weight for weight in weights if 0 < weight * 3840 < total]
    starts = [0]
    singles = passed = 0
    for weight in weights:
        if weight in rare:
            singles += 1
        else:
            passed += weight
        starts.append(singles + passed * (4096 - len(rare)) // (total - sum(rare)))
    return starts


def read_symbols(decoder: RangeDecoder, tables: list[tuple[int, list[int]]]) -> list[deque[int]]:
    """The lists with these lengths and slots."""
    words = Gamma().read(decoder)
    states = [decoder.raw(32) for _ in range(4)]
    require(min(states) >= 65536, Rule.LIST_STATES, "a state starts too low")
    lists: list[deque[int]] = []
    for length, starts in tables:
        lists.append(deque())
        for place in range(length):
            x, slot = divmod(states[place % 4], 4096)
            symbol = bisect_right(starts, slot) - 1
            x = x * (starts[symbol + 1] - starts[symbol]) + slot - starts[symbol]
            if x < 65536:
                x, words = 65536 * x + decoder.raw(16), words - 1
            states[place % 4] = x
            lists[-1].append(symbol)
    decoder.check_overrun()
    require(words == 0 and states == [65536] * 4, Rule.LIST_STATES, "the lists end badly")
    return lists


class Tabled(RowModel):
    """Takes each pixel from lists of symbols."""

    def __init__(self, band: Band) -> None:
        super().__init__(band)
        self.size = band.image.shape.pixel_bytes
        self.lead = int(self.size > 2)
        self.lists = read_lists(band.decoder, band.count * (self.size + 1))
        self.memory = [0] * 8192
        self.recent = [0] * 256
        self.missed = False

    def fill(self) -> None:
        """Appends the band's cells to its grid, which must use up the lists."""
        super().fill()
        require(not any(self.lists), Rule.LIST_USE, "a list has symbols left")

    def read_span(self, length: int) -> None:
        """Appends a stretch of free cells."""
        self.missed = False
        super().read_span(length)

    def pixel(self, guide: Guide | None) -> int:
        """Reads the next word."""
        w, n, nw, ne = near = self.grid.near()[:4]
        place = sum(factor * word for factor, word in zip(FACTORS, near)) % 2**32 >> 19
        m = self.memory[place]
        context = m == w, m == n, w == nw, n == nw, n == ne, self.missed
        way = self._take(sum(bit << i for i, bit in enumerate(context)))
        if way == RECENT:
            i = self._take(64 + ((w >> 8 * self.lead + 6) & 3))
            pixel = i if self.size == 1 else self.recent[i]
        elif way == SPELT:
            pixel = self._spell(near[:3])
            self.recent[FACTORS[0] * pixel % 2**32 >> 24] = pixel
        else:
            pixel = (m, w, n, ne)[way]
        self.missed, self.memory[place] = way >= RECENT, pixel
        return pixel

    def _take(self, number: int) -> int:
        require(bool(self.lists[number]), Rule.LIST_USE, "a list runs out")
        return self.lists[number].popleft()

    def _spell(self, near: list[int]) -> int:
        drift = self._take(68)
        errors = [drift]
        if self.size > 2:
            grade = (digits(min(drift, 256 - drift)) + 1) // 2
            errors = [drift + self._take(69 + grade), drift, drift + self._take(74 + grade)]
        if self.size % 2 == 0:
            errors.append(self._take(79))
        return sum(
            (median(*((word >> 8 * i) & 255 for word in near)) + error) % 256 << 8 * i
            for i, error in enumerate(errors)
        )
