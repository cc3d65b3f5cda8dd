//! The light and the full value model: guess the pixel, or else code its parts.
//!
//! Three stages follow each other, each slower and more general than the last: the guesser for
//! colours that recur, slopes for steps that recur, and a fallback that can code any pixel.

mod novelty;
mod sketch;
mod slope;
mod spell;

use novelty::Novelty;
use sketch::Sketcher;
use slope::{Asked, Slopes};
use spell::Speller;

use super::ValueModel;
use super::alphabet::Alphabet;
use super::photo::Photo;
use crate::Result;
use crate::coding::guesser::{Guessed, Guesser, MAX_GUESSES};
use crate::coding::neighbours::{Place, W};
use crate::coding::{Extent, Strength};
use crate::entropy::Coder;
use crate::raster::Plane;

/// A pixel of one part is cheaper to spell, so that fewer guesses pay.
const SINGLE_PART_GUESSES: usize = 4;

/// What codes a pixel that was not guessed.
enum Fallback<'a> {
    /// There are two values, so it is the other one.
    Other,
    Light(Box<Sketcher>, Box<Photo<'a>>),
    Full(Box<Speller>),
}

/// A pixel that has been coded.
struct Coded {
    pixel: u64,
    /// Whether nothing that was remembered gave it.
    new: bool,
}

pub(super) struct GuessedModel<'a> {
    alphabet: &'a Alphabet,
    guesser: Guesser,
    guessed: Guessed,
    slopes: Slopes,
    fallback: Fallback<'a>,
    novelty: Novelty,
}

impl<'a> GuessedModel<'a> {
    pub fn new(strength: Strength, alphabet: &'a Alphabet, extent: Extent) -> Result<Self> {
        let guesses = match alphabet.len() {
            1 if alphabet.range(0) == 2 => 1,
            1 => SINGLE_PART_GUESSES,
            _ => MAX_GUESSES,
        };
        let fallback = match strength {
            _ if guesses == 1 => Fallback::Other,
            Strength::Full => Fallback::Full(Speller::new(extent, alphabet.len())?.into()),
            Strength::Light => {
                Fallback::Light(Sketcher::new().into(), Photo::new(alphabet, extent.cols)?.into())
            }
        };
        Ok(Self {
            alphabet,
            guesser: Guesser::new(strength, extent, guesses)?,
            guessed: Guessed::default(),
            slopes: Slopes::new(extent.count)?,
            fallback,
            novelty: Novelty::new(extent.cols)?,
        })
    }

    #[inline(always)]
    fn fall_back(&mut self, coder: &mut impl Coder, col: usize, actual: u64) -> Coded {
        let (alphabet, guessed) = (self.alphabet, &self.guessed);
        match &mut self.fallback {
            Fallback::Other => {
                Coded { pixel: other_value(coder, alphabet, guessed.near()[W], actual), new: false }
            }
            Fallback::Light(_, photo) if self.novelty.is_high(col) && !alphabet.is_list() => {
                Coded { pixel: photo.predict(coder, guessed.near(), col, actual), new: true }
            }
            Fallback::Light(sketcher, _) => sketcher.code(coder, alphabet, guessed, actual),
            Fallback::Full(speller) => {
                Coded { pixel: speller.code(coder, alphabet, guessed, col, actual), new: true }
            }
        }
    }
}

impl ValueModel for GuessedModel<'_> {
    fn follow(&mut self, col: usize, len: usize, distance: u32) {
        self.guesser.follow(col, len, distance);
    }

    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        actual: u64,
    ) -> u64 {
        let (alphabet, slopes_lead) = (self.alphabet, self.slopes.lead());
        let mut asked = None;
        if slopes_lead {
            let near = self.guesser.neighbourhood.of(plane, place.at);
            asked = self.slopes.ask(coder, alphabet, &near, &[], actual);
            if let Some(asked @ Asked { pixel: Some(pixel), .. }) = &asked {
                self.slopes.learn(alphabet, asked, *pixel);
                return *pixel;
            }
        }
        self.guesser.code(coder, plane, place, &mut self.guessed, actual);
        let guessed = &self.guessed;
        if guessed.pixel.is_none() && !slopes_lead && !matches!(self.fallback, Fallback::Other) {
            asked = self.slopes.ask(coder, alphabet, guessed.near(), guessed.wrong(), actual);
        }
        let Coded { pixel, new } = match guessed.pixel.or(asked.as_ref().and_then(|it| it.pixel)) {
            Some(pixel) => Coded { pixel, new: false },
            None => self.fall_back(coder, place.col, actual),
        };
        if let Some(asked) = &asked {
            self.slopes.learn(alphabet, asked, pixel);
        }
        self.novelty.note(place.col, new);
        self.guesser.learn(plane, place, &self.guessed, pixel);
        pixel
    }
}

/// Codes a pixel that is not `left`, in an alphabet of two values.
fn other_value(coder: &mut impl Coder, alphabet: &Alphabet, left: u64, actual: u64) -> u64 {
    let [first, second] = [0, 1].map(|number| alphabet.join([number, 0, 0, 0]));
    // Left of the first pixel is a 0, which may be neither value.
    if left == first || left != second && coder.flag(actual == second) { second } else { first }
}
