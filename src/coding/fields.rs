//! Flags and bounded numbers, coded under hashed contexts.
//!
//! Every field of a record or a patch is cut into binary decisions, so that one judge serves them all, and no
//! decision is spent on a value that the bound rules out.

use super::equations::EquationCoding;
use crate::Result;
use crate::entropy::net::{Net, Question, Shape};
use crate::entropy::{Coder, Votes, digits, fold};

const CONTEXTS: usize = 5;

/// The contexts of a field. The quick coding uses the first alone.
pub(super) type Contexts = [u64; CONTEXTS];

/// What a decision is about. Each has its own contexts and mixer weights.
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
    PatchFlag,
    Class,
}

const FIELDS: usize = Field::Class as usize + 1;
/// The last of each field's weight sets.
pub(super) const LAST_SET: u32 = 15;
const SETS: usize = LAST_SET as usize + 1;

/// One of the decisions of a field.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub field: Field,
    /// Tells it from the field's other decisions.
    pub node: u64,
    /// Picks the mixer's weights.
    pub set: u32,
}

impl Decision {
    /// Its key under one of the contexts.
    #[inline(always)]
    fn key(self, contexts: &Contexts, index: usize) -> u64 {
        fold(contexts[index], self.node << 8 | (self.field as usize * 8 + index) as u64)
    }
}

#[inline(never)]
fn vote(
    votes: &mut Votes,
    coder: &mut impl Coder,
    bit: bool,
    decision: Decision,
    contexts: &Contexts,
) -> bool {
    votes.code::<_, CONTEXTS>(coder, bit, &std::array::from_fn(|it| decision.key(contexts, it)))
}

/// The model of all fields.
pub(super) enum Fields {
    Quick(Net),
    Light(Votes),
    Full(Net),
}

impl Fields {
    /// A model for a matrix of this many cells.
    pub fn new(coding: EquationCoding, cells: u32) -> Result<Self> {
        let shape =
            Shape { contexts: CONTEXTS, direct: 0, groups: FIELDS, sets: FIELDS * SETS, rate: 8 };
        let unmixed = Shape { groups: 0, sets: 0, ..shape };
        let bits = |less: u32, most: u32| digits(cells).saturating_sub(less).clamp(12, most);
        Ok(match coding {
            EquationCoding::Quick => Self::Quick(Net::new(unmixed, bits(6, 16))?),
            EquationCoding::Light => Self::Light(Votes::new(bits(3, 18), 14)?),
            EquationCoding::Full => Self::Full(Net::new(shape, bits(2, 20))?),
        })
    }

    /// The contexts that `all` gives. Those that the coding does not use are never worked out.
    #[inline(always)]
    pub fn contexts(&self, all: impl Fn() -> Contexts) -> Contexts {
        if matches!(self, Self::Quick(_)) { [all()[0], 0, 0, 0, 0] } else { all() }
    }

    /// Codes one decision.
    #[inline(always)]
    pub fn bit(
        &mut self,
        coder: &mut impl Coder,
        decision: Decision,
        contexts: &Contexts,
        bit: bool,
    ) -> bool {
        let keys = || std::array::from_fn(|index| decision.key(contexts, index));
        match self {
            Self::Quick(net) => net.single(coder, bit, decision.key(contexts, 0)),
            Self::Light(votes) => vote(votes, coder, bit, decision, contexts),
            Self::Full(net) => {
                let (group, keys): (_, &Contexts) = (decision.field as usize, &keys());
                let sets = [group * SETS + decision.set.min(LAST_SET) as usize];
                net.mix(coder, bit, Question { group, keys, direct: [], sets })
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
        let mut top = 0;
        while top + 1 < digits(max) {
            let longer = Decision { field, node: u64::from(top) << 32, set: 0 };
            if !self.bit(coder, longer, contexts, top + 1 < digits(value)) {
                break;
            }
            top += 1;
        }
        let mut low = 1 << top;
        for level in (0..top).rev() {
            let middle = low + (1 << level);
            let upper_half = Decision { field, node: middle.into(), set: top - level };
            if middle <= max && self.bit(coder, upper_half, contexts, value >= middle) {
                low = middle;
            }
        }
        low
    }

    /// Codes a number whose size is below 2^32: whether it is 0, its sign, and its size.
    pub fn signed(
        &mut self,
        coder: &mut impl Coder,
        field: Field,
        contexts: &Contexts,
        value: i64,
    ) -> i64 {
        let ask = |node: u64| Decision { field, node: node << 40, set: LAST_SET };
        if self.bit(coder, ask(1), contexts, value == 0) {
            return 0;
        }
        let negative = self.bit(coder, ask(2), contexts, value < 0);
        let contexts = contexts.map(|context| fold(context, negative.into()));
        let size = self.number(coder, field, &contexts, u32::MAX, value.unsigned_abs() as u32);
        if negative { -i64::from(size) } else { size.into() }
    }

    /// Codes a number from 0 to `max` by halving. `contexts` gives those of each split.
    #[inline]
    pub fn coordinate(
        &mut self,
        coder: &mut impl Coder,
        field: Field,
        contexts: impl Fn(Split) -> Contexts,
        max: u32,
        value: u32,
    ) -> u32 {
        let mut low = 0;
        for level in (0..digits(max)).rev() {
            let middle = low + (1 << level);
            let upper_half = Decision { field, node: level.into(), set: level };
            let contexts = self.contexts(
                #[inline(always)]
                || contexts(Split { middle, level }),
            );
            if middle <= max && self.bit(coder, upper_half, &contexts, value >= middle) {
                low = middle;
            }
        }
        low
    }
}

/// A step of halving: the upper half starts at `middle` and has 2^`level` numbers.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub middle: u32,
    pub level: u32,
}

impl Split {
    /// How a number lies to the split: its digit there, and whether its higher ones agree.
    pub fn relation(self, other: u32) -> u64 {
        let agrees = (self.middle ^ other) >> self.level >> 1 == 0;
        u64::from(other >> self.level & 1) | u64::from(agrees) << 1
    }
}
