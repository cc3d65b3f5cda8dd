//! The proposal for gradients, whose colours never repeat but whose steps do.
//!
//! W + N - NW is exact wherever a row is the one above plus a constant. What it missed by the last
//! times that the neighbours stepped alike makes it exact for ramps of any other slope, too.

use wide::u8x16;

use crate::Result;
use crate::base::filled;
use crate::coding::neighbours::{N, NE, NEAR, NW, W, WW};
use crate::entropy::fold;

/// The proposal for one pixel.
#[derive(Clone, Copy)]
pub(super) struct Slope {
    pub pixel: u32,
    /// W + N - NW.
    plane: u32,
    place: usize,
}

/// By how much the plane missed.
#[derive(Clone, Copy, Default)]
struct Miss {
    last: u32,
    /// The last that came twice in a row.
    confirmed: u32,
}

pub(super) struct Slopes {
    /// For each hash of the steps around.
    misses: Vec<Miss>,
    shift: u32,
}

/// Four pixels, for arithmetic on each byte by itself.
#[inline(always)]
fn bytes(pixels: [u32; 4]) -> u8x16 {
    wide::bytemuck::cast(pixels)
}

#[inline(always)]
fn pixels(bytes: u8x16) -> [u32; 4] {
    wide::bytemuck::cast(bytes)
}

#[inline(always)]
fn one(pixel: u32) -> u8x16 {
    bytes([pixel, 0, 0, 0])
}

/// Two pixels as one number.
#[inline(always)]
pub(super) fn pair(low: u32, high: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

impl Slopes {
    pub fn new(bits: u32) -> Result<Self> {
        Ok(Self { misses: filled(Miss::default(), 1 << bits)?, shift: 64 - bits })
    }

    #[inline(always)]
    pub fn propose(&self, near: &[u32; NEAR]) -> Slope {
        let steps = bytes([near[N], near[W], near[NE], near[W]])
            - bytes([near[NW], near[NW], near[N], near[WW]]);
        let [a, b, c, d] = pixels(steps);
        let place = (fold(fold(0, pair(a, b)), pair(c, d)) >> self.shift) as usize;
        let plane = one(near[W]) + steps;
        Slope {
            pixel: pixels(plane + one(self.misses[place].confirmed))[0],
            plane: pixels(plane)[0],
            place,
        }
    }

    #[inline(always)]
    pub fn learn(&mut self, slope: Slope, pixel: u32) {
        let (miss, last) =
            (&mut self.misses[slope.place], pixels(one(pixel) - one(slope.plane))[0]);
        *miss = Miss { last, confirmed: if last == miss.last { last } else { miss.confirmed } };
    }
}
