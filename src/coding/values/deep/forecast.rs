//! Numerical predictions of each part of a pixel, and how far each can be trusted.
//!
//! No one prediction suits photographs, ramps and the smoothed edges of letters alike. So there are
//! several, and the speller learns which to believe from the errors that each has made nearby.

use super::COLUMNS;
use super::blend::{self, Fit};
use super::colours::{Colours, GROUND, NNE, TWIN};
use super::filter::{Filter, Inputs};
use super::scene::Scene;
use super::spread::{SIGNS, Spread};
use crate::Result;
use crate::base::filled;
use crate::coding::neighbours::{N, NE, NN, NW, W, WW};
use crate::coding::values::alphabet::Parts;
use crate::coding::values::linear::{clamped_gradient, half_octaves};
use crate::entropy::digits;

/// The number of predictions. The first few come with a width, for a bell curve.
pub(super) const PREDICTIONS: usize = 9;
pub(super) const BELLS: usize = 3;
/// The places of the filter's prediction, of that from other pixels' colours, and of the gradient.
pub(super) const LINEAR: usize = 0;
pub(super) const FITTED: usize = 1;
pub(super) const GRADIENT: usize = 3;

/// One part of a pixel whose earlier parts are known.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub scene: &'a Scene,
    pub colours: &'a Colours,
    pub pixel: &'a Parts,
    pub part: usize,
    pub range: i32,
    /// Whether it tends to rise and fall with the part before, as red and blue do.
    pub follows: bool,
    /// The number of wrong guesses.
    pub asked: usize,
}

impl Subject<'_> {
    /// This part of a colour, less the part that it follows.
    #[inline(always)]
    pub fn level(&self, colour: &Parts) -> i32 {
        colour[self.part] - self.followed(colour)
    }

    #[inline(always)]
    pub fn followed(&self, colour: &Parts) -> i32 {
        if self.follows { colour[self.part - 1] } else { 0 }
    }

    /// The level of one of the colours.
    #[inline(always)]
    pub fn own(&self, index: usize) -> i32 {
        self.level(&self.colours.all[index])
    }

    /// The twin's part, moved as far as W and N lie from the twin's, in eighths.
    #[inline(always)]
    fn copied(&self) -> i32 {
        let moved = |index: usize| self.own(index) - self.level(&self.colours.twin_near[index]);
        8 * (self.followed(self.pixel) + self.own(TWIN)) + 4 * (moved(W) + moved(N))
    }

    /// All predictions, in eighths.
    #[inline(always)]
    fn predictions(&self, linear: i32, fitted: i32) -> [i32; PREDICTIONS] {
        let Self { colours, pixel, part, .. } = *self;
        let (all, before, copied) = (&colours.all, self.followed(pixel), self.copied());
        let plain = |index: usize| 8 * all[index][part];
        let gradient = 8 * (before + clamped_gradient(self.own(W), self.own(N), self.own(NW)));
        let slope = plain(W) + plain(N) - plain(NW);
        if part == 0 {
            let (down, across) = (2 * plain(N) - plain(NN), 2 * plain(W) - plain(WW));
            let slant = plain(N) + plain(NE) - plain(NNE);
            return [linear, fitted, copied, gradient, plain(TWIN), down, across, slope, slant];
        }
        let apart = |a: &Parts, b: &Parts| {
            (0..3).map(|at| if at < part { (a[at] - b[at]).abs() } else { 0 }).sum::<i32>()
        };
        let ink = least(&all[..=NN], |colour| -apart(colour, &all[GROUND]));
        let (darkest, brightest) =
            (least(all, |colour| colour[0]), least(all, |colour| -colour[0]));
        let line = blend::by_line(darkest, brightest, pixel, part);
        let on_ground = blend::by_line(&all[GROUND], ink, pixel, part);
        let likest = 8 * (before + self.level(least(all, |colour| apart(colour, pixel))));
        [linear, fitted, line, gradient, copied, on_ground, likest, slope, 8 * pixel[part - 1]]
    }

    /// How much the nearest levels differ.
    #[inline(always)]
    fn activity(&self) -> i32 {
        let apart = |a: usize, b: usize| (self.own(a) - self.own(b)).abs();
        apart(W, NW) + apart(N, NW) + apart(N, NE) + apart(N, NN) + apart(W, WW)
    }
}

