//! Codes the errors of one step's predictions, by learnt frequencies or by Rice codes.
//!
//! Either way an error is first folded into a rank, so that the likeliest values come first.

use wide::i16x8;

use super::predictor::FRACTION;
use super::strip::Free;
use crate::entropy::{Coder, Tally};

/// What is expected of one part of the cells of a step.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub part: usize,
    /// The part lies in `0..range`.
    pub range: i16,
    pub prediction: i16x8,
    /// The size of error to expect, in 1/128.
    pub doubt: i16x8,
    pub free: Free,
}

/// A way to code ranks.
pub(super) trait Residuals {
    /// Codes the ranks of the free lanes, each below 256. A decoder may return larger ones.
    fn code<C: Coder>(&mut self, coder: &mut C, expected: &Expected, ranks: i16x8) -> i16x8;
}

impl Expected {
    /// Codes the parts of the free lanes. Ranks go outwards from the prediction, to its nearer side
    /// first, and wrap round the range.
    #[inline(always)]
    pub fn code<C: Coder>(&self, coder: &mut C, by: &mut impl Residuals, actual: i16x8) -> i16x8 {
        let range = i16x8::splat(self.range);
        let rounded = (self.prediction + (1 << (FRACTION - 1))) >> FRACTION;
        let upwards = self.prediction.simd_ge(rounded << FRACTION);
        let turn = |error: i16x8| (error ^ upwards) - upwards;
        if !C::DECODES {
            let error = turn(actual - rounded);
            let twice = error + error;
            let error = error - (twice.simd_ge(range) & range) + (twice.simd_lt(-range) & range);
            by.code(coder, self, (error << 1u32) ^ (error >> 15u32));
            return actual;
        }
        let ranks = by.code(coder, self, i16x8::ZERO).min(range - 1);
        let value = rounded + turn((ranks >> 1u32) ^ -(ranks & i16x8::splat(1)));
        value - (value.simd_ge(range) & range) + (value.is_negative() & range)
    }
}

/// The doubts above which a Rice code takes one more low bit.
const RICE_DOUBTS: [i16; 5] = [90, 240, 520, 1100, 2300];

/// From this quotient on, the rest follows in eight bits.
const LONGEST: i16 = 16;

/// Rice codes: they learn nothing, and cost a few hundredths more. The low bits of all lanes come
/// first, and then all quotients, so that no lane has to wait for the length of another.
pub(super) struct Rice;

impl Residuals for Rice {
    #[inline(always)]
    fn code<C: Coder>(&mut self, coder: &mut C, expected: &Expected, ranks: i16x8) -> i16x8 {
        let (mut low_bits, mut unit, mut high) = (i16x8::ZERO, i16x8::splat(1), ranks);
        let doubt = expected.doubt & expected.free.mask();
        for limit in RICE_DOUBTS {
            let more = doubt.simd_gt(i16x8::splat(limit));
            (low_bits, unit) = (low_bits - more, unit + (unit & more));
            high = more.select(high >> 1u32, high);
        }
        let low = i16x8::from(coder.eight_raw((ranks & (unit - 1)).into(), low_bits.into()));
        let longest = i16x8::splat(LONGEST);
        let mut short = high.min(longest).to_array();
        if expected.free.0 == u8::MAX {
            short = coder.eight_unary(short, LONGEST as u32);
        } else {
            for lane in expected.free.lanes() {
                short[lane] = coder.unary(short[lane] as u32, LONGEST as u32) as i16;
            }
        }
        let mut short = i16x8::from(short);
        let long = short.simd_eq(longest) & expected.free.mask();
        if long.any() {
            let (mut rest, lanes) = ((high - longest).to_array(), Free(long.to_bitmask() as u8));
            lanes.lanes().for_each(|lane| rest[lane] = coder.raw(rest[lane] as u32, 8) as i16);
            short += i16x8::from(rest) & long;
        }
        short * unit + (low & (unit - 1))
    }
}

/// The first rank of each symbol, before the low bits, and how many raw bits tell the others.
const FIRST: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32];
const WIDTHS: [u32; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 8];
const ESCAPE: usize = 15;

static SYMBOLS: [u8; 256] = {
    let mut table = [ESCAPE as u8; 256];
    let (mut rank, mut symbol) = (0, 0);
    while rank < FIRST[ESCAPE] {
        symbol += (FIRST[symbol + 1] == rank) as usize;
        table[rank as usize] = symbol as u8;
        rank += 1;
    }
    table
};

/// Doubts fall into this many classes, four to an octave.
const CLASSES: usize = 23;
/// From this class on, each octave has one more low bit that is taken for noise.
const NOISY: u32 = 9;
/// Below this doubt it matters how far the prediction lies from a whole number, in four degrees.
const SURE: i16 = 192;
const DEGREES: usize = 4;

/// One symbol by the frequencies of its context, and raw bits for what is noise.
pub(super) struct Tallied {
    tallies: Vec<Tally>,
    /// For each quarter of a doubt.
    classes: [u8; 1024],
}

impl Tallied {
    pub fn new() -> Self {
        let classes = std::array::from_fn(|doubt| {
            let size = doubt as u32 + 24;
            let octave = size.ilog2();
            (4 * octave + (size >> (octave - 2) & 3) - 18) as u8
        });
        Self { tallies: vec![Tally::new(); 4 * CLASSES * DEGREES], classes }
    }
}

impl Residuals for Tallied {
    #[inline(always)]
    fn code<C: Coder>(&mut self, coder: &mut C, expected: &Expected, ranks: i16x8) -> i16x8 {
        let doubt = (expected.doubt >> 2u32).min(i16x8::splat(1023));
        let fraction = expected.prediction & i16x8::splat(31);
        let off = (fraction.min(i16x8::splat(31) - fraction) >> 2u32)
            & expected.doubt.simd_lt(i16x8::splat(SURE));
        let (doubt, off, mut ranks) = (doubt.to_array(), off.to_array(), ranks.to_array());
        for lane in expected.free.lanes() {
            let class = usize::from(self.classes[doubt[lane] as usize % 1024]);
            let low_bits = (class as u32 + 4).saturating_sub(NOISY) / 4;
            let context = (expected.part * CLASSES + class) * DEGREES + off[lane] as usize;
            let tally = &mut self.tallies[context];
            let rank = u32::from(ranks[lane] as u8);
            let symbol = tally.code(coder, SYMBOLS[(rank >> low_bits) as usize].into()) % 16;
            let first = FIRST[symbol] << low_bits;
            let count = (WIDTHS[symbol] + low_bits).min(8);
            ranks[lane] = (first + coder.raw(rank.wrapping_sub(first), count)) as i16;
        }
        ranks.into()
    }
}
