//! Seven proposed pixels, from which one symbol picks the right one or "none of them".

use wide::{i16x8, u16x8};

use super::parts::Splitter;
use crate::entropy::Coder;
use crate::entropy::ballot::{Ballots, Seat};
use crate::entropy::lanes::moved_up;

/// The number of proposers, and the symbol for "none of them".
pub(super) const PROPOSERS: usize = 7;
pub(super) const NONE: usize = PROPOSERS;

pub(super) struct Slate {
    pub pixels: [u32; PROPOSERS],
    /// Sixteen bits of each pixel, never 0. The rare pair that they confuse only costs bits.
    prints: u16x8,
    /// The lanes of the proposers that only repeat an earlier one, or are known to be wrong.
    barred: i16x8,
}

impl Slate {
    #[inline(always)]
    pub fn new(pixels: [u32; PROPOSERS]) -> Self {
        let print = |lane: usize| {
            pixels.get(lane).map_or(0, |it| (it.wrapping_mul(0x9E37_79B9) >> 16) as u16)
        };
        // Only the lane of `NONE` is even.
        let prints = u16x8::from(std::array::from_fn::<_, 8, _>(print))
            | u16x8::from([1, 1, 1, 1, 1, 1, 1, 2]);
        let earlier = [
            moved_up::<1>(prints),
            moved_up::<2>(prints),
            moved_up::<3>(prints),
            moved_up::<4>(prints),
            moved_up::<5>(prints),
            moved_up::<6>(prints),
        ];
        let repeats = earlier.into_iter().fold(u16x8::ZERO, |all, it| all | it.simd_eq(prints));
        Self { pixels, prints, barred: repeats.cast_signed() }
    }

    #[inline(always)]
    fn alike(&self, proposer: usize) -> u16x8 {
        self.prints.simd_eq(u16x8::splat(self.prints.to_array()[proposer]))
    }

    /// A mask of the proposers that have the pixel of this one.
    #[inline(always)]
    pub fn backers(&self, proposer: usize) -> u32 {
        self.alike(proposer).to_bitmask()
    }

    /// Notes that the pixel of this proposer is wrong.
    #[inline(always)]
    pub fn bar(&mut self, proposer: usize) {
        self.barred |= self.alike(proposer).cast_signed();
    }

    /// The proposals in an alphabet of one part, with -1 for those that are not in it.
    #[inline(always)]
    pub fn only_parts(&self, splitter: &Splitter<'_>) -> [i16; PROPOSERS] {
        let mut only = [-1; PROPOSERS];
        for ((only, [part, ..]), pixel) in
            only.iter_mut().zip(splitter.split(self.pixels)).zip(self.pixels)
        {
            if i32::from(part) <= splitter.last[0] && splitter.join([part, 0, 0, 0]) == pixel {
                *only = part.into();
            }
        }
        only
    }

    /// Codes the first proposer that is right, or [`NONE`].
    #[inline(always)]
    pub fn code<C: Coder, const K: usize, const LEN: usize, const COMMON: usize>(
        &self,
        coder: &mut C,
        ballots: &mut Ballots<LEN, COMMON>,
        seats: [Seat; K],
        actual: u32,
    ) -> usize {
        let right = |lane: usize| u32::from(self.pixels[lane] == actual) << lane;
        let right: u32 = if C::DECODES { 0 } else { (0..PROPOSERS).map(right).sum() };
        ballots.code(coder, seats, [self.barred], (right | 1 << NONE).trailing_zeros() as usize)
    }
}
