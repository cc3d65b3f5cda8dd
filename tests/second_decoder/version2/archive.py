"""archive.md: indexes and names.

This reader checks a whole archive, and refuses it at the first damage.
"""

import re
import zlib
from dataclasses import dataclass, field
from itertools import accumulate

from image import Image
from reader import Reader
from rules import Refused, require

from .archive_blocks import Place, Store, read_form
from .archive_pages import Page, read_page
from .rule import Rule

REMOVED, FOLDER, FILE = range(3)
LAST_KIND = 13


@dataclass
class Entry:
    """One version of a name."""

    kind: int
    time: tuple[int, int] | None  # Seconds and nanoseconds.
    data: bytes = b""
    pages: list[Image] = field(default_factory=list)


def decode_archive(file: bytes) -> dict[str, list[Entry]]:
    """The versions of each name. Raises `rules.Refused` unless the archive is whole."""
    store = Store(file)
    versions: dict[str, list[Entry]] = {}
    for data in store.indexes:
        for name, entry in Index(data, store).read():
            versions.setdefault(name, []).append(entry)
    check_collisions({name: each[-1].kind for name, each in versions.items()})
    return versions


def check_collisions(kinds: dict[str, int]) -> None:
    """Checks that the names, with these last kinds, could lie in one folder on any system."""
    folders, files = set(), []
    for name, kind in kinds.items():
        if kind != REMOVED:
            *way, path = accumulate(name.lower().upper().split("/"), "{}/{}".format)
            folders.update(way + [path] * (kind == FOLDER))
            files += [path] * (kind != FOLDER)
    require(len(set(files) - folders) == len(files), Rule.COLLISION, "two names collide")


def signed(column: Reader) -> int:
    """The next signed number."""
    half, negative = divmod(column.varint(64), 2)
    return ~half if negative else half


class Index:
    """Reads the entries of one index."""

    def __init__(self, data: bytes, store: Store) -> None:
        self.store = store
        fields = Reader(data, short_rule=Rule.FIELDS)
        self.count = fields.varint(32)
        self.parts = list(accumulate(fields.varint(64) for _ in range(fields.varint(32))))
        self.columns = [Reader(fields.take(fields.varint(32)), Rule.FIELDS) for _ in range(5)]
        self.names, self.shapes, self.places, self.times, self.hashes = self.columns
        require(fields.left == 0, Rule.FIELDS, "bytes follow the columns of an index")
        self.name = b""
        self.seconds = 0
        self.next = [0] * len(self.parts)

    def read(self) -> list[tuple[str, Entry]]:
        """All entries, with their names."""
        entries = [(self._name(), self._entry()) for _ in range(self.count)]
        require(not any(each.left for each in self.columns), Rule.FIELDS, "a column is too long")
        return entries

    def _name(self) -> str:
        shared = self.names.varint(32)
        require(shared <= len(self.name), Rule.NAME, "a name shares more than there is")
        self.name = self.name[:shared] + bytes(iter(self.names.byte, 0))
        require(len(self.name) <= 4096, Rule.NAME, "a name is too long")
        try:
            name = self.name.decode()
        except UnicodeDecodeError as error:
            raise Refused(Rule.NAME, "a name is not UTF-8") from error
        unsafe = re.search(r"\\|(\A|/)([A-Za-z]:|\.{0,2}(/|\Z))", name)
        require(unsafe is None, Rule.UNSAFE_NAME, "a name could leave its folder")
        return name

    def _entry(self) -> Entry:
        timed, kind = divmod(self.shapes.byte(), 128)
        require(kind <= LAST_KIND, Rule.ENTRY_KIND, "an unknown kind of entry; upgrade")
        entry = Entry(kind, self._time() if timed else None)
        if kind == FILE:
            entry.data = self._spans()
            require(zlib.crc32(entry.data) == self.hashes.four_bytes(), Rule.HASH, "a wrong hash")
        elif kind > FILE:
            entry.pages = [
                read_page(self._page(), self.store) for _ in range(self.shapes.varint(32))
            ]
            require(bool(entry.pages), Rule.PAGE, "an image has no pages")
        return entry

    def _time(self) -> tuple[int, int]:
        self.seconds = (self.seconds + signed(self.times) + 2**63) % 2**64 - 2**63
        nanoseconds = self.times.varint(32)
        require(nanoseconds < 10**9, Rule.TIME, "a second has too many nanoseconds")
        return self.seconds, nanoseconds

    def _page(self) -> Page:
        width, height, frames, entries = (self.shapes.varint(bits) for bits in (32, 32, 32, 16))
        require(1 <= width * height * frames < 2**32 and entries <= 256, Rule.PAGE, "a bad page")
        form = read_form(self.shapes)
        pictures = [self._place(1) for _ in range(frames)]
        shifts = self._spans() if frames == 1 else b""
        palette = self._spans() if entries else b""
        details, checksum = self._spans(), self.hashes.four_bytes()
        return Page(width, height, entries, form, pictures, shifts, palette, details, checksum)

    def _spans(self) -> bytes:
        lengths = (self.places.varint(32) for _ in range(self.places.varint(32)))
        return b"".join(self.store.span(self._place(length), length) for length in lengths)

    def _place(self, length: int) -> Place:
        part = self.places.varint(32)
        require(part < len(self.parts), Rule.POINTER, "a place is in no part")
        at = self.next[part] + signed(self.places)
        self.next[part] = at + length
        require(at >= 0 and at + length < 2**32, Rule.POINTER, "a place does not fit 32 bits")
        return Place(self.parts[part], at)
