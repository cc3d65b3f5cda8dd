//! An adaptive distribution over 16 symbols.
//!
//! One symbol does the work of four binary decisions, and one vector operation updates all shares.

use wide::i16x16;

use super::coder::SYMBOL_BITS;
use super::{Coder, digits};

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

/// The learnt frequencies of 16 symbols.
#[derive(Clone, Copy)]
pub(crate) struct Distribution {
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
