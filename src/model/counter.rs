//! Adaptive probabilities, and the hash that names contexts.

use super::range::{Coder, ONE};

/// Folds `value` into `hash`. The high bits of the result depend on all bits of both.
#[inline(always)]
pub(crate) fn fold(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(23).wrapping_add(value).wrapping_add(1)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The hash of several values.
#[inline(always)]
pub(super) fn hash<const N: usize>(values: [u64; N]) -> u64 {
    values.into_iter().fold(0, fold)
}

/// The bits of a hash that a table entry keeps to know its context by. An empty entry has 0.
#[inline(always)]
pub(super) fn check(hash: u64) -> u32 {
    (hash >> 16) as u32 | 1
}

/// The number of binary digits of `value`.
#[inline(always)]
pub(crate) fn digits(value: u32) -> u32 {
    32 - value.leading_zeros()
}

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
pub(super) struct Counter {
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
