//! The settings of a search: what it takes things to cost, and how hard it tries.

use crate::coding::equations::EquationCoding;

/// What a search weighs.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The coding whose prices the search uses.
    pub coding: EquationCoding,
    pub weights: Weights,
    pub pace: Pace,
}

/// What leaving a cell free is taken to cost.
#[derive(Clone, Copy)]
pub(crate) struct Weights {
    /// Scales the bits of its value, in sixteenths.
    pub value: i64,
    /// A charge for the time that it takes to decode, in 1/256 bit.
    pub time: i64,
}

/// How hard a search tries. Every field trades encoding time for size.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// The sides of the blocks that are indexed, each a multiple of 4.
    pub(super) blocks: &'static [usize],
    /// How many corners near a cell are looked up.
    pub(super) anchors: usize,
    /// How many of the first, and of the nearest, occurrences of a block are tried.
    pub(super) first: usize,
    pub(super) nearest: usize,
    /// How many of the sources that the model guesses are tried.
    pub(super) guesses: usize,
    /// How many of the best rectangles at a cell the model prices. With 0, prices are estimated.
    pub(super) finalists: usize,
    /// The bits that a finalist may lose by the estimate.
    pub(super) slack: i64,
    /// What each row of a match must be worth for it to be followed further, in 1/256 bit.
    pub(super) row_worth: i64,
    /// After this many cells without a record, only every eighth is tried.
    pub(super) patience: u32,
    /// Narrower gaps than this are left free.
    pub(super) min_room: u32,
    /// A cell is passed over if this many from it on, at most 8, equal those above. 0 for never.
    pub(super) lookahead: u32,
    /// Whether cells inside a run of one value are passed over.
    pub(super) skips_runs: bool,
}

impl Pace {
    pub const HASTY: Self = Self {
        blocks: &[8],
        anchors: 1,
        first: 2,
        nearest: 2,
        guesses: 4,
        finalists: 0,
        slack: 0,
        row_worth: 48,
        patience: 10,
        min_room: 4,
        lookahead: 1,
        skips_runs: true,
    };
    pub const QUICK: Self = Self {
        blocks: &[4, 16],
        guesses: 8,
        patience: 60,
        min_room: 1,
        lookahead: 4,
        ..Self::HASTY
    };
    pub const BRISK: Self =
        Self { first: 4, nearest: 2, finalists: 2, slack: 4, row_worth: 40, ..Self::QUICK };
    pub const STEADY: Self =
        Self { first: 6, nearest: 3, finalists: 5, patience: 200, lookahead: 8, ..Self::BRISK };
    pub const CAREFUL: Self = Self {
        blocks: &[4, 8, 16, 32],
        anchors: 3,
        first: 24,
        nearest: 8,
        finalists: 12,
        slack: 10,
        row_worth: 10,
        patience: 1000,
        ..Self::STEADY
    };
    pub const THOROUGH: Self = Self {
        anchors: 4,
        first: 64,
        nearest: 16,
        finalists: 32,
        row_worth: 0,
        lookahead: 0,
        skips_runs: false,
        ..Self::CAREFUL
    };

    /// The same, with estimated prices alone.
    pub fn unpriced(self) -> Self {
        Self { finalists: 0, slack: 0, ..self }
    }
}
