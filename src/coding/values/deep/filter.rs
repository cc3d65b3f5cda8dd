//! An adaptive linear predictor (normalised least mean squares) whose weights go by the situation.
//!
//! Its weights are the sum of three sets: one that always serves, one for the texture and one for
//! how like the twin is. Inputs are scaled to fill 12 bits, so that samples of any depth fit the
//! lanes of a vector.

use wide::{i16x8, i32x4, i32x8};

use super::colours::{NNE, NNEE, NNW, NNWW, TWIN};
use super::forecast::Subject;
use super::scene::{EAST, SOUTH};
use crate::Result;
use crate::base::filled;
use crate::coding::neighbours::{N, NE, NEE, NN, NW, NWW, W, WW};
use crate::coding::values::alphabet::Parts;
use crate::entropy::digits;
use crate::entropy::lanes::products;

/// Inputs of the part itself, and of each of the two parts before it.
const OWN: usize = 20;
const CROSS: usize = 6;
const VECTORS: usize = (OWN + 2 * CROSS) / 8;
/// The bits that the largest input is scaled to.
const FILLED: u32 = 12;
/// Added to the inputs' energy, so that nearly flat areas do not throw the weights about.
const CALM: i64 = 20;
/// The sets of weights: the one for all, those of textures, and those of twins.
const TEXTURES: usize = 1;
const TWINS: usize = TEXTURES + 256;
const SETS: usize = TWINS + 32;
/// The rates of those, in 1/128. A texture is seldom seen, and must learn much each time.
const RATES: [i64; 3] = [9, 44, 4];

/// The inputs of one prediction.
#[derive(Default)]
pub(super) struct Inputs {
    scaled: [i16x8; VECTORS],
    /// The binary digits of the largest input before it was scaled.
    size: u32,
    energy: i64,
    /// The prediction without any weights, in eighths.
    centre: i32,
    sets: [usize; 3],
}

/// The inputs from the levels of the part itself, in halves.
#[inline(always)]
fn own_inputs(of: &Subject<'_>, fitted: i32) -> [i32; OWN] {
    let step = |to: usize, from: usize| 2 * (of.own(to) - of.own(from));
    let twin = |index: usize| of.level(&of.colours.twin_near[index]);
    let base = of.own(W) + of.own(N);
    [
        step(W, NW),
        step(N, NW),
        step(NE, N),
        step(NN, N),
        step(WW, W),
        step(NNE, NE),
        step(NWW, NW),
        step(NNW, NW),
        step(NEE, NE),
        step(NNWW, NWW),
        step(NNEE, NEE),
        2 * of.own(TWIN) - twin(W) - twin(N),
        2 * (twin(W) - twin(NW)),
        2 * (twin(N) - twin(NW)),
        2 * (twin(NE) - twin(N)),
        2 * (twin(EAST) - of.own(TWIN)),
        2 * (twin(SOUTH) - of.own(TWIN)),
        2 * of.own(TWIN) - base,
        (of.level(&of.colours.echoed) >> 2) - base,
        (fitted >> 2) - 2 * of.followed(of.pixel) - base,
    ]
}

/// The inputs from an earlier part, in halves.
#[inline(always)]
fn cross_inputs(of: &Subject<'_>, surprise: i32) -> [i32; CROSS] {
    let (now, step) =
        (of.level(of.pixel), |to: usize, from: usize| 2 * (of.own(to) - of.own(from)));
    [
        step(W, NW),
        step(N, NW),
        step(NE, N),
        2 * now - of.own(W) - of.own(N),
        2 * (now - of.own(TWIN)),
        surprise >> 2,
    ]
}

/// Which of eight neighbours lie above the mean of the nearest four.
#[inline(always)]
fn texture(of: &Subject<'_>) -> usize {
    let near = &of.colours.all[..8];
    let sum: i32 = near[..4].iter().map(|colour| colour[of.part]).sum();
    near.iter().fold(0, |bits, colour| 2 * bits + usize::from(4 * colour[of.part] > sum))
}

impl Inputs {
    /// `fitted` is another prediction, and `surprises` are the errors in the earlier parts.
    #[inline(always)]
    pub fn new(of: &Subject<'_>, fitted: i32, surprises: &Parts) -> Self {
        let mut halves = [0; 8 * VECTORS];
        halves[..OWN].copy_from_slice(&own_inputs(of, fitted));
        for (part, inputs) in (0..of.part).rev().zip(halves[OWN..].as_chunks_mut().0) {
            let earlier = Subject { part, follows: of.follows && part == 1, ..*of };
            *inputs = cross_inputs(&earlier, surprises[part]);
        }
        let size = digits(halves.iter().fold(1, |all, input| all | input.unsigned_abs()));
        let (mut scaled, mut energy) = ([i16x8::ZERO; VECTORS], i32x4::ZERO);
        for (to, &from) in scaled.iter_mut().zip(halves.as_chunks::<8>().0) {
            *to = i16x8::from_i32x8_saturate((i32x8::from(from) << FILLED) >> size);
            energy += to.dot(*to);
        }
        Self {
            scaled,
            size,
            energy: i64::from(energy.reduce_add()) + (CALM << (2 * FILLED) >> (2 * size)) + 1,
            centre: 8 * of.followed(of.pixel) + 4 * (of.own(W) + of.own(N)),
            sets: [0, TEXTURES + texture(of), TWINS + of.scene.twin_class()],
        }
    }
}

/// Sets of weights, in units of 2^-28.
pub(super) struct Filter(Vec<[i32x8; VECTORS]>);

impl Filter {
    pub fn new() -> Result<Self> {
        filled([i32x8::ZERO; VECTORS], SETS).map(Self)
    }

    /// The prediction, in eighths.
    #[inline(always)]
    pub fn predict(&self, inputs: &Inputs) -> i32 {
        let (mut sum, [a, b, c]) = (i32x4::ZERO, inputs.sets);
        for (index, &input) in inputs.scaled.iter().enumerate() {
            let weight = self.0[a][index] + self.0[b][index] + self.0[c][index];
            sum += i16x8::from_i32x8_saturate(weight >> 16u32).dot(input);
        }
        let sum = sum.to_array().into_iter().fold(0, i32::wrapping_add);
        inputs.centre + (((i64::from(sum) << inputs.size) + (1 << 21)) >> 22) as i32
    }

    /// Learns from the `error` of that prediction.
    #[inline(always)]
    pub fn learn(&mut self, inputs: &Inputs, error: i32) {
        let unit = (i64::from(error) << (35 - inputs.size)) / inputs.energy;
        for (set, rate) in inputs.sets.into_iter().zip(RATES) {
            let step = i16x8::splat(((unit * rate + 8) >> 4).clamp(-32767, 32767) as i16);
            for (weight, &input) in self.0[set].iter_mut().zip(&inputs.scaled) {
                *weight += products(input, step);
            }
        }
    }
}
