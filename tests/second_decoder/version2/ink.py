"""values-ink.md: value coding 7."""

from collections import defaultdict, deque
from dataclasses import dataclass

from blocks import Counter, Counters, Net, Votes
from notation import Table, clamp, digits, fold
from rules import require

from .band import Band, Row, RowModel
from .guides import Guide
from .patches import Likeness, Patch
from .rule import Rule

WEIGHTS = 200, 112, 78, 60, 49, 41, 35, 31, 27, 25, 23, 21, 19, 18, 17, 16
MARGIN = 4  # Columns of zeros on either side of a row.


def cell_mask(*reaches: tuple[int, int]) -> int:
    """The bits of `cells` with these ranges of `right`, for `up` from 0 on."""
    return sum(
        1 << 8 * (right + 4) + up
        for up, (first, last) in enumerate(reaches)
        for right in range(first, last + 1)
    )


def shift(down: int, right: int) -> int:
    """Where a level lies in `levels`."""
    return 8 * (right + 1) + (0, 4, 36)[down + 1]


def top(down: int, right: int, n: int) -> int:
    """The highest `n` bits of one level."""
    return (16 - (16 >> n)) << shift(down, right)


def three(down: int, n: int) -> int:
    """The highest `n` bits of the levels of one row."""
    return sum(top(down, right, n) for right in (-1, 0, 1))


C2 = cell_mask((-1, -1), (0, 0))
C4 = cell_mask((-1, -1), (-1, 1))
C6 = cell_mask((-2, -1), (-1, 1), (0, 0))
C10 = cell_mask((-2, -1), (-2, 2), (-1, 1))
C13 = cell_mask((-3, -1), (-2, 3), (-1, 1), (0, 0))
C16 = cell_mask((-3, -1), (-3, 3), (-2, 2), (0, 0))
C22 = cell_mask((-4, -1), (-3, 3), (-2, 3), (-1, 2), (0, 0))
C36 = cell_mask((-4, -1), *[(-4, 3)] * 4)
FINE, DRIFT = 15 << 32, 15 << 40
CONTEXTS = (
    (C10, top(0, 0, 1)),
    (C22, 0),
    (C4, top(0, 0, 4) | FINE),
    (C2, top(0, 0, 3) | top(0, 1, 2) | top(1, 0, 2) | top(0, -1, 2) | top(-1, 0, 2)),
    (C2, top(0, 0, 3) | DRIFT | top(1, 0, 1) | top(0, 1, 1)),
    (C6, 0),
    (C16, 0),
    (C36, 0),
    (C6, three(-1, 1) | three(0, 1) | three(1, 1)),
    (C4, three(0, 2) | three(1, 2)),
    (C4, top(0, 0, 4) | top(0, -1, 3) | top(-1, 0, 3)),
    (C13, top(0, 0, 2) | top(0, 1, 1) | top(1, 0, 1)),
    (C10, top(0, 0, 3) | DRIFT),
)


@dataclass
class PictureRow:
    """The average of one row of a class's patches."""

    levels: list[int]
    samples: int = 0

    def lay(self, onto: list[int], start: int) -> None:
        """Darkens `onto` from `start` on."""
        for x, level in enumerate(self.levels, start):
            onto[x] = max(onto[x], 1, level if self.samples else 0)

    def teach(self, inked: list[bool]) -> None:
        """Moves the levels towards one more patch."""
        weight = WEIGHTS[self.samples]
        self.samples = min(self.samples + 1, 15)
        for x, level in enumerate(self.levels):
            step = (abs(level - 255 * inked[x]) * weight + 255) >> 8
            self.levels[x] += step if inked[x] else -step


