//! One byte of brightness for each cell, so that whole surroundings compare in a few instructions.
//!
//! ```text
//!         x x x x x x x x      five rows of eight
//!         x x x x x x x x
//! x x x x x x x x ?            and eight to the left
//! ```

use wide::{i16x8, i32x4, u8x16};

use crate::Result;
use crate::base::{reserve, work};
use crate::coding::values::alphabet::Alphabet;
use crate::raster::Plane;

const ROWS: usize = 6;
/// Parts of a template's mask: the twelve neighbours, the nearest twenty cells, and all.
pub(super) const NEIGHBOURS: u64 = 0x7C_7C_C0;
pub(super) const CLOSE: u64 = 0x10_38_7C_FE_F0;
pub(super) const WHOLE: u64 = (1 << (8 * ROWS)) - 1;
/// What a cell counts for in an unlikeness, before it is divided by its squared distance.
const WEIGHT: usize = 373;
/// Any difference counts for so many shades more, and none for more than so many.
const ANY: u8 = 16;
const MOST: u8 = 100;

/// The shades around a cell: those to its left, and then each row above.
#[derive(Clone, Copy, Default)]
pub(super) struct Template([u8x16; ROWS / 2]);

impl Template {
    /// A mask of the cells whose shade passes a `test`.
    #[inline(always)]
    fn mask(&self, test: impl Fn(u8x16) -> u8x16) -> u64 {
        self.0.iter().rev().fold(0, |mask, &rows| mask << 16 | u64::from(test(rows).to_bitmask()))
    }

    /// A mask of the cells that have this shade.
    #[inline(always)]
    pub fn equal_to(&self, shade: u8) -> u64 {
        self.mask(|rows| rows.simd_eq(u8x16::splat(shade)))
    }

    /// A mask of the cells that are at least this bright.
    #[inline(always)]
    pub fn at_least(&self, shade: u8) -> u64 {
        self.mask(|rows| rows.max(u8x16::splat(shade)).simd_eq(rows))
    }

    /// The darkest and the brightest of the first four rows.
    #[inline(always)]
    pub fn extremes(&self) -> (u8, u8) {
        (self.0[0].min(self.0[1]).reduce_min(), self.0[0].max(self.0[1]).reduce_max())
    }
}

pub(super) struct Shades<'a> {
    alphabet: &'a Alphabet,
    /// What each part counts for, in 2^-16.
    shares: [i32; 4],
    /// Zeros for the cells before the first, the shades so far, and zeros for a few more.
    bytes: Vec<u8>,
    count: usize,
    cols: usize,
    weights: [i16x8; ROWS],
}

impl<'a> Shades<'a> {
    pub fn new(alphabet: &'a Alphabet, cols: usize, cells: usize) -> Result<Self> {
        let mut bytes = Vec::new();
        reserve(&mut bytes, cols.saturating_mul(ROWS).saturating_add(cells).saturating_add(16))?;
        let quarters = [[0; 4], [4, 0, 0, 0], [2, 2, 0, 0], [2, 1, 1, 0], [1; 4]][alphabet.len()];
        let mut shares = [0; 4];
        for part in 0..alphabet.len() {
            shares[part] = (quarters[part] << 22) / alphabet.range(part);
        }
        let weights = std::array::from_fn(|up| {
            let weight = |index: usize| {
                let aside = index.abs_diff(if up == 0 { 8 } else { 4 });
                (WEIGHT / (aside * aside + up * up + 1) + 1) as i16
            };
            i16x8::from_array(std::array::from_fn(weight))
        });
        Ok(Self { alphabet, shares, bytes, count: 0, cols, weights })
    }

    #[inline(always)]
    pub fn of(&self, pixel: u64) -> u8 {
        let parts = self.alphabet.split(pixel);
        ((0..4).map(|part| parts[part] * self.shares[part]).sum::<i32>() >> 16) as u8
    }

    #[inline(always)]
    fn margin(&self) -> usize {
        (ROWS - 1) * self.cols + 8
    }

    /// Takes in all cells before number `end`.
    #[inline(always)]
    pub fn catch_up(&mut self, plane: &Plane<'_>, end: usize) {
        let margin = self.margin();
        work::count(end - self.count);
        self.bytes.resize(margin + end + 8, 0);
        let (mut last, mut shade) = (None, 0);
        for at in self.count..end {
            let pixel = plane.get(at);
            if last != Some(pixel) {
                (last, shade) = (Some(pixel), self.of(pixel));
            }
            self.bytes[margin + at] = shade;
        }
        self.count = end;
    }

    /// The shade of the cell so many places before the current one, at most a row and one.
    #[inline(always)]
    pub fn back(&self, distance: usize) -> i32 {
        self.bytes[self.margin() + self.count - distance].into()
    }

    #[inline(always)]
    pub fn around(&self, at: usize) -> Template {
        let (cols, bytes) = (self.cols, &self.bytes[at..at + self.margin() + 8]);
        let mut rows = [[0; 8]; ROWS];
        for (up, row) in rows.iter_mut().enumerate() {
            row.copy_from_slice(
                &bytes[(ROWS - 1 - up) * cols + if up == 0 { 0 } else { 4 }..][..8],
            );
        }
        let pairs = rows.as_flattened().as_chunks::<16>().0;
        Template([pairs[0].into(), pairs[1].into(), pairs[2].into()])
    }

    /// How unlike two templates are. Near cells count most, and any difference counts for some.
    #[inline(always)]
    pub fn unlikeness(&self, a: &Template, b: &Template) -> u32 {
        let mut sum = i32x4::ZERO;
        for ((&a, &b), weights) in a.0.iter().zip(&b.0).zip(self.weights.as_chunks::<2>().0) {
            let difference = a.max(b) - a.min(b);
            let any = !difference.simd_eq(u8x16::ZERO) & u8x16::splat(ANY);
            let cost = difference.min(u8x16::splat(MOST)).saturating_add(any);
            sum += i16x8::from_u8x16_low(cost).dot(weights[0])
                + i16x8::from_u8x16_high(cost).dot(weights[1]);
        }
        sum.reduce_add() as u32
    }
}
