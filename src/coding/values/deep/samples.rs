//! Arithmetic on whole pixels, sample by sample, so that a slope which wraps round stays a slope.

use crate::Layout;

/// Adds and subtracts pixels sample by sample, wrapping round.
#[derive(Clone, Copy)]
pub(super) struct Samples {
    wide: bool,
    /// The bits of a pixel.
    mask: u64,
}

impl Samples {
    pub fn of(layout: &Layout) -> Self {
        Self { wide: layout.depth > 8, mask: u64::MAX >> (64 - 8 * layout.bytes_per_pixel()) }
    }

    /// `base + to - from`.
    #[inline(always)]
    pub fn step(self, base: u64, from: u64, to: u64) -> u64 {
        // The top bit of each sample is dealt with apart, so that no carry leaves the sample.
        let sum = |base: u64, from: u64, to: u64, tops: u64| {
            let step = ((to | tops) - (from & !tops)) ^ ((to ^ !from) & tops);
            ((base & !tops) + (step & !tops)) ^ ((base ^ step) & tops)
        };
        self.mask
            & match self.wide {
                true => sum(
                    base.swap_bytes(),
                    from.swap_bytes(),
                    to.swap_bytes(),
                    0x8000_8000_8000_8000,
                )
                .swap_bytes(),
                false => sum(base, from, to, 0x8080_8080_8080_8080),
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::ColorType;

    #[test]
    fn each_sample_wraps_round_by_itself() {
        let of = |depth| Samples::of(&Layout::new(1, 1, ColorType::GrayAlpha, depth));
        assert_eq!(of(8).step(0x01_F0, 0x05_10, 0x02_90), 0xFE_70);
        // Each sample has its high byte first, which is the lowest in the pixel.
        assert_eq!(of(16).step(0xFFFF_FF00, 0, 0x0200_0100), 0x0100_0001);
    }
}
