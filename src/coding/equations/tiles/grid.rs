//! Where the tiles lie.

use crate::coding::Matrix;
use crate::entropy::{Coder, Gamma};
use crate::system::{Cell, Size};
use crate::{Error, Result};

/// Tiles of one size, side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grid {
    /// The upper left corner of the first tile.
    pub origin: Cell,
    pub tile: Size,
    /// The number of tiles downwards.
    pub down: u32,
    /// The number of tiles in a row.
    pub across: u32,
}

/// A grid in one direction.
#[derive(Clone, Copy)]
struct Axis {
    side: u32,
    start: u32,
    count: u32,
}

impl Axis {
    /// Codes the axis in a matrix that is `len` long. The count is coded as the tiles that would
    /// still fit, which is usually 0.
    fn code(self, coder: &mut impl Coder, gamma: &mut Gamma, len: u32) -> Option<Self> {
        let side = gamma.code(coder, self.side - Grid::MIN_SIDE).checked_add(Grid::MIN_SIDE)?;
        let start = gamma.code(coder, self.start);
        let room = len.checked_sub(start)? / side;
        let count = room.checked_sub(gamma.code(coder, room - self.count))?;
        (count > 0).then_some(Self { side, start, count })
    }
}

impl Grid {
    /// The shortest side of a tile.
    pub const MIN_SIDE: u32 = 4;

    pub fn len(&self) -> usize {
        self.down as usize * self.across as usize
    }

    /// The upper left corner of a tile, counted in raster order.
    #[inline]
    pub fn corner(&self, tile: usize) -> Cell {
        let (down, across) = (tile as u32 / self.across, tile as u32 % self.across);
        Cell {
            row: self.origin.row + down * self.tile.rows,
            col: self.origin.col + across * self.tile.cols,
        }
    }

    /// Codes a grid that lies below the known rows.
    pub(super) fn code(
        coder: &mut impl Coder,
        given: Option<&Self>,
        matrix: Matrix,
    ) -> Result<Self> {
        let Matrix { size, known } = matrix;
        let unknown = Axis { side: Self::MIN_SIDE, start: 0, count: 0 };
        let [rows, cols] = given.map_or([unknown; 2], |grid| {
            [
                Axis { side: grid.tile.rows, start: grid.origin.row - known, count: grid.down },
                Axis { side: grid.tile.cols, start: grid.origin.col, count: grid.across },
            ]
        });
        let mut gamma = Gamma::new();
        let misfit = || Error::corrupt("the tile grid does not fit the matrix");
        let rows = rows.code(coder, &mut gamma, size.rows - known).ok_or_else(misfit)?;
        let cols = cols.code(coder, &mut gamma, size.cols).ok_or_else(misfit)?;
        Ok(Self {
            origin: Cell { row: known + rows.start, col: cols.start },
            tile: Size { rows: rows.side, cols: cols.side },
            down: rows.count,
            across: cols.count,
        })
    }
}
