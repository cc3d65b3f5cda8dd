//! The encoder's search for equations.
//!
//! [`Survey`] looks at the matrix once. The greedy search then goes through the open cells in
//! raster order and takes, at each, the rectangle that saves the most bits.

mod costs;
mod digest;
mod greedy;
mod grid;
mod index;
mod tuning;

use costs::Costs;
use digest::Digest;
use index::Index;
pub(crate) use tuning::{Pace, Tuning};

use crate::model::equations::{Equations, Tiles, code_records};
use crate::model::range::Meter;
use crate::model::{Plane, values};
use crate::{Layout, Result};

/// What every search of one matrix starts from.
pub(crate) struct Survey<'a> {
    plane: Plane<'a>,
    digest: Digest<'a>,
    costs: Costs,
}

impl<'a> Survey<'a> {
    pub fn new(plane: Plane<'a>) -> Result<Self> {
        let digest = Digest::new(plane)?;
        Ok(Self { costs: Costs::estimate(&digest)?, plane, digest })
    }

    /// Replaces the estimated costs by those that the value model has when it codes every cell.
    pub fn measure(&mut self, layout: &Layout) -> Result<()> {
        let shape = (self.plane.rows(), self.plane.cols);
        self.costs = values::with_costs(layout, &self.plane, |row| Costs::new(shape, row))?;
        Ok(())
    }

    /// Finds equations for the cells that `tiles` leave open.
    pub fn search(
        &self,
        tiles: Option<Tiles>,
        tuning: &Tuning,
        threads: usize,
    ) -> Result<Equations> {
        let (rows, cols) = (self.plane.rows() as u32, self.plane.cols as u32);
        let index = Index::new(&self.digest, tiles.as_ref(), tuning.pace.blocks, threads)?;
        let mut greedy = greedy::Greedy::new(self, index, tuning)?;
        let records = code_records(
            &mut Meter::<true>::default(),
            tuning.coding,
            (rows, cols),
            tiles.as_ref(),
            &mut greedy,
        )?;
        Ok(Equations { rows, cols, tiles, records })
    }
}
