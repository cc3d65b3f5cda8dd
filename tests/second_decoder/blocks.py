"""The section "Building blocks": adaptive models of bits and small numbers."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from notation import Table, clamp, digits, wrap32
from range_decoder import RangeDecoder

MOST_ODDS = 2815


def _squash_table() -> list[int]:
    upper = []
    e = 2**32
    for _ in range(MOST_ODDS + 1):
        upper.append(2**48 // (2**32 + e))
        e = (e * 4278222805) >> 32
    return [65536 - p for p in reversed(upper[1:])] + upper


_SQUASH = _squash_table()
_STRETCH = [bisect_left(_SQUASH, 16 * step + 8) - MOST_ODDS for step in range(4096)]


def squash(x: int) -> int:
    """The chance for the log-odds `x`."""
    return _SQUASH[clamp(x, -MOST_ODDS, MOST_ODDS) + MOST_ODDS]


def stretch(p: int) -> int:
    """The log-odds of the chance `p`."""
    return _STRETCH[p >> 4]


def adapt(p: int, b: int, n: int) -> int:
    """Moves a chance that has seen `n` bits towards the bit `b`."""
    return p + (((65535 * b - p) * (65536 // (2 * n + 3))) >> 15)


class BitSource(Protocol):
    """A range decoder, or what stands in for it in a rehearsal."""

    def bit(self, p: int) -> int:
        """A bit that is 1 with a chance of `p` in 65536."""


@dataclass(slots=True)
class Counter:
    """The chance of one kind of bit."""

    p: int = 32768
    n: int = 0

    def learn(self, b: int) -> None:
        """Adapts to the bit `b`."""
        self.p = adapt(self.p, b, self.n)
        self.n = min(self.n + 1, 255)

    def read(self, source: BitSource) -> int:
        """Reads a bit and learns it."""
        b = source.bit(clamp(self.p, 32, 65504))
        self.learn(b)
        return b


class Gamma:
    """Reads numbers as a modelled length and raw digits."""

    def __init__(self) -> None:
        self.counters = [Counter() for _ in range(31)]

    def read(self, decoder: RangeDecoder) -> int:
        """A number from 0 to 2^32 - 2."""
        length = 0
        while length < 31 and self.counters[length].read(decoder):
            length += 1
        v = 1
        for _ in range(length):
            v = 2 * v + decoder.raw(1)
        return v - 1


class Distribution:
    """The chances of 16 symbols."""

    def __init__(self) -> None:
        self.starts = [2048 * i for i in range(16)]
        self.n = 0

    def learn(self, s: int) -> None:
        """Adapts to the symbol `s`."""
        shift = digits(self.n + 4) - 1
        self.starts = [
            start + ((4 * i + 32704 * (i > s) - start) >> shift)
            for i, start in enumerate(self.starts)
        ]
        self.n = min(self.n + 1, 124)

    def read(self, decoder: RangeDecoder) -> int:
        """Reads a symbol and learns it."""
        s = decoder.symbol(self.starts)
        self.learn(s)
        return s


Counters = defaultdict[Hashable, Counter]
Distributions = defaultdict[Hashable, Distribution]


@dataclass(slots=True)
class Vote:
    """An entry of `Votes`."""

    odds: int
    rate: int


class Votes:
    """Predicts a bit by adding the log-odds of its keys."""

    def __init__(self, bits: int, rate: int) -> None:
        self.table = Table(bits, lambda: Vote(0, 128 * rate))

    def read(self, source: BitSource, keys: Sequence[int]) -> int:
        """Reads a bit and learns it."""
        votes = [self.table[key] for key in keys]
        p = squash(sum(vote.odds for vote in votes) >> 3)
        b = source.bit(p)
        miss = 65536 * b - p
        if abs(miss) >= 256:
            for vote in votes:
                vote.odds = clamp(vote.odds + ((miss * vote.rate + 32768) >> 16), -32768, 32767)
                vote.rate -= ((vote.rate - 128) * (abs(miss) // 4)) >> 16
        return b


class Slot(NamedTuple):
    """An entry of a `Net`."""

    p: int = 0
    check: int = 0
    seen: tuple[int, int] = (0, 0)


@dataclass
class Group:
    """What a net has learnt about mixing one group of bits."""

    own: list[int]
    sets: dict[Hashable, list[int]] = field(default_factory=dict)
    meanings: dict[tuple[int, int, int], Counter] = field(default_factory=dict)
    age: int = 0

    def meaning(self, i: int, zeros: int, ones: int) -> Counter:
        """The counter for key number `i` with these counts."""
        if (i, zeros, ones) not in self.meanings:
            p = 65536 * (3 * ones + 1) // (3 * (zeros + ones) + 2)
            self.meanings[i, zeros, ones] = Counter(p, 6)
        return self.meanings[i, zeros, ones]

    def vectors(self, names: Sequence[Hashable]) -> list[list[int]]:
        """The group's own vector, and those with these names."""
        return [self.own] + [self.sets.setdefault(name, [0] * len(self.own)) for name in names]


class Net:
    """Predicts a bit from the slot of one key, or by mixing those of several."""

    def __init__(self, bits: int, rate: int) -> None:
        self.table = Table(bits, Slot)
        self.rate = rate
        self.groups: dict[int, Group] = {}

    def single(self, source: BitSource, key: int) -> int:
        """Reads a bit under one key and learns it."""
        slot = self._find(key)
        b = source.bit(clamp(slot.p, 32, 65504))
        self._store(key, slot, b)
        return b

    def mix(
        self,
        source: BitSource,
        number: int,
        keys: Sequence[int],
        direct: Sequence[int] = (),
        sets: Sequence[Hashable] = (),
    ) -> int:
        """Reads a bit of the group `number` and learns it."""
        if number not in self.groups:
            others = [7 * 2**23 // len(keys)] * (2 * len(keys))
            self.groups[number] = Group([0] + [2**24] * len(direct) + others)
        group = self.groups[number]
        slots = [self._find(key) for key in keys]
        meanings = [group.meaning(i, *slot.seen) for i, slot in enumerate(slots)]
        inputs = [256, *direct]
        for meaning, slot in zip(meanings, slots):
            inputs += stretch(meaning.p), stretch(slot.p)
        vectors = group.vectors(sets)
        weights = [clamp(wrap32(sum(each)) >> 14, -32768, 32767) for each in zip(*vectors)]
        p = squash(wrap32(sum(w * x for w, x in zip(weights, inputs))) >> 12)
        b = source.bit(p)
        miss = 65536 * b - p
        if abs(miss) >= 256:
            error = (miss * (self.rate + 10240 // (256 + group.age)) + 512) >> 10
            group.age += 1
            for vector in vectors:
                vector[:] = [w + error * x for w, x in zip(vector, inputs)]
        for key, meaning, slot in zip(keys, meanings, slots):
            meaning.learn(b)
            self._store(key, slot, b)
        return b

    def _find(self, key: int) -> Slot:
        check = (key >> 32) & 255
        slot = self.table[key]
        return slot if slot.check == check and slot.seen != (0, 0) else Slot(32768, check)

    def _store(self, key: int, slot: Slot, b: int) -> None:
        seen = list(slot.seen)
        n = 40 if 15 in seen else sum(seen)
        if seen[b] < 15:
            seen[b] += 1
        else:
            seen[1 - b] = max(seen[1 - b] - 1, 0)
        self.table[key] = Slot(adapt(slot.p, b, n), slot.check, (seen[0], seen[1]))
