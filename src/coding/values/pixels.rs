//! The pixels of a band: given to an encoder, filled in by a decoder.

use wide::u8x16;

use crate::Result;
use crate::base::reserve;
use crate::raster::Plane;
use crate::solver::Run;

/// What a pass over a band reads and writes. An encoder's pixels are all there, and ignore writes.
pub(super) trait Pixels {
    fn plane(&self) -> Plane<'_>;
    fn add_row(&mut self) {}
    fn set(&mut self, _at: usize, _pixel: u64) {}
    /// Sets the pixels from number `at` on to the first of two where `cells` has 0, else the second.
    fn set_either(&mut self, _at: usize, _cells: &[u8], _pixels: [u64; 2]) {}
    fn set_all(&mut self, _at: usize, _pixels: impl Iterator<Item = u64>) {}
    /// Copies a run of pixels that have `size` bytes.
    fn copy_sized(&mut self, _size: usize, _at: usize, _len: usize, _distance: usize) {}
    /// As [`set`](Self::set), for pixels that have `SIZE` bytes.
    fn set_word<const SIZE: usize>(&mut self, _at: usize, _pixel: u32) {}

    /// Pixel number `at` of those that have `SIZE` bytes, or 0 if there is none.
    #[inline(always)]
    fn word<const SIZE: usize>(&self, at: usize) -> u32 {
        let mut word = [0; 4];
        if let Some(pixel) = self.plane().bytes.as_chunks::<SIZE>().0.get(at) {
            word[..SIZE].copy_from_slice(pixel);
        }
        u32::from_le_bytes(word)
    }

    #[inline(always)]
    fn copy(&mut self, at: usize, len: usize, distance: usize) {
        self.copy_sized(self.plane().size, at, len, distance);
    }

    /// Takes the `runs` that follow each other from column `col` on, in the row that begins at
    /// number `start`, and copies them. Returns the column after them. Apart from the models, this
    /// loop has the registers to itself.
    #[inline(never)]
    fn copy_runs(&mut self, start: usize, col: usize, runs: &mut &[Run]) -> usize {
        self.copy_sized_runs(self.plane().size, start, col, runs)
    }

    /// The same for a caller that has the `size` of a pixel as a constant.
    #[inline(always)]
    fn copy_sized_runs(
        &mut self,
        size: usize,
        start: usize,
        mut col: usize,
        runs: &mut &[Run],
    ) -> usize {
        let mut left = *runs;
        while let [run, rest @ ..] = left
            && run.col as usize == col
        {
            self.copy_sized(size, start + col, run.len as usize, run.distance as usize);
            (col, left) = (col + run.len as usize, rest);
        }
        *runs = left;
        col
    }
}

impl Pixels for Plane<'_> {
    #[inline(always)]
    fn plane(&self) -> Plane<'_> {
        *self
    }
}

/// Runs are copied in blocks of this many bytes, whatever their length. Most need only one, and so
/// no branch. No write goes further than this past the pixels that it is for.
const BLOCK: usize = 64;
/// From this many bytes on, the system's copy is worth its call.
const LONG_RUN: usize = 6 * BLOCK;
/// The longest period, in bytes, that is repeated from a register.
const SHORT_PERIOD: usize = 8;

/// How to fill a vector with a short period.
#[derive(Clone, Copy)]
struct Repeater {
    /// A 1 in the first byte of each period.
    ones: u128,
    /// The bytes of the whole periods.
    step: usize,
}

static REPEATERS: [Repeater; SHORT_PERIOD] = {
    let mut table = [Repeater { ones: 0, step: 0 }; _];
    let mut period = 1;
    while period <= SHORT_PERIOD {
        let repeater = &mut table[period - 1];
        while repeater.step + period <= 16 {
            repeater.ones |= 1 << (8 * repeater.step);
            repeater.step += period;
        }
        period += 1;
    }
    table
};

/// Pixels being decoded. It grows by the row, so that memory is first touched when it is used.
/// A new row starts as a copy of the one above: that is as quick as zeros, and often right.
pub(super) struct Sink {
    bytes: Vec<u8>,
    size: usize,
    cols: usize,
}

impl Sink {
    /// Room for `rows` more rows after those in `bytes`.
    pub fn new(mut bytes: Vec<u8>, size: usize, cols: usize, rows: usize) -> Result<Self> {
        reserve(&mut bytes, (rows * cols).saturating_mul(size).saturating_add(BLOCK))?;
        bytes.resize(bytes.len() + BLOCK, 0);
        Ok(Self { bytes, size, cols })
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.bytes.len() - BLOCK);
        self.bytes
    }
}

