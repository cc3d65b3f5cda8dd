//! The odds of a level, blended from several predictions of it.
//!
//! Each prediction spreads weight over the levels around it, by their distance. When the level is
//! known, the predictions share the credit by what each gave it, and their weights move towards
//! their shares. That learns in a few steps, where a mixer of contexts would need hundreds.

use crate::entropy::{Coder, digits};

/// The number of predictions.
pub(super) const PREDICTIONS: usize = 5;

/// A miss is 0, or has a sign and 1 to 8 digits: its *class* is 8 plus or minus the digits.
const CLASSES: usize = 17;
const EXACT: usize = 8;

/// A prediction is judged by its last miss: none, one of up to this many digits, or a larger one.
const NEAR_DIGITS: u32 = 2;
const FORMS: usize = 3;

/// The whole credit for one level.
const CREDIT: u32 = 1 << 16;
/// The weights at first, in 1/1024 of the credit, by the form and the digits of the miss.
const PRIOR: [[u32; 9]; FORMS] = [
    [80, 6, 4, 4, 6, 4, 4, 6, 8],
    [24, 16, 10, 10, 10, 4, 4, 4, 4],
    [24, 6, 6, 10, 16, 12, 16, 12, 28],
];
/// Weights move by one over the patience, which grows from the first figure to the second. More of
/// it would average better, but one palette is often several of different make.
const FIRST_PATIENCE: u32 = 5;
const MAX_PATIENCE: u32 = 20;

/// What one prediction has earned in one form.
#[derive(Clone, Copy)]
struct Standing {
    weights: [u32; CLASSES],
    patience: u32,
}

/// The weights for one channel.
pub(super) struct Blend([[Standing; FORMS]; PREDICTIONS]);

/// A prediction, and its last miss.
#[derive(Clone, Copy)]
pub(super) struct Prediction {
    pub level: u8,
    pub last_miss: u8,
}

impl Prediction {
    fn form(self) -> usize {
        let digits = digits(self.last_miss.into());
        usize::from(digits > 0) + usize::from(digits > NEAR_DIGITS)
    }

    fn class(self, level: u8) -> usize {
        let digits = digits(level.abs_diff(self.level).into()) as usize;
        if level < self.level { EXACT - digits } else { EXACT + digits }
    }
}

impl Standing {
    /// The weight of each single level of a class.
    fn density(&self, class: usize) -> u64 {
        u64::from(self.weights[class]) << 7 >> class.abs_diff(EXACT).saturating_sub(1)
    }

    fn learn(&mut self, class: usize, share: u32) {
        self.weights.iter_mut().for_each(|weight| *weight -= *weight / self.patience);
        self.weights[class] += share / self.patience;
        self.patience = (self.patience + 1).min(MAX_PATIENCE);
    }
}

impl Blend {
    pub fn new() -> Self {
        let standing = |form: usize| Standing {
            weights: std::array::from_fn(|class| {
                PRIOR[form][class.abs_diff(EXACT)] * (CREDIT / 1024)
            }),
            patience: FIRST_PATIENCE,
        };
        Self([std::array::from_fn(standing); PREDICTIONS])
    }

    /// Codes a level of `bits` bits.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        predictions: &[Prediction; PREDICTIONS],
        bits: u32,
        level: u8,
    ) -> u8 {
        let below = self.running_sums(predictions);
        let found = (0..bits).rev().fold(0, |low: usize, place| {
            let [start, middle, end] = [0, 1, 2].map(|halves| below[low + (halves << place)]);
            let chance = (((end - middle) << 16) / (end - start)).clamp(1, 65535);
            low + (usize::from(coder.bit(level >> place & 1 == 1, chance as u32)) << place)
        });
        let total = below[found + 1] - below[found];
        for (standings, prediction) in self.0.iter_mut().zip(predictions) {
            let (standing, class) =
                (&mut standings[prediction.form()], prediction.class(found as u8));
            standing.learn(class, (standing.density(class) * u64::from(CREDIT) / total) as u32);
        }
        found as u8
    }

    /// For each level, the weight of all levels below it.
    fn running_sums(&self, predictions: &[Prediction; PREDICTIONS]) -> [u64; 257] {
        // Weights only change where a class starts, so it is enough to note the changes.
        let mut changes = [0; 257];
        for (standings, prediction) in self.0.iter().zip(predictions) {
            let mut before = 0;
            for class in 0..CLASSES {
                let miss = match class.checked_sub(EXACT) {
                    Some(digits) => (1 << digits) / 2,
                    None => 1 - (1 << (EXACT - class)),
                };
                let density = standings[prediction.form()].density(class) as i64;
                changes[(i32::from(prediction.level) + miss).clamp(0, 256) as usize] +=
                    density - before;
                before = density;
            }
        }
        let (mut weight, mut sum) = (1, 0);
        changes.map(|change| {
            weight += change;
            sum += weight;
            (sum - weight) as u64
        })
    }
}
