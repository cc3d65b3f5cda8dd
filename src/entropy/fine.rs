//! A counter for a bit that nearly always has the same value.
//!
//! A [`Counter`](super::Counter) never gets surer than one in 2,000, which costs a long run dearly.

use super::{Coder, digits};

/// After so many bits, the step stops shrinking.
const SETTLED: u32 = 1000;

#[derive(Clone, Copy)]
pub(crate) struct FineCounter {
    /// The chance of a 1, of 2^32.
    p: u32,
    count: u32,
}

impl FineCounter {
    pub const EVEN: Self = Self { p: 1 << 31, count: 1 };
    /// It expects zeros.
    pub const SELDOM: Self = Self { p: 1 << 28, count: 8 };

    /// The chance of the less likely bit, of 2^16.
    #[inline(always)]
    pub fn doubt(self) -> u32 {
        self.p.min(!self.p) >> 16
    }

    #[inline(always)]
    pub fn learn(&mut self, bit: bool) {
        let slowness = digits(self.count + 1);
        self.count += u32::from(self.count < SETTLED);
        self.p = if bit { self.p + (!self.p >> slowness) } else { self.p - (self.p >> slowness) };
    }

    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let bit = coder.bit(bit, (self.p >> 16).max(1));
        self.learn(bit);
        bit
    }
}