class Ink(RowModel):
    """Reads two colours as runs and single cells."""

    def __init__(self, band: Band) -> None:
        super().__init__(band)
        self.care = band.decoder.raw(2)
        require(self.care != 3, Rule.CARE, "the care is 3")
        self.words = [band.decoder.raw(8 * band.image.shape.pixel_bytes) for _ in range(2)]
        d = digits(band.count)
        self.counters = Table(clamp(d, 10, 16), Counter)
        self.votes = Votes(clamp(d, 12, 17), 11)
        self.net = Net(clamp(d + 2, 12, 21), 1)
        self.lasts: Counters = defaultdict(Counter)
        self.halves: Counters = defaultdict(Counter)
        self.pictures = {
            patch.kind: [PictureRow([128] * patch.width) for _ in range(patch.height)]
            for patch in band.patches
            if patch.original is None
        }
        self.row = 0
        self.inks: list[bool] = []  # Of the current row, as far as they have been looked at.
        self.coming: deque[Patch] = deque()
        self.pending: deque[Patch] = deque()
        # For each column, the bits `1 << up` of the four cells above. Like the levels, it has margins.
        self.columns = self._blank()
        self.above, self.here, self.below = self._blank(), self._blank(), self._blank()

    def may_own(self, patch: Patch) -> bool:
        """Only exact copies are owners."""
        return bool(patch.likeness & Likeness.EXACT)

    def begin_row(self, row: Row) -> None:
        """Lines up the patches that take part."""
        self.above, self.here, self.below = self.here, self._blank(), self._blank()
        self.coming = deque(patch for patch in row.patches if not patch.likeness)

    def end_row(self) -> None:
        """Lets every patch of the row teach its picture."""
        self._lay_up_to(self.grid.width)
        while self.pending:
            self._teach(self.pending.popleft())
        for x, inked in enumerate(self._inked(0, self.grid.width), MARGIN):
            self.columns[x] = 2 * (self.columns[x] + inked) & 31
        self.row, self.inks = self.row + 1, []

    def pixel(self, guide: Guide | None) -> int:
        """A cell with an owner is a span by itself."""
        self.read_span(1)
        return self.grid.items.pop()

    def read_span(self, length: int) -> None:
        """Appends so many cells."""
        col = self.grid.col
        end = col + length
        while col < end:
            self._lay_up_to(col)
            cells = self._cells(col)
            colour = int(cells & C10 != 0)
            calm = col
            if cells & C10 in (0, C10):
                stop = min(end, self.coming[0].col - 2) if self.coming else end
                while calm < stop and self._is_calm(calm, colour):
                    calm += 1
            if calm == col:
                inks = [self._cell(col, cells)]
            else:
                inks = [colour] * self._run(col, calm, colour)
                inks += [1 - colour] * (col + len(inks) < calm)
            self.inks += map(bool, inks)
            self.grid.items += [self.words[each] for each in inks]
            col += len(inks)

    def _blank(self) -> list[int]:
        return [0] * (self.grid.width + 2 * MARGIN)

    def _inked(self, col: int, count: int) -> list[bool]:
        unseen = self.grid.items[self.row * self.grid.width + len(self.inks) :]
        self.inks += (word == self.words[1] for word in unseen)
        return self.inks[col : col + count]

    def _teach(self, patch: Patch) -> None:
        self.pictures[patch.kind][self.row - patch.row].teach(self._inked(patch.col, patch.width))

    def _lay_up_to(self, col: int) -> None:
        while self.coming and self.coming[0].col - 2 <= col:
            patch = self.coming.popleft()
            while self.pending and self.pending[0].col + self.pending[0].width + 2 <= patch.col:
                self._teach(self.pending.popleft())
            picture, y = self.pictures[patch.kind], self.row - patch.row
            picture[y].lay(self.here, MARGIN + patch.col)
            if y + 1 < patch.height:
                picture[y + 1 if picture[y + 1].samples else y].lay(self.below, MARGIN + patch.col)
            self.pending.append(patch)

    def _cells(self, col: int) -> int:
        before = min(col, 4)
        left = bytes(4 - before) + bytes(self._inked(col - before, before))
        above = bytes(self.columns[MARGIN + col - 4 : MARGIN + col + 4])
        return int.from_bytes(left, "little") + int.from_bytes(above, "little")

    def _is_calm(self, col: int, colour: int) -> bool:
        x = MARGIN + col
        if (self.columns[x + 2] >> 1) & 1 != colour or (self.columns[x + 1] >> 2) & 1 != colour:
            return False
        return all(v <= 1 or abs(v - 255 * colour) <= 31 for v in (self.here[x], self.below[x]))

    def _run(self, col: int, calm: int, colour: int) -> int:
        most = calm - col
        counter = self.lasts[colour, self.here[MARGIN + calm - 1] != 0, digits(most)]
        if counter.read(self.decoder):
            return most
        low, high = 0, most
        while high - low > 1:
            middle = (low + high) // 2
            if self.halves[high == most, digits(high - low)].read(self.decoder):
                low = middle
            else:
                high = middle
        return low

    def _levels(self, col: int, cells: int) -> int:
        x, above, here = MARGIN + col, self.above, self.here
        if not any(here[x - 1 : x + 3] + self.below[x - 1 : x + 3]):
            return 0
        levels = sum(
            row[x + right] >> 4 << shift(down, right)
            for down, row in enumerate((above, here, self.below), -1)
            for right in (-1, 0, 1)
        )
        fine = digits(here[x]) if here[x] < 128 else 15 - digits(255 - here[x])
        found = (cells & C4).bit_count() + (cells & C2).bit_count()
        expected = 2 * (here[x - 1] + above[x]) + above[x - 1] + above[x + 1]
        drift = clamp((255 * found - expected + 64) >> 7, -7, 7) + 8
        return levels + (fine << 32) + (drift << 40)

    def _cell(self, col: int, cells: int) -> int:
        levels = self._levels(col, cells)
        source = self.decoder
        if self.care == 0:
            return self.counters[fold(fold(0, cells & C13), levels & top(0, 0, 2))].read(source)
        contexts = CONTEXTS[:5] if self.care == 1 else CONTEXTS
        keys = [fold(fold(n, cells & a), levels & b) for n, (a, b) in enumerate(contexts)]
        if self.care == 1:
            return self.votes.read(source, keys)
        sets = ("a", cells & C4), ("b", levels & FINE), ("c", levels & DRIFT)
        return self.net.mix(source, 0, keys, sets=sets)
