"""values-deep.md: the sections "Spelling" and "Bits"."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

from alphabet import Alphabet, Parts
from blocks import stretch
from notation import clamp, digits, fold, hash_of
from notation import halves as log_scale

from .band import RowModel
from .deep_predictor import Predictor, Scene
from .panel import FineCounter, Panel


class Guess(NamedTuple):
    """The word of the most hopeful source."""

    word: int
    hope: int
    backers: int


class Halves(NamedTuple):
    """One step of halving the values of the part `k`."""

    k: int
    step: int
    low: int
    high: int
    lower_rivals: int
    upper_rivals: int

    @property
    def middle(self) -> int:
        """The first value of the upper half."""
        return self.low + (1 << self.step)

    def side(self, value: int) -> int:
        """1 for a value of the lower half, 2 for one of the upper, and else 0."""
        half = (value - self.low) >> self.step
        return half + 1 if half in (0, 1) else 0

    def odds(self, prediction: int, width: int) -> int:
        """The log-odds of the upper half under a bell curve."""
        masses = []
        for x in self.low, self.middle, self.high:
            distance = 8 * x - 4 - prediction
            u = min((abs(distance) * (2**25 // (width * 7 // 16 + 24))) >> 16, 2047)
            mass = 2**29 - 2**44 // (32768 + u * (1024 + u * (32 + u)))
            masses.append(512 * x + (mass if distance >= 0 else -mass))
        return stretch((masses[2] - masses[1]) * 65535 // (masses[2] - masses[0]))


class Speller:
    """Reads a pixel bit by bit."""

    def __init__(
        self, model: RowModel, alphabet: Alphabet, split: Callable[[int], Parts], bits: int
    ) -> None:
        self.model = model
        self.alphabet = alphabet
        self.split = split
        self.predictor = Predictor(split, alphabet.ranges)
        bits = clamp(bits + digits(len(alphabet.ranges)) + 4, 14, 22)
        self.panel = Panel(bits, 94, 450, [2600] * 3)
        self.glances: defaultdict[Hashable, FineCounter] = defaultdict(
            lambda: FineCounter(2**31, 1)
        )
        self.hits = 0

    def spell(self, scene: Scene, guess: Guess | None) -> int:
        """The word of a cell. `guess` is the best that was not asked."""
        predictor = self.predictor
        predictor.begin(scene, self.model.grid.col)
        hit = False
        for k in range(len(self.alphabet.ranges)):
            predictor.predict()
            predictor.learn(
                self._halve(k, scene, guess if guess and self._fits(guess.word) else None)
            )
            if k == 0:
                hit = min(predictor.error[0], predictor.error[3]) <= 30
        word = self.alphabet.join(predictor.current)
        if not guess or word != guess.word:
            self.hits += (65536 * hit - self.hits) >> 6
        return word

    def _fits(self, word: int) -> bool:
        parts, current = self.split(word), self.predictor.current
        return parts[: len(current)] == current and self.alphabet.join(parts) == word

    def _contexts(self, k: int, words: list[int]) -> list[int]:
        near, current = self.predictor.near, self.predictor.current
        if k == 0:
            bits = digits(self.alphabet.ranges[0] - 1)
            cuts = (parts[0] >> max(bits - kept, 0) for parts, kept in zip(near, (3, 3, 2, 2)))
            exact = [hash_of(0), hash_of(1, words[0]), hash_of(2, words[1])]
            return [*exact, hash_of(3, *cuts), hash_of(4, words[3])]
        past = hash_of(*current)
        exact = [hash_of(0, past), hash_of(1, past, words[0]), hash_of(2, past, words[1])]
        return [*exact, hash_of(3, k, current[-1]), hash_of(4, k, near[0][k], near[1][k])]

    def _halve(self, k: int, scene: Scene, guess: Guess | None) -> int:
        size, is_last = self.alphabet.ranges[k], k == len(self.alphabet.ranges) - 1
        rivals = [self.split(word)[k] for word in scene.wrong if self._fits(word)]
        contexts = self._contexts(k, scene.near)
        low, high, node = 0, size, 16
        for step in reversed(range(digits(size - 1))):
            if node >= 16:
                lines, node = [fold(context, step * 65536 + low) for context in contexts], 1
            middle = low + (1 << step)
            lower, upper = (sum(r >> step == x >> step for r in rivals) for x in (low, middle))
            if middle >= size:
                node *= 2
                continue
            if is_last and (lower >= 1 << step or upper >= min(size - middle, 1 << step)):
                up = int(lower >= 1 << step)
            else:
                keys = [line ^ (node << (64 - self.panel.bits)) for line in lines]
                halves = Halves(k, step, low, high, lower, upper)
                up = self._half(halves, keys, guess)
            low, high = (middle, high) if up else (low, middle)
            node = 2 * node + up
        return low

    def _half(self, halves: Halves, keys: list[int], guess: Guess | None) -> int:
        odds = list(map(halves.odds, self.predictor.values, self.predictor.widths))
        slot = self.panel.find(keys[0])
        few = tuple(min(n, 2) + (n >= 4) + (n >= 15) for n in slot.seen)
        glance = self.glances[halves.k, clamp((odds[0] + odds[1]) >> 8, -16, 15), few]
        if min(glance.p, 2**32 - 1 - glance.p) < 2**24:
            bit = glance.read(self.model.decoder)
            self.panel.store(keys[0], slot, bit)
        else:
            bit = self._mix(halves, keys, odds, guess)
            glance.learn(bit)
        return bit

    def _mix(self, halves: Halves, keys: list[int], odds: list[int], guess: Guess | None) -> int:
        k, step, _, _, lower, upper = halves
        values, doubts = self.predictor.values, self.predictor.doubts
        side = promise = 0
        if guess:
            promise = 4 * min(guess.hope >> 12, 7) + min(guess.backers.bit_count() - 1, 3)
            side = halves.side(self.split(guess.word)[k])
        place = 16 * k + 64 * step
        keys.append(hash_of(place + 1024 * side + 4096 * promise))
        for i in range(3, 9):
            away = clamp((8 * halves.middle - 4 - values[i]) >> (step + 2), -16, 15) + 16
            keys.append(hash_of(i + place + 1024 * doubts[i] + (away << 15)))
        direct = [*odds, (256 * (lower - upper)) >> min(step, 8), 0, 0, 0]
        counts = [self.panel.find(key).seen for key in keys[:3]]
        choices = (
            (lower > 0, upper > 0, side > 0, min(step, 7)),
            (min(log_scale(self.predictor.widths[0] >> 3), 31), step < 2),
            tuple(halves.side((values[i] + 4) >> 3) > 0 for i in (1, 2, 4, 5, 6, 7)),
            tuple(3 if all(seen) else min(sum(seen), 2) for seen in counts),
        )
        return self.panel.read(self.model.decoder, k, keys, direct, choices)
