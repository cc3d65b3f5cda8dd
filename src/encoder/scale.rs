//! Detects images that are a smaller one with every pixel enlarged to a square.

use crate::raster::Plane;

/// The largest factor that a header can state.
const MAX_FACTOR: usize = 255;

/// The largest factor by which the matrix is an enlargement: 1 for most.
pub(crate) fn detect(plane: &Plane<'_>) -> usize {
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
