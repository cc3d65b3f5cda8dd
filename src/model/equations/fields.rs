//! Flags and bounded numbers, coded under hashed contexts.

use super::Coding;
use crate::Result;
use crate::model::counter::{digits, fold};
use crate::model::net::{Net, Question, Shape};
use crate::model::range::Coder;

/// The contexts of a field. The quick coding uses the first alone.
pub(super) type Contexts = [u64; 5];

/// What a bit is about. Each has its own contexts and mixer weights.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Start,
    Gap,
    Offset,
    Up,
    Left,
    SourceRow,
    SourceCol,
    ColsGuess,
    Cols,
    RowsGuess,
    Rows,
}

const FIELDS: usize = Field::Rows as usize + 1;
/// Weight sets for each field.
const SETS: usize = 16;

pub(super) struct Fields {
    net: Net,
    coding: Coding,
}

impl Fields {
    /// A model for a matrix of this many cells.
    pub fn new(coding: Coding, cells: u32) -> Result<Self> {
        let shape = Shape { contexts: 5, direct: 0, groups: FIELDS, sets: FIELDS * SETS, rate: 8 };
        let (shape, bits) = match coding {
            Coding::Quick => {
                (Shape { groups: 0, sets: 0, ..shape }, digits(cells).saturating_sub(5))
            }
            Coding::Mixed => (shape, digits(cells).saturating_sub(2)),
        };
        Ok(Self { net: Net::new(shape, bits.clamp(12, 22))?, coding })
    }

    /// Codes one bit of a field. `node` tells the field's bits apart, `set` picks mixer weights.
    #[inline]
    pub fn bit(
        &mut self,
        coder: &mut impl Coder,
        (field, node, set): (Field, u64, u32),
        contexts: &Contexts,
        bit: bool,
    ) -> bool {
        let group = field as usize;
        let key = |index: usize| fold(contexts[index], node << 8 | (group * 8 + index) as u64);
        if self.coding == Coding::Quick {
            return self.net.single(coder, bit, key(0));
        }
        let sets = [group * SETS + (set as usize).min(SETS - 1)];
        self.mix(coder, bit, Question { group, keys: &std::array::from_fn(key), direct: [], sets })
    }

    #[inline(never)]
    fn mix(&mut self, coder: &mut impl Coder, bit: bool, question: Question<'_, 5, 0, 1>) -> bool {
        self.net.mix(coder, bit, question)
    }

    /// Codes a number from 1 to `max`: the count of its binary digits, then the digits.
    pub fn number(
        &mut self,
        coder: &mut impl Coder,
        field: Field,
        contexts: &Contexts,
        max: u32,
        value: u32,
    ) -> u32 {
        let mut level = 0;
        while level + 1 < digits(max)
            && self.bit(
                coder,
                (field, u64::from(level) << 32, 0),
                contexts,
                level + 1 < digits(value),
            )
        {
            level += 1;
        }
        let mut low = 1 << level;
        for (depth, level) in (0..level).rev().enumerate() {
            let middle = low + (1 << level);
            let set = 1 + depth as u32;
            if middle <= max
                && self.bit(coder, (field, middle.into(), set), contexts, value >= middle)
            {
                low = middle;
            }
        }
        low
    }

    /// Codes a number from 0 to `max` by halving. `contexts` gives those of the split at `middle`,
    /// where the upper half has 2^`level` numbers.
    #[inline]
    pub fn coordinate(
        &mut self,
        coder: &mut impl Coder,
        field: Field,
        contexts: impl Fn(u32, u32) -> Contexts,
        max: u32,
        value: u32,
    ) -> u32 {
        let mut low = 0;
        for level in (0..digits(max)).rev() {
            let middle = low + (1 << level);
            if middle <= max
                && self.bit(
                    coder,
                    (field, level.into(), level),
                    &contexts(middle, level),
                    value >= middle,
                )
            {
                low = middle;
            }
        }
        low
    }
}
