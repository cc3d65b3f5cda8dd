"""The other codecs, each on one thread, from pixels in memory to bytes in memory and back."""

import io
import os
import time
from dataclasses import dataclass
from typing import Callable

os.environ["RAYON_NUM_THREADS"] = "1"  # oxipng's thread pool

import imagecodecs
import numpy
import oxipng
from PIL import Image

Image.MAX_IMAGE_PIXELS = None

# The same rule as in support/mod.rs.
RUNS = 5
PATIENCE_SECONDS = 0.5


@dataclass
class Measured:
    """The size of a file, and the best times in seconds if they were taken in this run."""

    bytes: int
    encode: float | None = None
    decode: float | None = None


@dataclass
class Peer:
    encode: Callable
    decode: Callable
    # Makes the encoder's input from a Pillow image, outside the timing.
    prepare: Callable = numpy.asarray

    def measure(self, image):
        """Encodes and decodes an image, and fails unless it comes back exactly."""
        file, encode = best_time(self.encode, self.prepare(image))
        decoded, decode = best_time(self.decode, file)
        if Image.fromarray(decoded).convert("RGBA").tobytes() != image.convert("RGBA").tobytes():
            raise ValueError("the image did not come back exactly")
        return Measured(len(file), encode, decode)


def best_time(work, argument):
    first_start, times = time.perf_counter(), []
    while True:
        start = time.perf_counter()
        result = work(argument)
        times.append(time.perf_counter() - start)
        if len(times) == RUNS or time.perf_counter() - first_start > PATIENCE_SECONDS:
            return result, min(times)


def load(path):
    """The image with as few channels as hold it: grey, RGB or RGBA."""
    with Image.open(path) as file:
        image = Image.frombytes("RGBA", file.size, file.convert("RGBA").tobytes())
    red, green, blue, alpha = image.split()
    if alpha.getextrema() != (255, 255):
        return image
    return red if red.tobytes() == green.tobytes() == blue.tobytes() else image.convert("RGB")


def in_color(image):
    return image.convert("RGB") if image.mode == "L" else image


def webp(**effort):
    def encode(image):
        file = io.BytesIO()
        image.save(file, "WEBP", lossless=True, exact=True, **effort)
        return file.getvalue()

    return Peer(encode, imagecodecs.webp_decode, in_color)


def jpeg_xl(effort):
    return Peer(
        lambda pixels: imagecodecs.jpegxl_encode(pixels, lossless=True, effort=effort, numthreads=1),
        lambda file: imagecodecs.jpegxl_decode(file, numthreads=1),
    )


PEERS = {
    "png": Peer(imagecodecs.png_encode, imagecodecs.png_decode),
    "oxipng": Peer(
        lambda png: oxipng.optimize_from_memory(png, level=4),
        imagecodecs.png_decode,
        lambda image: imagecodecs.png_encode(numpy.asarray(image), level=1),
    ),
    "qoi": Peer(
        imagecodecs.qoi_encode, imagecodecs.qoi_decode, lambda image: numpy.asarray(in_color(image))
    ),
    "webp": webp(quality=75, method=4),
    "webp-max": webp(quality=100, method=6),
    "jxl-e7": jpeg_xl(7),
    "jxl-e9": jpeg_xl(9),
}
