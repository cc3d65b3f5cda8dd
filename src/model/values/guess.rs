//! The first stage of the mixing models: "is the pixel this one?", for a few likely values.

use super::trail::Trail;
use crate::Result;
use crate::limits::filled;
use crate::model::counter::{Counter, check, digits, fold};
use crate::model::net::{Net, Question, Shape};
use crate::model::plane::{N, NE, NEAR, NN, NW, Neighbourhood, Plane, W, WW};
use crate::model::range::Coder;
use crate::model::votes::Votes;

/// The sizes of the neighbourhoods that remember what followed them, largest first.
const ORDERS: [usize; 3] = [12, 4, 2];
/// The most values that are tried.
pub(crate) const MAX_GUESSES: usize = 6;
/// The number of places that propose a value.
const SOURCES: usize = 10;

/// What followed one neighbourhood.
#[derive(Clone, Copy, Default)]
struct Memory {
    check: u32,
    /// Where the neighbourhood was last seen.
    at: u32,
    /// The last two distinct values, newest first.
    values: [u64; 2],
}

/// What the guessing stage knows about one pixel.
#[derive(Default)]
pub(crate) struct Guessed {
    /// The pixel, if a guess was right.
    pub pixel: Option<u64>,
    pub near: [u64; NEAR],
    /// Hashes of the neighbourhoods of [`ORDERS`].
    pub hashes: [u64; 3],
    /// The better and the other trail, each with the pixel that it points to.
    pub(super) trails: [(Trail, u64); 2],
    wrong: [u64; MAX_GUESSES],
    wrong_count: usize,
    /// The distance to the last place with the same large neighbourhood, or 0.
    recalled: usize,
    /// The pixel continued a flat area, and there is nothing to learn from it.
    flat: bool,
}

impl Guessed {
    /// The values that the pixel is not.
    pub fn wrong(&self) -> &[u64] {
        &self.wrong[..self.wrong_count]
    }
}

/// What gives the odds of a guess.
enum Judge {
    Light(Votes),
    Full(Net),
}

/// Proposes values and codes which, if any, is right.
pub(crate) struct Guesser {
    pub(super) neighbourhood: Neighbourhood,
    judge: Judge,
    flats: [Counter; 64],
    memories: Vec<Memory>,
    shift: u32,
    /// One for each column, and one at either end.
    trails: Vec<Trail>,
    guesses: usize,
}

/// Hashes a small context of the given number.
#[inline(always)]
fn small(number: u64, context: u64) -> u64 {
    fold(0, context << 4 | number)
}

impl Guesser {
    /// A guesser for `count` pixels in rows of `cols`, which tries up to `guesses` values. With
    /// 1, for two colours, it always tries the left neighbour.
    pub fn new(full: bool, (cols, count): (usize, usize), guesses: usize) -> Result<Self> {
        let bits = digits(count as u32);
        // Larger tables would gain a few bytes in a thousand, and miss the cache.
        let (judge, memory_bits) = if full {
            let shape = Shape { contexts: 11, direct: 0, groups: 3, sets: 3 * 128, rate: 4 };
            (Judge::Full(Net::new(shape, (bits + 3).clamp(12, 19))?), (bits + 1).clamp(8, 16))
        } else {
            (Judge::Light(Votes::new((bits + 2).clamp(12, 16), 9)?), bits.clamp(8, 14))
        };
        Ok(Self {
            neighbourhood: Neighbourhood::new(cols),
            judge,
            flats: [Counter::EVEN; 64],
            memories: filled(Memory::default(), 1 << memory_bits)?,
            shift: 64 - memory_bits,
            trails: filled(Trail::default(), cols + 2)?,
            guesses,
        })
    }

    /// Notes that `len` columns from `col` on now equal the pixels `distance` places back.
    pub fn follow(&mut self, col: usize, len: usize, distance: u32) {
        self.trails[col + 1..][..len].fill(Trail::of_equation(distance));
    }

