"""The section "The guesser"."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from blocks import Counter, Counters, Net, Votes
from grid import Grid
from notation import Table, clamp, digits, fold, hash_of, mask
from range_decoder import RangeDecoder

# Reads an item that was not guessed, given its neighbours and the wrong guesses.
Fallback = Callable[[list[int], list[int]], int]


@dataclass(slots=True)
class Memory:
    """The items that last followed one neighbourhood."""

    check: int = 0
    at: int = 0
    newer: int = 0
    older: int = 0


class Trail(NamedTuple):
    """A distance at which items have been repeating."""

    distance: int = 0
    score: int = 0
    tied: int = 0

    def after(self, right: bool, telling: bool) -> "Trail":
        """The trail after it has pointed to the right item, or to a wrong one."""
        if not right:
            return Trail(self.distance, self.score // 4)
        gain = telling and self.distance != 0 and self.score < 127
        return Trail(self.distance, self.score + gain)


class Scene(NamedTuple):
    """What guessing and learning one item both rest on."""

    near: list[int]
    best: Trail
    other: Trail
    covered: int
    hashes: tuple[int, int, int]


def sign(h: int) -> int:
    """The check of a memory."""
    return ((h >> 16) % 2**32) | 1


def small(n: int, c: int) -> int:
    """The key for the context `c` of the kind `n`."""
    return hash_of(16 * c + n)


class Guesser:
    """Tries a few likely values for each item of a grid."""

    def __init__(
        self, decoder: RangeDecoder, grid: Grid, count: int, tries: int, full: bool
    ) -> None:
        self.decoder = decoder
        self.grid = grid
        self.tries = tries
        d = digits(count)
        self.judge = Net(clamp(d + 3, 12, 19), 4) if full else Votes(clamp(d + 2, 12, 16), 9)
        self.memories = Table(clamp(d + 1, 8, 16) if full else clamp(d, 8, 14), Memory)
        self.flats: Counters = defaultdict(Counter)
        self.trails: defaultdict[int, Trail] = defaultdict(Trail)

    def read(self, fallback: Fallback) -> int:
        """Reads the grid's next item: `guess`, then `fallback` if need be, then `learn`."""
        col, near, trails = self.grid.col, self.grid.near(), self.trails
        best, other = trails[col], trails[col - 1]
        if other.score > best.score:
            best, other = other, best
        covered = trails[col - 1].tied + 2 * trails[col].tied + 4 * trails[col + 1].tied
        wrong = []
        if near.count(near[0]) == 12 and self._points(best) == near[0]:
            if self.flats[digits(best.score), covered].read(self.decoder):
                trails[col] = best.after(True, False)
                return near[0]
            wrong.append(near[0])

        hashes = hash_of(*near), hash_of(*near[:4]), hash_of(*near[:2])
        scene = Scene(near, best, other, covered, hashes)
        memory = self.memories[hashes[0]]
        recalled = self.grid.at - memory.at if memory.check == sign(hashes[0]) else 0
        v = self._guess(scene, wrong)
        if v is None:
            v = fallback(near, wrong)
        self._learn(scene, recalled, v)
        return v

    def _points(self, trail: Trail) -> int:
        return self.grid.back(trail.distance or 1)

    def _guess(self, scene: Scene, wrong: list[int]) -> int | None:
        """Tries the offers in turn, and appends those that miss to `wrong`."""
        near, best, other, covered, h = scene
        w, n, nw, ne, ww, nn = near[:6]
        m = [self.memories[each] for each in h]
        k = [m[i].check == sign(h[i]) for i in range(3)]
        known = sum(k[i] << i for i in range(3))
        settled = sum((k[i] and m[i].newer == m[i].older) << i for i in range(3))
        offers = (
            m[0].newer, m[1].newer, m[2].newer, self._points(best), self._points(other),
            w, n, m[1].older, m[2].older, ne,
        )
        valid = known + 8 * (best.distance != 0) + 16 * (other.distance != 0)
        valid += 32 + 64 + 128 * k[1] + 256 * k[2] + 512
        untried = 32 if self.tries == 1 else valid
        if wrong:
            untried &= ~mask(offers, w)
        texture = (w == n) + 2 * (w == nw) + 4 * (n == nw) + 8 * (n == ne)
        texture += 16 * (w == ww) + 32 * (n == nn)
        scores = 16 * digits(other.score) + 128 * digits(best.score)

        while untried and len(wrong) < self.tries:
            rank = len(wrong)
            group = min(rank, 2)
            if rank == 0 and self.tries > 1 and best.score >= 48:
                g = offers[3]
            else:
                g = offers[digits(untried & -untried) - 1]
            agree = mask(offers, g) & valid
            tracks = (agree >> 3) & 3
            shape = mask(near, g)
            value = fold(min(rank, 1), g)
            keys = [
                fold(h[1], value),
                fold(h[2], value),
                fold(1, value),
                small(2, 4 * shape + group),
                small(3, (shape & 15) + 16 * texture + 1024 * covered + 8192 * rank),
                small(4, (agree & 7) + 8 * known + 64 * settled + 512 * group + 2048 * (shape & 3)),
                small(
                    5,
                    tracks + 4 * ((untried >> 3) & 3) + scores + 1024 * (shape & 3) + 4096 * group,
                ),
            ]
            if isinstance(self.judge, Votes):
                hit = self.judge.read(self.decoder, keys)
            else:
                more = h[0], fold(6, w), fold(7, n), small(8, shape & 255)
                keys += [fold(context, value) for context in more]
                sets = ("a", known, covered), ("b", digits(best.score), tracks, agree & 1)
                hit = self.judge.mix(self.decoder, group, keys, sets=sets)
            if hit:
                return g
            wrong.append(g)
            untried &= ~agree
        return None

    def _learn(self, scene: Scene, recalled: int, v: int) -> None:
        for h in scene.hashes:
            memory = self.memories[h]
            if memory.check != sign(h):
                memory.older = v
            elif memory.newer != v:
                memory.older = memory.newer
            memory.check, memory.at, memory.newer = sign(h), self.grid.at, v
        telling = v != scene.near[0] or v != scene.near[1]
        trail = scene.best.after(self._points(scene.best) == v, telling)
        rival = scene.other.after(self._points(scene.other) == v, telling)
        if rival.score > trail.score:
            trail = rival
        if trail.score < 3 and recalled != 0 and self.grid.back(recalled) == v:
            trail = Trail(recalled, 3)
        self.trails[self.grid.col] = trail
