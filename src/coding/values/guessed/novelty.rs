//! Tells a photograph inside an image by how many pixels nearby were new.

use crate::Result;
use crate::base::filled;

/// From this share of new pixels on, in 1/256, linear prediction beats remembering colours.
const HIGH: u16 = 176;

/// Running shares of new pixels: at the last pixel that was coded, and at the last in each column.
pub(super) struct Novelty {
    last: u8,
    columns: Vec<u8>,
}

impl Novelty {
    pub fn new(cols: usize) -> Result<Self> {
        Ok(Self { last: 0, columns: filled(0, cols)? })
    }

    #[inline(always)]
    fn around(&self, col: usize) -> u16 {
        (u16::from(self.last) + u16::from(self.columns[col])) / 2
    }

    #[inline(always)]
    pub fn is_high(&self, col: usize) -> bool {
        self.around(col) >= HIGH
    }

    #[inline(always)]
    pub fn note(&mut self, col: usize, new: bool) {
        self.last = (self.around(col) * 7 / 8) as u8 + 32 * u8::from(new);
        self.columns[col] = self.last;
    }
}
