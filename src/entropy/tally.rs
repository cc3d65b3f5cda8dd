//! Frequencies of 16 symbols, found by counting.
//!
//! The shares are worked out only now and then. That is cheaper than moving a
//! [`Distribution`](super::Distribution) at every symbol, and averages over far more of them.

use super::Coder;
use super::coder::SYMBOL_BITS;

/// What a symbol adds to its count. The higher, the sooner the first counts are outweighed.
const WEIGHT: u16 = 6;
/// The most symbols between two renewals of the shares.
const PATIENCE: u32 = 48;
/// Above this total, counts fade. A lower one follows change, a higher one averages better.
const MEMORY: u32 = 8000;

/// The counts of 16 symbols, and the shares that they last gave.
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    starts: [i16; 16],
    counts: [u16; 16],
    /// Symbols until the shares are renewed.
    left: u32,
}

impl Tally {
    /// It expects the first symbols most.
    pub fn new() -> Self {
        let counts = [8, 7, 6, 5, 4, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1];
        let mut tally = Self { starts: [0; 16], counts, left: 0 };
        tally.renew();
        tally
    }

    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, symbol: usize) -> usize {
        let symbol = coder.symbol(symbol, &self.starts);
        self.counts[symbol] += WEIGHT;
        self.left -= 1;
        if self.left == 0 {
            self.renew();
        }
        symbol
    }

    #[inline(never)]
    fn renew(&mut self) {
        let total: u32 = self.counts.iter().copied().map(u32::from).sum();
        let unit = (((1 << SYMBOL_BITS) - 16) << 16) / total;
        let mut below = 0;
        for (symbol, (start, &count)) in self.starts.iter_mut().zip(&self.counts).enumerate() {
            *start = ((below * unit) >> 16) as i16 + symbol as i16;
            below += u32::from(count);
        }
        self.left = (total / 32 + 1).min(PATIENCE);
        if total > MEMORY {
            self.counts.iter_mut().for_each(|count| *count -= *count / 4);
        }
    }
}
