//! The light and the full value model: guess the pixel, or else code its parts.

use super::ValueModel;
use super::alphabet::Alphabet;
use super::guess::{Guessed, Guesser, MAX_GUESSES};
use super::novelty::Novelty;
use super::photo::Photo;
use super::sketch::Sketcher;
use super::slope::{Asked, Slopes};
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
    slopes: Slopes,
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
            slopes: Slopes::new(count)?,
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
        let Self { alphabet, guesser, guessed, slopes, fallback, novelty } = self;
        let (leading, mut asked) = (slopes.lead(), None);
        if leading {
            asked = slopes.ask(
                coder,
                alphabet,
                (&guesser.neighbourhood.of(plane, place.0), &[]),
                actual,
            );
            if let Some(asked @ Asked { pixel: Some(pixel), .. }) = &asked {
                slopes.learn(alphabet, asked, *pixel);
                return *pixel;
            }
        }
        guesser.code(coder, plane, place, guessed, actual);
        if guessed.pixel.is_none() && !leading && !matches!(fallback, Fallback::Other) {
            asked = slopes.ask(coder, alphabet, (&guessed.near, guessed.wrong()), actual);
        }
        let col = place.1;
        let (pixel, new) =
            match (guessed.pixel.or(asked.as_ref().and_then(|asked| asked.pixel)), fallback) {
                (Some(pixel), _) => (pixel, false),
                (_, Fallback::Other) => {
                    (other_value(coder, alphabet, guessed.near[W], actual), false)
                }
                (_, Fallback::Light(_, photo)) if novelty.is_high(col) && !alphabet.is_list() => {
                    (photo.predict(coder, &guessed.near, col, actual), true)
                }
                (_, Fallback::Light(sketcher, _)) => {
                    sketcher.code(coder, alphabet, guessed, actual)
                }
                (_, Fallback::Full(speller)) => {
                    (speller.code(coder, alphabet, (guessed, col), actual), true)
                }
            };
        if let Some(asked) = &asked {
            slopes.learn(alphabet, asked, pixel);
        }
        novelty.note(col, new);
        guesser.learn(plane, place, guessed, pixel);
        pixel
    }
}

/// Codes a pixel that is not `left`, in an alphabet of two values.
fn other_value(coder: &mut impl Coder, alphabet: &Alphabet, left: u64, actual: u64) -> u64 {
    let [first, second] = [0, 1].map(|number| alphabet.join([number, 0, 0, 0]));
    // Left of the first pixel is a 0, which may be neither value.
    if left == first || left != second && flag(coder, actual == second) { second } else { first }
}
