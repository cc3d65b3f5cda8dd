//! A matrix of pixels, each read as one number, and the neighbours that models look at.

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

/// Pixels of 1 to 8 bytes in raster order.
#[derive(Clone, Copy)]
pub(crate) struct Plane<'a> {
    pub bytes: &'a [u8],
    /// Bytes per pixel.
    pub size: usize,
    /// Pixels per row.
    pub cols: usize,
}

impl<'a> Plane<'a> {
    pub fn cells(&self) -> usize {
        self.bytes.len() / self.size
    }

    pub fn rows(&self) -> usize {
        self.cells() / self.cols
    }

    /// The bytes of `len` pixels, starting with pixel number `at`.
    #[inline(always)]
    pub fn span(&self, at: usize, len: usize) -> &'a [u8] {
        &self.bytes[at * self.size..][..len * self.size]
    }

    /// The bytes of pixel number `at` as a little-endian number.
    #[inline(always)]
    pub fn get(&self, at: usize) -> u64 {
        self.load(at * self.size)
    }

    /// The pixel `distance` places before number `at`, or 0 if there is none.
    #[inline(always)]
    pub fn before(&self, at: usize, distance: usize) -> u64 {
        at.checked_sub(distance).map_or(0, |earlier| self.get(earlier))
    }

    /// One wide load and a mask serve every pixel size.
    #[inline(always)]
    fn load(&self, offset: usize) -> u64 {
        match self.bytes.get(offset..offset + 8).and_then(|rest| rest.first_chunk()) {
            Some(&word) => u64::from_le_bytes(word) & self.mask(),
            None => self.load_last(offset),
        }
    }

    #[inline(always)]
    fn mask(&self) -> u64 {
        u64::MAX >> (64 - 8 * self.size)
    }

    #[cold]
    fn load_last(&self, offset: usize) -> u64 {
        let mut word = [0; 8];
        word[..self.size].copy_from_slice(&self.bytes[offset..][..self.size]);
        u64::from_le_bytes(word)
    }
}

/// Where the neighbours lie in raster order. Rows wrap round, which spares edge cases.
pub(super) struct Neighbourhood {
    distances: [usize; NEAR],
    /// The largest distance.
    reach: usize,
}

impl Neighbourhood {
    pub fn new(cols: usize) -> Self {
        let distances = NEIGHBOURS.map(|(up, right)| (up * cols as i64 - right).max(1) as usize);
        Self { distances, reach: 2 * cols + 2 }
    }

    /// The `COUNT` nearest neighbours of pixel number `at`.
    #[inline(always)]
    pub fn of<const COUNT: usize>(&self, plane: &Plane<'_>, at: usize) -> [u64; COUNT] {
        let mut pixels = [0; COUNT];
        // Away from both ends of the matrix, every neighbour is there and can be loaded wide.
        match plane.bytes.get(..at * plane.size + 8) {
            Some(bytes) if at >= self.reach => {
                for (pixel, &distance) in pixels.iter_mut().zip(&self.distances) {
                    let word = bytes[..bytes.len() - distance * plane.size].last_chunk();
                    *pixel = word.map_or(0, |&word| u64::from_le_bytes(word)) & plane.mask();
                }
            }
            _ => self.near_the_ends(plane, at, &mut pixels),
        }
        pixels
    }

    #[cold]
    fn near_the_ends(&self, plane: &Plane<'_>, at: usize, pixels: &mut [u64]) {
        for (pixel, &distance) in pixels.iter_mut().zip(&self.distances) {
            *pixel = plane.before(at, distance);
        }
    }
}
