//! The trait that lets one model serve for encoding, decoding and pricing.

use super::logistic::cost;
use crate::Result;

/// Probabilities are in units of 2^-16.
pub(super) const ONE: u32 = 1 << 16;
/// The frequencies of a [`Coder::symbol`] add up to 2^15.
pub(super) const SYMBOL_BITS: u32 = 15;
/// One bit, in the units of a [`Meter`].
pub(crate) const BIT: i64 = 256;

/// One side of the range coder. Each method takes the value to write and returns the value that
/// was written or read; a decoder ignores the argument.
pub(crate) trait Coder {
    /// Whether arguments are ignored.
    const DECODES: bool = false;
    /// Whether models adapt to what passes.
    const LEARNS: bool = true;

    /// Codes a bit that is set with probability `p`, from 1 to `ONE - 1`.
    fn bit(&mut self, bit: bool, p: u32) -> bool;

    /// Codes a symbol `s` that owns the interval `starts[s]..starts[s + 1]` of 2^15.
    fn symbol(&mut self, symbol: usize, starts: &[i16; 16]) -> usize;

    /// Codes `count` bits, at most 16, as they are.
    fn raw(&mut self, value: u32, count: u32) -> u32;

    /// Codes a bit that is as likely set as not.
    fn flag(&mut self, bit: bool) -> bool {
        self.raw(u32::from(bit), 1) == 1
    }

    /// Codes a number up to `max`, at most 16, as so many zero bits and, below `max`, a one.
    fn unary(&mut self, value: u32, max: u32) -> u32 {
        self.raw(u32::from(value < max) << value, max.min(value + 1));
        value
    }

    /// Codes eight numbers as [`raw`](Self::raw) does, each in so many bits, at most 7. A decoder
    /// leaves it to the caller to clear the bits above those, which one vector operation can do.
    #[inline(always)]
    fn eight_raw(&mut self, values: [i16; 8], counts: [i16; 8]) -> [i16; 8] {
        for (value, count) in values.into_iter().zip(counts) {
            self.raw(value as u32, count as u32);
        }
        values
    }

    /// Codes eight numbers as [`unary`](Self::unary) does.
    #[inline(always)]
    fn eight_unary(&mut self, values: [i16; 8], max: u32) -> [i16; 8] {
        for value in values {
            self.unary(value as u32, max);
        }
        values
    }

    /// Fails once a decoder has run out of bytes.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// The start and the size of a symbol's interval.
#[inline(always)]
pub(super) fn interval(symbol: usize, starts: &[i16; 16]) -> (u64, u64) {
    let end = starts.get(symbol + 1).map_or(1 << SYMBOL_BITS, |&end| end as u64);
    (starts[symbol] as u64, end - starts[symbol] as u64)
}

/// Counts what an encoder would write. `Meter<false>` asks for a price and leaves the model as it is.
#[derive(Default)]
pub(crate) struct Meter<const LEARNS: bool> {
    /// The total, in 1/256 bit.
    pub cost: u64,
}

impl Meter<false> {
    /// What `code` would cost, in 1/256 bit.
    #[inline(always)]
    pub fn price<R>(code: impl FnOnce(&mut Self) -> R) -> i64 {
        let mut meter = Self::default();
        code(&mut meter);
        meter.cost as i64
    }
}

impl<const LEARNS: bool> Coder for Meter<LEARNS> {
    const LEARNS: bool = LEARNS;

    #[inline(always)]
    fn bit(&mut self, bit: bool, p: u32) -> bool {
        self.cost += cost(if bit { p } else { ONE - p });
        bit
    }

    fn symbol(&mut self, symbol: usize, starts: &[i16; 16]) -> usize {
        self.cost += cost(2 * interval(symbol, starts).1 as u32);
        symbol
    }

    fn raw(&mut self, value: u32, count: u32) -> u32 {
        self.cost += BIT as u64 * u64::from(count);
        value
    }
}
