//! Chooses the filter for a still picture, by trying each on a few of its rows.
//!
//! The usual choice, the filter that leaves the smallest bytes in each row, suits photographs. Maps
//! and screens repeat exactly, and changing the filter from row to row hides that from deflate: they
//! are up to a third smaller under one filter throughout, or none.

use png::Filter;

use crate::Result;

/// One row in this many is tried, in up to so many strips. More would choose better, and each
/// filter takes that share of the time that the picture does.
const SAMPLED_ROWS: usize = 16;
const MAX_STRIPS: usize = 4;
/// A strip should have about the rows that deflate's window can hold.
const STRIP_ROWS: usize = 16;

/// The best filter for rows of `row_bytes` bytes. `deflate` compresses some of them.
pub(super) fn best(
    samples: &[u8],
    row_bytes: usize,
    deflate: impl Fn(&[u8], Filter) -> Result<Vec<u8>>,
) -> Result<Filter> {
    let sample = strips(samples, row_bytes);
    let (mut best, mut least) = (Filter::NoFilter, usize::MAX);
    for filter in [Filter::NoFilter, Filter::Up, Filter::Adaptive] {
        let bytes = deflate(&sample, filter)?.len();
        if bytes < least {
            (best, least) = (filter, bytes);
        }
    }
    Ok(best)
}

/// Evenly spaced strips of rows, joined.
fn strips(samples: &[u8], row_bytes: usize) -> Vec<u8> {
    let rows = samples.len() / row_bytes;
    let count = (rows / SAMPLED_ROWS / STRIP_ROWS).clamp(1, MAX_STRIPS);
    let (pitch, least) = (rows / count, STRIP_ROWS.min(rows.div_ceil(4)));
    let height = (pitch / SAMPLED_ROWS).max(least);
    let top = |strip: usize| strip * pitch + (pitch - height) / 2;
    let strips = (0..count).map(|strip| &samples[top(strip) * row_bytes..][..height * row_bytes]);
    strips.collect::<Vec<_>>().concat()
}
