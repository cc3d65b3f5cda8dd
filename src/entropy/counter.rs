//! The simplest model of a bit: a running average of the bits so far.
//!
//! Its step shrinks as it counts, so that it learns at once and then settles.

use super::coder::{Coder, ONE};

/// 2^15 / (count + 1.5): the step of a running average after `count` events.
static STEP: [u16; 256] = {
    let mut table = [0; 256];
    let mut count = 0;
    while count < 256 {
        table[count] = (65536 / (2 * count + 3)) as u16;
        count += 1;
    }
    table
};

/// Moves `p` towards `bit` as a running average of `count` earlier events does.
#[inline(always)]
pub(super) fn adapt(p: u16, bit: bool, count: u8) -> u16 {
    let target = if bit { 65535 } else { 0 };
    let change = ((target - i32::from(p)) * i32::from(STEP[usize::from(count)])) >> 15;
    (i32::from(p) + change) as u16
}

/// The probability of a bit, learnt from the bits so far.
#[derive(Clone, Copy)]
pub(crate) struct Counter {
    pub p: u16,
    pub count: u8,
}

impl Counter {
    pub const EVEN: Self = Self { p: 1 << 15, count: 0 };

    #[inline(always)]
    pub fn learn(&mut self, bit: bool) {
        self.p = adapt(self.p, bit, self.count);
        self.count = self.count.saturating_add(1);
    }

    /// Codes a bit with this probability alone.
    #[inline(always)]
    pub fn code<C: Coder>(&mut self, coder: &mut C, bit: bool) -> bool {
        let bit = coder.bit(bit, usable(self.p));
        if C::LEARNS {
            self.learn(bit);
        }
        bit
    }
}

/// Keeps a probability away from certainty.
#[inline(always)]
pub(super) fn usable(p: u16) -> u32 {
    u32::from(p).clamp(32, ONE - 32)
}
