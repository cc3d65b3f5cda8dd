//! An adaptive linear predictor (normalised least mean squares) in lanes of 16 bits.
//!
//! Each lane nudges its own weights, which needs no sum across lanes. Every few steps all take
//! their mean: that removes most of the noise, so that they can afford to learn fast.

use wide::i16x8;

use super::strip::{LANES, N, NE, NEE, NN, NW, NWW, Offset, SCALE, W, WW, Window};
use crate::entropy::lanes::products;

/// Predictions and errors are in units of 2^-5, and weights in units of 2^-14.
pub(super) const FRACTION: u32 = 5;
const MAX_OWN: usize = 12;
const MAX_TAPS: usize = MAX_OWN + 3 * 6;
/// The inputs that tell how busy a neighbourhood is.
pub(super) const NEAREST: usize = 6;
/// The learning rate, times the number of a part's own inputs. A higher one follows texture, a
/// lower one is less misled by noise.
const RATE: i32 = 2400 << 14;
/// Added to the inputs' energy, so that nearly flat areas do not throw the weights about.
const CALM: i32 = 24;

/// The inputs are differences of adjacent neighbours. They resemble each other less than the
/// neighbours do, so that their weights are learnt sooner.
#[inline(always)]
fn differences(window: &Window<'_>) -> [i16x8; MAX_OWN] {
    [
        window.value(W) - window.value(NW),
        window.value(N) - window.value(NW),
        window.value(NE) - window.value(N),
        window.value(NN) - window.value(N),
        window.value(WW) - window.value(W),
        window.value(Offset(2, 1)) - window.value(NE),
        window.value(NWW) - window.value(NW),
        window.value(Offset(2, -1)) - window.value(NW),
        window.value(NEE) - window.value(NE),
        window.value(Offset(2, -2)) - window.value(NWW),
        window.value(Offset(2, 2)) - window.value(NEE),
        window.value(W) - window.value(N),
    ]
}

/// What the parts of one step hand on to each other.
#[derive(Default)]
pub(super) struct Taps {
    /// The current part's own inputs, and then some of each earlier part.
    inputs: [i16x8; MAX_TAPS],
    /// The last part's differences of neighbours.
    differences: [i16x8; MAX_OWN],
    /// By how much the last part lies above the mean of its W and N.
    rise: i16x8,
    /// The size of the last part's error, and of the one before.
    pub errors: [i16x8; 2],
}

impl Taps {
    /// The sum of the sizes of the first inputs, in whole steps of a part.
    #[inline(always)]
    pub fn activity(&self, count: usize) -> i16x8 {
        self.inputs[..count].iter().fold(i16x8::ZERO, |sum, &input| sum + (input >> SCALE).abs())
    }
}

/// It weighs `OWN` inputs of the part itself, and `CROSS` of each earlier one. Both are even.
pub(super) struct Predictor<const OWN: usize, const CROSS: usize> {
    weights: [[i16x8; MAX_TAPS]; 4],
    /// What an error is multiplied by, for each size of the inputs. It spares a division.
    gains: [i16; 512],
}

impl<const OWN: usize, const CROSS: usize> Predictor<OWN, CROSS> {
    pub fn new() -> Self {
        let mut first = [i16x8::ZERO; MAX_TAPS];
        (first[0], first[1]) = (i16x8::splat(4096), i16x8::splat(-4096));
        let gains = std::array::from_fn(|size| {
            (RATE / OWN as i32 / (size.pow(2) as i32 + CALM)).min(i16::MAX.into()) as i16
        });
        Self { weights: [first; 4], gains }
    }

    /// The prediction of a part, within `0..range`. A part that `follows` the one before is taken
    /// to rise and fall with it, which leaves the weights little to learn.
    #[inline(always)]
    pub fn predict(
        &self,
        taps: &mut Taps,
        window: &Window<'_>,
        part: usize,
        follows: bool,
        range: i16,
    ) -> i16x8 {
        let follows = i16x8::splat(-i16::from(follows));
        for (index, &difference) in differences(window)[..OWN].iter().enumerate() {
            let before = std::mem::replace(&mut taps.differences[index], difference);
            taps.inputs[index] = difference.saturating_sub(before & follows);
        }
        let halving = SCALE - FRACTION + 1;
        let mean = (window.value(W) >> halving) + (window.value(N) >> halving);
        let mut sum = mean + (taps.rise & follows);
        // Each product is rounded down. Every other one is subtracted, so that this evens out.
        let count = OWN + part * CROSS;
        let weights = self.weights[part][..count].as_chunks::<2>().0;
        for (input, weight) in taps.inputs[..count].as_chunks::<2>().0.iter().zip(weights) {
            sum += input[0].mul_keep_high(weight[0]) - input[1].mul_keep_high(weight[1]);
        }
        let prediction = sum.max(i16x8::ZERO).min(i16x8::splat((range - 1) << FRACTION));
        taps.rise = prediction - mean;
        prediction
    }

    /// Learns from the error of the last prediction.
    #[inline(always)]
    pub fn learn(&mut self, taps: &Taps, part: usize, error: i16x8, doubt: i16x8) {
        let size = ((taps.activity(NEAREST.min(OWN)) * 5) >> 3u32) + (doubt >> 3u32);
        let size = size.min(i16x8::splat(511)).to_array();
        let mut gains = [0; LANES];
        for lane in 0..LANES {
            gains[lane] = self.gains[size[lane] as usize % 512];
        }
        let step = i16x8::from_i32x8_saturate(products(error, gains.into()) >> FRACTION);
        let count = OWN + part * CROSS;
        let weights = self.weights[part][..count].as_chunks_mut::<2>().0;
        for (input, weight) in taps.inputs[..count].as_chunks::<2>().0.iter().zip(weights) {
            let change = |input: i16x8| (input.mul_keep_high(step) + 1) >> 1u32;
            weight[0] = weight[0].saturating_add(change(input[0]));
            weight[1] = weight[1].saturating_sub(change(input[1]));
        }
    }

    /// Gives later parts their inputs from this one, whose prediction had this error.
    #[inline(always)]
    pub fn hand_on(&self, taps: &mut Taps, part: usize, error: i16x8) {
        let count = OWN + part * CROSS;
        (taps.rise, taps.errors) = (taps.rise + error, [error.abs(), taps.errors[0]]);
        if part < 3 {
            let (own, cross) = taps.inputs.split_at_mut(count);
            cross[..CROSS - 1].copy_from_slice(&own[..CROSS - 1]);
            taps.inputs[count + CROSS - 1] = error << (SCALE - FRACTION);
        }
    }

    /// Gives every lane the mean of all lanes' weights.
    pub fn share(&mut self, parts: usize) {
        for (part, weights) in self.weights[..parts].iter_mut().enumerate() {
            for weight in &mut weights[..OWN + part * CROSS] {
                let sum = weight.dot(i16x8::splat(1)).reduce_add();
                *weight = i16x8::splat(((sum + LANES as i32 / 2) >> LANES.ilog2()) as i16);
            }
        }
    }
}
