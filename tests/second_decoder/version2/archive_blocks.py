"""archive.md: blocks, packed bytes, forms and segments."""

import lzma
import zlib
from typing import NamedTuple, TypeVar

from image import Colour, Image, Rgba, Shape
from reader import Reader
from rules import Refused, require

from container import DEPTHS

from .pictures import Picture
from .rule import Rule
from .segment import Segment, count_rows, decode_segment, read_segment

MAGIC = b"\xd3SAR"
HEADER = 9

Content = TypeVar("Content")


class Form(NamedTuple):
    """A pixel format."""

    colour: Colour
    depth: int

    def image(self, width: int = 1, height: int = 1, frames: int = 1) -> Image:
        """An image of this form that has no samples yet."""
        return Image(Shape(width, height, frames, *self))

    def widen(self, word: int) -> Rgba:
        """Red, green, blue and alpha at 16 bits."""
        size = 2 if self.depth == 16 else 1
        pixel, factor = word.to_bytes(8, "little"), 65535 // ((1 << self.depth) - 1)
        a, b, c, d = (factor * int.from_bytes(pixel[i * size :][:size], "big") for i in range(4))
        return ((a, a, a, 65535), (a, a, a, b), (a, b, c, 65535), (a, b, c, d))[self.colour]

    def convert(self, picture: Picture, form: "Form") -> Picture:
        """A picture of this form in another."""
        words = {word: form.narrow(self.widen(word)) for word in set().union(*picture)}
        return [[words[word] for word in row] for row in picture]

    def narrow(self, rgba: Rgba) -> int:
        """The word for a colour of 16 bits."""
        channels = ((0,), (0, 3), (0, 1, 2), (0, 1, 2, 3))[self.colour]
        samples = [rgba[channel] >> (16 - self.depth) for channel in channels]
        size = 2 if self.depth == 16 else 1
        return int.from_bytes(b"".join(each.to_bytes(size, "big") for each in samples), "little")


def read_form(fields: Reader) -> Form:
    """The next byte as a form."""
    colour, depth = divmod(fields.byte(), 32)
    require(colour <= 4 and depth in DEPTHS[colour], Rule.FORM, "no pixel format")
    return Form(Colour(colour), depth)


class Place(NamedTuple):
    """A picture of a segment, or a byte of a blob. `block` is an offset in the file."""

    block: int
    at: int


class Stored(NamedTuple):
    """The data of a block `S`."""

    form: Form
    cells: int
    references: list[Place]
    segment: Segment


def unpack(data: bytes, most: int) -> bytes:
    """Packed bytes, of which there may be `most`.

    The module `lzma` does not tell whether the last match reaches past the length, so that passes.
    """
    fields = Reader(data, short_rule=Rule.FIELDS)
    method = fields.byte()
    require(method <= 1, Rule.METHOD, "an unknown method of packing; upgrade")
    length = fields.varint(32)
    require(length <= most, Rule.PACKED, "a block unpacks to too many bytes")
    unpacked = fields.take(fields.left)
    if method == 1:
        require(len(unpacked) >= 5 and unpacked[0] == 0, Rule.PACKED, "no LZMA stream")
        options = {"id": lzma.FILTER_LZMA1, "lc": 3, "lp": 0, "pb": 0}
        filters = [options | {"dict_size": max(length, 4096)}]
        try:
            unpacked = lzma.LZMADecompressor(lzma.FORMAT_RAW, None, filters).decompress(
                unpacked, length
            )
        except lzma.LZMAError as error:
            raise Refused(Rule.PACKED, str(error)) from error
    require(len(unpacked) == length, Rule.PACKED, "a block unpacks to another length")
    return unpacked


def is_header(file: bytes, offset: int) -> bool:
    """Whether a right header starts at `offset`."""
    header = file[offset : offset + HEADER]
    checksum = zlib.crc32(offset.to_bytes(8, "little") + header[:5])
    return header[:1].isalpha() and header[5:] == checksum.to_bytes(4, "little")


