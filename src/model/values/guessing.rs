//! The light and the full value model: guess the pixel, or else code its parts.

use super::ValueModel;
use super::alphabet::Alphabet;
use super::guess::{Guessed, Guesser, MAX_GUESSES};
use super::novelty::Novelty;
use super::photo::Photo;
use super::sketch::Sketcher;
use super::spell::Speller;
use crate::Result;
use crate::model::header::flag;
use crate::model::plane::{Plane, W};
use crate::model::range::Coder;

/// A pixel of one part is cheaper to spell, so that fewer guesses pay.
const SINGLE_PART_GUESSES: usize = 4;

/// What codes a pixel that was not guessed.
enum Fallback<'a> {
    /// There are two values, so it is the other one.
    Other,
    Light(Box<Sketcher>, Box<Photo<'a>>),
    Full(Box<Speller>),
}

pub(super) struct Guessing<'a> {
    alphabet: &'a Alphabet,
    guesser: Guesser,
    guessed: Guessed,
    fallback: Fallback<'a>,
    novelty: Novelty,
}

impl<'a> Guessing<'a> {
    /// A model for `count` pixels in rows of `cols`.
    pub fn new(full: bool, alphabet: &'a Alphabet, (cols, count): (usize, usize)) -> Result<Self> {
        let guesses = if alphabet.len() == 1 { SINGLE_PART_GUESSES } else { MAX_GUESSES };
        let (guesses, fallback) = if alphabet.len() == 1 && alphabet.range(0) == 2 {
            (1, Fallback::Other)
        } else if full {
            (guesses, Fallback::Full(Box::new(Speller::new(cols, count, alphabet.len())?)))
        } else {
            (
                guesses,
                Fallback::Light(Box::new(Sketcher::new()), Box::new(Photo::new(alphabet, cols)?)),
            )
        };
        Ok(Self {
            alphabet,
            guesser: Guesser::new(full, (cols, count), guesses)?,
            guessed: Guessed::default(),
            fallback,
            novelty: Novelty::new(cols)?,
        })
    }
}

impl ValueModel for Guessing<'_> {
    fn follow(&mut self, col: usize, len: usize, distance: u32) {
        self.guesser.follow(col, len, distance);
    }

    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: (usize, usize),
        actual: u64,
    ) -> u64 {
        let Self { alphabet, guesser, guessed, fallback, novelty } = self;
        guesser.code(coder, plane, place, guessed, actual);
        let mut new = false;
        let pixel = guessed.pixel.unwrap_or_else(|| match fallback {
            Fallback::Other => {
                // Left of the first pixel is a 0, which may be neither value.
                let values = [0, 1].map(|number| alphabet.join([number, 0, 0, 0]));
                let second = values
                    .iter()
                    .position(|&value| value == guessed.near[W])
                    .map(|number| number == 0);
                values[usize::from(second.unwrap_or_else(|| flag(coder, actual == values[1])))]
            }
            Fallback::Light(_, photo) if novelty.is_high(place.1) && !alphabet.is_list() => {
                new = true;
                photo.predict(coder, &guessed.near, place.1, actual)
            }
            Fallback::Light(sketcher, _) => {
                let pixel;
                (pixel, new) = sketcher.code(coder, alphabet, guessed, actual);
                pixel
            }
            Fallback::Full(speller) => speller.code(coder, alphabet, (guessed, place.1), actual),
        });
        novelty.note(place.1, new);
        guesser.learn(plane, place, guessed, pixel);
        pixel
    }
}
