"""The streams `E`, `N` and `V` of one matrix."""

from typing import NamedTuple

from equations import read_equations
from grid import Grid
from image import Image
from range_decoder import RangeDecoder
from rectangles import Equations
from rules import require
from values import FULL, make_model, split_bands

from .band import Band, Row, RowModel
from .deep import Deep
from .drawn import Drawn
from .guides import Guide
from .ink import Ink
from .patches import Patch, read_patches
from .rule import Rule
from .smooth import Smooth
from .tabled import Tabled

SMOOTH, DEEP, INK, DRAWN, TABLED = range(5, 10)
MODELS: dict[int, type[Smooth | Deep | Ink | Drawn | Tabled]] = {
    SMOOTH: Smooth,
    DEEP: Deep,
    INK: Ink,
    DRAWN: Drawn,
    TABLED: Tabled,
}


class Streams(NamedTuple):
    """The data of the three chunks. One that is missing is empty."""

    equations: bytes
    near_copies: bytes
    values: bytes


class Version1(RowModel):
    """A value coding of version 1, which has no use for guides."""

    def __init__(self, band: Band, coding: int) -> None:
        super().__init__(band)
        self.model = make_model(coding, band.decoder, band.grid, band.image, band.count)

    def begin_row(self, row: Row) -> None:
        """Tells the model of the records that start here."""
        for record in row.starting:
            self.model.begin_record(record)

    def pixel(self, guide: Guide | None) -> int:
        """Reads the next word."""
        return self.model.pixel()


def read_matrix(
    streams: Streams, image: Image, rows: int, cols: int, known: list[list[int]]
) -> list[list[int]]:
    """The words of each row of a matrix in the pixel format of `image`, known rows included."""
    equations = Equations([], [])
    if streams.equations:
        equations = read_equations(streams.equations, rows, cols, len(known))
    patches = read_patches(streams.near_copies, rows, cols)
    banded, coding = divmod(streams.values[0], 128)
    require(coding <= FULL or coding in MODELS, 38, "an unknown value coding; upgrade")
    fits = admits(coding, image, rows, cols, patches)
    require(fits, Rule.CODING_MISFIT, "the value coding does not admit this matrix")
    height, strings = rows, [streams.values[1:]]
    if banded:
        require(not patches and not known, Rule.BANDS_ALONE, "this matrix cannot have bands")
        height, strings = split_bands(streams.values, rows, cols)

    crossing = sort_into_rows(equations, patches, rows, height)
    words = []
    for top, string in zip(range(0, rows, height), strings):
        own_rows = crossing[top : top + height]
        band = Band(RangeDecoder(string), image, Grid(cols), own_rows, known, patches)
        (MODELS[coding](band) if coding > FULL else Version1(band, coding)).fill()
        band.decoder.finish()
        words += band.grid.items
    return [words[start : start + cols] for start in range(0, len(words), cols)]


def admits(coding: int, image: Image, rows: int, cols: int, patches: list[Patch]) -> bool:
    """Whether the coding's page allows the matrix."""
    if coding == SMOOTH:
        return image.shape.depth <= 8 and rows >= 8 and not patches
    if coding == TABLED:
        return image.shape.pixel_bytes <= 4 and cols >= 2 and not patches
    return coding != DRAWN or image.shape.depth <= 8


def sort_into_rows(
    equations: Equations, patches: list[Patch], rows: int, band_rows: int
) -> list[Row]:
    """What crosses each row."""
    crossing = [Row([], [], []) for _ in range(rows)]
    for rectangle in equations.tied_tiles + equations.records:
        in_one_band = rectangle.source[0] // band_rows == (rectangle.bottom - 1) // band_rows
        require(in_one_band, 45, "a copy crosses the edge of a band")
        for row in crossing[rectangle.row : rectangle.bottom]:
            row.tied.append(rectangle)
    for record in equations.records:
        crossing[record.row].starting.append(record)
    for patch in patches:
        for row in crossing[patch.row : patch.row + patch.height]:
            row.patches.append(patch)
    return crossing
