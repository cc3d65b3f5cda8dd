//! What each effort does.

use super::search::{Pace, Tuning, Weights};
use crate::Effort;
use crate::coding::equations::EquationCoding;
use crate::coding::values::{Care, ValueCoding};
use crate::entropy::BIT;

/// The choices that an effort stands for.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub equations: EquationCoding,
    /// It gives way to [`ValueCoding::Smooth`] where that is nearly as good.
    pub values: ValueCoding,
    /// Whether that coding, and that of the palette, give up some bytes for speed.
    pub hasty: bool,
    /// For matrices of two colours: how the ink coding works, and how often glyphs are sorted.
    pub care: Care,
    pub glyph_passes: usize,
    /// How many lookalikes of a block the search for near copies follows. With 0 there is none.
    pub lookalikes: usize,
    pub pace: Pace,
    pub weights: Weights,
    /// How many tile grids are tried.
    pub grids: usize,
    /// Further searches: with the estimated costs of values, and with the value model's own.
    pub estimated: &'static [Weights],
    pub measured: &'static [Weights],
    /// Whether the default effort is tried too. Its models learn faster, and may win on small files.
    pub tries_default: bool,
}

// The charge for decoding time is low where size comes first.
const EFFORT_1: Recipe = Recipe {
    equations: EquationCoding::Quick,
    values: ValueCoding::Quick,
    hasty: true,
    care: Care::Counted,
    glyph_passes: 0,
    lookalikes: 0,
    pace: Pace::HASTY,
    weights: Weights { value: 11, time: 32 },
    grids: 0,
    estimated: &[],
    measured: &[],
    tries_default: false,
};
const EFFORT_2: Recipe = Recipe { pace: Pace::QUICK, ..EFFORT_1 };
const EFFORT_3: Recipe = Recipe {
    equations: EquationCoding::Light,
    values: ValueCoding::Drawn,
    hasty: false,
    care: Care::Voted,
    glyph_passes: 1,
    weights: Weights { value: 15, time: 16 },
    ..EFFORT_2
};
const EFFORT_4: Recipe = Recipe { pace: Pace::BRISK, lookalikes: 2, grids: 1, ..EFFORT_3 };
const EFFORT_5: Recipe = Recipe { pace: Pace::STEADY, grids: 2, ..EFFORT_4 };
const EFFORT_6: Recipe = Recipe {
    pace: Pace::CAREFUL,
    glyph_passes: 2,
    lookalikes: 4,
    weights: Weights { value: 15, time: 8 },
    grids: 3,
    ..EFFORT_5
};
const EFFORT_7: Recipe = Recipe {
    equations: EquationCoding::Full,
    values: ValueCoding::Full,
    care: Care::Mixed,
    weights: Weights { value: 16, time: 5 },
    ..EFFORT_6
};
const EFFORT_8: Recipe = Recipe {
    pace: Pace::THOROUGH,
    glyph_passes: 3,
    lookalikes: 8,
    grids: 4,
    measured: &[Weights { value: 14, time: 4 }],
    tries_default: true,
    ..EFFORT_7
};
const EFFORT_9: Recipe = Recipe {
    estimated: &[Weights { value: 20, time: 4 }, Weights { value: 13, time: 4 }],
    measured: &[
        Weights { value: 16, time: 5 },
        Weights { value: 12, time: 4 },
        Weights { value: 11, time: 1 },
    ],
    ..EFFORT_8
};

impl Recipe {
    pub fn of(effort: Effort) -> Self {
        let all = [
            EFFORT_1, EFFORT_2, EFFORT_3, EFFORT_4, EFFORT_5, EFFORT_6, EFFORT_7, EFFORT_8,
            EFFORT_9,
        ];
        all[usize::from(effort.level()) - 1]
    }

    /// About how often the matrix is gone through: each trial searches once, and codes once.
    pub fn passes(&self) -> usize {
        let default = if self.tries_default { Self::of(Effort::default()).passes() } else { 0 };
        2 * (1 + self.grids + self.estimated.len() + self.measured.len()) + default
    }

    /// The search under these weights.
    pub fn tuning(&self, weights: Weights) -> Tuning {
        Tuning { coding: self.equations, weights, pace: self.pace }
    }

    /// The search for the plain coding, in which a free cell takes its `size` bytes and a position.
    pub fn for_plain(&self, size: usize) -> Tuning {
        // The search takes a record to cost about a third of what a plain equation does.
        let weights = Weights { value: 0, time: (size as i64 + 2) * 8 * BIT / 3 };
        Tuning { coding: EquationCoding::Quick, weights, pace: self.pace.unpriced() }
    }
}
