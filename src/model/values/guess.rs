//! The first stage of the mixing models: "is the pixel this one?", for a few likely values.

use super::trail::Trail;
use crate::Result;
use crate::limits::filled;
use crate::model::counter::{digits, fold, hash};
use crate::model::net::{Net, Question, Shape};
use crate::model::plane::{N, NE, NN, NW, Neighbourhood, Plane, W, WW};
use crate::model::range::Coder;

/// The sizes of the neighbourhoods that remember what followed them, largest first.
const ORDERS: [usize; 5] = [24, 12, 6, 4, 2];
/// The most values that are tried.
pub(crate) const MAX_GUESSES: usize = 10;
/// The number of places that propose a value.
const SOURCES: usize = 16;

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
pub(crate) struct Guessed {
    /// The pixel, if a guess was right.
    pub pixel: Option<u64>,
    pub near: [u64; 24],
    /// Hashes of the neighbourhoods of [`ORDERS`].
    pub hashes: [u64; 5],
    /// The pixel that the better trail points to, and how far back it is.
    pub tracked: (u64, usize),
    wrong: [u64; MAX_GUESSES],
    wrong_count: usize,
    trails: [(Trail, u64); 2],
    /// The distance to the last place with the same large neighbourhood, or 0.
    recalled: usize,
}

impl Guessed {
    /// The values that the pixel is not.
    pub fn wrong(&self) -> &[u64] {
        &self.wrong[..self.wrong_count]
    }
}

/// Proposes values and codes which, if any, is right. `FULL` adds contexts.
pub(crate) struct Guesser<const FULL: bool> {
    pub neighbourhood: Neighbourhood,
    net: Net,
    memories: Vec<Memory>,
    shift: u32,
    /// One for each column, and one at either end.
    trails: Vec<Trail>,
    /// There are two values, so that one question settles the pixel.
    binary: bool,
    guesses: usize,
}

