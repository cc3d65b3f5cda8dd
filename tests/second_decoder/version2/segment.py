"""segments.md: new pictures that are coded against references."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

from image import Image
from reader import Reader
from rules import require

from .pictures import Picture, samples_of
from .rule import Rule
from .streams import Streams, read_matrix

Size = tuple[int, int]  # (width, height)


class Segment(NamedTuple):
    """The fields of a segment."""

    scale: int
    cols: int
    sizes: list[Size]
    streams: Streams
    samples_checksum: int


def read_segment(data: bytes) -> Segment:
    """Takes a segment apart."""
    whole = len(data) >= 4 and zlib.crc32(data[:-4]).to_bytes(4, "little") == data[-4:]
    require(whole, Rule.SEGMENT_CHECKSUM, "the checksum of a segment does not match")
    fields = Reader(data[:-4], short_rule=Rule.SEGMENT_LENGTH)
    version = fields.byte()
    require(version >= 2, Rule.SEGMENT_VERSION, "the version of a segment is below 2")
    require(version == 2, 3, "a segment of a later version; upgrade")
    scale, cols, count = fields.byte(), fields.varint(32), fields.varint(64)
    require(1 <= count <= 65536, Rule.SEGMENT_SIZES, "no pictures, or too many")
    sizes: list[Size] = []
    while len(sizes) < count:
        run, width, height = fields.varint(64), fields.varint(32), fields.varint(32)
        fits = 1 <= run <= count - len(sizes) and width > 0 and height > 0
        require(fits, Rule.SEGMENT_SIZES, "a bad run of sizes")
        sizes += [(width, height)] * run
    streams = Streams(*(fields.take(fields.varint(64)) for _ in range(3)))
    samples_checksum = fields.four_bytes()
    require(fields.left == 0, Rule.SEGMENT_LENGTH, "a segment has bytes after its fields")
    require(bool(streams.equations and streams.values), 27, "a stream is empty")
    return Segment(scale, cols, sizes, streams, samples_checksum)


def place(sizes: Sequence[Size], cols: int, rows: int) -> tuple[list[tuple[int, int]], int]:
    """The corners of pictures on shelves below `rows` rows, and the rows of all."""
    corners = []
    top, left = rows, 0
    for width, height in sizes:
        require(width <= cols, Rule.SEGMENT_LAYOUT, "a picture is wider than its matrix")
        if left + width > cols:
            top, left = rows, 0
        corners.append((top, left))
        left, rows = left + width, max(rows, top + height)
    return corners, rows


def size_of(picture: Picture) -> Size:
    """The width and the height."""
    return len(picture[0]), len(picture)


def count_rows(segment: Segment, references: Sequence[Picture]) -> int:
    """The rows of the segment's matrix, at full size."""
    _, known = place([size_of(each) for each in references], segment.cols, 0)
    return place(segment.sizes, segment.cols, known)[1]


def decode_segment(segment: Segment, references: Sequence[Picture], image: Image) -> list[Picture]:
    """The new pictures, in the pixel format of `image`."""
    scale, cols = segment.scale, segment.cols
    old_corners, known = place([size_of(each) for each in references], cols, 0)
    corners, rows = place(segment.sizes, cols, known)
    require(rows * cols < 2**32, Rule.SEGMENT_LAYOUT, "a matrix has too many cells")
    divides = scale > 0 and cols % scale == known % scale == rows % scale == 0
    require(divides, Rule.SEGMENT_SCALE, "the scale does not divide the matrix")

    old = [[0] * cols for _ in range(known)]
    for (top, left), picture in zip(old_corners, references):
        for row, words in zip(old[top:], picture):
            row[left : left + len(words)] = words
    reduced = [row[::scale] for row in old[::scale]]
    matrix = read_matrix(segment.streams, image, rows // scale, cols // scale, reduced)
    pictures = [
        [
            [matrix[i // scale][j // scale] for j in range(left, left + width)]
            for i in range(top, top + height)
        ]
        for (top, left), (width, height) in zip(corners, segment.sizes)
    ]
    checksum = zlib.crc32(b"".join(samples_of(picture, image) for picture in pictures))
    require(checksum == segment.samples_checksum, Rule.SEGMENT_SAMPLES, "wrong samples")
    return pictures
