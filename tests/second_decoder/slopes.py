"""The slopes of codings 3 and 4."""

from collections import defaultdict
from dataclasses import dataclass

from alphabet import Alphabet, Parts
from blocks import Counter, Counters
from guesser import sign
from notation import LOW_64, Table, clamp, digits, hash_of
from range_decoder import RangeDecoder


@dataclass(slots=True)
class Slope:
    """The step that last followed one pattern of steps."""

    check: int = 0
    step: int = 0
    history: int = 0


def pack(parts: Parts) -> int:
    """The parts as one number, with 16 bits for each."""
    return sum(part << 16 * k for k, part in enumerate(parts))


class Slopes:
    """Guesses that the neighbours' pattern of steps is followed by the same step as before."""

    def __init__(self, decoder: RangeDecoder, alphabet: Alphabet, count: int) -> None:
        self.decoder = decoder
        self.alphabet = alphabet
        self.table = Table(clamp(digits(count), 8, 14), Slope)
        self.sloped: Counters = defaultdict(Counter)
        self.score = 0
        self.streak = 0
        # `pack(W)` and `s` of the pixel being read. There are no hashes unless it was `asked`.
        self.origin = 0
        self.hashes: tuple[int, ...] = ()

    @property
    def leading(self) -> bool:
        """Whether slopes come before the guesser."""
        return self.score >= 12

    def read(self, words: list[int], wrong: list[int]) -> int | None:
        """`slope`: the word with the neighbours `words`, if a slope leads to it."""
        near = [self.alphabet.split(word) for word in words]
        if not self._smooth(near):
            self.score //= 2
            return None
        self.origin = pack(near[0])
        rises = [self._rise(parts) for parts in near[1:]]
        self.hashes = hash_of(*rises), hash_of(*rises[:4])
        found = self._guess(wrong)
        self.streak = (2 * self.streak + (found is not None)) & 15
        self.score = self.score // 2 if found is None else min(self.score + 1, 48)
        return found

    def learn(self, word: int) -> None:
        """Ends a pixel: `learnSlope`, if it was `asked`."""
        for h in self.hashes:
            step = self._rise(self.alphabet.split(word))
            slope = self.table[h]
            known = slope.check == sign(h)
            slope.history = (2 * slope.history + (slope.step == step)) & 7 if known else 0
            slope.check, slope.step = sign(h), step
        self.hashes = ()

    def _smooth(self, near: list[Parts]) -> bool:
        if not self.alphabet.ranges:
            return False
        w, n, nw, ne = (parts[0] for parts in near[:4])
        return abs(w - nw) + abs(n - nw) + abs(n - ne) <= self.alphabet.ranges[0] // 8

    def _rise(self, parts: Parts) -> int:
        return (pack(parts) - self.origin) & LOW_64

    def _guess(self, wrong: list[int]) -> int | None:
        """Tries the step of the long pattern, and then that of the short one if it differs."""
        tried = None
        for i, h in enumerate(self.hashes):
            slope = self.table[h]
            if slope.check != sign(h) or slope.step == tried:
                continue
            tried = slope.step
            word = self._follow(slope.step)
            if word is None or word in wrong:
                continue
            if self.sloped[i, self.leading, slope.history, self.streak].read(self.decoder):
                return word
        return None

    def _follow(self, step: int) -> int | None:
        """The word that is `step` away from W, if the alphabet has one."""
        ranges = self.alphabet.ranges
        parts = [((self.origin + step) >> 16 * k) & 65535 for k in range(len(ranges))]
        if any(part >= size for part, size in zip(parts, ranges)):
            return None
        return self.alphabet.join(parts)
