//! What each effort does.

use super::search::{Pace, Tuning, Weights};
use crate::Effort;
use crate::coding::equations::{EquationCoding, Equations};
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
    /// Fewer free cells than this get [`ValueCoding::Full`] instead.
    pub full_cells: u64,
    /// Whether the best grid and each further search are coded again in [`ValueCoding::Deep`].
    pub deep: bool,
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
    /// Whether the default effort is tried too, so that the file is never larger than its.
    pub tries_default: bool,
}

// The charge for decoding time is low where size comes first.
const EFFORT_1: Recipe = Recipe {
    equations: EquationCoding::Quick,
    values: ValueCoding::Quick,
    hasty: true,
    full_cells: 0,
    deep: false,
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
    tries_default: true,
    ..EFFORT_5
};
// The deep coding makes values cheaper than they are estimated to be, so that fewer records pay.
const EFFORT_7: Recipe = Recipe {
    equations: EquationCoding::Full,
    deep: true,
    care: Care::Mixed,
    weights: Weights { value: 12, time: 5 },
    ..EFFORT_6
};
const EFFORT_8: Recipe = Recipe {
    glyph_passes: 3,
    lookalikes: 8,
    grids: 4,
    measured: &[Weights { value: 10, time: 1 }],
    ..EFFORT_7
};
const EFFORT_9: Recipe = Recipe {
    pace: Pace::THOROUGH,
    estimated: &[Weights { value: 9, time: 2 }],
    measured: &[Weights { value: 11, time: 1 }, Weights { value: 7, time: 1 }],
    ..EFFORT_8
};

/// The frames that the strips of a scene are cut from.
#[derive(Clone, Copy)]
pub(crate) struct Footage {
    /// The pixels of all those frames, and of the strips.
    pub shown: u64,
    pub changed: u64,
    /// Whether near copies are worth a search, going by earlier scenes.
    pub seeks_near_copies: bool,
}

// A recording has to keep pace with its frames. So the middle efforts hurry where those change much,
// and spend the time that is left where they change little.
const BUSY_STRIPS: Recipe = Recipe { weights: Weights { value: 11, time: 8 }, ..EFFORT_4 };
const CALM_STRIPS: Recipe = Recipe {
    equations: EquationCoding::Full,
    weights: Weights { value: 18, time: 8 },
    tries_default: false,
    ..EFFORT_6
};
/// Footage is calm if it shows this many pixels for each that is in a strip.
const SHOWN_PER_CHANGED: u64 = 6;
/// It can afford the full value coding if it shows this many for each free cell.
const SHOWN_PER_FULL_CELL: u64 = 256;

impl Recipe {
    pub fn of(effort: Effort) -> Self {
        let all = [
            EFFORT_1, EFFORT_2, EFFORT_3, EFFORT_4, EFFORT_5, EFFORT_6, EFFORT_7, EFFORT_8,
            EFFORT_9,
        ];
        all[usize::from(effort.level()) - 1]
    }

    /// For rows that are cut out of many frames, and so lie on no grid.
    pub fn for_strips(effort: Effort, footage: Footage) -> Self {
        let calm = footage.shown / SHOWN_PER_CHANGED >= footage.changed;
        let recipe = match effort.level() {
            5 | 6 if calm => {
                Self { full_cells: footage.shown / SHOWN_PER_FULL_CELL, ..CALM_STRIPS }
            }
            4 | 5 => BUSY_STRIPS,
            _ => Self::of(effort),
        };
        let seeks = footage.seeks_near_copies || effort > Effort::default();
        Self { grids: 0, lookalikes: if seeks { recipe.lookalikes } else { 0 }, ..recipe }
    }

    /// The coding for the cells that these equations leave free.
    pub fn values_for(&self, equations: &Equations) -> ValueCoding {
        if (equations.free() as u64) < self.full_cells { ValueCoding::Full } else { self.values }
    }

    /// The recipe for a matrix of two colours. There, blocks recur so often that a thorough search
    /// takes many times as long, and glyphs save more than any further search does.
    pub fn for_two_colours(self) -> Self {
        let pace = if self.deep { Pace::CAREFUL } else { self.pace };
        Self { pace, estimated: &[], measured: &[], ..self }
    }

    /// About how often the matrix is gone through, with or without a `search` for equations. Each
    /// trial searches once and codes once, and the deep coding takes one more.
    pub fn passes(&self, search: bool) -> usize {
        let rival = self.tries_default.then(|| Self::of(Effort::default()).passes(search));
        let trials = if search { 2 * (1 + self.grids) + self.further_passes() } else { 1 };
        trials + usize::from(self.deep) + rival.unwrap_or(0)
    }

    /// Those of the searches under further weights, and of measuring costs.
    pub fn further_passes(&self) -> usize {
        let searches = self.estimated.len() + self.measured.len();
        searches * (2 + usize::from(self.deep)) + usize::from(!self.measured.is_empty())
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coding::Matrix;
    use crate::system::Size;

    #[test]
    fn the_slow_value_coding_is_for_calm_footage_with_few_free_cells() {
        let is_full = |changed, free| {
            let footage = Footage { shown: 1 << 20, changed, seeks_near_copies: true };
            let equations = Equations::none(Matrix::new(Size::of(free, 1)));
            Recipe::for_strips(Effort::default(), footage).values_for(&equations)
                == ValueCoding::Full
        };
        assert!(is_full(1 << 16, 1000) && !is_full(1 << 16, 1 << 16) && !is_full(1 << 19, 1000));
    }
}
