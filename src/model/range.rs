//! The range coder, behind a trait that lets one model serve for encoding, decoding and pricing.

use super::logistic::cost;
use crate::{Error, Result};

/// Probabilities are in units of 2^-16.
pub(crate) const ONE: u32 = 1 << 16;
/// The frequencies of a [`Coder::symbol`] add up to 2^15.
pub(crate) const SYMBOL_BITS: u32 = 15;
/// The decoder holds this many bytes of the stream, and may take as many zeros past its end.
const WINDOW: usize = 8;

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

    /// Fails once a decoder has run out of bytes.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

#[inline(always)]
fn interval(symbol: usize, starts: &[i16; 16]) -> (u64, u64) {
    let end = starts.get(symbol + 1).map_or(1 << SYMBOL_BITS, |&end| end as u64);
    (starts[symbol] as u64, end - starts[symbol] as u64)
}

/// The writing side.
pub(crate) struct Encoder {
    low: u64,
    range: u64,
    bytes: Vec<u8>,
}

impl Encoder {
    pub fn new() -> Self {
        Self { low: 0, range: u64::MAX, bytes: Vec::new() }
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, range: u64) {
        let carry;
        (self.low, carry) = self.low.overflowing_add(start);
        if carry {
            self.carry();
        }
        self.range = range;
        if range < 1 << 32 {
            self.bytes.extend_from_slice(&((self.low >> 32) as u32).to_be_bytes());
            self.low <<= 32;
            self.range <<= 32;
        }
    }

    fn carry(&mut self) {
        for byte in self.bytes.iter_mut().rev() {
            *byte = byte.wrapping_add(1);
            if *byte != 0 {
                break;
            }
        }
    }

    /// Ends the stream on the number in the interval that has the most trailing zero bytes.
    pub fn finish(mut self) -> Vec<u8> {
        let gap = |kept: usize| self.low.wrapping_neg() & (u64::MAX >> (8 * kept));
        let kept = (0..WINDOW).find(|&kept| gap(kept) < self.range).unwrap_or(WINDOW - 1);
        self.narrow(gap(kept), u64::MAX);
        self.bytes.extend_from_slice(&self.low.to_be_bytes()[..kept]);
        self.bytes
    }
}

impl Coder for Encoder {
    #[inline(always)]
    fn bit(&mut self, bit: bool, p: u32) -> bool {
        let bound = (self.range >> 16) * u64::from(p);
        let (start, range) = if bit { (0, bound) } else { (bound, self.range - bound) };
        self.narrow(start, range);
        bit
    }

    #[inline(always)]
    fn symbol(&mut self, symbol: usize, starts: &[i16; 16]) -> usize {
        let (start, size) = interval(symbol, starts);
        let unit = self.range >> SYMBOL_BITS;
        self.narrow(unit * start, unit * size);
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, value: u32, count: u32) -> u32 {
        let unit = self.range >> count;
        self.narrow(unit * u64::from(value), unit);
        value
    }
}

/// The reading side.
pub(crate) struct Decoder<'a> {
    code: u64,
    range: u64,
    bytes: &'a [u8],
    taken: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { code: 0, range: u64::MAX, bytes, taken: 0 };
        decoder.refill();
        decoder.refill();
        decoder
    }

    fn refill(&mut self) {
        let rest = self.bytes.get(self.taken..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 4];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        self.code = self.code << 32 | u64::from(u32::from_be_bytes(word));
        self.taken += 4;
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, range: u64) {
        self.code -= start;
        self.range = range;
        if range < 1 << 32 {
            self.range <<= 32;
            self.refill();
        }
    }

    /// Fails unless the stream was just long enough.
    pub fn finish(self) -> Result<()> {
        if self.taken < self.bytes.len() {
            return Err(Error::corrupt("a modelled stream has bytes left over"));
        }
        self.check()
    }
}

impl Coder for Decoder<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn bit(&mut self, _: bool, p: u32) -> bool {
        let bound = (self.range >> 16) * u64::from(p);
        let bit = self.code < bound;
        let (start, range) = if bit { (0, bound) } else { (bound, self.range - bound) };
        self.narrow(start, range);
        bit
    }

    #[inline(always)]
    fn symbol(&mut self, _: usize, starts: &[i16; 16]) -> usize {
        let unit = self.range >> SYMBOL_BITS;
        let target = (self.code / unit).min((1 << SYMBOL_BITS) - 1) as i16;
        let above = wide::i16x16::from(*starts).simd_gt(wide::i16x16::splat(target));
        let symbol = (above.to_bitmask() | 1 << 16).trailing_zeros() as usize - 1;
        let (start, size) = interval(symbol, starts);
        self.narrow(unit * start, unit * size);
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, _: u32, count: u32) -> u32 {
        let unit = self.range >> count;
        let value = (self.code / unit).min((1 << count) - 1);
        self.narrow(unit * value, unit);
        value as u32
    }

    #[inline(always)]
    fn check(&self) -> Result<()> {
        if self.taken > self.bytes.len() + WINDOW {
            return Err(Error::corrupt("a modelled stream ends too early"));
        }
        Ok(())
    }
}

/// Counts what an encoder would write. `Meter<false>` asks for a price and leaves the model as it is.
#[derive(Default)]
pub(crate) struct Meter<const LEARNS: bool> {
    /// The total, in 1/256 bit.
    pub cost: u64,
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
        self.cost += 256 * u64::from(count);
        value
    }
}
