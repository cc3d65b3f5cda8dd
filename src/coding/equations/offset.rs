//! The way from a record to its source.

use crate::system::{Cell, Record};

/// Rows up and columns to the left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Offset {
    pub up: i64,
    pub left: i64,
}

impl Offset {
    pub fn between(source: Cell, at: Cell) -> Self {
        Self {
            up: i64::from(at.row) - i64::from(source.row),
            left: i64::from(at.col) - i64::from(source.col),
        }
    }

    pub fn of(record: &Record) -> Self {
        Self::between(record.source, record.at)
    }

    /// The offset of a record, or one that leads nowhere.
    #[inline]
    pub(super) fn of_any(record: Option<Record>) -> Self {
        record.as_ref().map_or_else(Self::default, Self::of)
    }

    /// The source of a record at `at`, if it is an earlier cell of a matrix of `cols` columns.
    #[inline]
    pub fn source(self, at: Cell, cols: u32) -> Option<Cell> {
        let (row, col) = (i64::from(at.row) - self.up, i64::from(at.col) - self.left);
        let inside = (row as u64 <= u64::from(at.row)) & ((col as u64) < u64::from(cols));
        let earlier = (self.up != 0) | (self.left > 0);
        (inside & earlier).then_some(Cell { row: row as u32, col: col as u32 })
    }

    pub(super) fn key(self) -> u64 {
        (self.up << 32).wrapping_add(self.left) as u64
    }
}
