//! Finds the rows at the end of a matrix that repeat earlier rows, as in an animation that loops.

use crate::raster::Plane;
use crate::system::{Cell, Record};

/// The longest run of rows at the end of the first `rows` that also ends `shift` rows higher:
/// (length, shift). This is the Z algorithm, on the rows from the last to the first.
fn longest_repeat(plane: &Plane<'_>, rows: usize) -> (usize, usize) {
    let row = |from_end: usize| plane.span((rows - 1 - from_end) * plane.cols, plane.cols);
    let mut lengths = vec![0u32];
    let (mut start, mut end, mut best) = (0, 0, (0, 0));
    // A shift that leaves less than the best so far cannot beat it.
    while lengths.len() + best.0 < rows {
        let shift = lengths.len();
        let mut len =
            if shift < end { (lengths[shift - start] as usize).min(end - shift) } else { 0 };
        while shift + len >= end && shift + len < rows && row(len) == row(shift + len) {
            len += 1;
        }
        if shift + len > end {
            (start, end) = (shift, shift + len);
        }
        if len > best.0 {
            best = (len, shift);
        }
        lengths.push(len as u32);
    }
    best
}

/// The top of the matrix, and records for the rest, each of at least a quarter of what is left
/// below the `known` rows.
pub(super) fn split_off<'a>(plane: &Plane<'a>, known: usize) -> (Plane<'a>, Vec<Record>) {
    let (mut rows, mut records) = (plane.rows(), Vec::new());
    loop {
        let (len, shift) = longest_repeat(plane, rows);
        let len = len.min(rows - known);
        if len == 0 || 4 * len < rows - known {
            records.reverse();
            return (plane.band(0..rows), records);
        }
        rows -= len;
        let [at, source] = [rows, rows - shift].map(|row| Cell { row: row as u32, col: 0 });
        records.push(Record { at, source, rows: len as u32, cols: plane.cols as u32 });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_repeat_is_that_of_trying_every_shift() {
        for pattern in 0..1u32 << 10 {
            let bytes: Vec<u8> = (0..10).map(|row| (pattern >> row & 1) as u8).collect();
            let length = |shift: usize| {
                (shift..10).rev().take_while(|&row| bytes[row] == bytes[row - shift]).count()
            };
            let (len, shift) = longest_repeat(&Plane { bytes: &bytes, size: 1, cols: 1 }, 10);
            assert_eq!(Some(len), (1..10).map(length).max());
            assert!(len == 0 || length(shift) == len);
        }
    }
}
