"""`sketch`, a fallback of coding 3."""

from collections import defaultdict
from dataclasses import dataclass, field

from alphabet import Alphabet, ColourList, Parts, level
from blocks import Counter, Counters, Distribution, Distributions
from notation import clamp, digits, halves, median, quot
from photo import Residuals
from range_decoder import RangeDecoder


@dataclass
class Completion:
    """The words that last had one first part."""

    history: int = 0
    words: list[int] = field(default_factory=list)


class Sketch:
    """Reads the first part, and then recalls or spells the others."""

    def __init__(self, decoder: RangeDecoder, alphabet: Alphabet) -> None:
        self.decoder = decoder
        self.alphabet = alphabet
        self.residuals = Residuals(decoder, alphabet.ranges)
        self.high_a: Distributions = defaultdict(Distribution)
        self.high_b: Distributions = defaultdict(Distribution)
        self.lows: Distributions = defaultdict(Distribution)
        self.completed: Counters = defaultdict(Counter)
        self.completions = [Completion() for _ in range(256)]
        self.history = 0

    def read(self, words: list[int], wrong: list[int]) -> tuple[int, bool]:
        """The word with the neighbours `words`, and whether it is new."""
        ranges = self.alphabet.ranges
        near = [self.alphabet.split(word) for word in words[:6]]
        v = [self._first_part(near)] if ranges else []
        if len(ranges) < 2:
            return self.alphabet.join(v), True
        completion = self.completions[v[0] & 255]
        found = self._recall(completion, wrong) if ranges[0] <= 256 else None
        hit = found is not None
        completion.history = (2 * completion.history + hit) & 3
        self.history = (2 * self.history + hit) & 15
        if found is None:
            surprise = 0
            for k in range(1, len(ranges)):
                predicted, doubt = later_part(near, v)
                predicted = clamp(predicted, 0, ranges[k] - 1)
                v.append(self.residuals.read(k, halves(doubt + 4 * surprise), predicted, True))
                surprise = abs(v[k] - predicted)
            found = self.alphabet.join(v)
        completion.words = [found] + completion.words[:3]
        return found, not hit

    def _recall(self, completion: Completion, wrong: list[int]) -> int | None:
        """Takes the right word out of `completion`, if it is there."""
        for i, word in enumerate(completion.words):
            counter = self.completed[i, completion.history, self.history]
            if word not in wrong and counter.read(self.decoder):
                return completion.words.pop(i)
        return None

    def _first_part(self, near: list[Parts]) -> int:
        w, n, nw, ne, ww, nn = (parts[0] for parts in near)
        size = self.alphabet.ranges[0]
        activity = abs(w - nw) + abs(n - nw) + abs(n - ne) + (abs(w - ww) + abs(n - nn)) // 2
        smooth = activity < 48 and not isinstance(self.alphabet, ColourList)
        if size > 256 or (size > 16 and smooth):
            return self.residuals.read(0, halves(2 * activity), median(w, n, nw), True)
        b = max(digits(size - 1), 4)

        def top(x: int, kept: int) -> int:
            return x >> (b - kept)

        p = self.high_a[top(w, 4), top(n, 4)]
        q = self.high_b[top(clamp(w + n - nw, 0, size - 1), 4), top(ne, 2), top(n, 2)]
        high = self.decoder.symbol([(x >> 1) + (y >> 1) for x, y in zip(p.starts, q.starts)])
        p.learn(high)
        q.learn(high)
        low = self.lows[high].read(self.decoder) if b > 4 else 0
        return min((high << (b - 4)) + low, size - 1)


def later_part(near: list[Parts], v: Parts) -> tuple[int, int]:
    """A prediction of the part after those in `v`, and the doubt about it."""
    k = len(v)
    w, n, nw, ne = (level(parts, k) for parts in near[:4])
    doubt = abs(w - nw) + abs(n - nw) + abs(n - ne)
    lo = min(near[:4], key=lambda parts: parts[0])
    hi = max(near[:4], key=lambda parts: parts[0])
    if hi[0] - lo[0] < 8:
        return median(w, n, nw) + v[k - 1], 2 * doubt + abs(v[0] - lo[0]) // 8

    def along(x: int) -> int:
        return lo[k] + clamp(quot((x - lo[0]) * (hi[k] - lo[k]), hi[0] - lo[0]), -65536, 65536)

    return along(v[0]), 2 * sum(abs(parts[k] - along(parts[0])) for parts in near[:2]) + doubt // 8
