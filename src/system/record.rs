//! Records: the compact form of equations that lie side by side.

use super::{Cell, Equation};

/// The height and width of a rectangle or a matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub rows: u32,
    pub cols: u32,
}

impl Size {
    /// The size of a matrix that is known to be valid.
    pub fn of(rows: usize, cols: usize) -> Self {
        Self { rows: rows as u32, cols: cols as u32 }
    }

    pub fn area(self) -> u64 {
        u64::from(self.rows) * u64::from(self.cols)
    }
}

/// Two equal rectangles. They stand for a row or column of squares whose side is the rectangle's
/// shorter one, the last square moved back so that it ends with the rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    pub source: Cell,
    pub at: Cell,
    pub rows: u32,
    pub cols: u32,
}

impl Record {
    pub fn new(at: Cell, source: Cell, size: Size) -> Self {
        Self { source, at, rows: size.rows, cols: size.cols }
    }

    pub fn size(&self) -> Size {
        Size { rows: self.rows, cols: self.cols }
    }

    /// The first row below the rectangle at `at`.
    #[inline]
    pub fn bottom(&self) -> u32 {
        self.at.row + self.rows
    }

    /// The first column to its right.
    #[inline]
    pub fn right(&self) -> u32 {
        self.at.col + self.cols
    }

    /// The same with the two rectangles exchanged.
    pub fn reversed(self) -> Self {
        Self { source: self.at, at: self.source, ..self }
    }

    /// How far back an earlier source lies in raster order, in a matrix of `cols` columns.
    #[inline]
    pub fn distance(&self, cols: u32) -> u32 {
        (self.at.row * cols + self.at.col) - (self.source.row * cols + self.source.col)
    }

    /// The number of squares.
    #[inline]
    pub fn count(&self) -> u32 {
        self.rows.max(self.cols).div_ceil(self.rows.min(self.cols))
    }

    /// The squares, from the top left.
    pub fn equations(self) -> impl Iterator<Item = Equation> {
        (0..self.count()).map(move |index| self.square(index))
    }

    /// The cells of one rectangle.
    pub fn area(&self) -> u64 {
        self.size().area()
    }

    fn square(&self, index: u32) -> Equation {
        let side = self.rows.min(self.cols);
        let down = (index * side).min(self.rows - side);
        let right = (index * side).min(self.cols - side);
        let moved = |cell: Cell| Cell { row: cell.row + down, col: cell.col + right };
        Equation { first: moved(self.source), second: moved(self.at), side }
    }

    /// The record whose squares are exactly this one's and then `next`, if there is one.
    pub(super) fn extended(self, next: Equation) -> Option<Self> {
        let down = next.first.row.checked_sub(self.source.row)?;
        let right = next.first.col.checked_sub(self.source.col)?;
        let side = self.rows.min(self.cols);
        let longer = Self { rows: down + next.side, cols: right + next.side, ..self };
        let appends = next.side == side
            && down.min(right) == 0
            && longer.count() - 1 == self.count()
            && longer.square(self.count() - 1) == self.square(self.count() - 1)
            && longer.square(self.count()) == next;
        appends.then_some(longer)
    }

    /// If `next` overlaps the last square of a row from below (or of a column from the right),
    /// that square began another record: returns this record without it, and that other record.
    pub(super) fn turned(self, next: Equation) -> Option<(Self, Self)> {
        let (side, count) = (next.side, self.count());
        let turn = Self::from(self.square(count - 1)).extended(next)?;
        let length = self.rows.max(self.cols);
        if count == 1 || !length.is_multiple_of(side) || turn.rows.max(turn.cols) / side > 1 {
            return None;
        }
        let shorten = |len: u32| if len == length { len - side } else { len };
        Some((Self { rows: shorten(self.rows), cols: shorten(self.cols), ..self }, turn))
    }
}

impl From<Equation> for Record {
    fn from(Equation { first, second, side }: Equation) -> Self {
        Self { source: first, at: second, rows: side, cols: side }
    }
}
