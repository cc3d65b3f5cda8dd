//! A matrix of pixels, each read as one number.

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

    /// Some of the rows, as a matrix of their own.
    pub fn band(&self, rows: std::ops::Range<usize>) -> Self {
        Self { bytes: self.span(rows.start * self.cols, rows.len() * self.cols), ..*self }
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

    /// The bits that a pixel can have.
    #[inline(always)]
    pub fn mask(&self) -> u64 {
        u64::MAX >> (64 - 8 * self.size)
    }

    #[cold]
    fn load_last(&self, offset: usize) -> u64 {
        let mut word = [0; 8];
        word[..self.size].copy_from_slice(&self.bytes[offset..][..self.size]);
        u64::from_le_bytes(word)
    }
}

/// The pixels of `size` bytes from the first to the last in which two rows differ, if any does.
pub(crate) fn difference(old: &[u8], new: &[u8], size: usize) -> Option<std::ops::Range<usize>> {
    /// Blocks of this many bytes are compared at once.
    const BLOCK: usize = 32;
    if old == new {
        return None;
    }
    let blocks = || old.as_chunks::<BLOCK>().0.iter().zip(new.as_chunks::<BLOCK>().0);
    let head = BLOCK * blocks().take_while(|(old, new)| old == new).count();
    let blocks = old.as_rchunks::<BLOCK>().1.iter().zip(new.as_rchunks::<BLOCK>().1);
    let tail = BLOCK * blocks.rev().take_while(|(old, new)| old == new).count();
    let differs = |&at: &usize| old[at] != new[at];
    let (first, last) = ((head..old.len()).find(differs)?, (0..old.len() - tail).rfind(differs)?);
    Some(first / size..last / size + 1)
}
