//! Logistic regression on hashed contexts: each context adds its own log-odds.
//!
//! It has no check against collisions and no mixer, so it costs a fraction of a
//! [`Net`](super::net::Net), and predicts a little worse.

use super::Coder;
use super::logistic::squash;
use crate::Result;
use crate::base::filled;

/// Nothing is learnt from a smaller miss than this, which spares most updates.
const SMALL_MISS: i32 = 256;
/// The rate that a context settles at. A higher one follows change, a lower one averages better.
const LEAST_RATE: i32 = 128;

/// The log-odds of one context, in 1/2048, and the rate at which they still move.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Vote {
    odds: i16,
    rate: u16,
}

pub(crate) struct Votes {
    votes: Vec<Vote>,
    shift: u32,
}

impl Votes {
    /// A table of 2^`bits` contexts, which start to learn at `rate` sixteenths.
    pub fn new(bits: u32, rate: i32) -> Result<Self> {
        Ok(Self {
            votes: filled(Vote { odds: 0, rate: rate as u16 * 128 }, 1 << bits)?,
            shift: 64 - bits,
        })
    }

    /// Codes a bit under the contexts with these hashes.
    #[inline(always)]
    pub fn code<C: Coder, const K: usize>(
        &mut self,
        coder: &mut C,
        bit: bool,
        keys: &[u64; K],
    ) -> bool {
        let (votes, shift) = (&mut self.votes[..], self.shift);
        let sum: i32 = keys.iter().map(|key| i32::from(votes[(key >> shift) as usize].odds)).sum();
        let p = squash(sum >> 3);
        let bit = coder.bit(bit, p);
        let miss = (i32::from(bit) << 16) - p as i32;
        if C::LEARNS && miss.abs() >= SMALL_MISS {
            // Rates fall with the surprises that a context has been through.
            let slowing = miss.abs() / 4;
            for key in keys {
                let vote = &mut votes[(key >> shift) as usize];
                let rate = i32::from(vote.rate);
                vote.odds = vote.odds.saturating_add(((miss * rate + (1 << 15)) >> 16) as i16);
                vote.rate = (rate - (((rate - LEAST_RATE) * slowing) >> 16)) as u16;
            }
        }
        bit
    }
}
