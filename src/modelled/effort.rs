//! What each effort does.

use crate::Effort;
use crate::model::{equations, values};
use crate::search::{Pace, Tuning};

/// Another [`Tuning::value_weight`] and [`Tuning::time_charge`] to search with.
pub(super) type Variant = (i64, i64);

/// The choices that an effort stands for.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub tuning: Tuning,
    /// The value coding. It gives way to [`values::Coding::Photo`] where that is nearly as good.
    pub values: values::Coding,
    /// How many tile grids are tried.
    pub grids: usize,
    /// Further searches: with the estimated costs of values, and with the value model's own.
    pub estimated: &'static [Variant],
    pub measured: &'static [Variant],
    /// Whether the default effort is tried too. Its models learn faster, and may win on small files.
    pub tries_default: bool,
}

impl Recipe {
    pub fn of(effort: Effort) -> Self {
        let level = effort.level();
        // The charge for decoding time is highest around the default, and low where size comes first.
        let (values, coding, time_charge) = match level {
            1 | 2 => (values::Coding::Quick, equations::Coding::Quick, 24),
            3..=5 => (values::Coding::Light, equations::Coding::Light, 40),
            6 => (values::Coding::Light, equations::Coding::Light, 13),
            _ => (values::Coding::Full, equations::Coding::Full, 5),
        };
        let (pace, grids) = match level {
            1 => (Pace::HASTY, 0),
            2 | 3 => (Pace::QUICK, 0),
            4 => (Pace::BRISK, 1),
            5 => (Pace::STEADY, 2),
            6 | 7 => (Pace::CAREFUL, 3),
            _ => (Pace::THOROUGH, 4),
        };
        let (estimated, measured): (&[Variant], &[Variant]) = match level {
            8 => (&[], &[(14, 4)]),
            9 => (&[(20, 4), (13, 4)], &[(16, 5), (12, 4), (11, 1)]),
            _ => (&[], &[]),
        };
        Self {
            tuning: Tuning { coding, time_charge, value_weight: 16, pace },
            values,
            grids,
            estimated,
            measured,
            tries_default: level >= 8,
        }
    }

    /// The search for the plain coding, in which a free cell takes its `size` bytes and a position.
    pub fn for_plain(&self, size: usize) -> Tuning {
        // The search takes a record to cost about a third of what a plain one does.
        let time_charge = (size as i64 + 2) * 8 * 256 / 3;
        Tuning {
            coding: equations::Coding::Quick,
            time_charge,
            value_weight: 0,
            pace: self.tuning.pace.unpriced(),
        }
    }
}
