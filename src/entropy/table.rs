//! Fixed frequencies of symbols, which a stream states before it uses them.
//!
//! A table states roughly the square root of each count. That is how exactly a count is worth
//! knowing: an error of one in any root costs about the same, whether the symbol is rare or common.

use super::{Coder, Gamma, digits};
use crate::{Error, Result};

/// The slots that the symbols of a table share. More would save little, and take longer to fill.
pub(super) const SLOTS: u32 = 1 << 12;
/// The largest root. Its square leaves room for a product with the number of slots.
const MAX_ROOT: u32 = 255;
/// A root is that of the count divided by this. Less would state more than it saves.
const COARSENESS: u32 = 3;

/// The slots that a symbol owns.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub start: u16,
    pub len: u16,
}

/// The share of each of up to 256 symbols. Together they have all slots.
pub(crate) struct Table {
    pub(super) shares: Vec<Share>,
}

/// Learns what the roots of some tables are like.
pub(crate) struct Roots([Gamma; 32]);

impl Roots {
    pub fn new() -> Self {
        Self(std::array::from_fn(|_| Gamma::new()))
    }
}

impl Table {
    /// Codes the table for these `counts`, of which a decoder has only the number. The `context` of
    /// a root, below 32, comes from its symbol and from the digits of the two roots before it.
    pub fn code(
        coder: &mut impl Coder,
        model: &mut Roots,
        counts: &[u32],
        context: impl Fn(usize, usize) -> usize,
    ) -> Result<Self> {
        // No root needs to be finer than the slots are.
        let divisor = COARSENESS.max(counts.iter().max().map_or(0, |most| most / SLOTS));
        let mut before = [0; 2];
        let weight = |(symbol, &count): (usize, &u32)| {
            let rounded = ((4 * u64::from(count) / u64::from(divisor)).isqrt() as u32).div_ceil(2);
            let gamma = &mut model.0[context(symbol, digits(before[0] + before[1]) as usize)];
            let root = gamma.code(coder, rounded.max(count.min(1))).min(MAX_ROOT);
            before = [root, before[0]];
            root * root
        };
        Self::of(&counts.iter().enumerate().map(weight).collect::<Vec<_>>())
    }

    /// Gives each rare symbol one slot, and the others the rest in proportion.
    fn of(weights: &[u32]) -> Result<Self> {
        let total: u32 = weights.iter().sum();
        if total == 0 {
            return Err(Error::corrupt("a table has no symbol"));
        }
        let is_rare = |weight: u32| weight * (SLOTS - 256) < total;
        let rare = || weights.iter().filter(|&&weight| weight > 0 && is_rare(weight));
        let (slots, common) = (SLOTS - rare().count() as u32, total - rare().sum::<u32>());
        let (mut end, mut singles, mut sum, mut shared) = (0, 0, 0, 0);
        let share = |&weight: &u32| {
            if is_rare(weight) {
                singles += u16::from(weight > 0);
            } else {
                sum += u64::from(weight);
                shared = (sum * u64::from(slots) / u64::from(common)) as u16;
            }
            let start = std::mem::replace(&mut end, singles + shared);
            Share { start, len: end - start }
        };
        Ok(Self { shares: weights.iter().map(share).collect() })
    }

    /// The symbol that has all slots, if one does. It costs nothing.
    pub(super) fn only_symbol(&self) -> Option<u8> {
        self.shares.iter().position(|share| u32::from(share.len) == SLOTS).map(|it| it as u8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_roots_give_every_slot_an_owner_and_every_symbol_with_a_root_a_slot() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let mut root = |_| random.u32(..=MAX_ROOT) >> random.u32(..1 + round % 12);
            let mut weights: Vec<_> = (0..256).map(|symbol| root(symbol).pow(2)).collect();
            weights[round as usize % 256] |= 1;
            let mut end = 0;
            for (share, weight) in Table::of(&weights).unwrap().shares.into_iter().zip(weights) {
                assert_eq!((share.start, share.len > 0), (end, weight > 0));
                end += share.len;
            }
            assert_eq!(u32::from(end), SLOTS);
        }
    }

    #[test]
    fn a_table_needs_a_symbol() {
        assert!(Table::of(&[0; 6]).is_err());
    }
}
