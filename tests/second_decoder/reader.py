"""Bytes and varints, as in the section "Conventions"."""

from rules import require


class Reader:
    """Reads fields from the front of `data`. Reading past its end breaks the rule `short_rule`."""

    def __init__(self, data: bytes, short_rule: int = 14) -> None:
        self.data = data
        self.short_rule = short_rule
        self.at = 0

    @property
    def left(self) -> int:
        """The number of unread bytes."""
        return len(self.data) - self.at

    def take(self, count: int) -> bytes:
        """The next `count` bytes."""
        require(count <= self.left, self.short_rule, "the data ends too soon")
        self.at += count
        return self.data[self.at - count : self.at]

    def byte(self) -> int:
        """The next byte."""
        return self.take(1)[0]

    def four_bytes(self) -> int:
        """A number of 4 bytes, lowest first."""
        return int.from_bytes(self.take(4), "little")

    def varint(self, bits: int) -> int:
        """A varint below 2^bits."""
        value = shift = 0
        while True:
            byte = self.byte()
            value |= (byte & 127) << shift
            require(value < 1 << bits, 8, "a varint is too large")
            if byte < 128:
                require(byte != 0 or shift == 0, 7, "a varint is padded")
                return value
            shift += 7

    def finish(self) -> None:
        """Checks that the fields have filled their chunk."""
        require(self.left == 0, 15, "a chunk has bytes after its fields")