/// The first of the colours with the least `key`.
#[inline(always)]
fn least(colours: &[Parts], key: impl Fn(&Parts) -> i32) -> &Parts {
    let ranked = colours.iter().zip(0..).map(|(colour, index)| 16 * key(colour) + index);
    &colours[(ranked.min().unwrap_or(0) & 15) as usize]
}

/// What is expected of one part. The next part of the pixel builds on it.
#[derive(Default)]
pub(super) struct Forecast {
    /// In eighths.
    pub values: [i32; PREDICTIONS],
    /// The size of each one's errors nearby, in half octaves.
    pub doubts: [usize; PREDICTIONS],
    /// The error to expect of the first few, in 1/128.
    pub widths: [i32; BELLS],
    signs: [[usize; SIGNS]; BELLS],
    inputs: Inputs,
    /// The size of each one's error in the last part that was learnt, in eighths.
    pub errors: [i32; PREDICTIONS],
    /// By how much each earlier part exceeded the linear prediction, in eighths.
    surprises: Parts,
}

/// What is learnt about one part.
pub(super) struct Forecaster {
    filter: Filter,
    spreads: [Spread; BELLS],
    /// The sizes of the last errors in each column and in two more at either end, in eighths.
    errors: Vec<[i32; PREDICTIONS]>,
}

impl Forecaster {
    pub fn new(cols: usize) -> Result<Self> {
        let errors = filled([0; PREDICTIONS], cols.min(COLUMNS) + 4)?;
        Ok(Self { filter: Filter::new()?, spreads: std::array::from_fn(|_| Spread::new()), errors })
    }

    #[inline(always)]
    pub fn predict(&self, of: &Subject<'_>, to: &mut Forecast) {
        let (part, top) = (of.part, 8 * (of.range - 1));
        let fit = match part {
            0 => Fit { value: of.colours.echoed[0], scatter: 0 },
            _ => blend::by_plane(&of.colours.all, of.pixel, part),
        };
        let fitted = fit.value.clamp(0, top);
        to.inputs = Inputs::new(of, fitted, &to.surprises);
        to.values = of.predictions(self.filter.predict(&to.inputs), fitted);
        to.values.iter_mut().for_each(|value| *value = (*value).clamp(0, top));

        let errors = &self.errors[of.scene.col % COLUMNS..][..5];
        let activity = half_octaves(2 * of.activity());
        let nearby: [i32; PREDICTIONS] = std::array::from_fn(|index| {
            let at = |col: usize| errors[col][index];
            (2 * at(0) + 5 * at(1) + 4 * at(2) + 3 * at(3) + 2 * at(4)) >> 4
        });
        for (index, nearby) in nearby.into_iter().enumerate() {
            let (value, earlier) = (to.values[index], to.errors[index]);
            to.doubts[index] = half_octaves(if part > 1 { (nearby + earlier) / 2 } else { nearby });
            if index < BELLS {
                let other = to.values[if index == FITTED { LINEAR } else { FITTED }];
                let [a, b, c] = match part {
                    0 => [
                        half_octaves(value.min(top - value)),
                        of.asked,
                        half_octaves((value - of.copied()).abs()),
                    ],
                    _ => [
                        half_octaves(earlier),
                        digits(fit.scatter) as usize,
                        half_octaves(to.surprises[0].abs()),
                    ],
                };
                let discord = half_octaves((value - other).abs());
                to.signs[index] =
                    [half_octaves(nearby), activity, discord, of.scene.twin_class(), a, b, c];
                to.widths[index] = self.spreads[index].expected(&to.signs[index]);
            }
        }
    }

    /// Learns the `value` of the part that was last predicted.
    #[inline(always)]
    pub fn learn(&mut self, of: &mut Forecast, col: usize, part: usize, value: i32) {
        of.surprises[part] = 8 * value - of.values[LINEAR];
        self.filter.learn(&of.inputs, of.surprises[part]);
        let (left, kept) = (self.errors[col % COLUMNS + 1], &mut self.errors[col % COLUMNS + 2]);
        for index in 0..PREDICTIONS {
            of.errors[index] = (8 * value - of.values[index]).abs();
            kept[index] = (10 * of.errors[index] + 3 * (kept[index] + left[index])) >> 4;
        }
        for (index, spread) in self.spreads.iter_mut().enumerate() {
            spread.learn(&of.signs[index], of.widths[index], of.errors[index]);
        }
    }
}