impl<const FULL: bool> Guesser<FULL> {
    /// A guesser for `count` pixels in rows of `cols`.
    pub fn new(cols: usize, count: usize, binary: bool, guesses: usize) -> Result<Self> {
        let contexts = if FULL { 20 } else { 11 };
        let shape = Shape { contexts, direct: 0, groups: 3, sets: 3 * (128 + 64 + 64), rate: 4 };
        let bits = digits(count as u32);
        let memory_bits = (bits + 1).clamp(8, if FULL { 20 } else { 17 });
        Ok(Self {
            neighbourhood: Neighbourhood::new(cols),
            net: Net::new(
                shape,
                if FULL { (bits + 5).clamp(12, 23) } else { (bits + 4).clamp(12, 20) },
            )?,
            memories: filled(Memory::default(), 1 << memory_bits)?,
            shift: 64 - memory_bits,
            trails: filled(Trail::default(), cols + 2)?,
            binary,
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
        actual: u64,
    ) -> Guessed {
        let near: [u64; 24] = self.neighbourhood.of(plane, at);
        let mut hashes = [0; 5];
        let (mut running, mut done) = (0, 0);
        for (hash, order) in hashes.iter_mut().zip(ORDERS).rev() {
            running = near[done..order].iter().copied().fold(running, fold);
            (*hash, done) = (running, order);
        }
        let (left, above) = (self.trails[col], self.trails[col + 1]);
        let trails = if left.score > above.score { [left, above] } else { [above, left] };
        let trails = trails.map(|trail| (trail, trail.pixel(plane, at).unwrap_or(near[W])));
        let covered = u64::from(left.from_equation)
            | u64::from(above.from_equation) << 1
            | u64::from(self.trails[col + 2].from_equation) << 2;

        let (mut known, mut mixed, mut recalled) = (0, 0, 0);
        let mut recall = [[near[W]; 2]; 5];
        for (index, hash) in hashes.into_iter().enumerate() {
            let memory = &self.memories[(hash >> self.shift) as usize];
            if memory.check == check(hash) {
                known |= 1 << index;
                mixed |= u64::from(memory.values[0] != memory.values[1]) << index;
                recall[index] = memory.values;
                if index < 2 && recalled == 0 {
                    recalled = at - memory.at as usize;
                }
            }
        }
        let [r24, r12, r6, r4, r2] = recall;
        let [(best, tracked), (other, tracked_other)] = trails;
        let proposals: [u64; SOURCES] = [
            r24[0],
            r12[0],
            r6[0],
            r4[0],
            r2[0],
            tracked,
            tracked_other,
            near[W],
            near[N],
            r6[1],
            r4[1],
            r2[1],
            near[NE],
            near[NW],
            near[WW],
            near[NN],
        ];
        let mut valid = known | 0xF180 | (known >> 2) << 9;
        valid |= u32::from(best.distance != 0) << 5 | u32::from(other.distance != 0) << 6;
        let mut untried = if self.binary { 1 << 7 } else { valid };
        let mut next = match best.score >= 24 as u8 && !self.binary {
            true => 5,
            false => untried.trailing_zeros(),
        };

        let mut guessed = Guessed {
            pixel: None,
            near,
            hashes,
            tracked: (tracked, best.distance as usize),
            wrong: [0; MAX_GUESSES],
            wrong_count: 0,
            trails,
            recalled,
        };
        let depth = u64::from((known | 32).trailing_zeros());
        let scores = best.class() << 3 | other.class();
        let texture = (near[W] == near[N]) as u64
            | ((near[W] == near[NW]) as u64) << 1
            | ((near[N] == near[NW]) as u64) << 2
            | ((near[N] == near[NE]) as u64) << 3
            | ((near[W] == near[WW]) as u64) << 4
            | ((near[N] == near[NN]) as u64) << 5;
        let mut excluded = 0u64;
        while untried != 0 && guessed.wrong_count < self.guesses {
            let guess = proposals[next as usize];
            let backers = equal(&proposals, guess) & valid;
            let (shape, agree) = (u64::from(equal(&near, guess)), u64::from(backers));
            let rank = guessed.wrong_count as u64;
            let group = rank.min(2);
            let value = fold(rank.min(1), guess);
            let tracks = agree >> 5 & 3;
            let alive = u64::from(untried) >> 5 & 3;
            let basic = [
                fold(hashes[1], value),
                fold(hashes[2], value),
                fold(hashes[3], value),
                fold(hashes[4], value),
                hash([1, value, excluded]),
                hash([2, value, near[W]]),
                hash([3, value, near[N]]),
                hash([4, shape & 0xFFF, group]),
                hash([5, shape & 0xF, texture, rank, covered]),
                hash([6, agree & 31, known.into(), mixed, group]),
                hash([7, tracks, alive, scores, covered, shape & 3, group]),
            ];
            let base = group as usize * 256;
            let sets = [
                base + (depth << 3 | covered) as usize,
                base + 64 + (best.class() << 3 | tracks << 1 | agree >> depth & 1) as usize,
                base + 128 + (shape & 63) as usize,
            ];
            let (hit, group) = (guess == actual, group as usize);
            let hit = if FULL {
                let mut keys = [0; 20];
                keys[..11].copy_from_slice(&basic);
                keys[11..].copy_from_slice(&[
                    fold(hashes[0], value),
                    hash([8, shape, group as u64]),
                    hash([9, shape & 0xFF, value]),
                    hash([10, value, tracked, shape & 3]),
                    hash([11, value, near[N], near[NE], near[NN]]),
                    hash([12, value, near[W], near[WW], near[NW]]),
                    hash([13, agree, rank]),
                    hash([14, shape & 0x3FFFF, group as u64]),
                    hash([15, shape & 0xFF, tracks, self.likeness(plane, at, best, &near), rank]),
                ]);
                self.net.mix(coder, hit, Question { group, keys: &keys, direct: [], sets })
            } else {
                self.net.mix(coder, hit, Question { group, keys: &basic, direct: [], sets })
            };
            if hit {
                guessed.pixel = Some(guess);
                break;
            }
            guessed.wrong[guessed.wrong_count] = guess;
            guessed.wrong_count += 1;
            excluded = excluded.wrapping_add(fold(0, guess));
            untried &= !backers;
            next = untried.trailing_zeros();
        }
        guessed
    }

    /// Which of the six nearest neighbours are the same where the trail points.
    fn likeness(&self, plane: &Plane<'_>, at: usize, trail: Trail, near: &[u64; 24]) -> u64 {
        let there: [u64; 6] =
            self.neighbourhood.of(plane, at.saturating_sub(trail.distance as usize));
        there.iter().zip(near).rev().fold(0, |mask, (a, b)| mask << 1 | u64::from(a == b))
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
        for hash in guessed.hashes {
            let memory = &mut self.memories[(hash >> self.shift) as usize];
            if memory.check != check(hash) {
                memory.values = [pixel; 2];
            } else if memory.values[0] != pixel {
                memory.values = [pixel, memory.values[0]];
            }
            (memory.check, memory.at) = (check(hash), at as u32);
        }
        let telling = pixel != guessed.near[W] || pixel != guessed.near[N];
        let [first, second] =
            guessed.trails.map(|(trail, said)| trail.after(said == pixel, telling));
        let mut trail = if second.score > first.score { second } else { first };
        let recalled = guessed.recalled;
        if trail.score < Trail::FOUND && recalled != 0 && plane.before(at, recalled) == pixel {
            trail = Trail::found(recalled as u32);
        }
        self.trails[col + 1] = trail;
    }
}

#[inline(always)]
fn check(hash: u64) -> u32 {
    (hash >> 16) as u32 | 1
}

/// A mask of the values that equal `value`.
#[inline(always)]
pub(super) fn equal<const COUNT: usize>(values: &[u64; COUNT], value: u64) -> u32 {
    values.iter().rev().fold(0, |mask, &other| mask << 1 | u32::from(other == value))
}
