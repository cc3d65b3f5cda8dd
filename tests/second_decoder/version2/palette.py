"""palette.md: the chunk `K`."""

from collections import defaultdict
from dataclasses import dataclass

from blocks import Counter
from image import Rgba
from notation import clamp, digits
from range_decoder import RangeDecoder
from rules import require

from .rule import Rule

# For each form of a prediction, the first weights of the classes 0, ±1, ... ±8, in units of 64.
FIRST_WEIGHTS = (
    (80, 6, 4, 4, 6, 4, 4, 6, 8),
    (24, 16, 10, 10, 10, 4, 4, 4, 4),
    (24, 6, 6, 10, 16, 12, 16, 12, 28),
)


def read_modelled_palette(chunk: bytes) -> list[Rgba]:
    """The entries in the data of `K`."""
    require(1 <= len(chunk) <= 1280, Rule.PALETTE_STREAM, "K is empty or too long")
    decoder = RangeDecoder(chunk)
    count, bits = decoder.raw(8) + 1, decoder.raw(3) + 1
    rule = decoder.raw(2) if bits < 8 else 0
    model = PaletteModel(decoder, bits)
    palette = []
    for _ in range(count):
        *levels, alpha = model.entry()
        red, green, blue = (widen(level, bits, rule) for level in levels)
        palette.append((red, green, blue, alpha))
    decoder.finish()
    return palette


def widen(level: int, bits: int, rule: int) -> int:
    """The 8-bit sample of a level."""
    top = (1 << bits) - 1
    return (
        level << (8 - bits),
        min(256 * level // top, 255),
        (255 * level + top // 2) // top,
        255 * level // top,
    )[rule]


def class_of(miss: int) -> int:
    """The digits of a miss, with its sign."""
    return digits(miss) if miss >= 0 else -digits(-miss)


@dataclass
class Habit:
    """A bit that tends to be what it was the last time."""

    counters: tuple[Counter, Counter]
    last: int

    def read(self, decoder: RangeDecoder) -> int:
        """Reads the bit."""
        self.last = self.counters[self.last].read(decoder)
        return self.last


class Standing:
    """How far one prediction tends to miss."""

    def __init__(self, form: int) -> None:
        self.patience = 5
        self.weights = {j: 64 * FIRST_WEIGHTS[form][abs(j)] for j in range(-8, 9)}

    def density(self, miss: int) -> int:
        """The weight of one value."""
        j = class_of(miss)
        return (128 * self.weights[j]) >> max(abs(j) - 1, 0)

    def learn(self, miss: int, share: int) -> None:
        """Credits the class of a miss with the prediction's share of the value's mass."""
        self.weights = {j: w - w // self.patience for j, w in self.weights.items()}
        self.weights[class_of(miss)] += share // self.patience
        self.patience = min(self.patience + 1, 20)


class PaletteModel:
    """Reads entries as levels."""

    def __init__(self, decoder: RangeDecoder, bits: int) -> None:
        self.decoder = decoder
        self.bits = bits
        self.repeats = Habit((Counter(4096, 4), Counter()), 0)
        self.keeps_alpha = Habit((Counter(), Counter(61440, 4)), 1)
        self.past = [[0, 0, 0, 255]] * 2
        self.streaks: defaultdict[int, int] = defaultdict(int)
        self.last_misses = [255] * 5
        self.standings = [[[Standing(f) for f in range(3)] for _ in range(5)] for _ in range(4)]

    def entry(self) -> list[int]:
        """The four levels of the next entry."""
        if not self.repeats.read(self.decoder):
            entry = self.past[-1].copy()
            for c in range(3):
                entry[c] = self._sample(entry, c, self.bits)
            if not self.keeps_alpha.read(self.decoder):
                entry[3] = self._sample(entry, 3, 8)
            self.past.append(entry)
        return self.past[-1]

    def _step(self, d: int, c: int) -> int:
        return self.past[-d][c] - self.past[-d - 1][c]

    def _predict(self, entry: list[int], c: int) -> list[int]:
        past = self.past
        previous = past[-1][c]
        pattern = previous + self._step(max(range(1, len(past)), key=self.streaks.__getitem__), c)
        if c == 0:
            return [previous, pattern, 2 * previous - past[-2][0], past[-2][0], 0]
        nearest = min(reversed(past), key=lambda e: sum(abs(e[i] - entry[i]) for i in range(c)))
        besides = [e[c] + entry[c - 1] - e[c - 1] for e in (past[-1], nearest)]
        return [previous, pattern, *besides, entry[c - 1]]

    def _sample(self, entry: list[int], c: int, bits: int) -> int:
        guesses = [clamp(each, 0, (1 << bits) - 1) for each in self._predict(entry, c)]
        forms = [(miss > 0) + (miss > 3) for miss in self.last_misses]
        rivals = [(self.standings[c][k][forms[k]], guesses[k]) for k in range(5)]
        mass = [1 + sum(s.density(v - guess) for s, guess in rivals) for v in range(1 << bits)]
        v = 0
        for half in (1 << level for level in reversed(range(bits))):
            upper, both = sum(mass[v + half : v + 2 * half]), sum(mass[v : v + 2 * half])
            v += half * self.decoder.bit(clamp(65536 * upper // both, 1, 65535))
        for standing, guess in rivals:
            standing.learn(v - guess, 65536 * standing.density(v - guess) // mass[v])
        self.last_misses = [abs(v - guess) for guess in guesses]
        for d in range(1, len(self.past)):
            same = self._step(d, c) == v - self.past[-1][c]
            self.streaks[d] = self.streaks[d] + 1 if same else 0
        return v
