//! The value model for photographs: linear prediction, and no guessing.
//!
//! Noise keeps a photograph's colours from recurring, but each is close to a weighted sum of its
//! neighbours, and the errors nearby tell how close.

use super::ValueModel;
use super::alphabet::{Alphabet, Parts};
use super::linear::{Errors, FRACTION, Linear, OWN, half_octaves};
use super::residual::{Prediction, Residuals};
use crate::Result;
use crate::coding::neighbours::{Neighbourhood, Place};
use crate::entropy::Coder;
use crate::raster::Plane;

pub(super) struct Photo<'a> {
    alphabet: &'a Alphabet,
    neighbourhood: Neighbourhood,
    linear: Linear,
    errors: Errors,
    residuals: Residuals,
}

impl<'a> Photo<'a> {
    pub fn new(alphabet: &'a Alphabet, cols: usize) -> Result<Self> {
        Ok(Self {
            alphabet,
            neighbourhood: Neighbourhood::new(cols),
            linear: Linear::new(),
            errors: Errors::new(cols)?,
            residuals: Residuals::new(),
        })
    }

    /// Codes a pixel in column `col` that has these neighbours.
    #[inline(never)]
    pub fn predict(
        &mut self,
        coder: &mut impl Coder,
        near: &[u64; OWN],
        col: usize,
        actual: u64,
    ) -> u64 {
        let alphabet = self.alphabet;
        let near: [Parts; OWN] = alphabet.split_all(near);
        let actual = alphabet.split(actual);
        let (mut pixel, mut errors) = ([0; 4], [0; 4]);
        for part in 0..alphabet.len() {
            let range = alphabet.range(part);
            let exact = self.linear.predict(part, &near, &pixel, range);
            let value = (exact + 4) >> FRACTION;
            let doubt = half_octaves(self.errors.expected(col, part, &errors) >> 4);
            let upwards = exact >= value << FRACTION;
            let prediction = Prediction { part, range, value, upwards, doubt };
            pixel[part] = self.residuals.code(coder, prediction, actual[part]);
            let error = (pixel[part] << FRACTION) - exact;
            self.linear.learn(part, error);
            errors[part] = error.abs();
        }
        self.errors.record(col, errors);
        alphabet.join(pixel)
    }
}

impl ValueModel for Photo<'_> {
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        actual: u64,
    ) -> u64 {
        self.predict(coder, &self.neighbourhood.of(plane, place.at), place.col, actual)
    }
}
