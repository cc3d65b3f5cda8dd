//! A set of small numbers, one bit each.
//!
//! Unlike the bit sets of other crates, it fails without aborting when memory runs out, and it
//! searches and loads from any position.

use std::ops::Range;

use super::{filled, work};
use crate::Result;

/// A row of bits, all clear at first.
#[derive(Clone)]
pub(crate) struct Bits {
    pub words: Vec<u64>,
}

impl Bits {
    pub fn new(len: usize) -> Result<Self> {
        Ok(Self { words: filled(0, len / 64 + 2)? })
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> bool {
        self.words[at / 64] >> (at % 64) & 1 == 1
    }

    /// The 64 bits from `at` on, the first lowest.
    #[inline(always)]
    pub fn window(&self, at: usize) -> u64 {
        let pair = u128::from(self.words[at / 64 + 1]) << 64 | u128::from(self.words[at / 64]);
        (pair >> (at % 64)) as u64
    }

    #[inline]
    pub fn set(&mut self, range: Range<usize>, value: bool) {
        let mut at = range.start;
        while at < range.end {
            work::count(1);
            let len = (64 - at % 64).min(range.end - at);
            let (word, mask) = (&mut self.words[at / 64], u64::MAX >> (64 - len) << (at % 64));
            *word = if value { *word | mask } else { *word & !mask };
            at += len;
        }
    }

    /// The places whose bits are set, in order.
    pub fn ones(&self) -> impl Iterator<Item = usize> {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let rest = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rest.take_while(|&rest| rest != 0)
                .map(move |it| 64 * index + it.trailing_zeros() as usize)
        })
    }

    /// The first place in `range` whose bit is `value`.
    #[inline]
    pub fn find(&self, range: Range<usize>, value: bool) -> Option<usize> {
        let mut at = range.start;
        while at < range.end {
            work::count(1);
            let word = self.words[at / 64];
            let rest = (if value { word } else { !word }) >> (at % 64);
            if rest != 0 {
                return Some(at + rest.trailing_zeros() as usize)
                    .filter(|&found| found < range.end);
            }
            at = (at | 63) + 1;
        }
        None
    }
}
