"""The section "`V`: values": bands, and filling them in raster order."""

from collections import defaultdict

from alphabet import read_alphabet
from grid import Grid
from guessed import Full, Light, TwoColours
from image import Image, Shape
from model import Model
from photo import Photo
from quick import Quick
from range_decoder import RangeDecoder
from reader import Reader
from rectangles import Equations, Rectangle
from rules import require

RAW, QUICK, PHOTO, LIGHT, FULL = range(5)


class Raw(Model):
    """Coding 0."""

    def __init__(self, decoder: RangeDecoder, shape: Shape) -> None:
        self.decoder = decoder
        self.shape = shape

    def pixel(self) -> int:
        """Reads each byte as raw bits."""
        bits = min(self.shape.depth, 8)
        return sum(self.decoder.raw(bits) << 8 * i for i in range(self.shape.pixel_bytes))


def read_values(
    chunk: bytes, image: Image, rows: int, cols: int, equations: Equations
) -> list[int]:
    """The words of all cells of the matrix."""
    coding = chunk[0] & 127
    require(coding <= FULL, 38, "an unknown value coding; upgrade")
    height, strings = split_bands(chunk, rows, cols) if chunk[0] & 128 else (rows, [chunk[1:]])

    crossing: list[list[Rectangle]] = [[] for _ in range(rows)]
    for rectangle in equations.tied_tiles + equations.records:
        in_one_band = rectangle.source[0] // height == (rectangle.bottom - 1) // height
        require(in_one_band, 45, "a copy crosses the edge of a band")
        for row in range(rectangle.row, rectangle.bottom):
            crossing[row].append(rectangle)
    beginning = defaultdict(list)
    for record in equations.records:
        beginning[record.row].append(record)

    words = []
    for top, string in zip(range(0, rows, height), strings):
        band = range(top, min(top + height, rows))
        count = sum(cols - sum(rectangle.width for rectangle in crossing[row]) for row in band)
        decoder, grid = RangeDecoder(string), Grid(cols)
        model = make_model(coding, decoder, grid, image, count)
        for row in band:
            for record in beginning[row]:
                model.begin_record(record)
            fill_row(grid, model, crossing[row])
            decoder.check_overrun()
        decoder.finish()
        words += grid.items
    return words


def split_bands(chunk: bytes, rows: int, cols: int) -> tuple[int, list[bytes]]:
    """The rows of a band, and the string of each."""
    reader = Reader(chunk[1:], short_rule=39)
    height = reader.four_bytes()
    require(height < rows and height * cols >= 65536, 44, "bands are too high or too low")
    lengths = [reader.four_bytes() for _ in range((rows - 1) // height)]
    strings = [reader.take(length) for length in lengths]
    return height, strings + [reader.take(reader.left)]


def make_model(coding: int, decoder: RangeDecoder, grid: Grid, image: Image, count: int) -> Model:
    """A fresh model for a band with `count` free cells."""
    if coding == RAW:
        return Raw(decoder, image.shape)
    if coding == QUICK:
        return Quick(decoder, grid, image.shape, count)
    alphabet = read_alphabet(decoder, image)
    if coding == PHOTO:
        return Photo(decoder, grid, alphabet)
    if alphabet.ranges == [2]:
        return TwoColours(decoder, grid, alphabet, count, full=coding == FULL)
    return (Full if coding == FULL else Light)(decoder, grid, alphabet, count)


def fill_row(grid: Grid, model: Model, rectangles: list[Rectangle]) -> None:
    """Appends one row: copies inside the rectangles that cross it, and free cells elsewhere."""
    start = grid.at

    def read_up_to(col: int) -> None:
        for _ in range(start + col - grid.at):
            grid.items.append(model.pixel())

    for rectangle in sorted(rectangles, key=lambda each: each.col):
        read_up_to(rectangle.col)
        grid.copy(rectangle.distance(grid.width), rectangle.width)
    read_up_to(grid.width)
