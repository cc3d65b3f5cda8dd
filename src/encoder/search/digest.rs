//! The matrix at one byte a pixel, which is all that hashing and cost estimates need.

use std::borrow::Cow;

use wide::u8x16;

use crate::Result;
use crate::base::reserve;
use crate::entropy::fold;
use crate::raster::Plane;
use crate::system::Size;

/// One byte for each pixel. Equal pixels have equal bytes; unequal ones rarely do.
pub(super) struct Digest<'a> {
    pub bytes: Cow<'a, [u8]>,
    pub rows: usize,
    pub cols: usize,
    /// Whether a pixel has more than one byte.
    pub deep: bool,
}

fn condense<const SIZE: usize>(pixels: &[u8], into: &mut Vec<u8>) {
    // Odd weights whose sum over the first three is odd too, so that all greys stay distinct.
    const WEIGHTS: [u8; 8] = [1, 37, 101, 59, 151, 23, 199, 83];
    let pixels = pixels.as_chunks::<SIZE>().0.iter();
    into.extend(pixels.map(|pixel| {
        let terms =
            pixel.iter().zip(WEIGHTS).map(|(byte, weight)| (byte ^ byte >> 4).wrapping_mul(weight));
        terms.fold(0, u8::wrapping_add)
    }));
}

impl<'a> Digest<'a> {
    pub fn new(plane: Plane<'a>) -> Result<Self> {
        let mut bytes = Cow::Borrowed(plane.bytes);
        if plane.size > 1 {
            let mut owned = Vec::new();
            reserve(&mut owned, plane.cells())?;
            let condense = match plane.size {
                2 => condense::<2>,
                3 => condense::<3>,
                4 => condense::<4>,
                6 => condense::<6>,
                _ => condense::<8>,
            };
            condense(plane.bytes, &mut owned);
            bytes = Cow::Owned(owned);
        }
        Ok(Self { bytes, rows: plane.rows(), cols: plane.cols, deep: plane.size > 1 })
    }

    /// The first rows.
    pub fn top(&self, rows: usize) -> Digest<'_> {
        Digest { bytes: Cow::Borrowed(&self.bytes[..rows * self.cols]), rows, ..*self }
    }

    pub fn size(&self) -> Size {
        Size::of(self.rows, self.cols)
    }

    /// The eight bytes from `at` on, padded with zeros.
    #[inline(always)]
    pub fn word(&self, at: usize) -> u64 {
        match self.bytes.get(at..at + 8).and_then(|rest| rest.first_chunk()) {
            Some(&word) => u64::from_le_bytes(word),
            None => self.last_word(at),
        }
    }

    #[cold]
    fn last_word(&self, at: usize) -> u64 {
        self.bytes.iter().skip(at).rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// The 16 bytes from `at` on, padded with zeros.
    #[inline(always)]
    pub fn lanes(&self, at: usize) -> u8x16 {
        let padded =
            || (u128::from(self.word(at + 8)) << 64 | u128::from(self.word(at))).to_le_bytes();
        self.bytes[at..].first_chunk().copied().unwrap_or_else(padded).into()
    }

    /// A hash of the block of `rows` by `cols` cells at `at`, from every `step`th row.
    #[inline(always)]
    pub fn block(&self, at: usize, rows: usize, cols: usize, step: usize) -> u64 {
        let mut hash = 0;
        for row in (0..rows).step_by(step) {
            let start = at + row * self.cols;
            for col in (0..cols).step_by(8) {
                hash = fold(hash, self.word(start + col) << (8 * (col + 8).saturating_sub(cols)));
            }
        }
        hash
    }
}
