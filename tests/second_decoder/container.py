"""The section "File": header, chunks and trailer."""

import zlib
from dataclasses import dataclass

from image import Animation, Colour, Image, Rgba, Shape
from reader import Reader
from rules import require

MAGIC = b"\xd3SES"
DEPTHS = ((1, 2, 4, 8, 16), (8, 16), (8, 16), (8, 16), (1, 2, 4, 8))
KNOWN_CHUNKS = "APTMQCEV"


@dataclass
class Container:
    """A file taken apart. `image` has no samples yet."""

    image: Image
    scale: int
    chunks: dict[str, bytes]
    samples_checksum: int


def read_container(data: bytes) -> Container:
    """Reads and checks everything but the equations and the values."""
    require(data[:4] == MAGIC, 1, "not a .sses file")
    file = Reader(data, short_rule=4)
    shape, scale = read_header(file)
    chunks = read_chunks(file)
    samples_checksum = file.four_bytes()
    file_checksum = file.four_bytes()
    require(file.left == 0, 5, "bytes follow the trailer")
    require(file_checksum == zlib.crc32(data[:-4]), 6, "the file checksum does not match")

    image = Image(shape)
    if "A" in chunks:
        shape.frames, image.animation = read_animation(Reader(chunks["A"]))
    require(1 <= shape.cells < 2**32, 9, "no pixels, or too many")
    if "P" in chunks:
        image.palette = read_palette(Reader(chunks["P"]))
    check_palette(image.palette, shape)
    if "T" in chunks:
        image.transparent = read_transparent(Reader(chunks["T"]), shape)
    if "M" in chunks:
        image.metadata = read_metadata(Reader(chunks["M"]))
    return Container(image, scale, chunks, samples_checksum)


def read_header(file: Reader) -> tuple[Shape, int]:
    """The shape of one frame, and the scale."""
    file.take(len(MAGIC))
    version = file.byte()
    require(version != 0, 2, "version 0")
    require(version == 1, 3, "a later version; upgrade")
    width, height = file.varint(32), file.varint(32)
    colour, depth = divmod(file.byte(), 32)
    require(colour <= 4, 10, "unknown colour type")
    require(depth in DEPTHS[colour], 11, "the colour type does not have this depth")
    return Shape(width, height, 1, Colour(colour), depth), file.byte()


def read_chunks(file: Reader) -> dict[str, bytes]:
    """The data of the known chunks, by type. Reads the end mark too."""
    chunks: dict[str, bytes] = {}
    last = -1
    while (kind := chr(file.byte())) != "Z":
        data = file.take(file.varint(64))
        if kind not in KNOWN_CHUNKS:
            require(ord(kind) & 0x20 != 0, 12, "an unknown critical chunk; upgrade")
            continue
        require(KNOWN_CHUNKS.index(kind) > last, 13, "a chunk is out of order or repeated")
        last = KNOWN_CHUNKS.index(kind)
        chunks[kind] = data
    pair = "".join(kind for kind in chunks if kind in "QCEV")
    require(pair in ("QC", "EV"), 13, "neither plain nor modelled")
    return chunks


def read_animation(chunk: Reader) -> tuple[int, Animation]:
    """The number of frames, and how they play."""
    frames, plays, hidden = chunk.varint(32), chunk.varint(32), chunk.byte()
    require(hidden <= 1, 16, "the hidden flag is above 1")
    require(not (hidden and frames == 1), 17, "the only frame is hidden")
    delays = []
    left = frames
    while left:
        count, numerator, denominator = chunk.varint(32), chunk.varint(32), chunk.varint(32)
        require(1 <= count <= left, 18, "a run of delays is empty or too long")
        require(denominator != 0, 19, "a delay has the denominator 0")
        delays.append((count, numerator, denominator))
        left -= count
    chunk.finish()
    return frames, Animation(plays, bool(hidden), delays)


def read_palette(chunk: Reader) -> list[Rgba]:
    """The entries of all runs."""
    palette: list[Rgba] = []
    entry = (0, 0, 0, 255)
    while chunk.left or not palette:
        form, more = divmod(chunk.byte(), 64)
        for _ in range(more + 1):
            if form == 1:
                grey = chunk.byte()
                entry = (grey, grey, grey, 255)
            elif form > 1:
                red, green, blue = chunk.take(3)
                entry = (red, green, blue, chunk.byte() if form == 3 else 255)
            palette.append(entry)
        require(len(palette) <= 256, 20, "more than 256 palette entries")
    return palette


def check_palette(palette: list[Rgba], shape: Shape) -> None:
    """Checks that the palette, or its absence, suits the pixel format."""
    if shape.colour == Colour.INDEXED:
        require(1 <= len(palette) <= 1 << shape.depth, 21, "no palette, or too large a one")
    elif shape.has_rgb:
        require(all(entry[3] == 255 for entry in palette), 22, "a suggested palette has alpha")
    else:
        require(not palette, 21, "a grey image has a palette")


def read_transparent(chunk: Reader, shape: Shape) -> list[int]:
    """One sample for each channel."""
    require(shape.colour in (Colour.GRAY, Colour.RGB), 23, "this colour type cannot have T")
    samples = [chunk.varint(16) for _ in range(shape.channels)]
    require(max(samples) < 1 << shape.depth, 23, "a transparent sample is too large")
    chunk.finish()
    return samples


def read_metadata(chunk: Reader) -> list[tuple[bytes, bytes]]:
    """The name and the data of each entry."""
    entries: list[tuple[bytes, bytes]] = []
    while chunk.left or not entries:
        name = chunk.take(4)
        require(name.isalpha() and name[:1].islower(), 24, "a bad metadata name")
        entries.append((name, chunk.take(chunk.varint(64))))
    return entries
