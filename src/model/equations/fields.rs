//! Flags and bounded numbers, coded under hashed contexts.

use super::Coding;
use crate::Result;
use crate::model::counter::{digits, fold};
use crate::model::net::{Net, Question, Shape};
use crate::model::range::Coder;
use crate::model::votes::Votes;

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

enum Judge {
    Quick(Net),
    Light(Votes),
    Full(Net),
}

pub(super) struct Fields {
    judge: Judge,
}

impl Fields {
    /// A model for a matrix of this many cells.
    pub fn new(coding: Coding, cells: u32) -> Result<Self> {
        let shape = Shape { contexts: 5, direct: 0, groups: FIELDS, sets: FIELDS * SETS, rate: 8 };
        let bits = |less: u32, most: u32| digits(cells).saturating_sub(less).clamp(12, most);
        let judge = match coding {
            Coding::Quick => {
                Judge::Quick(Net::new(Shape { groups: 0, sets: 0, ..shape }, bits(6, 16))?)
            }
            Coding::Light => Judge::Light(Votes::new(bits(3, 18), 14)?),
            Coding::Full => Judge::Full(Net::new(shape, bits(2, 20))?),
        };
        Ok(Self { judge })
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
        match &mut self.judge {
            Judge::Quick(net) => net.single(coder, bit, key(0)),
            Judge::Light(votes) => votes.code::<_, 5>(coder, bit, &std::array::from_fn(key)),
            Judge::Full(net) => {
                let sets = [group * SETS + (set as usize).min(SETS - 1)];
                net.mix::<_, 5, 0, 1>(
                    coder,
                    bit,
                    Question { group, keys: &std::array::from_fn(key), direct: [], sets },
                )
            }
        }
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
