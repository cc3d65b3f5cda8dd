//! Codes the error of a prediction as one symbol and some raw bits.

use wide::i16x16;

use crate::model::counter::digits;
use crate::model::range::{Coder, SYMBOL_BITS};

/// The number of contexts for each part.
pub(super) const CONTEXTS: usize = 48;
/// The first folded error of each symbol but the last, and where that one starts.
const FIRST: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32];
/// Every symbol keeps this share of 2^15.
const FLOOR: i16 = 4;
/// Learning stops slowing down after this many symbols, at a step of 1/128.
const SETTLED: u32 = 124;

/// For each symbol, the starts that give it all the probability that the others can spare.
static TARGETS: [[i16; 16]; 16] = {
    let mut table = [[0; 16]; 16];
    let mut index = 0;
    while index < 256 {
        let (symbol, other) = (index / 16, index % 16);
        let spare = if other > symbol { (1 << SYMBOL_BITS) - 16 * FLOOR as i32 } else { 0 };
        table[symbol][other] = (spare + other as i32 * FLOOR as i32) as i16;
        index += 1;
    }
    table
};

/// The symbol of each folded error below 32.
static SYMBOLS: [u8; 32] = {
    let mut table = [0; 32];
    let mut folded = 1;
    while folded < 32 {
        let previous = table[folded - 1];
        table[folded] = previous + (FIRST[previous as usize + 1] == folded as u32) as u8;
        folded += 1;
    }
    table
};

/// The learnt frequencies of 16 symbols.
#[derive(Clone, Copy)]
pub(super) struct Distribution {
    starts: [i16; 16],
    count: u32,
}

impl Distribution {
    pub fn even() -> Self {
        Self { starts: std::array::from_fn(|symbol| symbol as i16 * 2048), count: 0 }
    }

    #[inline(always)]
    fn learn(&mut self, symbol: usize) {
        let starts = i16x16::from(self.starts);
        let slowness = digits(self.count + 4) - 1;
        self.starts = (starts + ((i16x16::from(TARGETS[symbol]) - starts) >> slowness)).into();
        self.count += u32::from(self.count < SETTLED);
    }

    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, symbol: usize) -> usize {
        let symbol = coder.symbol(symbol, &self.starts);
        self.learn(symbol);
        symbol
    }

    /// Codes a symbol by the mean of two distributions.
    #[inline(always)]
    pub fn code_with(&mut self, other: &mut Self, coder: &mut impl Coder, symbol: usize) -> usize {
        let mean = (i16x16::from(self.starts) >> 1u32) + (i16x16::from(other.starts) >> 1u32);
        let symbol = coder.symbol(symbol, &mean.into());
        self.learn(symbol);
        other.learn(symbol);
        symbol
    }
}

/// Adaptive distributions of errors, by part and by the size of error that is expected.
pub(super) struct Residuals(Vec<Distribution>);

impl Residuals {
    pub fn new() -> Self {
        Self(vec![Distribution::even(); 4 * CONTEXTS])
    }

    /// Codes a value in `0..range`. `context` rises by 2 as the expected error doubles. Errors
    /// alternate outwards from `predicted`, upwards first if `upwards`, and wrap round the range.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        (part, context): (usize, usize),
        (predicted, upwards, range): (i32, bool, i32),
        actual: i32,
    ) -> i32 {
        let context = context.min(CONTEXTS - 1);
        let sign = if upwards { -1 } else { 1 };
        let mut folded = 0;
        if !C::DECODES {
            let mut error = sign * (actual - predicted);
            error += if 2 * error >= range {
                -range
            } else if 2 * error < -range {
                range
            } else {
                0
            };
            folded = (error << 1 ^ error >> 31) as u32;
        }
        let low_bits = (context as u32 / 2).saturating_sub(4).min(12);
        let high = folded >> low_bits;
        let distribution = &mut self.0[part * CONTEXTS + context];
        let symbol = SYMBOLS.get(high as usize).map_or(15, |&symbol| usize::from(symbol));
        let symbol = distribution.code(coder, symbol);
        let (first, count) = if symbol < 15 {
            (FIRST[symbol] << low_bits, (FIRST[symbol + 1] - FIRST[symbol]).ilog2() + low_bits)
        } else {
            let mut count = 5 + low_bits;
            while count + 1 < digits(range as u32 - 1)
                && coder.raw(u32::from(folded >> (count + 1) != 0), 1) == 1
            {
                count += 1;
            }
            let count = count.min(15);
            (1 << count, count)
        };
        let folded = first + coder.raw(folded.wrapping_sub(first), count);
        let value = predicted + sign * ((folded >> 1) as i32 ^ -((folded & 1) as i32));
        if (0..range).contains(&value) { value } else { value.rem_euclid(range) }
    }
}
