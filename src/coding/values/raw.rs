//! The samples as they are: for noise, which every model would make larger.

use super::ValueModel;
use crate::Layout;
use crate::coding::neighbours::Place;
use crate::entropy::Coder;
use crate::raster::Plane;

pub(super) struct Raw {
    /// Bits that matter in each byte.
    bits: u32,
}

impl Raw {
    pub fn new(layout: &Layout) -> Self {
        Self { bits: layout.depth.min(8).into() }
    }
}

impl ValueModel for Raw {
    fn code(&mut self, coder: &mut impl Coder, plane: &Plane<'_>, _: Place, actual: u64) -> u64 {
        let byte = |index: usize| {
            u64::from(coder.raw(u32::from((actual >> (8 * index)) as u8), self.bits)) << (8 * index)
        };
        (0..plane.size).map(byte).sum()
    }
}
