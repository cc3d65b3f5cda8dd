"""The small functions of the section "Notation"."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

Entry = TypeVar("Entry")

LOW_64 = 2**64 - 1


def quot(a: int, b: int) -> int:
    """Divides by a positive `b`, rounding towards zero."""
    return a // b if a >= 0 else -(-a // b)


def clamp(x: int, low: int, high: int) -> int:
    """The number in `low..high` that is nearest to `x`."""
    return low if x < low else high if x > high else x


def wrap32(x: int) -> int:
    """Wraps to a signed number of 32 bits."""
    return (x + 2**31) % 2**32 - 2**31


def digits(x: int) -> int:
    """The number of binary digits."""
    return x.bit_length()


def mask(values: Sequence[int], v: int) -> int:
    """Has bit i set where `values[i]` is `v`."""
    return sum(1 << i for i, value in enumerate(values) if value == v)


def unfold(f: int) -> int:
    """Maps 0, 1, 2, 3, ... to 0, -1, 1, -2, ..."""
    return f // 2 if f % 2 == 0 else -((f + 1) // 2)


def median(w: int, n: int, nw: int) -> int:
    """The median of `w`, `n` and the gradient."""
    return clamp(w + n - nw, min(w, n), max(w, n))


def halves(x: int) -> int:
    """A logarithm in half octaves."""
    o = digits(x + 2) - 1
    return 2 * o + (((x + 2) >> (o - 1)) & 1) - 2


def fold(h: int, v: int) -> int:
    """Mixes `v` into the hash `h`."""
    rotated = ((h << 23) & LOW_64) | (h >> 41)
    return ((rotated + v + 1) * 0x9E3779B97F4A7C15) & LOW_64


def hash_of(*values: int) -> int:
    """The specification's `hash`."""
    h = 0
    for v in values:
        h = fold(h, v)
    return h


class Table(Generic[Entry]):
    """2^bits entries, made on first use. `table[k]` is the specification's `table[[k]]`."""

    def __init__(self, bits: int, initial: Callable[[], Entry]) -> None:
        self.shift = 64 - bits
        self.entries: defaultdict[int, Entry] = defaultdict(initial)

    def __getitem__(self, key: int) -> Entry:
        return self.entries[key >> self.shift]

    def __setitem__(self, key: int, entry: Entry) -> None:
        self.entries[key >> self.shift] = entry
