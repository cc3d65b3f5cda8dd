//! Equations, and systems of them.

use std::fmt;

use super::SystemError;
use crate::Result;
use crate::limits::reserve;

/// A position in a matrix, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    /// The row.
    pub row: u32,
    /// The column.
    pub col: u32,
}

impl fmt::Display for Cell {
    /// Writes `(row, column)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.row, self.col)
    }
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
        (0..self.count()).map(move |index| self.square(index))
    }

    /// The cells of one rectangle.
    pub fn area(&self) -> u64 {
        u64::from(self.rows) * u64::from(self.cols)
    }

    fn square(&self, index: u32) -> Equation {
        let side = self.rows.min(self.cols);
        let down = (index * side).min(self.rows - side);
        let right = (index * side).min(self.cols - side);
        let moved = |cell: Cell| Cell { row: cell.row + down, col: cell.col + right };
        Equation { first: moved(self.first), second: moved(self.second), side }
    }

    /// The strip whose squares are exactly this one's and then `next`, if there is one.
    fn extended(self, next: Equation) -> Option<Self> {
        let down = next.first.row.checked_sub(self.first.row)?;
        let right = next.first.col.checked_sub(self.first.col)?;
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
    /// that square began another strip: returns this strip without it, and that other strip.
    fn turned(self, next: Equation) -> Option<(Self, Self)> {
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

impl From<Equation> for Strip {
    fn from(Equation { first, second, side }: Equation) -> Self {
        Self { first, second, rows: side, cols: side }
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
    /// [`SystemError::Shape`] if the matrix has no cells, or 2^32 or more.
    pub fn new(rows: u32, cols: u32) -> Result<Self> {
        if rows.checked_mul(cols).is_none_or(|cells| cells == 0) {
            return Err(SystemError::Shape { rows: rows.into(), cols: cols.into() }.into());
        }
        Ok(Self { rows, cols, strips: Vec::new(), len: 0 })
    }

    /// Adds an equation.
    ///
    /// # Errors
    /// [`SystemError::EmptySquare`] or [`SystemError::SquareOutside`].
    pub fn push(&mut self, equation: Equation) -> Result<()> {
        self.check_inside(equation.into())?;
        reserve(&mut self.strips, 1)?;
        self.len += 1;
        // Squares that came from one strip are joined again. Their overlap would hide from the
        // solver that the system is a forest.
        let mut strip = equation.into();
        if let Some(last) = self.strips.last_mut() {
            if let Some(longer) = last.extended(equation) {
                *last = longer;
                return Ok(());
            }
            (*last, strip) = last.turned(equation).unwrap_or((*last, strip));
        }
        self.strips.push(strip);
        Ok(())
    }

    /// Adds the equations of a strip.
    pub(crate) fn push_strip(&mut self, strip: Strip) -> Result<()> {
        self.check_inside(strip)?;
        reserve(&mut self.strips, 1)?;
        self.strips.push(strip);
        self.len += u64::from(strip.count());
        Ok(())
    }

    fn check_inside(&self, strip: Strip) -> Result<(), SystemError> {
        let side = strip.rows.min(strip.cols);
        if side == 0 {
            return Err(SystemError::EmptySquare);
        }
        let fits = |at: u32, len: u32, end: u32| at < end && len <= end - at;
        for corner in [strip.first, strip.second] {
            if !fits(corner.row, strip.rows, self.rows) || !fits(corner.col, strip.cols, self.cols)
            {
                return Err(SystemError::SquareOutside { corner, side });
            }
        }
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

    /// The number of cells.
    pub(crate) fn cells(&self) -> usize {
        self.rows as usize * self.cols as usize
    }

    /// The place of a cell in raster order.
    pub(crate) fn index(&self, cell: Cell) -> u32 {
        cell.row * self.cols + cell.col
    }

    /// The number of edges in the position graph: the summed areas of the strips.
    pub(crate) fn area(&self) -> u64 {
        self.strips.iter().fold(0, |sum, strip| sum.saturating_add(strip.area()))
    }
}
