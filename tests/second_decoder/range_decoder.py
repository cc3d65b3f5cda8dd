"""The section "The range decoder"."""

from bisect import bisect_right
from collections.abc import Sequence

from notation import LOW_64
from rules import require


class RangeDecoder:
    """Reads range-coded data from the front of a string, and raw bits from its back."""

    def __init__(self, string: bytes) -> None:
        self.string = string
        self.taken = 0
        self.raw_bits = 0
        self.range = LOW_64
        self.code = self._take(8)

    def bit(self, p: int) -> int:
        """A bit that is 1 with a chance of `p` in 65536."""
        bound = (self.range >> 16) * p
        if self.code < bound:
            self._narrow(0, bound)
            return 1
        self._narrow(bound, self.range - bound)
        return 0

    def symbol(self, starts: Sequence[int]) -> int:
        """One of 16 symbols, whose shares of 32768 begin at `starts`."""
        unit = self.range >> 15
        s = bisect_right(starts, self.code // unit) - 1
        end = starts[s + 1] if s < 15 else 32768
        self._narrow(unit * starts[s], unit * (end - starts[s]))
        return s

    def raw(self, count: int) -> int:
        """`count` raw bits, the first lowest."""
        value = 0
        for place in range(count):
            at = len(self.string) - 1 - self.raw_bits // 8
            if at >= 0:
                value |= ((self.string[at] >> (self.raw_bits % 8)) & 1) << place
            self.raw_bits += 1
        return value

    def unary(self, most: int) -> int:
        """The number of raw zeros before a 1, up to `most`."""
        zeros = 0
        while zeros < most and not self.raw(1):
            zeros += 1
        return zeros

    def check_overrun(self) -> None:
        """Checks that no more has been read than the string can hold."""
        require(self._used() <= len(self.string) + 8, 39, "a stream ends too soon")

    def finish(self) -> None:
        """Checks that the whole string has been used, and no more."""
        self.check_overrun()
        require(self._used() >= len(self.string), 40, "a stream has unused bytes")

    def _narrow(self, start: int, size: int) -> None:
        self.code -= start
        self.range = size
        if size < 2**32:
            self.range <<= 32
            self.code = ((self.code << 32) + self._take(4)) & LOW_64

    def _take(self, count: int) -> int:
        found = self.string[self.taken : self.taken + count]
        self.taken += count
        return int.from_bytes(found.ljust(count, b"\0"), "big")

    def _used(self) -> int:
        return self.taken + (self.raw_bits + 7) // 8
