"""values-drawn.md: the section "Spelling"."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from alphabet import Channels, ColourList, Parts, level, read_alphabet
from blocks import Counter, Counters
from guesser import sign as check_of
from image import Colour
from notation import Table, clamp, digits, hash_of, median

from .ballots import Ballots, Slate
from .band import RowModel
from .guides import Guide

DOUBTS = 0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7
WINDOW, HIGH, LOW = range(3)


def pair(a: int, b: int) -> int:
    """Two words as one number."""
    return a + (b << 32)


def tops(a: int, b: int, byte: int) -> int:
    """Two words, with only these bits of each byte."""
    return pair(a, b) & (byte * 0x0101010101010101)


def doubt(x: int) -> int:
    """The class of an error to expect."""
    return DOUBTS[x] if x < 16 else 3 + digits(min(x, 255))


@dataclass(slots=True)
class Blend:
    """The colour that last had one first part beside one neighbour."""

    pixel: int = 0
    check: int = 0


class Expectation(NamedTuple):
    """The contexts of one part. A curve is a centre and the error to expect around it."""

    weight_set: int
    curves: Sequence[tuple[int, int]]
    keys: Sequence[int]
    close: bool

    def seats(self, step: int, first: int) -> list[int]:
        """The seats for the symbols that stand for the values from `first` on."""
        seats = []
        for i, (centre, error) in enumerate(self.curves):
            if step == HIGH:
                place = 32 * ((centre >> 2) & 3) + 15 - clamp(centre >> 4, 0, 15)
            else:
                place = clamp(first - centre, -56, 40) + 56
            seats.append(128 * (12 * (3 * (3 * self.weight_set + step) + i) + doubt(error)) + place)
        return seats + [(key >> 48) + first for key in self.keys]


class Speller:
    """Reads a pixel that no proposal has named."""

    def __init__(self, model: RowModel) -> None:
        band = model.band
        self.model = model
        self.alphabet = alphabet = read_alphabet(band.decoder, band.image)
        self.last = [size - 1 for size in alphabet.ranges]
        listed = band.image.shape.colour == Colour.INDEXED or isinstance(alphabet, ColourList)
        self.symbolic = len(self.last) == 1 and (listed or self.last[0] < 64)
        # The channels of the parts, if every sample is its own place.
        self.plain: list[int] = []
        if isinstance(alphabet, Channels) and not band.known:
            lists = [alphabet.lists[channel] for channel in alphabet.places]
            if all(samples == list(range(len(samples))) for samples in lists):
                self.plain = list(alphabet.places)
        self.errors: defaultdict[int, list[int]] = defaultdict(lambda: [0] * 4)
        self.blends = Table(clamp(digits(band.count), 8, 14), Blend)
        self.lists = [[0] * 4 for _ in range(256)]
        self.completing: Counters = defaultdict(Counter)
        self.completer = Ballots(13, 2, 1600, 400, 0)
        self.spellers = Ballots(16, 3, 900, 170, 2), Ballots(16, 3, 1200, 400, 0)
        # Of the pixel that is being spelt:
        self.near: list[Parts] = []
        self.moved: list[int] = []

    def spell(self, words: list[int], guide: Guide | None, slate: Slate) -> int:
        """The word that has the neighbours `words`."""
        if not self.last:
            return self.alphabet.join([])
        self.near = [self._split(word) for word in words[:7]]
        self.moved = []
        if guide:
            twins = guide.reference, guide.neighbour(0, -1), guide.neighbour(-1, 0)
            for w, n, twin, twin_w, twin_n in zip(*self.near[:2], *map(self._split, twins)):
                self.moved.append(twin + ((w + n - twin_w - twin_n) >> 1))
        first = self._first_part(words, slate)
        return self._complete(first, *words[:2]) if self.last[1:] else self.alphabet.join([first])

    def _split(self, word: int) -> Parts:
        return [(word >> 8 * channel) & 255 for channel in self.plain] or self.alphabet.split(word)

    def _past(self, k: int) -> int:
        col = self.model.grid.col
        return 2 * self.errors[col - 1][k] + self.errors[col][k] + self.errors[col + 1][k]

    def _part(self, k: int, expectation: Expectation, refused: Container[int] = ()) -> int:
        last = self.last[k]

        def read(step: int, first: int, barred: Container[int]) -> int:
            seats = expectation.seats(step, first)
            return self.spellers[k > 0].read(self.model.decoder, 16, seats, barred)

        if last >= 16 and expectation.close:
            start = min(max(expectation.curves[0][0] - 7, 0), last - 14)
            symbol = read(WINDOW, start, [s for s in range(15) if start + s in refused])
            if symbol < 15:
                return start + symbol
        first = 16 * read(HIGH, 256, range(last // 16 + 1, 16)) if last >= 16 else 0
        barred = [s for s in range(16) if first + s > last or first + s in refused]
        return min(first + read(LOW, first, barred), last)

    def _first_part(self, words: list[int], slate: Slate) -> int:
        w, n, nw, ne, ww, nn, nww = (parts[0] for parts in self.near)
        activity = abs(n - nw) + abs(n - ne) + abs(w - ww) + abs(w - nw) + abs(n - nn)
        centre = median(w, n, nw)
        third = (self.moved[0], activity) if self.moved else (2 * w - ww, abs(2 * nw - nww - n))
        curves = (centre, activity), (w + n - nw, self._past(0)), third
        if self.symbolic:
            keys = 0, hash_of(words[0])
        else:
            outer = tops(words[2], words[3], 0xC0) | (tops(words[4], words[5], 0x80) >> 2)
            inner = tops(words[0], words[1], 0xC0) | 1
            keys = hash_of(tops(words[0], words[1], 0x80)), hash_of(inner, outer)
        refused = []
        if len(self.last) == 1:
            places = {word: self.alphabet.split(word) for word in slate.words}
            refused = [at[0] for word, at in places.items() if self.alphabet.join(at) == word]
        close = activity + self._past(0) < 60
        value = self._part(0, Expectation(bool(self.moved), curves, keys, close), refused)
        self.errors[self.model.grid.col] = [abs(value - centre), 0, 0, 0]
        return value

    def _blend(self, first: int, k: int) -> tuple[int, int]:
        """The later part `k` that goes with a first part, and its misfit."""
        four = self.near[:4]
        dark = min(four, key=lambda parts: parts[0])
        bright = max(reversed(four), key=lambda parts: parts[0])
        span = bright[0] - dark[0]

        def along(x: int) -> int:
            rise = (x - dark[0]) * (bright[k] - dark[k])
            return dark[k] + ((rise * (16384 // span) + 8192) >> 14)

        if span < 8:
            w, n, nw, ne = (parts[k] - parts[0] for parts in four)
            value = median(w, n, nw) + first
            misfit = 2 * (abs(w - nw) + abs(n - nw) + abs(n - ne)) + abs(first - dark[0]) // 8
        else:
            value = along(first)
            misfit = 3 * sum(abs(parts[k] - along(parts[0])) for parts in four[:2])
        return clamp(value, 0, self.last[k]), misfit

    def _complete(self, first: int, w: int, n: int) -> int:
        blend = [(first, 0)] + [self._blend(first, k) for k in range(1, len(self.last))]
        mixed = self.alphabet.join([value for value, _ in blend])
        unfit, recent = sum(misfit for _, misfit in blend), self.lists[first]
        blend_keys = hash_of(pair(w, first)), hash_of(pair(n, first))
        west_known, north_known = (self.blends[key].check == check_of(key) for key in blend_keys)
        north = self.blends[blend_keys[1]].pixel if north_known else mixed
        west = self.blends[blend_keys[0]].pixel if west_known else north
        known = west_known + 2 * north_known
        counter = self.completing[
            known, west == mixed, west == recent[0], unfit == 0, west in (w, n)
        ]
        obvious = counter.p >= 49152
        if obvious and counter.read(self.model.decoder):
            pixel = west
        else:
            slate = Slate(mixed, west, north, *recent)
            level_with = 16 * (first == self.near[0][0]) + 32 * (first == self.near[1][0])
            keys = (
                hash_of(known + 4 * slate.backers(0) + 512 * ((slate.backers(1) >> 2) & 3) + 2048),
                hash_of(doubt(unfit) + level_with + 64 * (mixed in (w, n))),
            )
            symbol = self.completer.pick(self.model.decoder, slate, keys, 1 if obvious else None)
            if not obvious:
                counter.learn(symbol < 7 and slate.words[symbol] == west)
            pixel = slate.words[symbol] if symbol < 7 else self._later_parts(blend)
        del recent[recent.index(pixel) if pixel in recent else 3]
        recent.insert(0, pixel)
        for key in blend_keys:
            self.blends[key] = Blend(pixel, check_of(key))
        return pixel

    def _later_parts(self, blend: list[tuple[int, int]]) -> int:
        current, surprise = [blend[0][0]], 0
        for k, (blended, misfit) in enumerate(blend[1:], 1):
            before = current[-1]
            unsure = misfit + 2 * abs(surprise) + self._past(k) // 2
            if self.moved:
                third = self.moved[k] + before - self.moved[k - 1], unsure
            elif k == 2:
                third = blended - surprise, abs(surprise)
            else:
                w, n, nw, ne, ww = (parts[k] for parts in self.near[:5])
                third = w + n - nw, 2 * abs(n - nw - w + ww) + abs(ne - 2 * n + nw)
            w, n, nw, ne = (level(parts, k) for parts in self.near[:4])
            second = median(w, n, nw) + before, abs(w - nw) + abs(n - nw) + abs(n - ne)
            keys = hash_of(k), hash_of(k + 256 * current[0] + 65536 * before + 2**24)
            curves = (blended, unsure), second, third
            current.append(self._part(k, Expectation(k - 1, curves, keys, unsure < 100)))
            surprise = current[k] - blended
            self.errors[self.model.grid.col][k] = abs(surprise)
        return self.alphabet.join(current)
