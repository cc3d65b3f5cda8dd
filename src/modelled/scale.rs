//! Images that are a smaller one with every pixel enlarged to a square.

use crate::Result;
use crate::limits::reserve;
use crate::model::Plane;

/// The largest factor that a header can state.
const MAX_FACTOR: usize = 255;

/// The largest factor by which the matrix is an enlargement: 1 for most.
pub(super) fn detect(plane: &Plane<'_>) -> usize {
    let (rows, cols) = (plane.rows(), plane.cols);
    let row = |row: usize| plane.span(row * cols, cols);
    let fits = |factor: usize, at: usize| match at % factor {
        0 => row(at)
            .chunks(factor * plane.size)
            .all(|run| run[plane.size..] == run[..run.len() - plane.size]),
        _ => row(at) == row(at - 1),
    };
    // A row that rules out one factor usually rules out the rest, so it is asked first.
    let mut witness = 0;
    let mut holds = |factor: usize| {
        let broken = std::iter::once(witness).chain(0..rows).find(|&at| !fits(factor, at));
        witness = broken.unwrap_or(witness);
        broken.is_none()
    };
    (2..=MAX_FACTOR)
        .rev()
        .find(|&factor| rows % factor == 0 && cols % factor == 0 && holds(factor))
        .unwrap_or(1)
}

/// One pixel of each square.
pub(super) fn reduce(plane: &Plane<'_>, factor: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reserve(&mut bytes, plane.bytes.len() / (factor * factor))?;
    for row in plane.bytes.chunks(plane.cols * plane.size).step_by(factor) {
        bytes.extend(row.chunks(plane.size).step_by(factor).flatten());
    }
    Ok(bytes)
}

/// Each pixel as a square.
pub(super) fn enlarge(plane: &Plane<'_>, factor: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reserve(&mut bytes, plane.bytes.len().saturating_mul(factor * factor))?;
    for row in plane.bytes.chunks(plane.cols * plane.size) {
        let start = bytes.len();
        for pixel in row.chunks(plane.size) {
            (0..factor).for_each(|_| bytes.extend_from_slice(pixel));
        }
        let end = bytes.len();
        (1..factor).for_each(|_| bytes.extend_from_within(start..end));
    }
    Ok(bytes)
}
