"""The section "Records"."""

from collections.abc import Sequence
from typing import NamedTuple

from fields import Contexts, Field, Fields
from notation import Table, clamp, digits, hash_of, mask
from rectangles import Cell, Offset, Rectangle
from rules import require
from tiles import Tiles

OPEN, CLOSED = b"\1", b"\0"
RELATIVE, ABSOLUTE = 8, 9


class Use(NamedTuple):
    """The size of the last record with one source."""

    key: int = 0
    height: int = 0
    width: int = 0


class Surroundings(NamedTuple):
    """Where a record starts, and the records L, A and R beside it."""

    row: int
    col: int
    room: int
    left: Rectangle | None
    above: Rectangle | None
    right: Rectangle | None


def key(pair: Cell | Offset) -> int:
    """A cell or an offset as one number."""
    return pair[0] * 2**32 + pair[1]


def offset_of(record: Rectangle | None) -> Offset:
    """The offset of a record that may be missing."""
    return record.offset if record else (0, 0)


def tall(record: Rectangle | None, row: int) -> int:
    """The rows that a record has from `row` on, or 0 if it is missing."""
    return record.bottom - row if record else 0


class RecordReader:
    """Walks over the open cells of the matrix and reads the records that start there."""

    def __init__(self, fields: Fields, rows: int, cols: int, tiles: Tiles, known: int) -> None:
        self.fields = fields
        self.rows = rows
        self.cols = cols
        self.tiles = tiles
        self.known = known
        self.open = [bytearray(OPEN * cols) for _ in range(rows)]
        self.owners: list[Rectangle | None] = [None] * cols
        self.records: list[Rectangle] = []
        self.starts = 0
        self.namings = 0
        self.recent: list[Offset] = [(0, 0)] * 4
        self.uses = Table(clamp(digits((rows - known) * cols) - 8, 6, 16), Use)
        for tile in tiles.tied:
            self._close(tile)

    def read(self) -> list[Rectangle]:
        """All records, in raster order."""
        for row, cells in enumerate(self.open[self.known :], self.known):
            x = 1 if row == 0 else 0
            while (x := cells.find(OPEN, x)) >= 0:
                closed = cells.find(CLOSED, x)
                stop = closed if closed >= 0 else self.cols
                end = self._next_break(row, x, stop)
                col = self._start(row, x, end, stop)
                x = end if col is None else col + self._record(row, col, stop).width
            self.fields.decoder.check_overrun()
        return self.records

    def _close(self, rectangle: Rectangle) -> None:
        for cells in self.open[rectangle.row : rectangle.bottom]:
            cells[rectangle.col : rectangle.col + rectangle.width] = CLOSED * rectangle.width

    def _above(self, row: int, x: int) -> int:
        return self.open[row - 1][x] if row > 0 else 0

    def _covering(self, y: int, x: int) -> Rectangle | None:
        """Every cell that is asked about can only lie in the last record of its column."""
        owner = self.owners[x] if 0 <= x < self.cols else None
        return owner if owner and owner.row <= y < owner.bottom else None

    def _next_break(self, row: int, x: int, stop: int) -> int:
        """The first break after `x`, or `stop` if that comes sooner."""
        ends = [stop]
        if row > 0 and (edge := self.open[row - 1].find(OPEN + CLOSED, x, stop)) >= 0:
            ends.append(edge + 1)
        if row in self.tiles.break_rows:
            ends += [col for col in self.tiles.break_cols if col > x]
        return min(ends)

    def _start(self, row: int, x: int, end: int, stop: int) -> int | None:
        """The column from `x` to `end - 1` at which a record starts, if any."""
        left, owner, n = self._covering(row, x - 1), self.owners[x], end - x
        corner = 4 * (1 + (left.row == row)) if left else 0
        corner += 2 * self._above(row, x) + self._above(row, end - 1)
        c = (
            hash_of(corner, digits(n), self.starts & 3),
            hash_of(corner, n, end == stop),
            hash_of(corner, self.starts & 255),
            hash_of(corner, row - owner.bottom if owner else row),
            hash_of(corner, digits(tall(left, row)), digits(stop - x), self.namings & 15),
        )
        if not self.fields.ask(Field.START, 0, corner, c):
            col = None
        elif n == 1 or self.fields.ask(Field.START, 1, 15, c):
            col = x
        else:
            c = hash_of(corner), hash_of(digits(n)), hash_of(n), 0, hash_of(x & 7)
            col = x + self.fields.number(Field.GAP, c, n - 1)
        self.starts = (4 * self.starts + (0 if col is None else 1 + (col != x))) & 255
        return col

    def _record(self, row: int, col: int, stop: int) -> Rectangle:
        """Reads the record at (row, col) and brings the state up to date."""
        beside = (row, col - 1), (row - 1, col), (row, stop)
        here = Surroundings(row, col, stop - col, *(self._covering(*cell) for cell in beside))
        naming, source = self._source(here)
        require(self._is_earlier(source, here), 42, "a source is no earlier cell")
        record = Rectangle(row, col, *self._size(here, naming, source), source)

        if naming == RELATIVE:
            self._absolute(here, *source)
        elif naming == ABSOLUTE:
            self._relative(here, *record.offset)
        if naming >= 2:
            del self.recent[self.recent.index(record.offset) if record.offset in self.recent else 3]
            self.recent.insert(0, record.offset)
        self.namings = (16 * self.namings + naming) & 4095
        self.uses[hash_of(key(source))] = Use(key(source), record.height, record.width)
        self.owners[col : col + record.width] = [record] * record.width
        self.records.append(record)
        self._close(record)
        return record

    def _is_earlier(self, cell: Cell, here: Surroundings) -> bool:
        return cell[0] >= 0 and 0 <= cell[1] < self.cols and cell < (here.row, here.col)

    def _source(self, here: Surroundings) -> tuple[int, Cell]:
        """The naming and the source."""
        row, col, room, left, above, _ = here
        around = (left is not None) + 2 * (above is not None)
        size_above = 32 * digits(above.height) + digits(above.width) if above else 0
        c = (
            hash_of(around, self.namings & 15),
            hash_of(self.namings & 4095),
            hash_of(around, digits(room), digits(tall(left, row))),
            hash_of(key(left.source) if left else 0),
            hash_of(size_above, self.starts & 3),
        )
        if self.fields.ask(Field.OFFSET, 9, 9, c):
            if not self.fields.ask(Field.OFFSET, 8, 8, c):
                return ABSOLUTE, self._absolute(here)
            up, back = self._relative(here)
            return RELATIVE, (row - up, col - back)
        offsets = [(0, 1), (1, 0), offset_of(left), offset_of(self.owners[col]), *self.recent]
        cells = [(row - up, col - back) for up, back in offsets]
        usable = [
            i for i, cell in enumerate(cells)
            if self._is_earlier(cell, here) and cell not in cells[:i]
        ]
        for naming in usable[:-1]:
            if self.fields.ask(Field.OFFSET, naming, naming, c):
                return naming, cells[naming]
        return usable[-1], cells[usable[-1]]

    def _relative(
        self, here: Surroundings, known_up: int | None = None, known_left: int | None = None
    ) -> Offset:
        """Reads an offset, or rehearses a known one."""
        fields, row, col = self.fields, here.row, here.col
        (l_up, l_left), (a_up, a_left) = offset_of(here.left), offset_of(here.above)
        c = 0, hash_of(l_up), hash_of(a_up), hash_of(row), hash_of(self.recent[0][0])
        up = fields.number(Field.UP, c, row + 1, None if known_up is None else known_up + 1) - 1
        z = up == 0
        c = (
            hash_of(z), hash_of(up), hash_of(z, abs(l_left)), hash_of(z, abs(a_left)),
            hash_of(z, col),
        )
        if up == 0:
            return up, fields.number(Field.LEFT, c, col, known_left)
        if fields.ask(Field.LEFT, 2**40, 15, c, None if known_left is None else known_left < 0):
            known = None if known_left is None else -known_left
            return up, -fields.number(Field.LEFT, c, self.cols - 1 - col, known)
        known = None if known_left is None else known_left + 1
        return up, fields.number(Field.LEFT, c, col + 1, known) - 1

    def _absolute(
        self, here: Surroundings, known_y: int | None = None, known_x: int | None = None
    ) -> Cell:
        """Reads a cell, or rehearses a known one."""
        row, col = here.row, here.col
        left = key(here.left.source) + 1 if here.left else 0
        above = key(here.above.source) + 1 if here.above else 0

        def like(own: int, middle: int, level: int) -> int:
            return ((own >> level) & 1) + 2 * ((middle ^ own) >> (level + 1) == 0)

        def for_row(middle: int, level: int) -> Contexts:
            return (
                hash_of(middle), hash_of(middle, left), hash_of(middle, row),
                hash_of(middle, tall(here.left, row)), hash_of(like(row, middle, level)),
            )

        def for_col(middle: int, level: int) -> Contexts:
            node = y * 2**32 + middle
            return (
                hash_of(node), hash_of(node, left), hash_of(node, above), hash_of(middle),
                hash_of(like(col, middle, level)),
            )

        y = self.fields.coordinate(Field.SOURCE_ROW, for_row, row, known_y)
        most = max(col - 1, 0) if y == row else self.cols - 1
        return y, self.fields.coordinate(Field.SOURCE_COL, for_col, most, known_x)

    def _size(self, here: Surroundings, naming: int, source: Cell) -> tuple[int, int]:
        """The height and the width."""
        row, col, room, left, above, right = here
        last = self.uses[hash_of(key(source))]
        if last.key != key(source):
            last = Use()
        before = self.records[-1] if self.records else None
        k = min(naming, 2) + (naming >= 8)
        offset = row - source[0], col - source[1]
        tall_left = tall(left, row)

        most = min(room, self.cols - source[1])
        wide_above = above.col + above.width - col if above else 0
        widths = last.width, most, wide_above, before.width if before else 0
        c = (
            hash_of(k), hash_of(key(source)), hash_of(key(offset)), hash_of(k, tall_left),
            hash_of(k, last.width),
        )
        width = self._side(Field.WIDTH_GUESS, Field.WIDTH, most, widths, c)

        most = 1
        while row + most < self.rows and self.open[row + most].find(CLOSED, col, col + width) < 0:
            most += 1
        tall_right = tall(right, row) if width == room else 0
        heights = tall_left, last.height, tall_right, most, before.height if before else 0
        c = hash_of(k), hash_of(key(source)), hash_of(k, width), hash_of(row), hash_of(k, tall_left)
        return self._side(Field.HEIGHT_GUESS, Field.HEIGHT, most, heights, c), width

    def _side(
        self, guess_field: Field, field: Field, most: int, guesses: Sequence[int], c: Contexts
    ) -> int:
        """A width or a height: one of `guesses`, or else a number."""
        for i, g in enumerate(guesses):
            if most > 1 and 1 <= g <= most and g not in guesses[:i]:
                m = mask(guesses, g)
                contexts = (
                    hash_of(c[0], m), hash_of(c[1], g), hash_of(c[0], g),
                    hash_of(c[0], m, digits(g), digits(most)), hash_of(c[3], g),
                )
                if self.fields.ask(guess_field, 0, i, contexts):
                    return g
        return self.fields.number(field, c, most)
