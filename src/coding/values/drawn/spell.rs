//! The predictions and contexts with which the parts of a pixel are spelt.

use super::digits::{Curve, Question, Table, doubt};
use super::parts::{Around, Blend, Parts};
use super::slate::PROPOSERS;
use super::slope::pair;
use crate::Result;
use crate::base::filled;
use crate::coding::Extent;
use crate::coding::neighbours::{NN, NWW, W, WW};
use crate::coding::values::linear::clamped_gradient;
use crate::entropy::ballot::Rates;
use crate::entropy::{Coder, fold, hash};

/// Below these expected errors, a first and a later part are first sought in the window.
const CLOSE_FIRST: i32 = 60;
const CLOSE_LATER: i32 = 100;
const FIRST_RATES: Rates = Rates { first: 900, last: 170, boost: 2 };
const LATER_RATES: Rates = Rates { first: 1200, last: 400, boost: 0 };

pub(super) struct Speller {
    /// For the first part, and for the later ones.
    first: Table,
    later: Option<Table>,
    /// The last error of each part in each column, with one more column at either end.
    errors: Vec<Parts>,
}

impl Speller {
    /// A model for pixels of so many parts.
    pub fn new(extent: Extent, parts: usize) -> Result<Self> {
        Ok(Self {
            first: Table::new(FIRST_RATES),
            later: (parts > 1).then(|| Table::new(LATER_RATES)),
            errors: filled([0; 4], extent.cols + 2)?,
        })
    }

    /// Four times the usual error of a part around a column.
    #[inline(always)]
    fn past_error(errors: &[Parts], col: usize, part: usize) -> i32 {
        let error = |col: usize| i32::from(errors[col][part % 4]);
        error(col + 2) + error(col + 1) + 2 * error(col)
    }

    /// Codes the first part, which is none of the `refused`.
    #[inline(always)]
    pub fn first(
        &mut self,
        coder: &mut impl Coder,
        around: &Around<'_>,
        refused: Option<[i16; PROPOSERS]>,
        actual: u8,
    ) -> u8 {
        let ([w, n, nw, ne], ww, nn) = (around.nearest(0), around.at(WW, 0), around.at(NN, 0));
        let activity =
            (n - nw).abs() + (n - ne).abs() + (w - ww).abs() + (w - nw).abs() + (n - nn).abs();
        let (past, centre) =
            (Self::past_error(&self.errors, around.col, 0), clamped_gradient(w, n, nw));
        let third = match around.guided {
            Some(guided) => Curve { centre: guided[0], doubt: doubt(activity) },
            None => {
                Curve { centre: 2 * w - ww, doubt: doubt((2 * nw - around.at(NWW, 0) - n).abs()) }
            }
        };
        // The top bits of each byte of two neighbours.
        let rough = |first: usize, top: u8| {
            pair(around.near[first], around.near[first + 1]) & u64::from_ne_bytes([top; 8])
        };
        let question = Question {
            last: around.splitter.last[0],
            set: around.guided.is_some().into(),
            curves: [
                Curve { centre, doubt: doubt(activity) },
                Curve { centre: w + n - nw, doubt: doubt(past) },
                third,
            ],
            exact: match around.splitter.symbolic {
                true => [0, hash([around.near[W].into()])],
                false => [
                    hash([rough(0, 0x80)]),
                    hash([rough(0, 0xC0) | 1, rough(2, 0xC0) | rough(4, 0x80) >> 2]),
                ],
            },
            close: activity + past < CLOSE_FIRST,
            refused,
        };
        let value = question.code(coder, &mut self.first, actual);
        self.errors[around.col + 1] = [value.abs_diff(centre as u8), 0, 0, 0];
        value
    }

    /// Codes the later parts, and returns all.
    #[inline(always)]
    pub fn later(
        &mut self,
        coder: &mut impl Coder,
        around: &Around<'_>,
        blend: &Blend,
        given: Parts,
    ) -> Parts {
        let (mut parts, mut surprise) = (blend.parts, 0i32);
        let Some(table) = &mut self.later else { return parts };
        for part in 1..around.splitter.count.min(4) {
            let (before, blended) = (i32::from(parts[part - 1]), i32::from(blend.parts[part]));
            let ([w, n, nw, ne], earlier) = (around.nearest(part), around.nearest(part - 1));
            let [dw, dn, dnw, dne] =
                [w - earlier[0], n - earlier[1], nw - earlier[2], ne - earlier[3]];
            let misfit = blend.misfits[part]
                + 2 * surprise.abs()
                + Self::past_error(&self.errors, around.col, part) / 2;
            let steps = (dw - dnw).abs() + (dn - dnw).abs() + (dn - dne).abs();
            let third = match around.guided {
                Some(guided) => {
                    Curve { centre: guided[part] + before - guided[part - 1], doubt: doubt(misfit) }
                }
                None if part == 2 => {
                    Curve { centre: blended - surprise, doubt: doubt(surprise.abs()) }
                }
                None => Curve {
                    centre: w + n - nw,
                    doubt: doubt(
                        2 * (n - nw - w + around.at(WW, part)).abs() + (ne - 2 * n + nw).abs(),
                    ),
                },
            };
            let question = Question {
                last: around.splitter.last[part],
                set: part - 1,
                curves: [
                    Curve { centre: blended, doubt: doubt(misfit) },
                    Curve { centre: clamped_gradient(dw, dn, dnw) + before, doubt: doubt(steps) },
                    third,
                ],
                exact: [
                    fold(0, part as u64),
                    fold(0, u32::from_le_bytes([part as u8, parts[0], before as u8, 1]).into()),
                ],
                close: misfit < CLOSE_LATER,
                refused: None,
            };
            parts[part] = question.code(coder, table, given[part]);
            surprise = i32::from(parts[part]) - blended;
            self.errors[around.col + 1][part] = surprise.unsigned_abs() as u8;
        }
        parts
    }
}
