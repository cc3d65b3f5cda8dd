//! The encoder's search for equations.
//!
//! [`Survey`] looks at the matrix once. The greedy search then goes through the open cells in
//! raster order and takes, at each, the rectangle that saves the most bits.

mod costs;
mod digest;
mod greedy;
mod grid;
mod growth;
mod index;
mod near;
mod tuning;

use std::ops::Range;

use costs::Costs;
use digest::Digest;
use index::Index;
pub(crate) use tuning::{Pace, Tuning, Weights};

use super::description::describe;
use crate::base::{Bits, Tracker, parallel};
use crate::coding::Matrix;
use crate::coding::equations::{Equations, RecordModel, Tiles};
use crate::coding::near::{Patch, copies};
use crate::coding::values::{self, ValueCoding};
use crate::entropy::Meter;
use crate::raster::Plane;
use crate::system::{Cell, Record, Size};
use crate::{Layout, Result};

/// From this many cells on, a matrix is surveyed and first searched in two halves.
const HALVED_CELLS: usize = 3 << 22;
/// The upper half's share of the costs. It has less to index than the lower.
const UPPER_PERCENT: i64 = 55;

/// What every search of one matrix starts from.
pub(crate) struct Survey<'a> {
    plane: Plane<'a>,
    /// Rows that need no equations.
    known: u32,
    digest: Digest<'a>,
    costs: Costs,
    tracker: &'a Tracker,
    /// Whole rows, in order, each with the rows that it replaces on a screen.
    pub replaced: &'a [Record],
}

impl<'a> Survey<'a> {
    pub fn new(plane: Plane<'a>, known: u32, tracker: &'a Tracker, threads: usize) -> Result<Self> {
        let digest = Digest::new(plane)?;
        let costs = Costs::estimate(&digest, None, threads)?;
        Ok(Self { costs, plane, known, digest, tracker, replaced: &[] })
    }

    /// The cell that was on the screen before this one.
    fn predecessor(&self, at: Cell) -> Option<Cell> {
        let nth = self.replaced.partition_point(|rows| rows.bottom() <= at.row);
        let rows = self.replaced.get(nth)?;
        Some(Cell { row: rows.source.row + at.row.checked_sub(rows.at.row)?, ..at })
    }

    /// Takes the cells of these near copies to cost nothing from now on.
    pub fn discount(&mut self, patches: &[Patch]) -> Result<()> {
        let (mut paid, cols) = (Bits::new(self.plane.cells())?, self.plane.cols);
        for (_, copy) in copies(patches) {
            for row in copy.at.row as usize..self.plane.rows().min(copy.bottom() as usize) {
                paid.set(
                    row * cols + copy.at.col as usize..row * cols + copy.right() as usize,
                    true,
                );
            }
        }
        self.costs = Costs::estimate(&self.digest, Some(&paid), 1)?;
        Ok(())
    }

    /// Replaces the estimated costs by those that the value model has when it codes every cell.
    pub fn measure(&mut self, layout: &Layout) -> Result<()> {
        let plane = &self.plane;
        let pixels = (0..plane.cells()).map(|at| plane.get(at));
        let description = describe(ValueCoding::Light, layout, pixels);
        let size = self.digest.size();
        let sum = |measure: &mut dyn FnMut(usize, &mut [u32])| {
            Costs::new(size, &mut |row, costs: &mut [u32]| {
                if self.tracker.advance(1, size.rows).is_ok() {
                    measure(row, costs);
                }
            })
        };
        self.costs = values::with_costs(layout, &description, plane, sum)?;
        Ok(())
    }

    /// Finds equations for the cells that `tiles` leave open.
    pub fn search(
        &self,
        tiles: Option<Tiles>,
        tuning: &Tuning,
        threads: usize,
    ) -> Result<Equations> {
        let matrix = Matrix { size: self.digest.size(), known: self.known };
        let records =
            self.search_rows(self.known..matrix.size.rows, tiles.as_ref(), tuning, threads)?;
        Ok(Equations { matrix, tiles, records })
    }

    /// As [`search`](Self::search) without tiles, but two threads can share a large matrix. The lower
    /// half copies from the upper as it would from known rows, and only loses what that has learnt.
    pub fn search_in_halves(&self, tuning: &Tuning, threads: usize) -> Result<Equations> {
        let matrix = Matrix { size: self.digest.size(), known: self.known };
        if matrix.unknown_cells() < HALVED_CELLS as u64 || matrix.size.rows - self.known < 2 {
            return self.search(None, tuning, threads);
        }
        let middle = self.middle();
        let halves = vec![self.known..middle, middle..matrix.size.rows];
        let halves = parallel::map(threads, halves, |rows| self.search_rows(rows, None, tuning, 1));
        let records = halves.into_iter().collect::<Result<Vec<_>>>()?.concat();
        Ok(Equations { records, ..Equations::none(matrix) })
    }

    /// The row that cuts two or more unknown ones into parts of about equal work.
    fn middle(&self) -> u32 {
        let Size { rows, cols } = self.digest.size();
        let cost = |row: u32| self.costs.of(Cell { row, col: 0 }, 1, cols);
        let mut left = (self.known..rows).map(cost).sum::<i64>() * UPPER_PERCENT / 100;
        let is_reached = |&row: &u32| {
            left -= cost(row - 1);
            left < 0
        };
        (self.known + 1..rows).find(is_reached).unwrap_or(rows - 1)
    }

    /// The records that lie in these rows.
    fn search_rows(
        &self,
        rows: Range<u32>,
        tiles: Option<&Tiles>,
        tuning: &Tuning,
        threads: usize,
    ) -> Result<Vec<Record>> {
        let digest = self.digest.top(rows.end as usize);
        let index = Index::new(&digest, tiles, tuning.pace.blocks, threads)?;
        let mut greedy = greedy::Greedy::new(self, index, tuning, rows.clone())?;
        let matrix = Matrix { size: digest.size(), known: rows.start };
        let model = RecordModel::new(tuning.coding, matrix, tiles)?;
        let records = model.code(&mut Meter::<true>::default(), &mut greedy)?;
        greedy.reach(rows.end)?;
        Ok(records)
    }
}
