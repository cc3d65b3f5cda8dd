"""Records and tied tiles: rectangles that equal an earlier one."""

from typing import NamedTuple

Cell = tuple[int, int]  # (row, column)
Offset = tuple[int, int]  # (up, left)


class Rectangle(NamedTuple):
    """Equals the rectangle of the same size whose upper left corner is `source`."""

    row: int
    col: int
    height: int
    width: int
    source: Cell

    @property
    def bottom(self) -> int:
        """The first row below it."""
        return self.row + self.height

    @property
    def offset(self) -> Offset:
        """Its corner minus its source."""
        return self.row - self.source[0], self.col - self.source[1]

    def distance(self, cols: int) -> int:
        """The offset in raster order, in a matrix with `cols` columns."""
        up, left = self.offset
        return up * cols + left


class Equations(NamedTuple):
    """What `E` holds."""

    tied_tiles: list[Rectangle]
    records: list[Rectangle]
