//! What the value model would pay for the cells of any rectangle.

use super::digest::Digest;
use crate::Result;
use crate::limits::{filled, reserve};
use crate::model::{digits, fold};
use crate::system::Cell;

/// Costs in 1/16 bit, summed over all cells above and to the left of each. Sums wrap round, which
/// cancels out in any rectangle of under 2^28 bits.
pub(super) struct Costs {
    sums: Vec<u32>,
    stride: usize,
}

impl Costs {
    /// Estimates each cell's cost from whether its neighbourhood has been followed by it before.
    pub fn estimate(digest: &Digest<'_>) -> Result<Self> {
        let (cols, bytes) = (digest.cols, &digest.bytes[..]);
        let bits = digits(bytes.len() as u32).saturating_sub(3).clamp(8, 16);
        let mut seen = filled(0u32, 1 << bits)?;
        let (predicted, edge, novel) =
            (3 as u32, 24 as u32, if digest.deep { 100 } else { 80 } as u32);
        let mut sums = Vec::new();
        reserve(&mut sums, (digest.rows + 1) * (cols + 1))?;
        sums.resize(cols + 1, 0u32);
        let mut costs = filled(0, cols + 8)?;
        for row in 0..digest.rows {
            costs.fill(0);
            let mut col = 0;
            while col < cols {
                let at = row * cols + col;
                let back = |distance: usize| digest.word(at.saturating_sub(distance));
                // Skip to the next cell that differs from its left or upper neighbour.
                let here = digest.word(at);
                let change = (here ^ back(1)) | (here ^ back(cols));
                if change & 0xFF == 0 {
                    col += change.trailing_zeros() as usize / 8;
                    continue;
                }
                let context =
                    fold(back(2) << 48 | back(cols + 2) << 24 >> 24, back(2 * cols + 2) << 24);
                let (slot, entry) = (
                    &mut seen[(context >> (64 - bits)) as usize],
                    (context >> 16) as u32 & !0xFF | here as u32 & 0xFF,
                );
                let plain = here as u8 == back(1) as u8 || here as u8 == back(cols) as u8;
                costs[col] = if *slot == entry {
                    predicted
                } else if plain {
                    edge
                } else {
                    novel
                };
                *slot = entry;
                col += 1;
            }
            let above = sums.len() - (cols + 1);
            sums.extend_from_within(above..);
            let mut sum = 0u32;
            for (total, &cost) in sums[above + cols + 2..].iter_mut().zip(&costs) {
                sum = sum.wrapping_add(cost);
                *total = total.wrapping_add(sum);
            }
        }
        Ok(Self { sums, stride: cols + 1 })
    }

    /// The cost of a rectangle's cells, in 1/16 bit.
    #[inline(always)]
    pub fn of(&self, at: Cell, rows: u32, cols: u32) -> i64 {
        let top = at.row as usize * self.stride + at.col as usize;
        let across = |start: usize| self.sums[start + cols as usize].wrapping_sub(self.sums[start]);
        across(top + rows as usize * self.stride).wrapping_sub(across(top)).into()
    }
}
