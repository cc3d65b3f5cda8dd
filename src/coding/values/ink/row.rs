//! One row at a byte a cell, with blank margins so that no neighbour needs a test.

use std::ops::Range;

use wide::u8x16;

use crate::Result;
use crate::base::filled;

/// Bytes before the first column and after the last.
const MARGIN: usize = 32;

pub(super) struct Row(Vec<u8>);

impl Row {
    pub fn new(cols: usize) -> Result<Self> {
        Ok(Self(filled(0, cols + 2 * MARGIN)?))
    }

    /// The `N` bytes that start `left` columns before `col`.
    #[inline(always)]
    pub fn bytes<const N: usize>(&self, col: usize, left: usize) -> [u8; N] {
        // The compiler sees that a column of 32 bits cannot overflow, and tests one bound only.
        let start = col as u32 as usize + (MARGIN - left);
        self.0[start..start + N].try_into().unwrap_or([0; N])
    }

    /// Sixteen bytes, from `shift` columns right of `col` on.
    #[inline(always)]
    pub fn lanes(&self, col: usize, shift: usize) -> u8x16 {
        self.bytes(col + shift, 0).into()
    }

    #[inline(always)]
    pub fn set_lanes(&mut self, col: usize, lanes: u8x16) {
        self.0[col + MARGIN..][..16].copy_from_slice(lanes.as_array());
    }

    #[inline(always)]
    pub fn cells(&mut self, cols: Range<usize>) -> &mut [u8] {
        &mut self.0[cols.start + MARGIN..cols.end + MARGIN]
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }
}
