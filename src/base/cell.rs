//! Positions in a matrix.

use std::fmt;

/// A position in a matrix, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    /// The row.
    pub row: u32,
    /// The column.
    pub col: u32,
}

impl Cell {
    /// Its place in raster order, in a matrix of `cols` columns.
    #[inline(always)]
    pub(crate) fn number(self, cols: usize) -> usize {
        self.row as usize * cols + self.col as usize
    }
}

impl fmt::Display for Cell {
    /// Writes `(row, column)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.row, self.col)
    }
}

/// "This cell has this value": the paper's character assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Assignment {
    /// The cell.
    pub cell: Cell,
    /// Its symbol. For an image, the bytes of the pixel read as one big-endian integer.
    pub value: u64,
}
