//! Near copies: rectangles that are like another one, perhaps turned or in other colours.
//!
//! They are no equations. Their cells stay free, and the value model is told which pixel of the
//! original each corresponds to.

mod crossing;
mod guides;
mod recolouring;
mod stream;

pub(super) use crossing::Crossing;
pub(super) use guides::{Guide, Guides};
pub(crate) use stream::{MAX_COVER, decode, encode};

use crate::system::{Cell, Size};

/// One of the eight ways to lay a rectangle on another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Turn {
    /// Going right in the copy goes backwards in the original, and so does going down.
    pub mirrored: bool,
    pub upside_down: bool,
    /// Rows of the copy are columns of the original.
    pub transposed: bool,
}

impl Turn {
    /// The size of a copy of an original of this size, and the other way round.
    pub fn size(self, size: Size) -> Size {
        if self.transposed { Size { rows: size.cols, cols: size.rows } } else { size }
    }
}

/// How a copy relates to its original.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Likeness {
    pub turn: Turn,
    /// Each colour of the original stands for another one, which is learnt on the way.
    pub recoloured: bool,
    /// It has no other differences, so that a pixel which is known from the original is not coded.
    pub exact: bool,
}

/// A rectangle in the list of near copies: an original, or a copy of one that is listed earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Patch {
    pub at: Cell,
    pub size: Size,
    /// The index of its original in the list. An original has its own.
    pub original: u32,
    pub likeness: Likeness,
}

impl Patch {
    pub fn bottom(&self) -> u32 {
        self.at.row + self.size.rows
    }

    pub fn right(&self) -> u32 {
        self.at.col + self.size.cols
    }
}

/// The patches of a list that are no originals, with their indices.
pub(crate) fn copies(patches: &[Patch]) -> impl Iterator<Item = (u32, &Patch)> {
    (0..).zip(patches).filter(|&(index, patch)| patch.original != index)
}

/// Where the cells of a copy lie in its original, as numbers in raster order.
#[derive(Clone, Copy)]
pub(crate) struct Mapping {
    /// The number that cell (0, 0) of the matrix would have if the copy reached that far.
    origin: i64,
    pub row_step: i64,
    pub col_step: i64,
}

impl Mapping {
    /// For a copy whose original starts at `source`, in a matrix of `cols` columns.
    pub fn new(copy: &Patch, source: Cell, cols: usize) -> Self {
        let (turn, cols) = (copy.likeness.turn, cols as i64);
        let (down, across) = if turn.transposed { (1, cols) } else { (cols, 1) };
        let mut first = i64::from(source.row) * cols + i64::from(source.col);
        let mut step = |step: i64, backwards: bool, len: u32| {
            first += if backwards { step * i64::from(len - 1) } else { 0 };
            if backwards { -step } else { step }
        };
        let row_step = step(down, turn.upside_down, copy.size.rows);
        let col_step = step(across, turn.mirrored, copy.size.cols);
        let corner = row_step.wrapping_mul(copy.at.row.into());
        let corner = corner.wrapping_add(col_step.wrapping_mul(copy.at.col.into()));
        Self { origin: first.wrapping_sub(corner), row_step, col_step }
    }

    /// The number of the cell that a cell of the copy corresponds to.
    #[inline(always)]
    pub fn reference(&self, row: usize, col: usize) -> usize {
        let from_origin = self.row_step.wrapping_mul(row as i64);
        let from_origin = from_origin.wrapping_add(self.col_step.wrapping_mul(col as i64));
        self.origin.wrapping_add(from_origin) as usize
    }
}
