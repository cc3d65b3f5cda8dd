//! The deep value model, for the highest efforts: guess the pixel, or else spell its parts.
//!
//! It has the stages of the full model, and gives each far more to go by. Above all it looks for
//! earlier cells with like surroundings, which help both where pixels repeat and where they nearly
//! do. Plain areas, flat or evenly sloping, are spared all that.

mod blend;
mod colours;
mod echoes;
mod filter;
mod forecast;
mod judge;
mod proposals;
mod samples;
mod scene;
mod shades;
mod spell;
mod spread;

use echoes::Echoes;
use judge::Judge;
use proposals::{Guess, Proposals};
use samples::Samples;
use scene::{Scene, Twin};
use shades::{CLOSE, Shades, WHOLE};
use spell::Speller;

use super::alphabet::Alphabet;
use super::split::Few;
use super::{Band, ValueModel};
use crate::Result;
use crate::base::filled;
use crate::coding::near::Guide;
use crate::coding::neighbours::{N, NW, Neighbourhood, Place, W};
use crate::entropy::{Coder, Context, FineCounter, digits};
use crate::raster::Plane;

/// Columns this far apart share what is kept for them, which bounds its memory.
const COLUMNS: usize = 1 << 12;
/// After so many pixels on an even slope, the next is taken to be on it too.
const STREAK: u32 = 256;
/// The most wrong guesses.
const GUESSES: usize = 6;
/// The hope that a guess must exceed, of 2^16: for a pixel of one part, and else for the first guess
/// and for later ones. Those two rise by their second number for each step of the speller's aim.
const SINGLE_PART_HOPE: i32 = 2000;
const FIRST_HOPE: [i32; 2] = [7680, 500];
const LATER_HOPE: [i32; 2] = [2560, 150];
/// A guess with more hope than this is asked however well the speller aims.
const SURE_HOPE: i32 = 58880;

pub(super) struct Deep<'a> {
    alphabet: &'a Alphabet,
    samples: Samples,
    neighbourhood: Neighbourhood,
    shades: Shades<'a>,
    echoes: Echoes,
    proposals: Proposals,
    judge: Judge,
    speller: Speller,
    scene: Scene,
    /// The colour of each column's last flat area.
    grounds: Vec<u64>,
    /// Whether a pixel ends a plain area.
    ends: [FineCounter; 4],
    /// For how many telling pixels the slope has been right.
    streak: u32,
}

impl<'a> Deep<'a> {
    pub fn new(alphabet: &'a Alphabet, band: &Band<'_>) -> Result<Self> {
        let (cols, samples) = (band.cols(), Samples::of(band.solved.layout));
        let bits = digits(band.extent().count as u32);
        // Larger tables would gain a few bytes in a thousand, and miss the cache.
        let spelling_bits = (bits + digits(alphabet.len() as u32) + 4).clamp(14, 22);
        Ok(Self {
            alphabet,
            samples,
            neighbourhood: Neighbourhood::new(cols),
            shades: Shades::new(alphabet, cols, (band.known() + band.rows.len()) * cols)?,
            echoes: Echoes::new(cols, (bits + 1).clamp(10, 18))?,
            proposals: Proposals::new(samples, (bits + 1).clamp(10, 17))?,
            judge: Judge::new((bits + 3).clamp(14, 20))?,
            speller: Speller::new(cols, alphabet.len(), spelling_bits)?,
            scene: Scene::default(),
            grounds: filled(0, cols.min(COLUMNS))?,
            ends: [FineCounter::SELDOM; _],
            streak: 0,
        })
    }

    /// In a plain area, asks first whether the pixel continues it.
    #[inline(always)]
    fn code_cell(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        guide: Option<&Guide>,
        actual: u64,
    ) -> u64 {
        self.shades.catch_up(plane, place.at);
        let near = self.neighbourhood.of(plane, place.at);
        let template = self.shades.around(place.at);
        let slope = self.samples.step(near[N], near[NW], near[W]);
        let level = near.iter().all(|&pixel| pixel == near[W]);
        if level {
            self.grounds[place.col % COLUMNS] = near[W];
        }
        let like_west = template.equal_to(self.shades.back(1) as u8);
        let flat = level
            && like_west & CLOSE == CLOSE
            && self.echoes.trailed(plane, place).is_none_or(|pixel| pixel == slope)
            && guide.is_none_or(|guide| guide.pixel == slope);
        let mut wrong = Few::default();
        if flat || self.streak >= STREAK {
            let context = Context::EMPTY.flag(flat).flag(guide.is_some() || like_west == WHOLE);
            if !self.ends[context.index()].code(coder, actual != slope) {
                return slope;
            }
            wrong.push(slope);
        }
        let scene = &mut self.scene;
        (scene.near, scene.template) = (near, template);
        (scene.guide, scene.ground) = (guide.copied(), self.grounds[place.col % COLUMNS]);
        let pixel = self.code_with_care(coder, plane, place, wrong, actual);
        let telling = pixel != near[W] && pixel != near[N];
        self.streak = if pixel == slope { self.streak + u32::from(telling) } else { 0 };
        pixel
    }

    #[inline(never)]
    fn code_with_care(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        mut wrong: Few<u64>,
        actual: u64,
    ) -> u64 {
        let scene = &mut self.scene;
        scene.look_closer(&self.shades, place.col, plane.cols);
        self.echoes.find(plane, &self.shades, place, scene);
        scene.twin = match &scene.guide {
            Some(guide) => Twin::of_guide(plane, guide),
            None => Twin::at(plane, place.at, scene.echoes.best().distance),
        };
        self.proposals.gather(scene);
        wrong.all().iter().for_each(|&pixel| self.proposals.rule_out(pixel));
        let (scene, west) = (&self.scene, self.scene.near[W]);
        let pixel = loop {
            let best = self.proposals.best(wrong.all().len() as u32);
            let Some(guess) = best.as_ref().filter(|guess| self.is_worth_asking(guess)) else {
                break self.speller.code(coder, self.alphabet, scene, wrong.all(), best, actual);
            };
            let case = judge::Case {
                scene,
                guess,
                shade: self.shades.of(guess.pixel),
                runs: self.proposals.runs,
                wrong: wrong.all(),
            };
            if self.judge.code(coder, &case, guess.pixel == actual) {
                break guess.pixel;
            }
            wrong.push(guess.pixel);
            self.proposals.rule_out(guess.pixel);
        };
        self.proposals.learn(west, pixel);
        self.echoes.learn(place.col, &scene.echoes, pixel);
        pixel
    }

    /// The speller weighs a guess against its predictions, and the judge does not. So the better
    /// those are, the surer a guess must be.
    #[inline(always)]
    fn is_worth_asking(&self, guess: &Guess) -> bool {
        let [base, rise] = match (self.alphabet.len(), guess.rank) {
            (1, _) => [SINGLE_PART_HOPE, 0],
            (_, 0) => FIRST_HOPE,
            _ => LATER_HOPE,
        };
        let needed = (base + rise * self.speller.aim()).min(SURE_HOPE);
        (guess.rank as usize) < GUESSES && i32::from(guess.hope) > needed
    }
}

impl ValueModel for Deep<'_> {
    fn follow(&mut self, col: usize, len: usize, distance: u32) {
        self.echoes.follow(col, len, distance);
    }

    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        actual: u64,
    ) -> u64 {
        self.code_cell(coder, plane, place, None, actual)
    }

    #[inline(always)]
    fn code_guided(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        guide: &Guide,
        actual: u64,
    ) -> u64 {
        self.code_cell(coder, plane, place, Some(guide), actual)
    }
}
