//! The odds that a guess is right.
//!
//! Some contexts name the guessed value, and so learn which colours follow which. The others hold
//! only who agrees with whom, and so carry over to colours that were never seen.

use super::echoes::Echo;
use super::proposals::{Guess, LARGE, MEMORIES, SOURCES, STEPS};
use super::scene::Scene;
use super::shades::CLOSE;
use crate::Result;
use crate::coding::near::Guide;
use crate::coding::neighbours::matches;
use crate::coding::values::linear::half_octaves;
use crate::entropy::logistic::stretch;
use crate::entropy::panel::{Panel, Question, Temper};
use crate::entropy::{Coder, Context, digits, fold, hash};

const CONTEXTS: usize = 8;
/// The first guess, the second, and all later ones are each a group.
const GROUPS: u32 = 3;
const TEMPER: Temper =
    Temper { direct: [2000, 0, 0, 0, 0, 0, 0], common_rate: 52, selected_rate: 250 };

pub(super) struct Judge(Panel<CONTEXTS, { CONTEXTS / 4 + 1 }>);

/// All that is known when one guess is judged.
pub(super) struct Case<'a> {
    pub scene: &'a Scene,
    pub guess: &'a Guess,
    pub shade: u8,
    /// How often in a row each memory has been right.
    pub runs: [u8; MEMORIES],
    pub wrong: &'a [u64],
}

/// What the echoes that are not proved wrong say of a guess.
struct Poll {
    /// The likest that has its pixel, and the likest that has another.
    pro: Echo,
    con: Echo,
    /// How many have its pixel, and the log-odds of their share of the weight.
    count: i16,
    odds: i16,
}

impl Case<'_> {
    #[inline(always)]
    fn group(&self) -> u32 {
        self.guess.rank.min(GROUPS - 1)
    }

    #[inline(always)]
    fn poll(&self) -> Poll {
        let (echoes, guessed) = (&self.scene.echoes, self.guess.pixel);
        let mut poll = Poll { pro: Echo::NONE, con: Echo::NONE, count: 0, odds: 0 };
        let (mut votes, mut others) = (1, 1);
        for echo in echoes.all().iter().rev().filter(|echo| !self.wrong.contains(&echo.pixel)) {
            if echo.pixel == guessed {
                (poll.pro, poll.count, votes) = (*echo, poll.count + 1, votes + echo.weight);
            } else {
                (poll.con, others) = (*echo, others + echo.weight);
            }
        }
        Poll { odds: stretch((votes * 65535 / (votes + others)) as u16), ..poll }
    }

    /// How sure a memory is, and whether it backs the guess, in three bits.
    #[inline(always)]
    fn memory(&self, memory: usize) -> u32 {
        digits(self.runs[memory].into()) << 1 | self.guess.backers >> memory & 1
    }

    /// What kind of guide there is, and whether the guess is the twin's pixel, in three bits.
    #[inline(always)]
    fn kinship(&self) -> u32 {
        let kind = |guide: &Guide| 1 + u32::from(guide.recoloured) + u32::from(!guide.known);
        2 * self.scene.guide.as_ref().map_or(0, kind)
            + u32::from(self.scene.twin.pixel == self.guess.pixel)
    }

    /// How far the guess lies from the shade that its neighbours suggest, and how busy they are.
    #[inline(always)]
    fn contrast(&self) -> [u32; 2] {
        let off = half_octaves((i32::from(self.shade) - self.scene.shade).abs());
        [off as u32, half_octaves(self.scene.activity) as u32]
    }

    #[inline(always)]
    fn keys(&self) -> [u64; CONTEXTS] {
        let &Self { scene, guess, .. } = self;
        let (later, shape) = (u64::from(guess.rank > 0), matches(&scene.near, guess.pixel));
        let (value, agreement) = (fold(later, guess.pixel), scene.twin.agreement(&scene.near));
        let named = |name| Context::named(name).bits(self.group(), 2);
        [
            fold(scene.hashes.twelve, value),
            fold(scene.hashes.two, value),
            hash([1, u64::from(shape & 63), value]),
            hash([2, scene.twin.pixel, u64::from(agreement & 3), value]),
            hash([3, later, scene.template.equal_to(self.shade) & CLOSE]),
            named(1).low_bits(shape, 8).bits(scene.texture, 6).key(),
            named(2).bits(self.kinship(), 3).bits(scene.twin.shape(), 6).low_bits(shape, 4).key(),
            named(3).bits(guess.backers, SOURCES as u32).key(),
        ]
    }

    #[inline(always)]
    fn question(&self) -> Question<CONTEXTS> {
        let (guess, poll, [off, busy]) = (self.guess, self.poll(), self.contrast());
        let pair = |high: u32, low: u32| (8 * high + low) as usize;
        Question {
            keys: self.keys(),
            direct: [
                stretch(guess.hope),
                stretch(guess.rival.max(256)),
                poll.odds,
                32 * poll.count,
                32 * guess.backers.count_ones() as i16,
                32 * off as i16,
                32 * busy as i16,
            ],
            choices: [
                pair(self.memory(STEPS), self.memory(LARGE)),
                pair(poll.pro.grade() / 2, poll.con.grade() / 2),
                pair((poll.count as u32).min(7), self.kinship()),
                pair((busy / 2).min(7), off / 2),
            ],
        }
    }
}

impl Judge {
    /// A judge with 2^`bits` slots.
    pub fn new(bits: u32) -> Result<Self> {
        Panel::new(GROUPS as usize, bits, TEMPER).map(Self)
    }

    /// Codes whether the guess is `right`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, case: &Case<'_>, right: bool) -> bool {
        self.0.mix(coder, right, case.group() as usize, &case.question())
    }
}
