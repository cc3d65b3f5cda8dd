//! What each effort does.

use crate::Effort;
use crate::model::{equations, values};
use crate::search::Tuning;

/// The choices that an effort stands for.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub tuning: Tuning,
    /// The value coding. [`values::Coding::Mixed`] gives way to `Photo` where that is as good.
    pub values: values::Coding,
    /// The value coding by which rival sets of equations are compared.
    pub trial_coding: values::Coding,
    /// How many tile grids are tried.
    pub grids: usize,
    /// Further values of [`Tuning::value_weight`] that are tried.
    pub weights: &'static [i64],
}

impl Recipe {
    pub fn of(effort: Effort) -> Self {
        use values::Coding::{Full, Mixed, Quick};
        let level = effort.level();
        let (blocks, anchors, depth, finalists): (&[usize], _, _, _) = match level {
            1 => (&[8], 1, (2, 2), 0),
            2 => (&[4, 16], 2, (4, 4), 0),
            3 => (&[4, 16], 2, (4, 2), 2),
            4 => (&[4, 8, 16], 2, (6, 3), 4),
            5 => (&[4, 8, 16], 2 as usize, (12 as usize, 4 as usize), 6 as usize),
            6 | 7 => (&[4, 8, 16, 32], 3, (24, 8), 12),
            _ => (&[4, 8, 16, 32], 4, (64, 16), 32),
        };
        let (values, coding) = match level {
            1 | 2 => (Quick, equations::Coding::Quick),
            3..=6 => (Mixed, equations::Coding::Mixed),
            _ => (Full, equations::Coding::Mixed),
        };
        let time_charge = if level < 3 {
            24
        } else if level < 7 {
            13
        } else {
            5
        }
        .into();
        Self {
            tuning: Tuning {
                coding,
                blocks,
                anchors,
                depth,
                finalists,
                time_charge,
                value_weight: 16.into(),
            },
            values,
            trial_coding: values,
            grids: [0, 0, 1, 1, 2, 3, 3, 4, 5][usize::from(level) - 1],
            weights: &[],
        }
    }

    /// The search for the plain coding, in which a free cell takes its `size` bytes and a position.
    pub fn for_plain(&self, size: usize) -> Tuning {
        // The search takes a record to cost about a third of what a plain one does.
        let time_charge = (size as i64 + 2) * 8 * 256 / 3;
        Tuning {
            coding: equations::Coding::Quick,
            finalists: 0,
            time_charge,
            value_weight: 0,
            ..self.tuning
        }
    }
}
