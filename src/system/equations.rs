//! Equations, and systems of them.

use crate::limits::reserve;
use crate::{Error, Result};

/// A position in a matrix, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    /// The row.
    pub row: u32,
    /// The column.
    pub col: u32,
}

/// "These two squares are equal": the paper's (i, j, i', j', l).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Equation {
    /// The upper left corner of one square.
    pub first: Cell,
    /// The upper left corner of the other.
    pub second: Cell,
    /// The side of both.
    pub side: u32,
}

/// Two equal rectangles. They stand for a row or column of squares whose side is the rectangle's
/// shorter one, the last square moved back so that it ends with the rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Strip {
    pub first: Cell,
    pub second: Cell,
    pub rows: u32,
    pub cols: u32,
}

impl Strip {
    /// The number of squares.
    pub fn count(&self) -> u32 {
        self.rows.max(self.cols).div_ceil(self.rows.min(self.cols))
    }

    /// The squares, from the top left.
    pub fn equations(self) -> impl Iterator<Item = Equation> {
        let side = self.rows.min(self.cols);
        (0..self.count()).map(move |index| {
            let down = (index * side).min(self.rows - side);
            let right = (index * side).min(self.cols - side);
            let moved = |cell: Cell| Cell { row: cell.row + down, col: cell.col + right };
            Equation { first: moved(self.first), second: moved(self.second), side }
        })
    }
}

/// The shape of a matrix, and equations whose squares all lie inside it.
#[derive(Clone, Debug)]
pub struct System {
    rows: u32,
    cols: u32,
    strips: Vec<Strip>,
    len: u64,
}

impl System {
    /// A system without equations.
    ///
    /// # Errors
    /// If the matrix has no cells, or 2^32 or more.
    pub fn new(rows: u32, cols: u32) -> Result<Self> {
        if rows.checked_mul(cols).is_none_or(|cells| cells == 0) {
            return Err(Error::corrupt("a matrix has from 1 to 2^32 - 1 cells"));
        }
        Ok(Self { rows, cols, strips: Vec::new(), len: 0 })
    }

    /// Adds an equation.
    ///
    /// # Errors
    /// If its side is 0 or a square leaves the matrix.
    pub fn push(&mut self, equation: Equation) -> Result<()> {
        let Equation { first, second, side } = equation;
        self.push_strip(Strip { first, second, rows: side, cols: side })
    }

    /// Adds the equations of a strip.
    pub(crate) fn push_strip(&mut self, strip: Strip) -> Result<()> {
        let fits = |at: u32, len: u32, end: u32| len > 0 && at < end && len <= end - at;
        let inside =
            |at: Cell| fits(at.row, strip.rows, self.rows) && fits(at.col, strip.cols, self.cols);
        if !inside(strip.first) || !inside(strip.second) {
            return Err(Error::corrupt("a square is empty or leaves the matrix"));
        }
        reserve(&mut self.strips, 1)?;
        self.strips.push(strip);
        self.len += u64::from(strip.count());
        Ok(())
    }

    /// Rows of the matrix.
    pub fn rows(&self) -> u32 {
        self.rows
    }

    /// Columns of the matrix.
    pub fn cols(&self) -> u32 {
        self.cols
    }

    /// The number of equations.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there is no equation.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The equations, in the order in which they were added.
    pub fn equations(&self) -> impl Iterator<Item = Equation> {
        self.strips.iter().flat_map(|strip| strip.equations())
    }

    /// The equations in their compact form.
    pub(crate) fn strips(&self) -> &[Strip] {
        &self.strips
    }
}
