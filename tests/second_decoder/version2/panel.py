"""values-deep.md: the sections "Fine counters" and "Panels"."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from operator import mul

from blocks import BitSource, Group, Net, Slot, squash, stretch
from notation import clamp, digits, wrap32


@dataclass(slots=True)
class FineCounter:
    """The chance of one kind of bit, of 2^32."""

    p: int
    n: int

    def learn(self, bit: int) -> None:
        """Adapts to the bit."""
        shift = digits(self.n + 1)
        self.n = min(self.n + 1, 1000)
        self.p += (2**32 - 1 - self.p) >> shift if bit else -(self.p >> shift)

    def read(self, source: BitSource) -> int:
        """Reads a bit and learns it."""
        bit = source.bit(max(self.p >> 16, 1))
        self.learn(bit)
        return bit


@dataclass(slots=True)
class Mixer:
    """A weight for each input."""

    weights: list[int]
    age: int = 0

    def weigh(self, inputs: list[int]) -> int:
        """The log-odds that the inputs give."""
        return wrap32(sum(map(mul, self.weights, inputs))) >> 16

    def correct(self, inputs: list[int], blame: int, rate: int) -> None:
        """Moves the weights against an error."""
        pace = (rate * (256 + 32768 // (64 + self.age))) >> 8
        self.age = min(self.age + 1, 1023)
        push = clamp((blame * pace) >> 11, -32767, 32767)
        self.weights = [
            clamp(w + ((((x * push) >> 16) + 1) >> 1), -32768, 32767)
            for w, x in zip(self.weights, inputs)
        ]


@dataclass
class Layers:
    """The mixers of one group."""

    common: Mixer
    chosen: dict[Hashable, Mixer] = field(default_factory=dict)
    last: list[int] = field(default_factory=lambda: [16384] * 4)


class Panel(Net):
    """A net's slots under two layers of mixers. `direct` starts the weights of direct inputs."""

    def __init__(self, bits: int, common_rate: int, chosen_rate: int, direct: list[int]) -> None:
        super().__init__(bits, common_rate)
        self.bits = bits
        self.chosen_rate = chosen_rate
        self.direct = direct
        self.layers: dict[int, Layers] = {}

    def find(self, key: int) -> Slot:
        """The slot of a key."""
        return self._find(key)

    def store(self, key: int, slot: Slot, bit: int) -> None:
        """Lets a slot learn a bit and take the key's place."""
        self._store(key, slot, bit)

    def read(
        self,
        source: BitSource,
        group: int,
        keys: Sequence[int],
        direct: Sequence[int],
        choices: Sequence[Hashable],
    ) -> int:
        """The specification's `panel.mix`."""
        if group not in self.layers:
            weights = self.direct + [0] * (len(direct) + 1 - len(self.direct))
            self.layers[group] = Layers(Mixer(weights + [12000 // len(keys)] * (2 * len(keys))))
            self.groups[group] = Group([])
        layers = self.layers[group]
        slots = [self.find(key) for key in keys]
        meanings = [self.groups[group].meaning(i, *slot.seen) for i, slot in enumerate(slots)]
        inputs = [4 * x for x in (*direct, 256)]
        for meaning, slot in zip(meanings, slots):
            inputs += 4 * stretch(meaning.p), 4 * stretch(slot.p)
        chosen = [layers.chosen.setdefault(c, Mixer([0] * len(inputs))) for c in enumerate(choices)]
        shared = layers.common.weigh(inputs)
        opinions = [clamp(shared + mixer.weigh(inputs), -3071, 3071) for mixer in chosen]
        p = squash(sum(map(mul, opinions, layers.last)) >> 16)
        bit = source.bit(p)
        miss = 65536 * bit - p
        if abs(miss) >= 256:
            layers.common.correct(inputs, 65536 * bit - squash(shared), self.rate)
            for j, (mixer, opinion) in enumerate(zip(chosen, opinions)):
                mixer.correct(inputs, (miss + 65536 * bit - squash(opinion)) >> 1, self.chosen_rate)
                trust = layers.last[j] + ((miss * opinion + 2**18) >> 19)
                layers.last[j] = clamp(trust, -(2**18), 2**18)
        for key, meaning, slot in zip(keys, meanings, slots):
            meaning.learn(bit)
            self.store(key, slot, bit)
        return bit
