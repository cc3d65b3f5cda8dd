//! What can be wrong with a system, a representation or a macro scheme.

use super::{Assignment, Cell};

/// Why a system cannot be built, or does not describe exactly one matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SystemError {
    /// The matrix has no cells, or 2^32 or more.
    #[error("a matrix has from 1 to {} cells, not {rows} x {cols}", u32::MAX)]
    Shape {
        /// The rows asked for.
        rows: u64,
        /// The columns asked for.
        cols: u64,
    },
    /// A square has side 0.
    #[error("a square has side 0")]
    EmptySquare,
    /// A square does not lie inside the matrix.
    #[error("the square of side {side} at {corner} leaves the matrix")]
    SquareOutside {
        /// Its upper left corner.
        corner: Cell,
        /// Its side.
        side: u32,
    },
    /// An assignment names a cell outside the matrix.
    #[error("cell {0} is outside the matrix")]
    CellOutside(Cell),
    /// An assigned value is no pixel of the image's colour type.
    #[error("the value {} of cell {} is too large for the colour type", .0.value, .0.cell)]
    ValueTooLarge(Assignment),
    /// No assignment reaches this cell, the first such in raster order.
    #[error("cell {0} is undetermined: neither it nor any cell equal to it is assigned a value")]
    Undetermined(Cell),
    /// Two assignments give different values to cells that the equations make equal.
    #[error(
        "cells {} and {} contradict each other: they must be equal, but are assigned {} and {}",
        .0.cell, .1.cell, .0.value, .1.value
    )]
    Contradiction(Assignment, Assignment),
    /// A macro scheme copies a phrase of side 1.
    #[error("a phrase of side 1 is an explicit symbol, never a copy")]
    UnitCopy,
    /// A macro scheme is invalid at this cell, the first such in raster order.
    #[error("invalid macro scheme: no chain of copies leads from cell {0} to an explicit symbol")]
    Unreachable(Cell),
}
