//! Chooses the rows of a scene's matrix that the next scene may refer to.
//!
//! Rows are worth keeping for what neither the screen nor any later row has. Of those, the ones
//! that were on the screen for long are likeliest to come back: a window that was covered, rather
//! than text that ran past.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::stage::{Stage, fingerprint};
use crate::container::MAX_KEPT;

/// Rows are compared in blocks of this many pixels.
const BLOCK: usize = 32;
/// They are kept or dropped in pieces of this height.
const PIECE_ROWS: u32 = 32;

struct Piece {
    rows: Range<u32>,
    worth: u64,
}

/// Up to `budget` rows of the matrix, in stretches whose edges are multiples of `unit`. `exposure`
/// has the number of frames for which each was shown.
pub(super) fn keep(stage: &Stage, exposure: &[u32], unit: u32, budget: u64) -> Vec<Range<u32>> {
    let (height, total) = (PIECE_ROWS.next_multiple_of(unit), stage.matrix_rows());
    let mut seen: FxHashSet<u32> = blocks(stage, &stage.screen).collect();
    let mut pieces = Vec::new();
    for top in (0..total).step_by(height as usize).rev() {
        let rows = top..top.saturating_add(height).min(total);
        let novel =
            blocks(stage, &stage.matrix[stage.bytes(&rows)]).filter(|&key| seen.insert(key));
        let shown = exposure[top as usize..rows.end as usize].iter().max().unwrap_or(&0);
        let worth = (novel.count() as u64) * u64::from(1 + shown.saturating_add(1).ilog2());
        pieces.extend((worth > 0).then_some(Piece { rows, worth }));
    }
    pieces.sort_by_key(|piece| Reverse(piece.worth));
    pieces.truncate((budget / u64::from(height)).min(MAX_KEPT as u64) as usize);
    pieces.sort_by_key(|piece| piece.rows.start);
    let joined = pieces.chunk_by(|above, below| above.rows.end == below.rows.start);
    joined.map(|run| run[0].rows.start..run[run.len() - 1].rows.end).collect()
}

/// A hash of each block of these rows that differs from the block above it.
fn blocks<'a>(stage: &Stage, rows: &'a [u8]) -> impl Iterator<Item = u32> + use<'a> {
    let (stride, len) = (stage.row_bytes(), BLOCK * stage.size);
    let pairs = rows.chunks(stride).zip(rows.chunks(stride).skip(1));
    let pairs = pairs.flat_map(move |(above, own)| above.chunks(len).zip(own.chunks(len)));
    pairs.filter(|(above, own)| above != own).map(|(_, own)| fingerprint(own))
}
