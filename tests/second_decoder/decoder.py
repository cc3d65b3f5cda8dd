"""A second decoder of `.sses` files, written from format-spec.md to show that it is complete.

It shares nothing with the library, and sets no limits on time or memory.
"""

import zlib

from container import read_container
from equations import read_equations
from image import Image
from plain import decode_plain
from rules import require
from values import read_values
from version2 import file as version2


def decode(data: bytes) -> Image:
    """The image in a file. Raises `rules.Refused` if the file is not valid."""
    if data.startswith(version2.START):
        return version2.decode(data)
    file = read_container(data)
    image, chunks = file.image, file.chunks
    if "Q" in chunks:
        require(file.scale == 1, 25, "a plain file has a scale")
        image.samples = decode_plain(image.shape, chunks["Q"], chunks["C"])
    else:
        image.samples = decode_modelled(image, file.scale, chunks["E"], chunks["V"])
    if image.sample_limit < 256:
        require(max(image.samples) < image.sample_limit, 33, "a sample is too large")
    matches = zlib.crc32(image.samples) == file.samples_checksum
    require(matches, 36, "the samples checksum does not match")
    return image


def decode_modelled(image: Image, scale: int, equations: bytes, values: bytes) -> bytes:
    """The samples at full size, from the data of `E` and `V`."""
    shape = image.shape
    divides = scale > 0 and shape.rows % scale == 0 and shape.width % scale == 0
    require(divides, 26, "the scale does not divide the matrix")
    for chunk in equations, values:
        require(1 <= len(chunk) <= 32 * shape.most_records, 27, "a stream is empty or too long")
    rows, cols = shape.rows // scale, shape.width // scale
    words = read_values(values, image, rows, cols, read_equations(equations, rows, cols))
    widened = {word: word.to_bytes(shape.pixel_bytes, "little") * scale for word in set(words)}
    return b"".join(
        b"".join(widened[word] for word in words[start : start + cols]) * scale
        for start in range(0, len(words), cols)
    )