def read_blocks(file: bytes) -> dict[int, tuple[str, bytes]]:
    """The kind and the data of each segment, blob and index, by offset."""
    require(file[:4] == MAGIC, Rule.ARCHIVE_MAGIC, "not a .ssar file")
    require(any(file[4:5]), Rule.ARCHIVE_VERSION_ZERO, "version 0")
    require(file[4] == 1, Rule.ARCHIVE_VERSION_NEWER, "a later version; upgrade")
    blocks = {}
    reader = Reader(file, short_rule=Rule.UNFINISHED)
    reader.take(5)
    kind = ""
    while reader.left or kind != "C":
        offset, header = reader.at, reader.take(HEADER)
        if not is_header(file, offset):
            followed = any(is_header(file, at) for at in range(offset, len(file)))
            require(kind in ("", "C") and not followed, Rule.BLOCK_HEADER, "a header is damaged")
            raise Refused(Rule.UNFINISHED, "bytes follow the last update")
        kind, rest = chr(header[0]), reader.take(int.from_bytes(header[1:5], "little"))
        if kind == "C" and not rest:
            continue
        require(kind in "SBI" or kind.islower(), Rule.BLOCK_KIND, "an unknown block; upgrade")
        whole = zlib.crc32(rest[:-4]).to_bytes(4, "little") == rest[-4:]
        require(whole, Rule.BLOCK_CHECKSUM, "the checksum of a block does not match")
        blocks[offset] = kind, rest[:-4]
    return blocks


def read_stored(offset: int, data: bytes) -> Stored:
    """Takes apart the block `S` at `offset`."""
    fields = Reader(data, short_rule=Rule.FIELDS)
    form = read_form(fields)
    require(form.colour != Colour.INDEXED and form.depth in (1, 8, 16), Rule.FORM, "a bad form")
    cells, _, count = fields.varint(32), fields.varint(32), fields.varint(32)
    require(count <= 65536, Rule.REFERENCES, "a segment has too many references")
    references: list[Place] = []
    for _ in range(count):
        back, item = fields.varint(64), fields.varint(32)
        require(back > 0 or bool(references), Rule.REFERENCES, "the first reference has no block")
        references.append(Place(offset - back if back else references[-1].block, item))
    return Stored(form, cells, references, read_segment(fields.take(fields.left)))


class Store:
    """The unpacked blobs and indexes of an archive, and the pictures of its segments."""

    def __init__(self, file: bytes) -> None:
        self.blobs: dict[int, bytes] = {}
        self.indexes: list[bytes] = []
        self.segments: dict[int, tuple[Form, list[Picture]]] = {}
        self.ancestors: dict[int, set[int]] = {}
        self.damage: dict[int, Refused] = {}  # It counts only if an entry needs the block.
        for offset, (kind, data) in read_blocks(file).items():
            if kind == "I":
                self.indexes.append(unpack(data, 2**26))
            try:
                if kind == "B":
                    self.blobs[offset] = unpack(data, 2**22)
                elif kind == "S":
                    self._decode(offset, read_stored(offset, data))
            except Refused as refusal:
                self.damage[offset] = refusal

    def span(self, start: Place, length: int) -> bytes:
        """Some bytes of a blob."""
        blob = self._need(self.blobs, start.block)
        require(start.at + length <= len(blob), Rule.SPAN, "a span leaves its blob")
        return blob[start.at : start.at + length]

    def picture(self, place: Place, form: Form) -> Picture:
        """A picture of a segment, converted to a form."""
        stored, pictures = self._need(self.segments, place.block)
        require(place.at < len(pictures), Rule.PICTURE, "a segment has no such picture")
        return stored.convert(pictures[place.at], form)

    def _need(self, blocks: dict[int, Content], offset: int) -> Content:
        if offset in self.damage:
            raise self.damage[offset]
        require(offset in blocks, Rule.POINTER, "no block of the right kind starts there")
        return blocks[offset]

    def _decode(self, offset: int, stored: Stored) -> None:
        form, cells, places, segment = stored
        references = [self.picture(place, form) for place in places]
        self.ancestors[offset] = {offset}.union(*(self.ancestors[each.block] for each in places))
        require(len(self.ancestors[offset]) <= 1024, Rule.ANCESTORS, "too many ancestors")
        require(cells == count_rows(segment, references) * segment.cols, Rule.CELLS, "wrong cells")
        self.segments[offset] = form, decode_segment(segment, references, form.image())
