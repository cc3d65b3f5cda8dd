"""The section "Coding 1: quick"."""

from collections import defaultdict
from dataclasses import dataclass

from blocks import Counter, Counters
from grid import Grid
from image import Shape
from model import Model
from notation import Table, clamp, digits, fold, mask, median, unfold
from range_decoder import RangeDecoder


@dataclass(slots=True)
class Memory:
    """The word that last followed one neighbourhood."""

    word: int = 0
    twice: bool = False


@dataclass(slots=True)
class Completion:
    """The word that was last spelt with one lead."""

    word: int = 0
    history: int = 0


class Quick(Model):
    """Tries three guesses, and else spells the pixel byte by byte."""

    def __init__(self, decoder: RangeDecoder, grid: Grid, shape: Shape, count: int) -> None:
        self.decoder = decoder
        self.grid = grid
        self.depth = shape.depth
        self.lead = shape.sample_bytes if shape.has_rgb else 0
        self.followers = (0, 2 * shape.sample_bytes) if shape.has_rgb else ()
        self.constants = 0
        self.like_lead = [self.lead]
        self.lanes = []
        for byte in range(shape.pixel_bytes):
            if byte == self.lead:
                continue
            if decoder.raw(1):
                self.constants |= decoder.raw(8) << 8 * byte
            elif decoder.raw(1):
                self.like_lead.append(byte)
            else:
                self.lanes.append(byte)
        self.means = [64] * shape.pixel_bytes
        self.hits: Counters = defaultdict(Counter)
        self.completed: Counters = defaultdict(Counter)
        self.memories = Table(clamp(digits(count) - 2, 8, 13), Memory)
        self.completions = [Completion() for _ in range(256)]
        self.misses = 0
        self.resting = 0

    def pixel(self) -> int:
        """Reads the next word."""
        near = self.grid.near()[:4]
        w, n, nw, ne = near

        def equals(rank: int, g: int) -> int:
            return self.hits[rank, mask(near, g)].read(self.decoder)

        if self.depth == 1:
            return equals(0, 0)
        if self.resting > 0:
            self.resting -= 1
            return self._spell(near, complete=False)
        memory = self.memories[fold(fold(fold(w, n), nw), ne)]
        guessed = True
        if equals(memory.twice, memory.word):
            v = memory.word
        elif w != memory.word and equals(2 + (n == memory.word), w):
            v = w
        elif n != memory.word and n != w and equals(4 + (n == ne) + 2 * (w == nw), n):
            v = n
        else:
            v = self._spell(near, complete=True)
            guessed = False
        memory.twice, memory.word = v == memory.word, v
        self.misses = max(self.misses - 2, 0) if guessed else self.misses + 1
        if self.misses > 12:
            self.misses, self.resting = 11, 24
        return v

    def _error(self, byte: int) -> int:
        mean = self.means[byte]
        k = min(digits(mean // 16 + 1) - 1, 7)
        high = self.decoder.unary(10)
        f = ((high << k) + self.decoder.raw(k)) & 255 if high < 10 else self.decoder.raw(8)
        self.means[byte] = mean - mean // 4 + 4 * f
        return unfold(f)

    def _spell(self, near: list[int], complete: bool) -> int:
        def expect(byte: int) -> int:
            return median(*((word >> 8 * byte) & 255 for word in near[:3]))

        drift = self._error(self.lead)
        first = (expect(self.lead) + drift) % 256
        completion = self.completions[first]
        if complete and self.lanes:
            hit = self.completed[completion.history].read(self.decoder)
            completion.history = (2 * completion.history + hit) & 15
            if hit:
                self.misses = max(self.misses - 2, 0)
                return completion.word
        word = self.constants + sum(first << 8 * byte for byte in self.like_lead)
        for lane in self.lanes:
            value = expect(lane) + self._error(lane) + (drift if lane in self.followers else 0)
            word += (value % 256) << 8 * lane
        completion.word = word
        return word
