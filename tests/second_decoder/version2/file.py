"""format-spec.md: the section "Version 2"."""

import zlib

from image import Colour, Image, Shape
from reader import Reader
from rules import Refused, require

from container import (
    DEPTHS,
    MAGIC,
    check_palette,
    read_animation,
    read_metadata,
    read_palette,
    read_transparent,
)

from .palette import read_modelled_palette
from .pictures import samples_of
from .recording import play
from .rule import Rule
from .streams import Streams, read_matrix

START = MAGIC + b"\x02"
# The types that may stand in each place.
ORDER = "S", "A", "PK", "T", "MD", "E", "N", "V"
RECORDING_ORDER = "R", "PK", "T", "MD", "F"


def decode(data: bytes) -> Image:
    """The image in a file that begins with `START`."""
    file = Reader(data, short_rule=4)
    file.take(len(START))
    width, height = file.varint(32), file.varint(32)
    image = Image(Shape(width, height, 1, *split_format(file.byte())))
    listed = read_chunks(file)
    samples_checksum, file_checksum = file.four_bytes(), file.four_bytes()
    require(file.left == 0, 5, "bytes follow the trailer")
    require(file_checksum == zlib.crc32(data[:-4]), 6, "the file checksum does not match")

    chunks = dict(listed)
    read_layout(image, chunks)
    if "R" in chunks:
        checked = play(image, chunks["R"], [data for kind, data in listed if kind == "F"])
    else:
        checked = image.samples = read_samples(image, chunks)
    require(zlib.crc32(checked) == samples_checksum, 36, "the samples checksum does not match")
    return image


def split_format(byte: int) -> tuple[Colour, int]:
    """The colour type and the depth of a pixel format."""
    colour, depth = divmod(byte, 32)
    require(colour <= 4, 10, "unknown colour type")
    require(depth in DEPTHS[colour], 11, "the colour type does not have this depth")
    return Colour(colour), depth


def read_chunks(file: Reader) -> list[tuple[str, bytes]]:
    """The type and the data of each known chunk. Reads the end mark too."""
    chunks = []
    while (kind := chr(file.byte())) != "Z":
        if not ord(kind) & 0x20:
            known = kind in "".join(ORDER + RECORDING_ORDER)
            require(known, 12, "an unknown critical chunk; upgrade")
        data = file.take(file.varint(64))
        if not ord(kind) & 0x20:
            chunks.append((kind, data))
    kinds = "".join(kind for kind, _ in chunks)
    order: tuple[str, ...] = ORDER
    if kinds.startswith("R"):
        order, kinds = RECORDING_ORDER, kinds.rstrip("F") + "F" * kinds.endswith("F")
    places = iter(order)
    in_order = all(any(kind in place for place in places) for kind in kinds)
    require(in_order and kinds.endswith(order[-1]), 13, "a chunk is missing or out of order")
    return chunks


def read_layout(image: Image, chunks: dict[str, bytes]) -> None:
    """Fills in the frames, the colours and the metadata."""
    shape = image.shape
    if "A" in chunks:
        shape.frames, image.animation = read_animation(Reader(chunks["A"]))
    require(1 <= shape.cells < 2**32, 9, "no pixels, or too many")
    if "P" in chunks:
        image.palette = read_palette(Reader(chunks["P"]))
    if "K" in chunks:
        image.palette = read_modelled_palette(chunks["K"])
    check_palette(image.palette, shape)
    if "T" in chunks:
        image.transparent = read_transparent(Reader(chunks["T"]), shape)
    if "M" in chunks:
        image.metadata = read_metadata(Reader(chunks["M"]))
    if "D" in chunks:
        image.metadata = read_metadata(Reader(inflate(Reader(chunks["D"]))))


def inflate(chunk: Reader) -> bytes:
    """The data of the chunk `M` that `D` stands for."""
    length = chunk.varint(64)
    require(chunk.left < length <= 1032 * chunk.left, Rule.DEFLATED_LENGTH, "a bad length in D")
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        data = inflater.decompress(chunk.take(chunk.left), length + 1)
    except zlib.error as error:
        raise Refused(Rule.DEFLATE, str(error)) from error
    exact = inflater.eof and not inflater.unused_data and len(data) == length
    require(exact, Rule.DEFLATE, "the deflate stream does not fit its chunk or its length")
    return data


def read_blocks(chunk: Reader, shape: Shape) -> tuple[int, int, int, int]:
    """The fields of `S`: w, h, left and top."""
    w = chunk.varint(32)
    h = chunk.varint(32) if chunk.left else w
    left, top = (chunk.varint(32), chunk.varint(32)) if chunk.left else (0, 0)
    chunk.finish()
    require(left < w <= shape.width and top < h <= shape.rows, Rule.BLOCKS, "impossible blocks")
    return w, h, left, top


def read_samples(image: Image, chunks: dict[str, bytes]) -> bytes:
    """The samples of a file that is no recording, at full size."""
    shape = image.shape
    w, h, left, top = read_blocks(Reader(chunks["S"]), shape) if "S" in chunks else (1, 1, 0, 0)
    for kind in chunks.keys() & set("ENV"):
        fits = 1 <= len(chunks[kind]) <= 32 * shape.most_records
        require(fits, 27, "a stream is empty or too long")
    rows, cols = (shape.rows - 1 + top) // h + 1, (shape.width - 1 + left) // w + 1
    streams = Streams(*(chunks.get(kind, b"") for kind in "ENV"))
    lines = [
        samples_of([[row[(j + left) // w] for j in range(shape.width)]], image)
        for row in read_matrix(streams, image, rows, cols, [])
    ]
    return b"".join(lines[(i + top) // h] for i in range(shape.rows))
