//! What the value model would pay for the cells of any rectangle.

use std::ops::Range;

use super::HALVED_CELLS;
use super::digest::Digest;
use crate::Result;
use crate::base::{Bits, filled, parallel, reserve};
use crate::entropy::{digits, fold};
use crate::system::{Cell, Size};

/// Estimated costs in 1/16 bit: of a cell that its neighbourhood predicts, of one that equals a
/// neighbour, and of any other. Higher ones lead to more and smaller records.
const PREDICTED: u32 = 2;
const EDGE: u32 = 18;
const NOVEL_BYTE: u32 = 60;
const NOVEL_COLOUR: u32 = 76;

/// The costs of a matrix, in two parts that threads can make at once. The lower may have no rows.
pub(super) struct Costs {
    upper: Sums,
    lower: Sums,
}

/// Costs in 1/16 bit, summed over all cells above and to the left of each. Sums wrap round, which
/// cancels out in any rectangle of under 2^28 bits.
struct Sums {
    sums: Vec<u32>,
    rows: u32,
    stride: usize,
}

/// Whether a cell followed the same twelve neighbours when `seen`, of 2^`bits` entries, last met them.
#[inline(always)]
fn recurs(digest: &Digest<'_>, at: usize, seen: &mut [u32], bits: u32) -> bool {
    let from_two_left = |up: usize| digest.word(at.saturating_sub(up * digest.cols + 2));
    let own_row = from_two_left(0);
    // Two bytes of the cell's row, and five of each of the two above.
    let context = fold(own_row << 48 | from_two_left(1) << 24 >> 24, from_two_left(2) << 24);
    let entry = (context >> 16) as u32 & !0xFF | (own_row >> 16) as u32 & 0xFF;
    std::mem::replace(&mut seen[(context >> (64 - bits)) as usize], entry) == entry
}

impl Sums {
    fn new(
        rows: Range<usize>,
        cols: usize,
        mut fill: impl FnMut(usize, &mut [u32]),
    ) -> Result<Self> {
        let mut sums = Vec::new();
        reserve(&mut sums, (rows.len() + 1) * (cols + 1))?;
        sums.resize(cols + 1, 0u32);
        let mut costs = filled(0, cols)?;
        for row in rows.clone() {
            fill(row, &mut costs);
            let above = sums.len() - (cols + 1);
            sums.extend_from_within(above..);
            let mut sum = 0u32;
            for (total, &cost) in sums[above + cols + 2..].iter_mut().zip(&costs) {
                sum = sum.wrapping_add(cost);
                *total = total.wrapping_add(sum);
            }
        }
        Ok(Self { sums, rows: rows.len() as u32, stride: cols + 1 })
    }

    /// Estimates each cell's cost from whether its neighbourhood has been followed by it before.
    fn estimate(digest: &Digest<'_>, rows: Range<usize>, paid: Option<&Bits>) -> Result<Self> {
        let cols = digest.cols;
        let bits = digits(digest.bytes.len() as u32).saturating_sub(3).clamp(8, 16);
        let mut seen = filled(0u32, 1 << bits)?;
        let novel = if digest.deep { NOVEL_COLOUR } else { NOVEL_BYTE };
        Self::new(rows, cols, |row, costs| {
            costs.fill(0);
            for first in (0..cols).step_by(16) {
                // Only cells that differ from their left or upper neighbour cost anything.
                let start = row * cols + first;
                let (here, west, north) = (
                    digest.lanes(start),
                    digest.lanes(start.saturating_sub(1)),
                    digest.lanes(start.saturating_sub(cols)),
                );
                let (west, north) =
                    (here.simd_eq(west).to_bitmask(), here.simd_eq(north).to_bitmask());
                let mut busy = !(west & north) & ((1 << 16.min(cols - first)) - 1);
                busy &= !paid.map_or(0, |paid| paid.window(start) as u32);
                while busy != 0 {
                    let lane = busy.trailing_zeros() as usize;
                    busy &= busy - 1;
                    let known = recurs(digest, start + lane, &mut seen, bits);
                    let surprise = if (west | north) >> lane & 1 == 1 { EDGE } else { novel };
                    costs[first + lane] = if known { PREDICTED } else { surprise };
                }
            }
        })
    }

    #[inline(always)]
    fn of(&self, rows: Range<u32>, col: u32, cols: u32) -> u32 {
        let across = |row: u32| {
            let start = row as usize * self.stride + col as usize;
            self.sums[start + cols as usize].wrapping_sub(self.sums[start])
        };
        across(rows.end).wrapping_sub(across(rows.start))
    }
}

impl Costs {
    /// Sums the costs that `fill` writes for each row in turn.
    pub fn new(matrix: Size, fill: impl FnMut(usize, &mut [u32])) -> Result<Self> {
        Ok(Self::whole(Sums::new(0..matrix.rows as usize, matrix.cols as usize, fill)?))
    }

    fn whole(upper: Sums) -> Self {
        Self { upper, lower: Sums { sums: Vec::new(), rows: 0, stride: 0 } }
    }

    /// Estimates the costs. Cells that are `paid` for in another way cost nothing.
    pub fn estimate(digest: &Digest<'_>, paid: Option<&Bits>, threads: usize) -> Result<Self> {
        let estimate = |rows| Sums::estimate(digest, rows, paid);
        if digest.bytes.len() < HALVED_CELLS {
            return estimate(0..digest.rows).map(Self::whole);
        }
        let middle = digest.rows / 2;
        let mut halves = parallel::map(threads, vec![0..middle, middle..digest.rows], estimate);
        Ok(Self { upper: halves.remove(0)?, lower: halves.remove(0)? })
    }

    /// The cost of a rectangle's cells, in 1/16 bit.
    #[inline(always)]
    pub fn of(&self, at: Cell, rows: u32, cols: u32) -> i64 {
        let (bottom, middle) = (at.row + rows, self.upper.rows);
        if bottom <= middle {
            return self.upper.of(at.row..bottom, at.col, cols).into();
        }
        let above = if at.row < middle { self.upper.of(at.row..middle, at.col, cols) } else { 0 };
        let below = self.lower.of(at.row.saturating_sub(middle)..bottom - middle, at.col, cols);
        above.wrapping_add(below).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rectangle_costs_the_same_wherever_the_parts_meet() {
        let fill = |row: usize, costs: &mut [u32]| costs.fill(1 << row);
        for (middle, top, bottom) in (0..216).map(|it| (it / 36, it / 6 % 6, it % 6)) {
            let [upper, lower] = [0..middle, middle..5].map(|it| Sums::new(it, 4, fill).unwrap());
            let (at, rows) = (Cell { row: top as u32, col: 1 }, bottom.saturating_sub(top));
            let expected: i64 = (top..bottom).map(|row| 2 << row).sum();
            assert_eq!(Costs { upper, lower }.of(at, rows as u32, 2), expected);
        }
    }
}
