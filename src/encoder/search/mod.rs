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

use costs::Costs;
use digest::Digest;
use index::Index;
pub(crate) use tuning::{Pace, Tuning, Weights};

use super::description::describe;
use crate::base::{Bits, Tracker};
use crate::coding::Matrix;
use crate::coding::equations::{Equations, RecordModel, Tiles};
use crate::coding::near::{Patch, copies};
use crate::coding::values::{self, ValueCoding};
use crate::entropy::Meter;
use crate::raster::Plane;
use crate::{Layout, Result};

/// What every search of one matrix starts from.
pub(crate) struct Survey<'a> {
    plane: Plane<'a>,
    /// Rows that need no equations.
    known: u32,
    digest: Digest<'a>,
    costs: Costs,
    tracker: &'a Tracker,
}

impl<'a> Survey<'a> {
    pub fn new(plane: Plane<'a>, known: u32, tracker: &'a Tracker) -> Result<Self> {
        let digest = Digest::new(plane)?;
        Ok(Self { costs: Costs::estimate(&digest, None)?, plane, known, digest, tracker })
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
        self.costs = Costs::estimate(&self.digest, Some(&paid))?;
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
        let index = Index::new(&self.digest, tiles.as_ref(), tuning.pace.blocks, threads)?;
        let mut greedy = greedy::Greedy::new(self, index, tuning)?;
        let model = RecordModel::new(tuning.coding, matrix, tiles.as_ref())?;
        let records = model.code(&mut Meter::<true>::default(), &mut greedy)?;
        greedy.reach(matrix.size.rows)?;
        Ok(Equations { matrix, tiles, records })
    }
}
