"""The sections "Residuals and the linear predictor" and "Coding 2: photo"."""

from collections import defaultdict
from collections.abc import Callable

from alphabet import Alphabet, Parts, level
from blocks import Distribution, Distributions
from grid import Grid
from model import Model
from notation import clamp, digits, halves, quot, unfold
from range_decoder import RangeDecoder

FIRST = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32)

# Reads the next part, given the parts `v` before it, `exact` and `expected`.
PartReader = Callable[[Parts, int, int], int]


class Residuals:
    """Reads parts as their differences from predictions."""

    def __init__(self, decoder: RangeDecoder, ranges: list[int]) -> None:
        self.decoder = decoder
        self.ranges = ranges
        self.distributions: Distributions = defaultdict(Distribution)

    def read(self, k: int, context: int, predicted: int, upwards: bool) -> int:
        """Part `k` of a pixel."""
        context = min(context, 47)
        low = clamp(context // 2 - 4, 0, 12)
        s = self.distributions[k, context].read(self.decoder)
        if s < 15:
            base = FIRST[s] << low
            n = digits(FIRST[s + 1] - FIRST[s]) - 1 + low
        else:
            n = 5 + low
            while n + 1 < digits(self.ranges[k] - 1) and self.decoder.raw(1):
                n += 1
            n = min(n, 15)
            base = 1 << n
        e = unfold(base + self.decoder.raw(n))
        return (predicted - e if upwards else predicted + e) % self.ranges[k]


class Predictor:
    """Predicts each part, in eighths, as a weighted sum over the neighbours."""

    def __init__(self, grid: Grid, alphabet: Alphabet) -> None:
        self.grid = grid
        self.alphabet = alphabet
        parts = range(len(alphabet.ranges))
        self.weights = [[0, 0, -(2**18), 2**17] + [0] * (8 + 7 * k) for k in parts]
        self.errors: list[defaultdict[int, int]] = [defaultdict(int) for _ in parts]

    def read(self, part: PartReader) -> int:
        """The word of the grid's next cell."""
        near = [self.alphabet.split(word) for word in self.grid.near()]
        col = self.grid.col
        v: list[int] = []
        from_earlier_parts: list[int] = []
        e = 0
        for k, size in enumerate(self.alphabet.ranges):
            weights, errors = self.weights[k], self.errors[k]
            base = level(near[0], k) + level(near[1], k)
            inputs = [2 * level(u, k) - base for u in near] + from_earlier_parts
            total = sum(x * w for x, w in zip(inputs, weights))
            energy = sum(x * x for x in inputs)
            exact = clamp((8 * v[-1] if k else 0) + 4 * base + (total >> 18), 0, 8 * (size - 1))
            expected = sum(w * errors[col + x] for x, w in enumerate((2, 5, 4, 3, 2), start=-2))
            if k:
                expected = expected * 7 // 8 + 2 * abs(e)
            v.append(part(v, exact, expected))
            e = 8 * v[k] - exact
            step = quot(e * 40 * 2**24, energy + 64)
            self.weights[k] = [
                clamp(w + ((step * x) >> 16), -(2**23), 2**23) for x, w in zip(inputs, weights)
            ]
            errors[col] = (10 * abs(e) + 3 * (errors[col] + errors[col - 1])) // 16
            from_earlier_parts += inputs[:6] + [2 * level(v, k) - base]
        return self.alphabet.join(v)


class Photo(Model):
    """Coding 2."""

    def __init__(self, decoder: RangeDecoder, grid: Grid, alphabet: Alphabet) -> None:
        self.predictor = Predictor(grid, alphabet)
        self.residuals = Residuals(decoder, alphabet.ranges)

    def pixel(self) -> int:
        """Reads the next word."""
        return self.predictor.read(self._part)

    def _part(self, v: Parts, exact: int, expected: int) -> int:
        rounded = (exact + 4) >> 3
        return self.residuals.read(len(v), halves(expected >> 4), rounded, exact >= 8 * rounded)
