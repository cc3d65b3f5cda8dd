//! An adaptive linear predictor (normalised least mean squares), and a record of its errors.
//!
//! A photograph's texture decides which neighbours predict a pixel, and it changes slowly. So the
//! weights are not stored but nudged after each pixel, in the direction that would have helped.

use super::alphabet::Parts;
use crate::Result;
use crate::base::filled;
use crate::coding::neighbours::{N, NE, NW, W};

/// Neighbours of the part itself that the predictor weighs.
pub(super) const OWN: usize = 12;
/// Neighbours of each earlier part that it weighs, besides that part of the pixel itself.
const OTHER: usize = 6;
const TAPS: usize = OWN + 3 * (OTHER + 1);
/// Predictions and errors are in units of 1/8.
pub(super) const FRACTION: u32 = 3;
/// Weights are in units of 2^-20, and stay within 8 either way.
const WEIGHT_BITS: u32 = 20;
const MAX_WEIGHT: i64 = 8 << WEIGHT_BITS;
/// The learning rate. A higher one follows texture, a lower one is less misled by noise.
const RATE: i64 = 40;
/// Added to the inputs' energy, so that nearly flat areas do not throw the weights about.
const CALM: i64 = 64;

/// Predicts each part of a pixel from its neighbours and the parts before it.
pub(super) struct Linear {
    weights: [[i64; TAPS]; 4],
    inputs: [i64; TAPS],
    energy: i64,
}

impl Linear {
    pub fn new() -> Self {
        let mut weights = [[0; TAPS]; 4];
        for part in &mut weights {
            (part[NW], part[NE]) = (-1 << (WEIGHT_BITS - 2), 1 << (WEIGHT_BITS - 3));
        }
        Self { weights, inputs: [0; TAPS], energy: 0 }
    }

    /// The prediction for `part`, in eighths, within `0..range`.
    #[inline(always)]
    pub fn predict(&mut self, part: usize, near: &[Parts; OWN], pixel: &Parts, range: i32) -> i32 {
        // All inputs are doubled and relative to W + N. Later parts are predicted as differences
        // from the part before, which leaves the weights little to learn.
        let level = |parts: &Parts, part: usize| {
            i64::from(parts[part] - if part > 0 { parts[part - 1] } else { 0 })
        };
        let centre = |part: usize| level(&near[W], part) + level(&near[N], part);
        let base = centre(part);
        for (input, parts) in self.inputs.iter_mut().zip(near) {
            *input = 2 * level(parts, part) - base;
        }
        for (earlier, inputs) in self.inputs[OWN..].chunks_mut(OTHER + 1).enumerate().take(part) {
            let base = centre(earlier);
            for (input, parts) in inputs.iter_mut().zip(near[..OTHER].iter().chain([pixel])) {
                *input = 2 * level(parts, earlier) - base;
            }
        }
        let (mut sum, mut energy) = (0, 0);
        for (input, weight) in self.inputs[..taps(part)].iter().zip(&self.weights[part]) {
            sum += input * weight;
            energy += input * input;
        }
        self.energy = energy;
        let before = if part > 0 { i64::from(pixel[part - 1]) } else { 0 };
        let predicted = (before << FRACTION) + 4 * base + (sum >> (WEIGHT_BITS - 2));
        predicted.clamp(0, i64::from(range - 1) << FRACTION) as i32
    }

    /// Learns from the error, in eighths, of the last prediction.
    #[inline(always)]
    pub fn learn(&mut self, part: usize, error: i32) {
        let step = (i64::from(error) << 24) * RATE / (self.energy + CALM);
        for (weight, input) in self.weights[part].iter_mut().zip(&self.inputs[..taps(part)]) {
            *weight = (*weight + ((step * input) >> 16)).clamp(-MAX_WEIGHT, MAX_WEIGHT);
        }
    }
}

#[inline(always)]
fn taps(part: usize) -> usize {
    OWN + part * (OTHER + 1)
}

/// The size of the last error in each column, for each part.
pub(super) struct Errors(Vec<Parts>);

impl Errors {
    pub fn new(cols: usize) -> Result<Self> {
        Ok(Self(filled([0; 4], cols + 4)?))
    }

    /// The error to expect in a column, in 1/128, given the errors of the pixel's earlier parts.
    #[inline(always)]
    pub fn expected(&self, col: usize, part: usize, so_far: &Parts) -> i32 {
        let around = &self.0[col..col + 5];
        let around = |part: usize| {
            let [ww, w, n, ne, nee] = std::array::from_fn(|index| around[index][part]);
            2 * ww + 5 * w + 4 * n + 3 * ne + 2 * nee
        };
        match part {
            0 => around(0),
            _ => around(part) * 7 / 8 + 2 * so_far[part - 1],
        }
    }

    /// Records the sizes of a pixel's errors, in eighths. Some of the column's past stays in.
    #[inline(always)]
    pub fn record(&mut self, col: usize, errors: Parts) {
        let (left, kept) = (self.0[col + 1], &mut self.0[col + 2]);
        for part in 0..4 {
            kept[part] = (10 * errors[part] + 3 * (kept[part] + left[part])) / 16;
        }
    }
}

/// A size on a logarithmic scale with two steps to the octave.
#[inline(always)]
pub(super) fn half_octaves(size: i32) -> usize {
    let size = size as u32 + 2;
    let octave = size.ilog2();
    (2 * octave + (size >> (octave - 1) & 1) - 2) as usize
}

/// W + N - NW, kept between W and N.
#[inline(always)]
pub(super) fn clamped_gradient(west: i32, north: i32, north_west: i32) -> i32 {
    (west + north - north_west).max(west.min(north)).min(west.max(north))
}
