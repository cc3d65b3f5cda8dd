//! The context-mixing value models: guess the pixel, or else spell it out.

use super::ValueModel;
use super::alphabet::Alphabet;
use super::guess::Guesser;
use super::spell::Speller;
use crate::Result;
use crate::model::plane::{N, Plane, W};
use crate::model::range::Coder;

/// The default model, or with `FULL` the strongest.
pub(super) struct Mixing<'a, const FULL: bool> {
    alphabet: &'a Alphabet,
    guesser: Guesser<FULL>,
    speller: Speller<FULL>,
}

impl<'a, const FULL: bool> Mixing<'a, FULL> {
    pub fn new(alphabet: &'a Alphabet, cols: usize, count: usize) -> Result<Self> {
        let single = alphabet.len() == 1;
        let binary = single && alphabet.range(0) == 2;
        let guesses = if single { 3 } else { 5 } as usize;
        Ok(Self {
            alphabet,
            guesser: Guesser::new(cols, count, binary, guesses)?,
            speller: Speller::new(cols, if binary { 0 } else { count }, alphabet.len())?,
        })
    }
}

impl<const FULL: bool> ValueModel for Mixing<'_, FULL> {
    fn follow(&mut self, col: usize, len: usize, distance: u32) {
        self.guesser.follow(col, len, distance);
    }

    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: (usize, usize),
        actual: u64,
    ) -> u64 {
        let guessed = self.guesser.code(coder, plane, place, actual);
        let pixel = if let Some(pixel) = guessed.pixel {
            self.speller.skip(place.1);
            pixel
        } else {
            let (tracked, distance) = guessed.tracked;
            let there: [u64; 2] =
                self.guesser.neighbourhood.of(plane, place.0.saturating_sub(distance));
            let setting = (&guessed, [tracked, there[W], there[N]], place.1);
            self.speller.code(coder, self.alphabet, setting, actual)
        };
        self.guesser.learn(plane, place, &guessed, pixel);
        pixel
    }
}
