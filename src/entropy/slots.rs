//! The hashed table in which nets and panels keep what each context has seen.

use super::counter::{Counter, adapt};
use crate::Result;
use crate::base::filled;

/// What one context has seen.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub(super) struct Slot {
    pub p: u16,
    /// Zeros seen in the low four bits, ones in the high four.
    pub history: u8,
    check: u8,
}

impl Slot {
    /// The counts of zeros and of ones.
    #[inline(always)]
    pub fn counts(self) -> [usize; 2] {
        [usize::from(self.history & 15), usize::from(self.history >> 4)]
    }
}

/// What follows from a history.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Transition {
    /// The history after a zero, and after a one.
    next: [u8; 2],
    /// The count that sets the step of the slot's own probability.
    count: u8,
}

static TRANSITIONS: [Transition; 256] = {
    const fn after(same: usize, other: usize) -> (usize, usize) {
        if same < 15 { (same + 1, other) } else { (same, other.saturating_sub(1)) }
    }
    let mut table = [Transition { next: [0; 2], count: 0 }; 256];
    let mut history = 0;
    while history < 256 {
        let (zeros, ones) = (history & 15, history >> 4);
        let (zero, one) = (after(zeros, ones), after(ones, zeros));
        let count = if zeros == 15 || ones == 15 { 40 } else { zeros + ones };
        let next = [(zero.0 | zero.1 << 4) as u8, (one.1 | one.0 << 4) as u8];
        table[history] = Transition { next, count: count as u8 };
        history += 1;
    }
    table
};

/// What each history is taken to predict before anything is learnt.
pub(super) static PRIOR: [Counter; 256] = {
    let mut table = [Counter::EVEN; 256];
    let mut history = 0;
    while history < 256 {
        let (zeros, ones) = (history & 15, history >> 4);
        let p = (65536 * (3 * ones + 1)) / (3 * (zeros + ones) + 2);
        table[history] = Counter { p: p as u16, count: 6 };
        history += 1;
    }
    table
};

pub(super) struct Slots {
    slots: Vec<Slot>,
    shift: u32,
}

impl Slots {
    pub fn new(bits: u32) -> Result<Self> {
        Ok(Self { slots: filled(Slot::default(), 1 << bits)?, shift: 64 - bits })
    }

    /// The key whose slot lies `node` (below 16) places from that of `key`, in the same cache line.
    #[inline(always)]
    pub fn beside(&self, key: u64, node: u64) -> u64 {
        key ^ node << self.shift
    }

    /// A context's slot: a fresh one if another context holds its place.
    #[inline(always)]
    pub fn find(&self, key: u64) -> Slot {
        let (slot, check) = (self.slots[(key >> self.shift) as usize], (key >> 32) as u8);
        let fresh = Slot { p: Counter::EVEN.p, history: 0, check };
        std::hint::select_unpredictable((slot.check == check) & (slot.history != 0), slot, fresh)
    }

    /// Lets the slot that was found for `key` learn a bit, and take its place.
    #[inline(always)]
    pub fn store(&mut self, key: u64, slot: Slot, bit: bool) {
        let Transition { next, count } = &TRANSITIONS[usize::from(slot.history)];
        let (p, history) = (adapt(slot.p, bit, *count), next[usize::from(bit)]);
        self.slots[(key >> self.shift) as usize] = Slot { p, history, ..slot };
    }
}
