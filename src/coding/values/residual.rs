//! Codes the error of a prediction as one symbol and some raw bits.
//!
//! The larger the error that is expected, the more of its low bits are noise and go raw. So 16
//! symbols cover every size of error, and each context learns only the shape of its distribution.

use crate::entropy::{Coder, Distribution, digits};

/// The number of contexts for each part.
const CONTEXTS: usize = 48;
/// The first folded error of each symbol.
const FIRST: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32];
/// The symbol of all errors from 32 on.
const LARGE: usize = 15;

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

/// What is expected of one part of a pixel.
#[derive(Clone, Copy)]
pub(super) struct Prediction {
    pub part: usize,
    /// The part lies in `0..range`.
    pub range: i32,
    pub value: i32,
    /// Whether the next likeliest value is the one above.
    pub upwards: bool,
    /// The error to expect, on a scale that rises by 2 as it doubles.
    pub doubt: usize,
}

impl Prediction {
    #[inline(always)]
    fn sign(self) -> i32 {
        if self.upwards { -1 } else { 1 }
    }

    /// The rank of `actual` among the values that alternate outwards and wrap round the range.
    #[inline(always)]
    fn fold(self, actual: i32) -> u32 {
        let mut error = self.sign() * (actual - self.value);
        if 2 * error >= self.range {
            error -= self.range;
        } else if 2 * error < -self.range {
            error += self.range;
        }
        (error << 1 ^ error >> 31) as u32
    }

    #[inline(always)]
    fn unfold(self, folded: u32) -> i32 {
        let value = self.value + self.sign() * ((folded >> 1) as i32 ^ -((folded & 1) as i32));
        if (0..self.range).contains(&value) { value } else { value.rem_euclid(self.range) }
    }
}

/// Adaptive distributions of errors, by part and by the size of error that is expected.
pub(super) struct Residuals(Vec<Distribution>);

impl Residuals {
    pub fn new() -> Self {
        Self(vec![Distribution::even(); 4 * CONTEXTS])
    }

    /// Codes the part that `prediction` is about.
    #[inline(always)]
    pub fn code<C: Coder>(&mut self, coder: &mut C, prediction: Prediction, actual: i32) -> i32 {
        let context = prediction.doubt.min(CONTEXTS - 1);
        let folded = if C::DECODES { 0 } else { prediction.fold(actual) };
        let low_bits = (context as u32 / 2).saturating_sub(4).min(12);
        let symbol = SYMBOLS.get((folded >> low_bits) as usize).map_or(LARGE, |&s| usize::from(s));
        let symbol = self.0[prediction.part * CONTEXTS + context].code(coder, symbol);
        let (first, raw_bits) = if symbol < LARGE {
            (FIRST[symbol] << low_bits, (FIRST[symbol + 1] - FIRST[symbol]).ilog2() + low_bits)
        } else {
            let octave = code_octave(coder, FIRST[LARGE].ilog2() + low_bits, prediction, folded);
            (1 << octave, octave)
        };
        prediction.unfold(first + coder.raw(folded.wrapping_sub(first), raw_bits))
    }
}

/// Codes in unary the place of the highest bit of a large error, which is at least `octave`.
#[inline(always)]
fn code_octave(coder: &mut impl Coder, mut octave: u32, of: Prediction, folded: u32) -> u32 {
    while octave + 1 < digits(of.range as u32 - 1) && coder.flag(folded >> (octave + 1) != 0) {
        octave += 1;
    }
    octave.min(15)
}
