//! The guesser asks "is the pixel this one?" for a few likely values.
//!
//! Drawn images use few colours, in arrangements that recur. So a pixel nearly always equals a
//! neighbour, or what followed the same neighbours before, or the pixel at an offset that did well
//! nearby. One yes or no then replaces all its bits, whatever its depth. Tile maps use the same
//! guesser for the kinds of their tiles.

mod candidates;
mod judge;
mod memory;
mod trail;

use candidates::Candidates;
use judge::{Case, Judge};
use memory::{LARGE, Memories};
use trail::Trail;

use super::neighbours::{N, NEAR, Neighbourhood, Place, W};
use super::{Extent, Strength};
use crate::Result;
use crate::base::filled;
use crate::entropy::{Coder, Context, Counter, digits};
use crate::raster::Plane;

/// The most values that are tried.
pub(super) const MAX_GUESSES: usize = 6;

/// A trail, and the pixel that it points to.
#[derive(Clone, Copy, Default)]
struct Tracked {
    trail: Trail,
    pixel: u64,
}

/// What lies around one pixel.
#[derive(Default)]
struct Surroundings {
    near: [u64; NEAR],
    /// The hashes of its large, medium and small neighbourhood.
    hashes: [u64; 3],
    /// The trails of its left and upper neighbour, the better one first.
    best: Tracked,
    other: Tracked,
    /// Which of W, N and NE an equation gave.
    covered: u32,
}

impl Surroundings {
    /// Whether all neighbours and the best trail have one value.
    #[inline(always)]
    fn is_flat(&self) -> bool {
        let west = self.near[W];
        self.near.iter().fold(self.best.pixel ^ west, |unlike, pixel| unlike | pixel ^ west) == 0
    }
}

/// What came of guessing one pixel. It is reused from pixel to pixel, which spares copying it.
#[derive(Default)]
pub(super) struct Guessed {
    /// The pixel, if a guess was right.
    pub pixel: Option<u64>,
    seen: Surroundings,
    wrong: [u64; MAX_GUESSES],
    wrong_count: usize,
    /// The distance to the last place with the same large neighbourhood, or 0.
    last_seen: usize,
    /// The pixel continued a flat area, and there is nothing to learn from it.
    stayed_flat: bool,
}

impl Guessed {
    /// The pixel's neighbours.
    #[inline(always)]
    pub fn near(&self) -> &[u64; NEAR] {
        &self.seen.near
    }

    /// The values that the pixel is not.
    pub fn wrong(&self) -> &[u64] {
        &self.wrong[..self.wrong_count]
    }

    #[inline(always)]
    fn add_wrong(&mut self, pixel: u64) {
        self.wrong[self.wrong_count] = pixel;
        self.wrong_count += 1;
    }
}

/// Proposes values and codes which, if any, is right.
pub(super) struct Guesser {
    pub neighbourhood: Neighbourhood,
    judge: Judge,
    flats: [Counter; 64],
    memories: Memories,
    /// One for each column, and one at either end.
    trails: Vec<Trail>,
    guesses: usize,
}

impl Guesser {
    /// A guesser that tries up to `guesses` values. With 1, for two colours, it always tries the
    /// left neighbour.
    pub fn new(strength: Strength, extent: Extent, guesses: usize) -> Result<Self> {
        let bits = digits(extent.count as u32);
        let memory_bits = match strength {
            Strength::Light => bits.clamp(8, 14),
            Strength::Full => (bits + 1).clamp(8, 16),
        };
        Ok(Self {
            neighbourhood: Neighbourhood::new(extent.cols),
            judge: Judge::new(strength, bits)?,
            flats: [Counter::EVEN; 64],
            memories: Memories::new(memory_bits)?,
            trails: filled(Trail::default(), extent.cols + 2)?,
            guesses,
        })
    }

    /// Notes that `len` columns from `col` on now equal the pixels `distance` places back.
    pub fn follow(&mut self, col: usize, len: usize, distance: u32) {
        self.trails[col + 1..][..len].fill(Trail::of_equation(distance));
    }

