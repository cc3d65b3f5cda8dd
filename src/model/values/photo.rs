//! The value model for photographs: linear prediction, and no guessing.

use super::ValueModel;
use super::alphabet::{Alphabet, Parts};
use super::linear::{Errors, FRACTION, Linear, OWN, half_octaves};
use super::residual::Residuals;
use crate::Result;
use crate::model::plane::{Neighbourhood, Plane};
use crate::model::range::Coder;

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
            let rounded = (exact + 4) >> FRACTION;
            let context = half_octaves(self.errors.expected(col, part, &errors) >> 4);
            let prediction = (rounded, exact >= rounded << FRACTION, range);
            pixel[part] = self.residuals.code(coder, (part, context), prediction, actual[part]);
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
        (at, col): (usize, usize),
        actual: u64,
    ) -> u64 {
        self.predict(coder, &self.neighbourhood.of(plane, at), col, actual)
    }
}
