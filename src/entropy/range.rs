//! The range coder.
//!
//! Range-coded bytes fill a stream from the front, and raw bits fill it from the back.

use super::coder::{Coder, SYMBOL_BITS, interval};
use crate::base::work;
use crate::{Error, Result};

/// The decoder reads this many bytes ahead.
const WINDOW: usize = 8;

/// The writing side.
pub(crate) struct Encoder {
    low: u64,
    range: u64,
    bytes: Vec<u8>,
    /// Raw bits, lowest first: whole bytes, and those not yet in one.
    raw: Vec<u8>,
    pending: u64,
    pending_count: u32,
}

impl Encoder {
    pub fn new() -> Self {
        Self {
            low: 0,
            range: u64::MAX,
            bytes: Vec::new(),
            raw: Vec::new(),
            pending: 0,
            pending_count: 0,
        }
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

    /// Ends the stream with the fewest bytes that stay in the interval whatever follows them.
    pub fn finish(mut self) -> Vec<u8> {
        let rest = |kept: usize| u64::MAX >> (8 * kept);
        let gap = |kept: usize| self.low.wrapping_neg() & rest(kept);
        let kept =
            (1..WINDOW).find(|&kept| gap(kept) + rest(kept) < self.range).unwrap_or(WINDOW - 1);
        self.narrow(gap(kept), u64::MAX);
        self.bytes.extend_from_slice(&self.low.to_be_bytes()[..kept]);
        self.raw.extend_from_slice(
            &self.pending.to_le_bytes()[..self.pending_count.div_ceil(8) as usize],
        );
        self.bytes.extend(self.raw.iter().rev());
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
        self.pending |= u64::from(value) << self.pending_count;
        self.pending_count += count;
        if self.pending_count >= 32 {
            self.raw.extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.pending_count -= 32;
        }
        value
    }
}

/// The reading side.
pub(crate) struct Decoder<'a> {
    code: u64,
    range: u64,
    bytes: &'a [u8],
    /// Bytes taken from the front, and bits from the back.
    taken: usize,
    raw_taken: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { code: 0, range: u64::MAX, bytes, taken: 0, raw_taken: 0 };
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
        work::count(1);
        self.code -= start;
        self.range = range;
        if range < 1 << 32 {
            self.range <<= 32;
            self.refill();
        }
    }

    /// At least 57 of the next raw bits, the first lowest.
    #[inline(always)]
    fn peek(&self) -> u64 {
        let left = &self.bytes[..self.bytes.len().saturating_sub(self.raw_taken / 8)];
        let word = match left.last_chunk() {
            Some(&word) => u64::from_be_bytes(word),
            None => short_word(left),
        };
        word >> (self.raw_taken % 8)
    }

    /// The bytes taken from either end, those read ahead included.
    #[inline(always)]
    fn used(&self) -> usize {
        self.taken + self.raw_taken.div_ceil(8)
    }

    /// Fails unless the stream was just long enough.
    pub fn finish(self) -> Result<()> {
        if self.used() < self.bytes.len() {
            return Err(Error::corrupt("a modelled stream has bytes left over"));
        }
        self.check()
    }
}

/// Fewer than eight bytes as a number, highest first.
#[cold]
#[inline(never)]
fn short_word(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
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
        let value = self.peek() as u32 & ((1 << count) - 1);
        self.raw_taken += count as usize;
        value
    }

    #[inline(always)]
    fn unary(&mut self, _: u32, max: u32) -> u32 {
        let value = (self.peek() | 1 << max).trailing_zeros();
        self.raw_taken += max.min(value + 1) as usize;
        value
    }

    /// One load holds them all.
    #[inline(always)]
    fn eight_raw(&mut self, mut values: [i16; 8], counts: [i16; 8]) -> [i16; 8] {
        let (bits, mut taken) = (self.peek(), 0);
        for (value, &count) in values.iter_mut().zip(&counts) {
            *value = (bits >> taken) as i16;
            taken += u32::from(count as u16);
        }
        self.raw_taken += taken as usize;
        values
    }

    /// They end at the lowest eight ones of a load, unless one of them is too long for that.
    #[inline(always)]
    fn eight_unary(&mut self, mut values: [i16; 8], max: u32) -> [i16; 8] {
        let (mut bits, mut taken, mut all) = (self.peek(), 0, 0);
        for value in &mut values {
            let end = bits.trailing_zeros();
            *value = end.wrapping_sub(taken) as i16;
            (bits, taken, all) = (bits & bits.wrapping_sub(1), end + 1, all | *value as u32);
        }
        if taken > 64 || all >= max {
            std::hint::cold_path();
            return values.map(|_| self.unary(0, max) as i16);
        }
        self.raw_taken += taken as usize;
        values
    }

    #[inline(always)]
    fn check(&self) -> Result<()> {
        if self.used() > self.bytes.len() + WINDOW {
            return Err(Error::short_stream());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::entropy::coder::ONE;
    use crate::entropy::{Meter, fold};

    /// Passes a mixture of everything a coder takes, and returns what came out.
    fn exercise(coder: &mut impl Coder, seed: u64, count: u64) -> Vec<u32> {
        let starts = std::array::from_fn(|symbol| (symbol * symbol * 128) as i16);
        let step = |index| {
            let random = (fold(fold(0, seed), index).wrapping_mul(index | 1) >> 32) as u32;
            let p = [1, ONE - 1, (random >> 8) % (ONE - 1) + 1][index as usize % 3];
            let eight = |limit: u32| std::array::from_fn(|at| ((random >> at) % limit) as i16);
            let digest = |all: [i16; 8]| all.into_iter().fold(0, |sum, one| 7 * sum + one as u32);
            match random % 9 {
                7 => digest(coder.eight_raw(eight(8), [3, 7, 4, 7, 7, 5, 7, 7]).map(|low| low & 7)),
                8 => digest(coder.eight_unary(eight(1 + (random >> 9) % 17), 16)),
                0 => coder.symbol((random >> 28) as usize, &starts) as u32,
                1 => coder.raw(random >> 21, 11),
                2 => coder.unary((random >> 8) % 11, 10),
                _ => coder.bit(random >> 16 < p || random.is_multiple_of(97), p).into(),
            }
        };
        (0..count).map(step).collect()
    }

    #[test]
    fn what_is_written_is_read_and_takes_the_bytes_that_it_is_priced_at() {
        for (seed, count) in (0..2000).map(|seed| (seed, seed % 50)).chain([(7, 50_000)]) {
            let (mut encoder, mut meter) = (Encoder::new(), Meter::<true>::default());
            let written = exercise(&mut encoder, seed, count);
            let bytes = encoder.finish();
            let mut decoder = Decoder::new(&bytes);
            assert_eq!(exercise(&mut decoder, seed, count), written);
            decoder.finish().unwrap();
            exercise(&mut meter, seed, count);
            let priced = meter.cost as usize / 256 / 8;
            assert!(bytes.len().abs_diff(priced) <= 4 + priced / 100);
        }
    }

    #[test]
    fn a_stream_must_be_neither_short_nor_long() {
        let mut encoder = Encoder::new();
        exercise(&mut encoder, 1, 500);
        let bytes = encoder.finish();
        let refusal = |bytes: &[u8]| {
            let mut decoder = Decoder::new(bytes);
            exercise(&mut decoder, 1, 500);
            decoder.finish().unwrap_err().to_string()
        };
        assert!(refusal(&bytes[..20]).contains("ends too early"));
        assert!(refusal(&bytes.repeat(9)).contains("left over"));
    }
}
