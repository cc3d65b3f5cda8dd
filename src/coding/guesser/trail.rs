//! Offsets that predicted nearby pixels, handed on from pixel to pixel.
//!
//! An equation ends where its squares first differ, but the same offset often goes on predicting
//! most pixels beyond: a tile with a sprite on it, a copy with a few changes.

use crate::entropy::digits;
use crate::raster::Plane;

/// An offset and how well it has done.
#[derive(Clone, Copy, Default)]
pub(super) struct Trail {
    /// How far back in raster order it points; 0 for none.
    pub distance: u32,
    pub score: u8,
    /// An equation set it, so that the pixel it belongs to was not coded.
    pub from_equation: bool,
}

impl Trail {
    /// The score of an offset that was just found by its neighbourhood.
    pub const FOUND: u8 = 3;
    /// From this score on, the offset's pixel is the first guess.
    pub const TRUSTED: u8 = 48;
    /// The score of an equation's offset.
    const EQUATION: u8 = 8;

    pub fn of_equation(distance: u32) -> Self {
        Self { distance, score: Self::EQUATION, from_equation: true }
    }

    pub fn found(distance: u32) -> Self {
        Self { distance, score: Self::FOUND, from_equation: false }
    }

    /// What it predicts for pixel number `at`.
    #[inline(always)]
    pub fn pixel(self, plane: &Plane<'_>, at: usize) -> Option<u64> {
        (self.distance != 0).then(|| plane.before(at, self.distance as usize))
    }

    /// The score on a scale of 0 to 7.
    #[inline(always)]
    pub fn class(self) -> u32 {
        digits(self.score.into())
    }

    /// The trail after a pixel. Being right counts only if the pixel is `telling`: not flat.
    #[inline(always)]
    pub fn after(self, right: bool, telling: bool) -> Self {
        let gain = u8::from(telling && self.distance != 0 && self.score < 127);
        let score = if right { self.score + gain } else { self.score / 4 };
        Self { distance: self.distance, score, from_equation: false }
    }
}
