"""What a file means: the image that a decoder returns."""

from dataclasses import dataclass, field
from enum import IntEnum

Rgba = tuple[int, int, int, int]


class Colour(IntEnum):
    """The colour type."""

    GRAY = 0
    GRAY_ALPHA = 1
    RGB = 2
    RGBA = 3
    INDEXED = 4


@dataclass
class Shape:
    """The size and the pixel format."""

    width: int
    height: int
    frames: int
    colour: Colour
    depth: int

    @property
    def rows(self) -> int:
        """The rows of the matrix at full size."""
        return self.height * self.frames

    @property
    def cells(self) -> int:
        """The cells of the matrix at full size."""
        return self.rows * self.width

    @property
    def most_records(self) -> int:
        """The specification's R."""
        return 4 * self.cells + 2**24

    @property
    def channels(self) -> int:
        """The samples in a pixel."""
        return (1, 2, 3, 4, 1)[self.colour]

    @property
    def has_rgb(self) -> bool:
        """Whether a pixel starts with red, green and blue."""
        return self.colour in (Colour.RGB, Colour.RGBA)

    @property
    def sample_bytes(self) -> int:
        """The bytes in a sample."""
        return 2 if self.depth == 16 else 1

    @property
    def pixel_bytes(self) -> int:
        """The bytes in a pixel."""
        return self.channels * self.sample_bytes


@dataclass
class Animation:
    """`delays` holds runs: a count of frames, and the numerator and denominator of their delay."""

    plays: int
    hidden: bool
    delays: list[tuple[int, int, int]]


@dataclass
class Image:
    """Everything that a file holds."""

    shape: Shape
    animation: Animation | None = None
    palette: list[Rgba] = field(default_factory=list)
    transparent: list[int] | None = None
    metadata: list[tuple[bytes, bytes]] = field(default_factory=list)
    samples: bytes = b""

    @property
    def sample_limit(self) -> int:
        """Every sample is below this."""
        return len(self.palette) if self.shape.colour == Colour.INDEXED else 1 << self.shape.depth
