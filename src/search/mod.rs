//! The encoder's search for equations.
//!
//! [`Survey`] looks at the matrix once. The greedy search then goes through the open cells in
//! raster order and takes, at each, the rectangle that saves the most bits.

mod costs;
mod digest;
mod greedy;
pub(crate) mod grid;
mod index;

use costs::Costs;
use digest::Digest;
use index::Index;

use crate::Result;
use crate::model::Plane;
use crate::model::equations::{self, Equations, Tiles, code_records};
use crate::model::range::Meter;

/// How hard the search tries.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The coding whose prices the search uses.
    pub coding: equations::Coding,
    /// The sides of the blocks that are indexed, each a multiple of 4.
    pub blocks: &'static [usize],
    /// How many corners near a cell are looked up.
    pub anchors: usize,
    /// How many of the first, and of the nearest, occurrences of a block are tried.
    pub depth: (usize, usize),
    /// How many of the best rectangles at a cell the model prices. With 0, prices are estimated.
    pub finalists: usize,
    /// What a free cell is charged for the time it takes to decode, in 1/256 bit.
    pub time_charge: i64,
    /// Scales the estimated cost of values, in sixteenths.
    pub value_weight: i64,
}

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

    /// Finds equations for the cells that `tiles` leave open.
    pub fn search(
        &self,
        tiles: Option<Tiles>,
        tuning: &Tuning,
        threads: usize,
    ) -> Result<Equations> {
        let (rows, cols) = (self.plane.rows() as u32, self.plane.cols as u32);
        let index = Index::new(&self.digest, tiles.as_ref(), tuning.blocks, threads)?;
        let mut greedy = greedy::Greedy::new(self, index, tuning);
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
