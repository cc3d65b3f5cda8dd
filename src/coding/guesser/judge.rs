//! The odds that a guess is right.
//!
//! Some contexts name the guessed value, and so learn which colours follow which. The others hold
//! only who agrees with whom, and so carry over to colours that were never seen.

use super::Surroundings;
use super::candidates::{Guess, memories_in, trails_in};
use super::memory::{LARGE, MEDIUM, Recalled, SMALL};
use crate::Result;
use crate::coding::Strength;
use crate::coding::neighbours::{N, NE, NEAR, NN, NW, W, WW, matches};
use crate::entropy::net::{Net, Question, Shape};
use crate::entropy::{Coder, Context, Votes, fold};

/// The names of the contexts that do not start from the hash of a neighbourhood.
const VALUE: u32 = 1;
const SHAPE: u32 = 2;
const TEXTURE: u32 = 3;
const MEMORIES: u32 = 4;
const TRAILS: u32 = 5;
const WEST: u32 = 6;
const NORTH: u32 = 7;
const SHAPE_AND_VALUE: u32 = 8;

const LIGHT_CONTEXTS: usize = 7;
const FULL_CONTEXTS: usize = 11;
/// The first guess, the second, and all later ones are each a group.
const GROUPS: u32 = 3;

pub(super) enum Judge {
    Light(Votes),
    Full(Net),
}

/// All that is known when one guess is judged.
pub(super) struct Case<'a> {
    pub seen: &'a Surroundings,
    pub recalled: &'a Recalled,
    /// From [`texture`].
    pub texture: u32,
    pub guess: &'a Guess,
    /// The number of wrong guesses before it.
    pub rank: u32,
}

/// Which of six pairs of neighbours are equal.
#[inline(always)]
pub(super) fn texture(near: &[u64; NEAR]) -> u32 {
    let pairs = [(W, N), (W, NW), (N, NW), (N, NE), (W, WW), (N, NN)];
    pairs.iter().fold(Context::EMPTY, |all, &(a, b)| all.flag(near[a] == near[b])).index() as u32
}

impl Case<'_> {
    #[inline(always)]
    fn group(&self) -> u32 {
        self.rank.min(GROUPS - 1)
    }

    /// The guessed value, and whether it is the first guess.
    #[inline(always)]
    fn value(&self) -> u64 {
        fold(self.rank.min(1).into(), self.guess.pixel)
    }

    /// `shape` has a bit for each neighbour that equals the guess.
    #[inline(always)]
    fn light_keys(&self, shape: u32) -> [u64; LIGHT_CONTEXTS] {
        let Self { seen, recalled, guess, .. } = *self;
        let (group, value) = (self.group(), self.value());
        let texture = Context::named(TEXTURE)
            .low_bits(shape, 4)
            .bits(self.texture, 6)
            .bits(seen.covered, 3)
            .bits(self.rank, 3);
        let memories = Context::named(MEMORIES)
            .bits(memories_in(guess.backers), 3)
            .bits(recalled.known, 3)
            .bits(recalled.settled, 3)
            .bits(group, 2)
            .low_bits(shape, 2);
        let trails = Context::named(TRAILS)
            .bits(trails_in(guess.backers), 2)
            .bits(trails_in(guess.untried), 2)
            .bits(seen.other.trail.class(), 3)
            .bits(seen.best.trail.class(), 3)
            .low_bits(shape, 2)
            .bits(group, 2);
        [
            fold(seen.hashes[MEDIUM], value),
            fold(seen.hashes[SMALL], value),
            fold(VALUE.into(), value),
            Context::named(SHAPE).bits(group, 2).bits(shape, NEAR as u32).key(),
            texture.key(),
            memories.key(),
            trails.key(),
        ]
    }

    #[inline(always)]
    fn full_keys(&self, shape: u32) -> [u64; FULL_CONTEXTS] {
        let (seen, value) = (self.seen, self.value());
        let mut keys = [0; FULL_CONTEXTS];
        keys[..LIGHT_CONTEXTS].copy_from_slice(&self.light_keys(shape));
        keys[LIGHT_CONTEXTS..].copy_from_slice(&[
            fold(seen.hashes[LARGE], value),
            fold(fold(WEST.into(), seen.near[W]), value),
            fold(fold(NORTH.into(), seen.near[N]), value),
            fold(Context::named(SHAPE_AND_VALUE).low_bits(shape, 8).key(), value),
        ]);
        keys
    }

    /// The mixer's weights go by what is remembered, and by what the trails say.
    #[inline(always)]
    fn weight_sets(&self) -> [usize; 2] {
        let by_memories = Context::EMPTY.bits(self.seen.covered, 3).bits(self.recalled.known, 3);
        let by_trails = Context::EMPTY
            .low_bits(memories_in(self.guess.backers), 1)
            .bits(trails_in(self.guess.backers), 2)
            .bits(self.seen.best.trail.class(), 3);
        [by_memories.flag(false), by_trails.flag(true)].map(|set| set.bits(self.group(), 2).index())
    }
}

impl Judge {
    /// A judge for a count of items that has `bits` binary digits.
    pub fn new(strength: Strength, bits: u32) -> Result<Self> {
        let groups = GROUPS as usize;
        let shape =
            Shape { contexts: FULL_CONTEXTS, direct: 0, groups, sets: groups * 128, rate: 4 };
        // Larger tables would gain a few bytes in a thousand, and miss the cache.
        Ok(match strength {
            Strength::Light => Self::Light(Votes::new((bits + 2).clamp(12, 16), 9)?),
            Strength::Full => Self::Full(Net::new(shape, (bits + 3).clamp(12, 19))?),
        })
    }

    /// Codes whether the guess is `right`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, case: &Case<'_>, right: bool) -> bool {
        let shape = matches(&case.seen.near, case.guess.pixel);
        match self {
            Self::Light(votes) => votes.code(coder, right, &case.light_keys(shape)),
            Self::Full(net) => {
                let (group, sets) = (case.group() as usize, case.weight_sets());
                let keys = &case.full_keys(shape);
                net.mix(coder, right, Question { group, keys, direct: [], sets })
            }
        }
    }
}