    /// Codes whether pixel number `at`, in column `col`, is one of the likely values.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        plane: &Plane<'_>,
        (at, col): (usize, usize),
        guessed: &mut Guessed,
        actual: u64,
    ) {
        let near: [u64; NEAR] = self.neighbourhood.of(plane, at);
        let around = &self.trails[col..col + 3];
        let (left, above) = (around[0], around[1]);
        let (best, other) = if left.score > above.score { (left, above) } else { (above, left) };
        let tracked = best.pixel(plane, at).unwrap_or(near[W]);
        let covered = u64::from(left.from_equation)
            | u64::from(above.from_equation) << 1
            | u64::from(around[2].from_equation) << 2;
        (guessed.near, guessed.pixel, guessed.wrong_count) = (near, None, 0);
        guessed.trails[0] = (best, tracked);

        // Inside a flat area, one counter does nearly as well as all the contexts.
        guessed.flat =
            near.iter().fold(tracked ^ near[W], |differences, pixel| differences | pixel ^ near[W])
                == 0;
        if guessed.flat {
            if self.flats[(best.class() << 3 | covered) as usize].code(coder, actual == near[W]) {
                guessed.pixel = Some(near[W]);
                return;
            }
            (guessed.wrong[0], guessed.wrong_count) = (near[W], 1);
        }
        let tracked_other = other.pixel(plane, at).unwrap_or(near[W]);
        guessed.trails[1] = (other, tracked_other);

        // No branch comes between the three loads, so that their cache misses overlap.
        let h2 = near[..ORDERS[2]].iter().copied().fold(0, fold);
        let h4 = near[ORDERS[2]..ORDERS[1]].iter().copied().fold(h2, fold);
        let hashes = [near[ORDERS[1]..].iter().copied().fold(h4, fold), h4, h2];
        let recall = |hash: u64| {
            let memory = self.memories[(hash >> self.shift) as usize];
            (memory, u32::from(memory.check == check(hash)))
        };
        let ((m12, k12), (m4, k4), (m2, k2)) = (recall(hashes[0]), recall(h4), recall(h2));
        let (r12, r4, r2) = (m12.values, m4.values, m2.values);
        let known = k12 | k4 << 1 | k2 << 2;
        let same = |[newer, older]: [u64; 2]| u32::from(newer == older);
        let settled = u64::from(known & (same(r12) | same(r4) << 1 | same(r2) << 2));
        (guessed.hashes, guessed.recalled) = (hashes, k12 as usize * (at - m12.at as usize));
        let proposals: [u64; SOURCES] = [
            r12[0],
            r4[0],
            r2[0],
            tracked,
            tracked_other,
            near[W],
            near[N],
            r4[1],
            r2[1],
            near[NE],
        ];
        let valid = known
            | u32::from(best.distance != 0) << 3
            | u32::from(other.distance != 0) << 4
            | 0b10_0110_0000
            | (known >> 1) << 7;
        let mut untried = if self.guesses == 1 { 1 << 5 } else { valid };
        let mut next = if best.score >= Trail::TRUSTED && self.guesses > 1 {
            3
        } else {
            untried.trailing_zeros()
        };
        if std::mem::take(&mut guessed.flat) {
            untried &= !equal(&proposals, near[W]);
            next = untried.trailing_zeros();
        }

        let scores = best.class() << 3 | other.class();
        let texture = (near[W] == near[N]) as u64
            | ((near[W] == near[NW]) as u64) << 1
            | ((near[N] == near[NW]) as u64) << 2
            | ((near[N] == near[NE]) as u64) << 3
            | ((near[W] == near[WW]) as u64) << 4
            | ((near[N] == near[NN]) as u64) << 5;
        while untried != 0 && guessed.wrong_count < self.guesses {
            let guess = proposals[next as usize];
            let backers = equal(&proposals, guess) & valid;
            let (shape, agree) = (u64::from(equal(&near, guess)), u64::from(backers));
            let rank = guessed.wrong_count as u64;
            let group = rank.min(2);
            let value = fold(rank.min(1), guess);
            let tracks = agree >> 3 & 3;
            let light = [
                fold(hashes[1], value),
                fold(hashes[2], value),
                fold(1, value),
                small(2, shape << 2 | group),
                small(3, shape & 15 | texture << 4 | covered << 10 | rank << 13),
                small(
                    4,
                    agree & 7
                        | u64::from(known) << 3
                        | settled << 6
                        | group << 9
                        | (shape & 3) << 11,
                ),
                small(
                    5,
                    tracks
                        | (u64::from(untried) >> 3 & 3) << 2
                        | scores << 4
                        | (shape & 3) << 10
                        | group << 12,
                ),
            ];
            let hit = match &mut self.judge {
                Judge::Light(votes) => votes.code(coder, guess == actual, &light),
                Judge::Full(net) => {
                    let mut keys = [0; 11];
                    keys[..7].copy_from_slice(&light);
                    keys[7..].copy_from_slice(&[
                        fold(hashes[0], value),
                        fold(fold(6, near[W]), value),
                        fold(fold(7, near[N]), value),
                        fold(small(8, shape & 0xFF), value),
                    ]);
                    let group = group as usize;
                    let sets = [
                        group * 128 + (u64::from(known) << 3 | covered) as usize,
                        group * 128 + 64 + (best.class() << 3 | tracks << 1 | agree & 1) as usize,
                    ];
                    net.mix(
                        coder,
                        guess == actual,
                        Question { group, keys: &keys, direct: [], sets },
                    )
                }
            };
            if hit {
                guessed.pixel = Some(guess);
                return;
            }
            guessed.wrong[guessed.wrong_count] = guess;
            guessed.wrong_count += 1;
            untried &= !backers;
            next = untried.trailing_zeros();
        }
    }

    /// Learns the pixel that `guessed` was about.
    #[inline(always)]
    pub fn learn(
        &mut self,
        plane: &Plane<'_>,
        (at, col): (usize, usize),
        guessed: &Guessed,
        pixel: u64,
    ) {
        let [(best, tracked), (other, tracked_other)] = guessed.trails;
        if guessed.flat {
            self.trails[col + 1] = best.after(true, false);
            return;
        }
        for hash in guessed.hashes {
            let memory = &mut self.memories[(hash >> self.shift) as usize];
            let older = if memory.values[0] == pixel { memory.values[1] } else { memory.values[0] };
            let older = if memory.check == check(hash) { older } else { pixel };
            *memory = Memory { check: check(hash), at: at as u32, values: [pixel, older] };
        }
        let telling = (pixel != guessed.near[W]) | (pixel != guessed.near[N]);
        let (first, second) =
            (best.after(tracked == pixel, telling), other.after(tracked_other == pixel, telling));
        let mut trail = if second.score > first.score { second } else { first };
        let recalled = guessed.recalled;
        if trail.score < Trail::FOUND && recalled != 0 && plane.before(at, recalled) == pixel {
            trail = Trail::found(recalled as u32);
        }
        self.trails[col + 1] = trail;
    }
}

/// A mask of the values that equal `value`.
#[inline(always)]
pub(super) fn equal<const COUNT: usize>(values: &[u64; COUNT], value: u64) -> u32 {
    values.iter().rev().fold(0, |mask, &other| 2 * mask + u32::from(other == value))
}
