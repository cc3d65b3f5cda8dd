"""Pictures as rows of words, and their samples."""

from image import Image
from rules import require

Picture = list[list[int]]


def samples_of(picture: Picture, image: Image) -> bytes:
    """The bytes of a picture in the pixel format of `image`, which must admit them."""
    size = image.shape.pixel_bytes
    samples = b"".join(word.to_bytes(size, "little") for row in picture for word in row)
    require(max(samples, default=0) < image.sample_limit, 33, "a sample is too large")
    return samples
