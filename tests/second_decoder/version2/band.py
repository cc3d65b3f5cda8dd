"""What a value model is given, and how it is driven: values.md and known-rows.md."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from grid import Grid
from image import Image
from range_decoder import RangeDecoder
from rectangles import Rectangle

from .guides import Guide, Guides
from .patches import Patch


class Row(NamedTuple):
    """The equations and the patches that cross one row."""

    tied: list[Rectangle]
    starting: list[Rectangle]  # The records whose top it is.
    patches: list[Patch]

    def distances(self, cols: int) -> list[int]:
        """For each cell, how far before it the cell lies that it copies, or 0 if it is free."""
        distances = [0] * cols
        for each in self.tied:
            distances[each.col : each.col + each.width] = [each.distance(cols)] * each.width
        return distances


@dataclass
class Band:
    """Rows that are coded together. The first of `rows` may be known, as the words `known`."""

    decoder: RangeDecoder
    image: Image
    grid: Grid
    rows: list[Row]
    known: list[list[int]]
    patches: list[Patch]

    @property
    def coded(self) -> list[Row]:
        """The rows that are not known."""
        return self.rows[len(self.known) :]

    @property
    def count(self) -> int:
        """The number of free cells."""
        return sum(self.grid.width - sum(each.width for each in row.tied) for row in self.coded)


class RowModel(ABC):
    """A model that reads the free cells of a band in raster order."""

    def __init__(self, band: Band) -> None:
        self.band = band
        self.grid = band.grid
        self.guides = Guides(band.grid, band.patches, band.image.shape.pixel_bytes)
        self.decoder = band.decoder

    def fill(self) -> None:
        """Appends the band's cells to its grid. The model's head must have been read."""
        band = self.band
        for number, row in enumerate(band.rows):
            self.begin_row(row)
            if number >= len(band.known):
                self._read_row(row)
            else:
                self.grid.items += band.known[number]
            self.end_row()
            band.decoder.check_overrun()

    def begin_row(self, row: Row) -> None:
        """Hears of a row before any of its cells."""

    def end_row(self) -> None:
        """Hears that the row is complete."""

    def may_own(self, patch: Patch) -> bool:
        """Whether the patch can be the owner of a cell."""
        return patch.original is not None

    def read_span(self, length: int) -> None:
        """Appends so many free cells that have no owner."""
        for _ in range(length):
            self.grid.items.append(self.pixel(None))

    @abstractmethod
    def pixel(self, guide: Guide | None) -> int:
        """The word of the grid's next cell."""

    def _read_row(self, row: Row) -> None:
        cols = self.grid.width
        owners: list[Patch | None] = [None] * cols
        for patch in filter(self.may_own, row.patches):
            owners[patch.col : patch.col + patch.width] = [patch] * patch.width
        for (distance, owner), cells in groupby(zip(row.distances(cols), owners)):
            length = len(list(cells))
            if distance:
                self.grid.copy(distance, length)
            elif owner is None:
                self.read_span(length)
            else:
                for _ in range(length):
                    self.grid.items.append(self.guides.pixel(owner, self.pixel))


def add(a: int, b: int, sign: int = 1, sample_bytes: int = 1) -> int:
    """The sum of two words, sample by sample, or with the sign -1 their difference."""
    if sample_bytes == 1:
        high = 0x8080808080808080
        if sign > 0:
            return ((a & ~high) + (b & ~high)) ^ ((a ^ b) & high)
        return ((a | high) - (b & ~high)) ^ (~(a ^ b) & high)
    x, y = (int.from_bytes(word.to_bytes(8, "little"), "big") for word in (a, b))
    total = sum((((x >> at) + sign * (y >> at)) & 65535) << at for at in range(0, 64, 16))
    return int.from_bytes(total.to_bytes(8, "big"), "little")
