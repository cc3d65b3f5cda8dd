//! Ways to lay one part of the matrix on another.

use crate::coding::near::Turn;
use crate::system::{Cell, Size};

/// A rectangle, by the first row and column in it and after it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Area {
    pub top: u32,
    pub left: u32,
    pub bottom: u32,
    pub right: u32,
}

impl Area {
    pub fn new(at: Cell, size: Size) -> Self {
        Self { top: at.row, left: at.col, bottom: at.row + size.rows, right: at.col + size.cols }
    }

    pub fn corner(self) -> Cell {
        Cell { row: self.top, col: self.left }
    }

    pub fn size(self) -> Size {
        Size { rows: self.bottom - self.top, cols: self.right - self.left }
    }

    pub fn contains(self, other: Self) -> bool {
        self.top <= other.top
            && self.left <= other.left
            && other.bottom <= self.bottom
            && other.right <= self.right
    }

    /// The least area that contains both.
    pub fn with(self, other: Self) -> Self {
        Self {
            top: self.top.min(other.top),
            left: self.left.min(other.left),
            bottom: self.bottom.max(other.bottom),
            right: self.right.max(other.right),
        }
    }
}

/// Takes each cell of the matrix to the one that it is compared with, which may lie outside.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Overlay {
    pub turn: Turn,
    /// Where row 0 and column 0 go, before any transposing.
    row: i64,
    col: i64,
}

impl Overlay {
    /// The overlay that takes `copy` to the rectangle at `source`.
    pub fn new(copy: Area, source: Cell, turn: Turn) -> Self {
        let (row, col) =
            if turn.transposed { (source.col, source.row) } else { (source.row, source.col) };
        let origin = |to: u32, backwards: bool, first: u32, end: u32| {
            i64::from(to) + if backwards { i64::from(end - 1) } else { -i64::from(first) }
        };
        let row = origin(row, turn.upside_down, copy.top, copy.bottom);
        Self { turn, row, col: origin(col, turn.mirrored, copy.left, copy.right) }
    }

    /// The row and column that a cell goes to.
    #[inline(always)]
    pub fn apply(self, row: u32, col: u32) -> [i64; 2] {
        let row = self.row + if self.turn.upside_down { -i64::from(row) } else { row.into() };
        let col = self.col + if self.turn.mirrored { -i64::from(col) } else { col.into() };
        if self.turn.transposed { [col, row] } else { [row, col] }
    }

    /// The corner of the rectangle that `copy` goes to, if that lies inside the matrix.
    #[inline]
    pub fn source(self, copy: Area, matrix: Size) -> Option<Cell> {
        let (first, last) =
            (self.apply(copy.top, copy.left), self.apply(copy.bottom - 1, copy.right - 1));
        let start = |axis: usize, len: u32| {
            let inside = first[axis].max(last[axis]) < len.into();
            u32::try_from(first[axis].min(last[axis])).ok().filter(|_| inside)
        };
        Some(Cell { row: start(0, matrix.rows)?, col: start(1, matrix.cols)? })
    }
}
