//! What followed each neighbourhood the last times that it was seen.

use crate::Result;
use crate::base::filled;
use crate::coding::neighbours::NEAR;
use crate::entropy::{check, fold};

/// The neighbourhoods that are remembered, as indices: of 12, of 4 and of 2 pixels.
pub(super) const LARGE: usize = 0;
pub(super) const MEDIUM: usize = 1;
pub(super) const SMALL: usize = 2;

/// The hashes of the three neighbourhoods.
#[inline(always)]
pub(super) fn hashes(near: &[u64; NEAR]) -> [u64; 3] {
    let small = near[..2].iter().copied().fold(0, fold);
    let medium = near[2..4].iter().copied().fold(small, fold);
    [near[4..].iter().copied().fold(medium, fold), medium, small]
}

#[derive(Clone, Copy, Default)]
pub(super) struct Memory {
    check: u32,
    /// Where the neighbourhood was last seen.
    pub at: u32,
    /// The last pixel that followed it, and the last one before that differs.
    pub newer: u64,
    pub older: u64,
}

/// The memories of a pixel's three neighbourhoods.
pub(super) struct Recalled {
    pub memories: [Memory; 3],
    /// A mask of those that are about this neighbourhood, and not another with the same place.
    pub known: u32,
    /// A mask of the known ones that only one pixel has ever followed.
    pub settled: u32,
}

pub(super) struct Memories {
    table: Vec<Memory>,
    shift: u32,
}

impl Memories {
    pub fn new(bits: u32) -> Result<Self> {
        Ok(Self { table: filled(Memory::default(), 1 << bits)?, shift: 64 - bits })
    }

    /// No branch comes between the three loads, so that their cache misses overlap.
    #[inline(always)]
    pub fn recall(&self, hashes: [u64; 3]) -> Recalled {
        let load = |size: usize| self.table[(hashes[size] >> self.shift) as usize];
        let memories = [load(LARGE), load(MEDIUM), load(SMALL)];
        let (mut known, mut single) = (0, 0);
        for size in [LARGE, MEDIUM, SMALL] {
            known |= u32::from(memories[size].check == check(hashes[size])) << size;
            single |= u32::from(memories[size].newer == memories[size].older) << size;
        }
        Recalled { memories, known, settled: known & single }
    }

    #[inline(always)]
    pub fn learn(&mut self, hashes: [u64; 3], at: usize, pixel: u64) {
        for hash in hashes {
            let memory = &mut self.table[(hash >> self.shift) as usize];
            let older = if memory.newer == pixel { memory.older } else { memory.newer };
            let older = if memory.check == check(hash) { older } else { pixel };
            *memory = Memory { check: check(hash), at: at as u32, newer: pixel, older };
        }
    }
}