impl Pixels for Sink {
    #[inline(always)]
    fn plane(&self) -> Plane<'_> {
        Plane { bytes: &self.bytes, size: self.size, cols: self.cols }
    }

    fn add_row(&mut self) {
        let (end, row) = (self.bytes.len() - BLOCK, self.cols * self.size);
        if let Some(above) = end.checked_sub(row) {
            self.bytes.truncate(end);
            self.bytes.extend_from_within(above..);
        }
        self.bytes.resize(end + row + BLOCK, 0);
    }

    #[inline(always)]
    fn set_word<const SIZE: usize>(&mut self, at: usize, pixel: u32) {
        self.bytes.as_chunks_mut::<SIZE>().0[at].copy_from_slice(&pixel.to_le_bytes()[..SIZE]);
    }

    // These write whole words, past the pixels' end: later pixels overwrite the excess.

    #[inline(always)]
    fn set(&mut self, at: usize, pixel: u64) {
        self.bytes[at * self.size..][..8].copy_from_slice(&pixel.to_le_bytes());
    }

    #[inline(always)]
    fn set_either(&mut self, at: usize, cells: &[u8], pixels: [u64; 2]) {
        if self.size == 1 {
            map_bytes(cells, &mut self.bytes[at..][..cells.len()], 0, pixels.map(|it| it as u8));
        } else {
            self.set_all(at, cells.iter().map(|&cell| pixels[usize::from(cell != 0)]));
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
    fn copy_sized(&mut self, size: usize, at: usize, len: usize, distance: usize) {
        let (len, back) = (len * size, distance * size);
        let bytes = &mut self.bytes[at * size - back..];
        // Of a run from the row above, only what earlier writes have spoilt is missing.
        if (len <= back.min(BLOCK)) | (distance == self.cols) {
            bytes.copy_within(..BLOCK, back);
        } else if back <= SHORT_PERIOD {
            repeat(bytes, back, len);
        } else if back >= BLOCK && len < LONG_RUN {
            forward::<BLOCK>(bytes, back, len);
        } else if back >= 16 && len < LONG_RUN {
            forward::<16>(bytes, back, len);
        } else {
            double(bytes, back, len);
        }
    }
}

/// Writes `same` where `from` has `key`, and `other` elsewhere. `to` is as long as `from`.
#[inline(always)]
pub(super) fn map_bytes(from: &[u8], to: &mut [u8], key: u8, [same, other]: [u8; 2]) {
    let ((blocks, rest), (rooms, last)) = (from.as_chunks::<16>(), to.as_chunks_mut());
    for (&block, room) in blocks.iter().zip(rooms) {
        let is_key = u8x16::from(block).simd_eq(u8x16::splat(key));
        *room = is_key.bitselect(u8x16::splat(same), u8x16::splat(other)).to_array();
    }
    rest.iter().zip(last).for_each(|(&byte, to)| *to = if byte == key { same } else { other });
}

/// Repeats the first `period` bytes, which are few, through the next `len`.
#[inline(always)]
fn repeat(bytes: &mut [u8], period: usize, len: usize) {
    let Repeater { ones, step } = REPEATERS[period - 1];
    let first = bytes.first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
    let pattern = u128::from(first & u64::MAX >> (64 - 8 * period)).wrapping_mul(ones);
    let (pattern, step) = (u8x16::from(pattern.to_le_bytes()), step.min(16));
    let mut done = 0;
    while done < len {
        let block = &mut bytes[period + done..][..BLOCK];
        for index in 0..BLOCK / 16 {
            block[index * step..][..16].copy_from_slice(pattern.as_array());
        }
        done += BLOCK / 16 * step;
    }
}

/// The same for a period of at least `STEP` bytes.
#[inline(always)]
fn forward<const STEP: usize>(bytes: &mut [u8], period: usize, len: usize) {
    let mut done = 0;
    while done < len {
        bytes[done..][..period + STEP].copy_within(..STEP, period);
        done += STEP;
    }
}

/// The same for any period: each pass doubles what can be copied.
#[cold]
#[inline(never)]
fn double(bytes: &mut [u8], period: usize, len: usize) {
    let (mut done, end) = (period, period + len);
    while done < end {
        let step = done.min(end - done);
        bytes.copy_within(..step, done);
        done += step;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_of_any_length_and_distance_are_copied_as_if_pixel_by_pixel() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, cols) in [1, 2, 3, 4, 6, 8].into_iter().flat_map(|it| [(it, 3), (it, 700)]) {
            let mut sink = Sink::new(Vec::new(), size, cols, 60).unwrap();
            let mut expected = Vec::new();
            while expected.len() < 60 * cols * size {
                let at = expected.len() / size;
                if at % cols == 0 {
                    sink.add_row();
                }
                let distance = [cols, random.usize(1..12), random.usize(1..=3 * cols)];
                let distance = random.choice(distance).unwrap();
                if distance > at || random.bool() {
                    let pixel = random.u64(..) & sink.plane().mask();
                    sink.set(at, pixel);
                    expected.extend(&pixel.to_le_bytes()[..size]);
                    continue;
                }
                let len = (random.usize(..cols - at % cols) >> random.u32(..6)) + 1;
                sink.copy(at, len, distance);
                (0..len * size)
                    .for_each(|_| expected.push(expected[expected.len() - distance * size]));
            }
            assert!(sink.finish() == expected, "{size} bytes, {cols} columns");
        }
    }
}
