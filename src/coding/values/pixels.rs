//! The pixels of a band: given to an encoder, filled in by a decoder.

use crate::Result;
use crate::base::reserve;
use crate::raster::Plane;

/// What a pass over a band reads and writes. An encoder's pixels are all there, and ignore writes.
pub(super) trait Pixels {
    fn plane(&self) -> Plane<'_>;
    fn add_row(&mut self) {}
    fn set(&mut self, _at: usize, _pixel: u64) {}
    /// Sets the pixels from number `at` on to what `pixel` makes of each of `cells`.
    fn set_each(&mut self, _at: usize, _cells: &[u8], _pixel: impl Fn(u8) -> u64) {}
    fn set_all(&mut self, _at: usize, _pixels: impl Iterator<Item = u64>) {}
    fn copy(&mut self, _at: usize, _len: usize, _distance: usize) {}
}

impl Pixels for Plane<'_> {
    #[inline(always)]
    fn plane(&self) -> Plane<'_> {
        *self
    }
}

/// Pixels being decoded. It grows by the row, so that memory is first touched when it is used.
pub(super) struct Sink {
    bytes: Vec<u8>,
    size: usize,
    cols: usize,
}

impl Sink {
    /// Spare bytes at the end, for wide loads and stores.
    const SLACK: usize = 32;

    /// Room for `rows` more rows after those in `bytes`.
    pub fn new(mut bytes: Vec<u8>, size: usize, cols: usize, rows: usize) -> Result<Self> {
        reserve(&mut bytes, (rows * cols).saturating_mul(size).saturating_add(Self::SLACK))?;
        bytes.resize(bytes.len() + Self::SLACK, 0);
        Ok(Self { bytes, size, cols })
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.bytes.len() - Self::SLACK);
        self.bytes
    }
}

impl Pixels for Sink {
    #[inline(always)]
    fn plane(&self) -> Plane<'_> {
        Plane { bytes: &self.bytes, size: self.size, cols: self.cols }
    }

    fn add_row(&mut self) {
        self.bytes.resize(self.bytes.len() + self.cols * self.size, 0);
    }

    // These write whole words, past the pixels' end: later pixels overwrite the excess.

    #[inline(always)]
    fn set(&mut self, at: usize, pixel: u64) {
        self.bytes[at * self.size..][..8].copy_from_slice(&pixel.to_le_bytes());
    }

    #[inline(always)]
    fn set_each(&mut self, at: usize, cells: &[u8], pixel: impl Fn(u8) -> u64) {
        if self.size == 1 {
            self.bytes[at..].iter_mut().zip(cells).for_each(|(to, &cell)| *to = pixel(cell) as u8);
        } else {
            (at..).zip(cells).for_each(|(at, &cell)| self.set(at, pixel(cell)));
        }
    }

    #[inline(always)]
    fn set_all(&mut self, at: usize, pixels: impl Iterator<Item = u64>) {
        let (bytes, size) = (&mut self.bytes[at * self.size..], self.size);
        for (index, pixel) in pixels.enumerate() {
            bytes[index * size..index * size + 8].copy_from_slice(&pixel.to_le_bytes());
        }
    }

    #[inline(always)]
    fn copy(&mut self, at: usize, len: usize, distance: usize) {
        let (mut to, end) = (at * self.size, (at + len) * self.size);
        let from = to - distance * self.size;
        if end - to <= Self::SLACK && distance >= len {
            self.bytes.copy_within(from..from + Self::SLACK, to);
            return;
        }
        // A run that overlaps its source is periodic: each pass doubles what can be copied.
        while to < end {
            let step = (to - from).min(end - to);
            self.bytes.copy_within(from..from + step, to);
            to += step;
        }
    }
}
