"""values-deep.md: the section "Predictions"."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from operator import mul
from typing import NamedTuple

from alphabet import Parts
from notation import clamp, digits, median, quot, wrap32
from notation import halves as log_scale

from .echoes import Echo, Twin
from .guides import Guide

# The pairs of neighbours whose differences are the filter's first inputs.
RISES = (0, 2), (1, 2), (3, 1), (5, 1), (4, 0), (7, 3), (6, 2), (8, 2), (9, 3), (10, 6), (11, 9)


class Scene(NamedTuple):
    """What the procedures for one pixel share."""

    near: list[int]
    template: bytes
    keys: tuple[int, int, int, int]  # twelve, four, two and steps
    echoes: list[Echo]
    guide: Guide | None
    twin: Twin
    ground: int
    wrong: list[int]

    @property
    def texture(self) -> int:
        """Which neighbours equal each other."""
        w, n, nw, ne, ww, nn = self.near[:6]
        pairs = w == n, w == nw, n == nw, n == ne, w == ww, n == nn
        return sum(equal << i for i, equal in enumerate(pairs))


class Predictor:
    """Makes nine predictions of each part, in eighths, and says how far to trust them."""

    def __init__(self, split: Callable[[int], Parts], ranges: list[int]) -> None:
        self.split = split
        self.ranges = ranges
        self.filters: defaultdict[Hashable, list[int]] = defaultdict(lambda: [0] * 32)
        self.errors: defaultdict[Hashable, list[int]] = defaultdict(lambda: [0] * 9)
        self.terms = [
            [[[(1024 * v + 8192) * (j < 2) for v in range(32)] for j in range(7)] for _ in range(3)]
            for _ in ranges
        ]

    def begin(self, scene: Scene, col: int) -> None:
        """Turns to a pixel."""
        self.x, self.rank, self.twin_class = col % 4096, len(scene.wrong), scene.twin.kind
        self.near = [self.split(word) for word in scene.near]
        self.twin, self.ground = self.split(scene.twin.pixel), self.split(scene.ground)
        self.twin_near = [self.split(word) for word in scene.twin.near]
        self.colours = [*self.near, self.twin, self.ground]
        echoes = scene.echoes[:8]
        total = max(sum(echo.weight for echo in echoes), 1)
        self.echoed = [
            8 * sum(echo.weight * self.split(echo.pixel)[k] for echo in echoes) // total
            for k in range(len(self.ranges))
        ]
        self.current: list[int] = []
        self.surprises: list[int] = []
        self.error = [0] * 9

    def predict(self) -> None:
        """Sets `values`, `doubts` and `widths` for the next part."""
        k = self.k = len(self.current)
        self.follows = k == 2 or (k == 1 and len(self.ranges) > 2)
        before, own = self.current[-1] if self.follows else 0, self._own
        w, n, nw, ne, ww, nn, _, nne = self.near[:8]
        top = 8 * (self.ranges[k] - 1)
        fitted, scatter = self._fit_plane() if k else (self.echoed[0], 0)
        fitted = clamp(fitted, 0, top)
        linear = 8 * before + self._run_filter((fitted >> 2) - 2 * before)
        moved = own(w) - own(self.twin_near[0]) + own(n) - own(self.twin_near[1])
        copied = 8 * (before + own(self.twin)) + 4 * moved
        gradient = 8 * (before + median(own(w), own(n), own(nw)))
        plane = w[k] + n[k] - nw[k]
        if k == 0:
            whole = [self.twin[0], 2 * n[0] - nn[0], 2 * w[0] - ww[0], plane, n[0] + ne[0] - nne[0]]
            values = [linear, fitted, copied, gradient]
        else:
            darkest = min(self.colours, key=lambda parts: parts[0])
            brightest = max(self.colours, key=lambda parts: parts[0])
            ink = max(self.near[:6], key=lambda parts: self._apart(parts, self.ground))
            likest = min(self.colours, key=lambda parts: self._apart(parts, self.current))
            lines = self._on_line(darkest, brightest), self._on_line(self.ground, ink)
            whole = [before + own(likest), plane, self.current[-1]]
            values = [linear, fitted, lines[0], gradient, copied, lines[1]]
        self.values = [clamp(value, 0, top) for value in values + [8 * each for each in whole]]
        self._estimate_errors(scatter, copied)

    def learn(self, part: int) -> None:
        """Learns the part that was predicted."""
        k, x = self.k, self.x
        self.current.append(part)
        self.surprises.append(8 * part - self.values[0])
        unit = quot(self.surprises[k] << (35 - self.size), self.energy)
        for weights, rate in zip(self.sets, (9, 44, 4)):
            push = clamp((unit * rate + 8) >> 4, -32767, 32767)
            weights[:] = [wrap32(w + each * push) for w, each in zip(weights, self.scaled)]
        self.error = [abs(8 * part - value) for value in self.values]
        self.errors[k, x] = [
            (10 * error + 3 * (above + left)) >> 4
            for error, above, left in zip(self.error, self.errors[k, x], self.errors[k, x - 1])
        ]
        for terms, signs, error, width in zip(self.terms[k], self.signs, self.error, self.widths):
            change = ((min(1024 * (error + 1) // width, 200) - 64) * 180 + 32) >> 6
            for row, sign in zip(terms, signs):
                row[sign] = clamp(row[sign] + change, -98304, 98304)

    def _own(self, parts: Parts) -> int:
        return parts[self.k] - (parts[self.k - 1] if self.follows else 0)

    def _rise(self, p: Parts, q: Parts) -> int:
        return 2 * (self._own(p) - self._own(q))

    def _apart(self, one: Parts, other: Parts) -> int:
        return sum(abs(one[j] - other[j]) for j in range(self.k))

    def _on_line(self, start: Parts, end: Parts) -> int:
        j = max(range(self.k), key=lambda j: abs(end[j] - start[j]))
        gone, run, rise = self.current[j] - start[j], end[j] - start[j], end[self.k] - start[self.k]
        if run < 0:
            run, rise = -run, -rise
        return 8 * start[self.k] + (quot(8 * gone * rise, run) if run else 8 * gone)

    def _fit_plane(self) -> tuple[int, int]:
        k, current = self.k, self.current
        origin = self.near[0][k] - self.near[0][k - 1] + current[-1]
        u = [c[0] - current[0] for c in self.colours]
        last = [c[k - 1] - current[-1] for c in self.colours]
        z = [a - b for a, b in zip(last, u)]
        y = [c[k] - origin - a for c, a in zip(self.colours, last)]
        nearness = [4, 4, 2, 2] + [1] * 10
        weights = [160 * n // (abs(a) + abs(b) + 5) + 1 for n, a, b in zip(nearness, u, last)]
        mass = sum(weights)

        def s(e: list[int]) -> int:
            return sum(map(mul, weights, e))

        def c(e: list[int], f: list[int]) -> int:
            return s(list(map(mul, e, f))) - quot(s(e) * s(f), mass)

        def ratio(rise: int, run: int) -> int:
            return clamp(quot(4096 * rise, max(run, 1)), -32768, 32768)

        uy, uz, spread = c(u, y), c(u, z), c(u, u) + mass // 8
        y_by_u, z_by_u = ratio(uy, spread), ratio(uz, spread)
        rest = c(z, y) - ((z_by_u * uy) >> 12)
        y_by_z = ratio(rest, c(z, z) + mass // 8 - ((z_by_u * uz) >> 12))
        offset = quot(4096 * s(y) - y_by_u * s(u) - y_by_z * (s(z) - ((z_by_u * s(u)) >> 12)), mass)
        unexplained = c(y, y) - ((y_by_u * uy + y_by_z * rest) >> 12)
        return 8 * origin + ((offset + 256) >> 9), clamp(quot(16 * unexplained, mass), 0, 2**30)

    def _earlier_inputs(self, j: int) -> list[int]:
        if j < 0:
            return [0] * 6
        w, n, nw, ne, twin, own = (
            parts[j] - (parts[0] if (j, self.k) == (1, 2) else 0)
            for parts in (*self.near[:4], self.twin, self.current)
        )
        rises = [2 * (w - nw), 2 * (n - nw), 2 * (ne - n)]
        return [*rises, 2 * own - w - n, 2 * (own - twin), self.surprises[j] >> 2]

    def _run_filter(self, fitted: int) -> int:
        """The filter's prediction, less the part that this one follows."""
        k, near, twin, t = self.k, self.near, self.twin, self.twin_near
        own, rise = self._own, self._rise
        base = own(near[0]) + own(near[1])
        inputs = [rise(near[p], near[q]) for p, q in RISES]
        inputs += 2 * own(twin) - own(t[0]) - own(t[1]), rise(t[0], t[2]), rise(t[1], t[2])
        inputs += rise(t[3], t[1]), rise(t[4], twin), rise(t[5], twin)
        inputs += 2 * own(twin) - base, (own(self.echoed) >> 2) - base, fitted - base
        inputs += self._earlier_inputs(k - 1) + self._earlier_inputs(k - 2)
        self.size = digits(max(1, *map(abs, inputs)))
        self.scaled = [(4096 * each) >> self.size for each in inputs]
        self.energy = sum(x * x for x in self.scaled) + ((20 << 24) >> (2 * self.size)) + 1
        around = sum(parts[k] for parts in near[:4])
        pattern = tuple(4 * parts[k] > around for parts in near[:8])
        self.sets = [self.filters[k, name] for name in ("all", pattern, self.twin_class)]
        weights = (wrap32(sum(each)) >> 16 for each in zip(*self.sets))
        return 4 * base + (
            ((wrap32(sum(map(mul, weights, self.scaled))) << self.size) + 2**21) >> 22
        )

    def _estimate_errors(self, scatter: int, copied: int) -> None:
        k, values = self.k, self.values
        w, n, nw, ne, ww, nn = self.near[:6]
        pairs = (w, nw), (n, nw), (n, ne), (n, nn), (w, ww)
        activity = log_scale(sum(abs(self._rise(p, q)) for p, q in pairs))
        columns = [self.errors[k, self.x + right] for right in range(-2, 3)]
        nearby = [sum(map(mul, (2, 5, 4, 3, 2), errors)) >> 4 for errors in zip(*columns)]
        self.doubts = [
            log_scale((a + b) // 2 if k > 1 else a) // 2 for a, b in zip(nearby, self.error)
        ]
        self.signs: list[list[int]] = []
        self.widths: list[int] = []
        for i, value in enumerate(values[:3]):
            discord = log_scale(abs(value - values[0 if i == 1 else 1]))
            signs = [log_scale(nearby[i]), activity, discord, self.twin_class]
            if k == 0:
                room = min(value, 8 * (self.ranges[0] - 1) - value)
                signs += log_scale(room), self.rank, log_scale(abs(value - copied))
            else:
                signs += (
                    log_scale(self.error[i]),
                    digits(scatter),
                    log_scale(abs(self.surprises[0])),
                )
            self.signs.append([min(sign, 31) for sign in signs])
            log = sum(row[sign] for row, sign in zip(self.terms[k][i], self.signs[i]))
            octave, fraction = divmod(clamp(log, 3 * 4096, 22 * 4096), 4096)
            self.widths.append((4096 + fraction) << octave >> 12)
