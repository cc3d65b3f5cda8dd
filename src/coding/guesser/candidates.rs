//! The places that propose a value for a pixel, and the order in which they are asked.

use super::Surroundings;
use super::memory::{LARGE, MEDIUM, Recalled, SMALL};
use super::trail::Trail;
use crate::coding::neighbours::{N, NE, W, matches};

/// Where a guess comes from, in the usual order of asking.
#[derive(Clone, Copy)]
pub(super) enum Proposer {
    LargeMemory,
    MediumMemory,
    SmallMemory,
    BestTrail,
    OtherTrail,
    West,
    North,
    OlderMediumMemory,
    OlderSmallMemory,
    NorthEast,
}

use Proposer::*;

const PROPOSERS: usize = NorthEast as usize + 1;

impl Proposer {
    /// A set that holds this proposer alone, or nothing if it is not `present`.
    #[inline(always)]
    fn only_if(self, present: bool) -> u32 {
        u32::from(present) << self as u32
    }
}

/// Which of the two trails are in a set of proposers.
#[inline(always)]
pub(super) fn trails_in(proposers: u32) -> u32 {
    proposers >> BestTrail as u32 & 3
}

/// Which of the three memories are in a set of proposers.
#[inline(always)]
pub(super) fn memories_in(proposers: u32) -> u32 {
    proposers >> LargeMemory as u32 & 7
}

/// A value to ask about.
pub(super) struct Guess {
    pub pixel: u64,
    /// The set of those who propose it.
    pub backers: u32,
    /// The set of proposers that were not yet proved wrong.
    pub untried: u32,
}

/// The distinct proposals for one pixel, best first.
pub(super) struct Candidates {
    proposals: [u64; PROPOSERS],
    /// The proposers that have something to say.
    present: u32,
    untried: u32,
    next: u32,
}

impl Candidates {
    #[inline(always)]
    pub fn new(seen: &Surroundings, recalled: &Recalled) -> Self {
        let [large, medium, small] = [LARGE, MEDIUM, SMALL].map(|size| &recalled.memories[size]);
        let proposals = [
            large.newer,
            medium.newer,
            small.newer,
            seen.best.pixel,
            seen.other.pixel,
            seen.near[W],
            seen.near[N],
            medium.older,
            small.older,
            seen.near[NE],
        ];
        let present = recalled.known << LargeMemory as u32
            | recalled.known >> MEDIUM << OlderMediumMemory as u32
            | BestTrail.only_if(seen.best.trail.distance != 0)
            | OtherTrail.only_if(seen.other.trail.distance != 0)
            | West.only_if(true)
            | North.only_if(true)
            | NorthEast.only_if(true);
        const { assert!(OlderSmallMemory as usize - OlderMediumMemory as usize == SMALL - MEDIUM) };
        const { assert!(MediumMemory as usize == MEDIUM && SmallMemory as usize == SMALL) };
        let trusted = seen.best.trail.score >= Trail::TRUSTED;
        let next = if trusted { BestTrail as u32 } else { present.trailing_zeros() };
        Self { proposals, present, untried: present, next }
    }

    /// Leaves the left neighbour as the only guess.
    #[inline(always)]
    pub fn keep_only_west(&mut self) {
        (self.untried, self.next) = (West.only_if(true), West as u32);
    }

    /// The best guess that is left.
    #[inline(always)]
    pub fn best(&self) -> Option<Guess> {
        (self.untried != 0).then(|| {
            let pixel = self.proposals[self.next as usize];
            let backers = matches(&self.proposals, pixel) & self.present;
            Guess { pixel, backers, untried: self.untried }
        })
    }

    /// Drops all who propose `pixel`.
    #[inline(always)]
    pub fn rule_out(&mut self, pixel: u64) {
        self.dismiss(matches(&self.proposals, pixel));
    }

    /// Drops a set of proposers.
    #[inline(always)]
    pub fn dismiss(&mut self, proposers: u32) {
        self.untried &= !proposers;
        self.next = self.untried.trailing_zeros();
    }
}
