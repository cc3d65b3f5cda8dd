"""The fallback of coding 4."""

from functools import partial

from alphabet import Alphabet, Parts, level
from blocks import Net, stretch
from grid import Grid
from notation import clamp, digits, fold, halves, hash_of, median
from photo import Predictor
from range_decoder import RangeDecoder


def below(x: int, exact: int, expected: int) -> int:
    """The mass below the value `x` of a bell curve around `exact`, up to a constant."""
    d = 8 * x - 4 - exact
    u = min((abs(d) * (2**25 // (expected * 5 // 8 + 32))) >> 16, 2047)
    mass = 2**29 - 2**44 // (32768 + u * (1024 + u * (32 + u)))
    return 512 * x + (mass if d >= 0 else -mass)


class Halving:
    """Reads each part by halving the values that are left."""

    def __init__(self, decoder: RangeDecoder, grid: Grid, alphabet: Alphabet, count: int) -> None:
        self.decoder = decoder
        self.alphabet = alphabet
        self.predictor = Predictor(grid, alphabet)
        self.bits = clamp(digits(count) + digits(len(alphabet.ranges)) + 3, 12, 20)
        self.net = Net(self.bits, 7)

    def read(self, words: list[int], wrong: list[int]) -> int:
        """The word with the neighbours `words` that is none of `wrong`."""
        split, join = self.alphabet.split, self.alphabet.join
        near = [split(word) for word in words]
        excluded = [split(word) for word in wrong if join(split(word)) == word]
        return self.predictor.read(partial(self._part, words, near, excluded))

    def _contexts(self, words: list[int], near: list[Parts], v: Parts, exact: int) -> list[int]:
        k = len(v)
        w, n, nw, ne, ww, nn = near[:6]
        if k > 0:
            past = hash_of(*v)
            return [
                hash_of(0, past), hash_of(1, past, words[0]), hash_of(2, past, words[1]),
                hash_of(3, k, level(w, k) + v[-1], level(n, k) + v[-1]),
                hash_of(4, k, v[-1]), hash_of(5, k, exact >> 3),
            ]

        def top(u: Parts, kept: int) -> int:
            return u[0] >> max(digits(self.alphabet.ranges[0] - 1) - kept, 0)

        return [
            hash_of(0), hash_of(1, words[0]), hash_of(2, words[1]),
            hash_of(3, top(w, 3), top(n, 3), top(nw, 2), top(ne, 2)),
            hash_of(4, top(n, 4), top(nn, 2), top(w, 2), top(ww, 2)),
            hash_of(5, sum(top(u, 2) * 4 ** (11 - i) for i, u in enumerate(near))),
        ]

    def _part(
        self,
        words: list[int],
        near: list[Parts],
        excluded: list[Parts],
        v: Parts,
        exact: int,
        expected: int,
    ) -> int:
        k = len(v)
        size, is_last = self.alphabet.ranges[k], k == len(self.alphabet.ranges) - 1
        w, n, nw, ne = (parts[k] for parts in near[:4])
        surprise = v[-1] - median(*(parts[k - 1] for parts in near[:3])) if k else 0
        simple = clamp(median(w, n, nw) + surprise, 0, size - 1)
        activity = abs(w - nw) + abs(n - nw) + abs(n - ne)
        if k:
            activity = abs(surprise) + activity // 4
        rivals = [parts[k] for parts in excluded if parts[:k] == v]
        c = self._contexts(words, near, v, exact)

        low, high, node = 0, size, 16
        for step in reversed(range(digits(size - 1))):
            if node >= 16:
                lines = [fold(context, step * 65536 + low) for context in c]
                node = 1
            middle = low + (1 << step)
            if middle >= size:
                node *= 2
                continue
            lower = sum(r >> step == low >> step for r in rivals)
            upper = sum(r >> step == middle >> step for r in rivals)
            if is_last and (lower >= 1 << step or upper >= min(size - middle, 1 << step)):
                up = int(lower >= 1 << step)
            else:
                place = 4 * step + (lower > 0) + 2 * (upper > 0)
                away = clamp((8 * (middle - simple) - 4) >> max(step, 1), -24, 24) + 24
                keys = [line ^ (node << (64 - self.bits)) for line in lines]
                keys.append(hash_of(((32 * away + halves(activity) // 2) * 64 + place) * 4 + k))
                start, split, end = (below(x, exact, expected) for x in (low, middle, high))
                odds = stretch((end - split) * 65535 // (end - start))
                sets = ("a", place), ("b", min(halves(expected >> 3), 31))
                up = self.net.mix(self.decoder, k, keys, [odds], sets)
            low, high = (middle, high) if up else (low, middle)
            node = 2 * node + up
        return low
