//! Chooses the strips of a frame: the rows that have changed, and few others.

use std::ops::Range;

use crate::container::MAX_STRIPS;

/// Strips are joined across this many unchanged rows: the parts of a line of text belong together.
const BRIDGE: u32 = 24;

/// The strips that cover the `changed` rows. Their edges are multiples of `unit`, which divides the
/// height.
pub(super) fn strips(changed: &[bool], unit: u32) -> Vec<Range<u32>> {
    let mut bridge = BRIDGE;
    loop {
        let mut strips: Vec<Range<u32>> = Vec::new();
        for row in (0..changed.len() as u32).filter(|&row| changed[row as usize]) {
            let (start, end) = (row / unit * unit, (row + 1).next_multiple_of(unit));
            match strips.last_mut() {
                Some(last) if start.saturating_sub(last.end) <= bridge => last.end = end,
                _ => strips.push(start..end),
            }
        }
        if strips.len() <= MAX_STRIPS {
            return strips;
        }
        bridge = bridge.saturating_mul(2);
    }
}
