//! One part of a pixel: in one symbol if it is near its prediction, and else in two digits.
//!
//! Each prediction lays a learnt curve over the values, which is as sharp as that prediction has
//! proved to be. Other contexts score the values themselves, and so learn which ones occur.

use wide::i16x8;

use super::slate::PROPOSERS;
use crate::entropy::Coder;
use crate::entropy::ballot::{Ballots, Lanes, Seat, numbers, row_of};

/// The predictions of a part, and the contexts that score values.
pub(super) const CURVES: usize = 3;
const EXACT: usize = 2;
/// The classes of doubt, and the seats of the curve for one.
const DOUBTS: usize = 12;
const CURVE: usize = 128;
/// The symbol for a value outside the window.
const OUTSIDE: usize = 15;
/// Where the scores of high digits lie, beyond those of the values.
const HIGH_DIGITS: i32 = 256;

pub(super) type Table = Ballots<{ row_of(16) }, CURVES>;

/// The class of each size of error: finer than octaves up to 16, and then one for each.
static DOUBT: [u8; 256] = {
    let (mut table, mut size) = ([0; 256], 0usize);
    while size < 256 {
        table[size] = if size < 16 {
            [0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7][size]
        } else {
            4 + size.ilog2() as u8
        };
        size += 1;
    }
    table
};

/// The class of a size of error, below 12.
#[inline(always)]
pub(super) fn doubt(size: i32) -> u8 {
    DOUBT[(size as usize).min(255)]
}

/// A prediction, and the class of the error to expect of it.
#[derive(Clone, Copy)]
pub(super) struct Curve {
    pub centre: i32,
    pub doubt: u8,
}

/// What is known of one part.
pub(super) struct Question {
    /// Its highest value.
    pub last: i32,
    /// Tells apart the curves of questions that share a table. Below 3.
    pub set: usize,
    pub curves: [Curve; CURVES],
    /// Hashes of contexts.
    pub exact: [u64; EXACT],
    /// Whether the value is likely to lie in the window around the first curve's centre.
    pub close: bool,
    /// Values that it is not.
    pub refused: Option<[i16; PROPOSERS]>,
}

/// The three kinds of symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Window,
    High,
    Low,
}

impl Question {
    /// The seats for the sixteen values from `first` on, or for the high digits.
    #[inline(always)]
    fn seats(&self, step: Step, first: i32) -> [Seat; CURVES + EXACT] {
        let mut seats = [0; _];
        for (index, Curve { centre, doubt }) in self.curves.into_iter().enumerate() {
            let curve =
                ((self.set * 3 + step as usize) * CURVES + index) * DOUBTS + usize::from(doubt);
            let place = match step {
                Step::High => (centre >> 2 & 3) * 32 + 15 - (centre >> 4).clamp(0, 15),
                _ => (first - centre).clamp(-56, 40) + 56,
            };
            seats[index] = (curve * CURVE + place as usize) as Seat;
        }
        for (seat, key) in seats[CURVES..].iter_mut().zip(self.exact) {
            *seat = ((key >> 48) as Seat).wrapping_add(first as Seat);
        }
        seats
    }

    /// The lanes of the sixteen values from `first` on that are too high or refused.
    #[inline(always)]
    fn barred(&self, first: i32) -> Lanes<2> {
        let values =
            [numbers(0) + i16x8::splat(first as i16), numbers(1) + i16x8::splat(first as i16)];
        let mut barred = above(self.last - first);
        if let Some(refused) = self.refused {
            for value in refused {
                barred[0] |= values[0].simd_eq(i16x8::splat(value));
                barred[1] |= values[1].simd_eq(i16x8::splat(value));
            }
        }
        barred
    }

    #[inline(always)]
    pub fn code(&self, coder: &mut impl Coder, table: &mut Table, actual: u8) -> u8 {
        let (last, actual, mut first) = (self.last, i32::from(actual), 0);
        if last >= 16 && self.close {
            let first = (self.curves[0].centre - 7).max(0).min(last - 14);
            let [low, high] = self.barred(first);
            let (barred, symbol) =
                ([low, high & !above(14)[1]], ((actual - first) as usize).min(OUTSIDE));
            let symbol = table.code(coder, self.seats(Step::Window, first), barred, symbol);
            if symbol != OUTSIDE {
                return first as u8 + symbol as u8;
            }
        }
        if last >= 16 {
            let seats = self.seats(Step::High, HIGH_DIGITS);
            first = 16 * table.code(coder, seats, above(last >> 4), actual as usize >> 4) as i32;
        }
        let low = table.code(
            coder,
            self.seats(Step::Low, first),
            self.barred(first),
            actual as usize & 15,
        );
        last.min(first + low as i32) as u8
    }
}

/// The lanes of the symbols above `last`.
#[inline(always)]
fn above(last: i32) -> Lanes<2> {
    [numbers(0).simd_gt(i16x8::splat(last as i16)), numbers(1).simd_gt(i16x8::splat(last as i16))]
}