    /// Codes whether the pixel at `place` is one of the likely values.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        guessed: &mut Guessed,
        actual: u64,
    ) {
        self.look_around(plane, place, &mut guessed.seen);
        let (flat, west) = (guessed.seen.is_flat(), guessed.seen.near[W]);
        guessed.wrong_count = 0;
        guessed.stayed_flat = flat && self.code_flat(coder, &guessed.seen, actual == west);
        if guessed.stayed_flat {
            guessed.pixel = Some(west);
            return;
        }
        if flat {
            guessed.add_wrong(west);
        }
        let seen = &mut guessed.seen;
        seen.other.pixel = seen.other.trail.pixel(plane, place.at).unwrap_or(west);
        seen.hashes = memory::hashes(&seen.near);
        guessed.pixel = self.try_candidates(coder, place, guessed, actual);
    }

    /// Fills in as much of `seen` as a flat area needs.
    #[inline(always)]
    fn look_around(&self, plane: &Plane<'_>, place: Place, seen: &mut Surroundings) {
        seen.near = self.neighbourhood.of(plane, place.at);
        let around = &self.trails[place.col..place.col + 3];
        let (left, above) = (around[0], around[1]);
        let (best, other) = if left.score > above.score { (left, above) } else { (above, left) };
        let pixel = best.pixel(plane, place.at).unwrap_or(seen.near[W]);
        (seen.best, seen.other.trail) = (Tracked { trail: best, pixel }, other);
        let covered = around.iter().fold(Context::EMPTY, |all, one| all.flag(one.from_equation));
        seen.covered = covered.index() as u32;
    }

    /// Inside a flat area, one counter does nearly as well as all the contexts.
    #[inline(always)]
    fn code_flat(&mut self, coder: &mut impl Coder, seen: &Surroundings, stays: bool) -> bool {
        let context = Context::EMPTY.bits(seen.covered, 3).bits(seen.best.trail.class(), 3);
        self.flats[context.index()].code(coder, stays)
    }

    #[inline(always)]
    fn try_candidates(
        &mut self,
        coder: &mut impl Coder,
        place: Place,
        guessed: &mut Guessed,
        actual: u64,
    ) -> Option<u64> {
        let recalled = self.memories.recall(guessed.seen.hashes);
        let distance = place.at - recalled.memories[LARGE].at as usize;
        guessed.last_seen = (recalled.known >> LARGE & 1) as usize * distance;
        let mut candidates = Candidates::new(&guessed.seen, &recalled);
        if self.guesses == 1 {
            candidates.keep_only_west();
        }
        if let [flat] = *guessed.wrong() {
            candidates.rule_out(flat);
        }
        let texture = judge::texture(guessed.near());
        while guessed.wrong_count < self.guesses {
            let (guess, rank) = (&candidates.best()?, guessed.wrong_count as u32);
            let case = Case { seen: &guessed.seen, recalled: &recalled, texture, guess, rank };
            if self.judge.code(coder, &case, guess.pixel == actual) {
                return Some(guess.pixel);
            }
            guessed.add_wrong(guess.pixel);
            candidates.dismiss(guess.backers);
        }
        None
    }

    /// Learns the pixel that `guessed` was about.
    #[inline(always)]
    pub fn learn(&mut self, plane: &Plane<'_>, place: Place, guessed: &Guessed, pixel: u64) {
        let seen = &guessed.seen;
        if guessed.stayed_flat {
            self.trails[place.col + 1] = seen.best.trail.after(true, false);
            return;
        }
        self.memories.learn(seen.hashes, place.at, pixel);
        let telling = (pixel != seen.near[W]) | (pixel != seen.near[N]);
        let after = |tracked: Tracked| tracked.trail.after(tracked.pixel == pixel, telling);
        let (best, other) = (after(seen.best), after(seen.other));
        let mut trail = if other.score > best.score { other } else { best };
        let distance = guessed.last_seen;
        if trail.score < Trail::FOUND && distance != 0 && plane.before(place.at, distance) == pixel
        {
            trail = Trail::found(distance as u32);
        }
        self.trails[place.col + 1] = trail;
    }
}
