//! The neighbours that models look at, by their indices:
//!
//! ```text
//!  10   8   5   7  11
//!   6   2   1   3   9
//!   4   0   ?
//! ```

use crate::raster::Plane;

/// The neighbours of a pixel as (rows up, columns right), nearest first.
const NEIGHBOURS: [(i64, i64); NEAR] = [
    (0, -1),
    (1, 0),
    (1, -1),
    (1, 1),
    (0, -2),
    (2, 0),
    (1, -2),
    (2, 1),
    (2, -1),
    (1, 2),
    (2, -2),
    (2, 2),
];
/// The number of neighbours.
pub(super) const NEAR: usize = 12;
/// Indices of the neighbours that have names.
pub(super) const W: usize = 0;
pub(super) const N: usize = 1;
pub(super) const NW: usize = 2;
pub(super) const NE: usize = 3;
pub(super) const WW: usize = 4;
pub(super) const NN: usize = 5;
pub(super) const NWW: usize = 6;
pub(super) const NEE: usize = 9;

/// Where a cell lies.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// Its number in raster order.
    pub at: usize,
    pub col: usize,
}

/// A mask of the pixels that equal `value`, the first lowest.
#[inline(always)]
pub(super) fn matches<const COUNT: usize>(pixels: &[u64; COUNT], value: u64) -> u32 {
    pixels.iter().rev().fold(0, |mask, &other| 2 * mask + u32::from(other == value))
}

/// Where the neighbours lie in raster order. Rows wrap round, which spares edge cases.
pub(super) struct Neighbourhood {
    distances: [usize; NEAR],
    /// From this cell on, all neighbours are there, and none wraps round to the cell or past it.
    reach: usize,
}

impl Neighbourhood {
    pub fn new(cols: usize) -> Self {
        let distances = NEIGHBOURS.map(|(up, right)| (up * cols as i64 - right).max(1) as usize);
        Self { distances, reach: if cols > 2 { 2 * cols + 2 } else { usize::MAX } }
    }

    /// The `COUNT` nearest neighbours of pixel number `at`.
    #[inline(always)]
    pub fn of<const COUNT: usize>(&self, plane: &Plane<'_>, at: usize) -> [u64; COUNT] {
        // Away from both ends of the matrix, one test of bounds serves the neighbours in each row.
        let size = plane.size.min(8);
        let from_two_left = |up: usize| plane.bytes.get((at - up * plane.cols - 2) * size..);
        if at >= self.reach
            && let Some(own) = from_two_left(0).and_then(<[u8]>::first_chunk::<16>)
            && let Some(above) = from_two_left(1).and_then(<[u8]>::first_chunk::<40>)
            && let Some(top) = from_two_left(2).and_then(<[u8]>::first_chunk::<40>)
        {
            let load = |row: &[u8], index: usize| {
                let word = row[(NEIGHBOURS[index].1 + 2) as usize * size..].first_chunk();
                word.map_or(0, |&word| u64::from_le_bytes(word)) & plane.mask()
            };
            // Spelt out, since a loop would pick the rows at run time.
            #[rustfmt::skip]
            let all = [
                load(own, 0), load(above, 1), load(above, 2), load(above, 3),
                load(own, 4), load(top, 5), load(above, 6), load(top, 7),
                load(top, 8), load(above, 9), load(top, 10), load(top, 11),
            ];
            return all.first_chunk().copied().unwrap_or([0; COUNT]);
        }
        let mut pixels = [0; COUNT];
        self.near_the_ends(plane, at, &mut pixels);
        std::array::from_fn(|index| pixels[index])
    }

    /// The same for pixels of up to four bytes. It is quicker, since it tests only three bounds.
    #[inline(always)]
    pub fn narrow(&self, plane: &Plane<'_>, at: usize) -> [u32; NEAR] {
        let (size, mask) = (plane.size.min(4), plane.mask() as u32);
        let row =
            |up: usize| plane.bytes.get((at - up * plane.cols - 2) * size..)?.first_chunk::<20>();
        if at >= self.reach
            && plane.cols > 2
            && let (Some(own), Some(up), Some(top)) = (row(0), row(1), row(2))
        {
            let mut pixels = [0; NEAR];
            for (pixel, (rows_up, right)) in pixels.iter_mut().zip(NEIGHBOURS) {
                let bytes =
                    [own, up, top][rows_up as usize][(right + 2) as usize * size..].first_chunk();
                *pixel = bytes.map_or(0, |&bytes| u32::from_le_bytes(bytes)) & mask;
            }
            return pixels;
        }
        let mut pixels = [0; NEAR];
        self.near_the_ends(plane, at, &mut pixels);
        pixels.map(|pixel| pixel as u32)
    }

    #[cold]
    fn near_the_ends(&self, plane: &Plane<'_>, at: usize, pixels: &mut [u64]) {
        for (pixel, &distance) in pixels.iter_mut().zip(&self.distances) {
            *pixel = plane.before(at, distance);
        }
    }
}
