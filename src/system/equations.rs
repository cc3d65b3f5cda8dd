//! Equations, and systems of them.

use super::{Cell, Record, SystemError};
use crate::Result;
use crate::base::reserve;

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

/// The shape of a matrix, and equations whose squares all lie inside it.
#[derive(Clone, Debug)]
pub struct System {
    rows: u32,
    cols: u32,
    records: Vec<Record>,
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
        Ok(Self { rows, cols, records: Vec::new(), len: 0 })
    }

    /// Adds an equation.
    ///
    /// # Errors
    /// [`SystemError::EmptySquare`] or [`SystemError::SquareOutside`].
    pub fn push(&mut self, equation: Equation) -> Result<()> {
        self.check_inside(equation.into())?;
        reserve(&mut self.records, 1)?;
        self.len += 1;
        // Squares that came from one record are joined again. Their overlap would hide from the
        // solver that the system is a forest.
        let mut record = equation.into();
        if let Some(last) = self.records.last_mut() {
            if let Some(longer) = last.extended(equation) {
                *last = longer;
                return Ok(());
            }
            (*last, record) = last.turned(equation).unwrap_or((*last, record));
        }
        self.records.push(record);
        Ok(())
    }

    /// Adds the equations of a record.
    pub(crate) fn push_record(&mut self, record: Record) -> Result<()> {
        self.check_inside(record)?;
        reserve(&mut self.records, 1)?;
        self.records.push(record);
        self.len += u64::from(record.count());
        Ok(())
    }

    fn check_inside(&self, record: Record) -> Result<(), SystemError> {
        let side = record.rows.min(record.cols);
        if side == 0 {
            return Err(SystemError::EmptySquare);
        }
        let fits = |at: u32, len: u32, end: u32| at < end && len <= end - at;
        for corner in [record.source, record.at] {
            if !fits(corner.row, record.rows, self.rows)
                || !fits(corner.col, record.cols, self.cols)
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
        self.records.iter().flat_map(|record| record.equations())
    }

    /// The equations in their compact form.
    pub(crate) fn records(&self) -> &[Record] {
        &self.records
    }

    /// The number of cells.
    pub(crate) fn cells(&self) -> usize {
        self.rows as usize * self.cols as usize
    }

    /// The place of a cell in raster order.
    pub(crate) fn index(&self, cell: Cell) -> u32 {
        cell.row * self.cols + cell.col
    }

    /// The number of edges in the position graph: the summed areas of the records.
    pub(crate) fn area(&self) -> u64 {
        self.records.iter().fold(0, |sum, record| sum.saturating_add(record.area()))
    }
}
