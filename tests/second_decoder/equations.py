"""The section "`E`: equations"."""

from fields import Fields
from range_decoder import RangeDecoder
from records import RecordReader
from rectangles import Equations
from rules import require
from tiles import Tiles, read_tiles


def read_equations(chunk: bytes, rows: int, cols: int, known: int = 0) -> Equations:
    """The tied tiles and the records of a matrix."""
    coding, string = chunk[0], chunk[1:]
    require(coding <= 2, 37, "an unknown equation coding; upgrade")
    if not string:
        return Equations([], [])
    decoder = RangeDecoder(string)
    tiles = read_tiles(decoder, rows, cols, coding == 2, known) if decoder.raw(1) else Tiles([])
    fields = Fields(decoder, coding, (rows - known) * cols)
    records = RecordReader(fields, rows, cols, tiles, known).read()
    decoder.finish()
    return Equations(tiles.tied, records)
