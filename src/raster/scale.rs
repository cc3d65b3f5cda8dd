//! Between a matrix and the one in which each of its pixels has become a flat square.

use super::Plane;
use crate::Result;
use crate::base::reserve;

/// One pixel of each square.
pub(crate) fn reduce(plane: &Plane<'_>, factor: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reserve(&mut bytes, plane.bytes.len() / (factor * factor))?;
    for row in plane.bytes.chunks(plane.cols * plane.size).step_by(factor) {
        bytes.extend(row.chunks(plane.size).step_by(factor).flatten());
    }
    Ok(bytes)
}

/// Each pixel as a square.
pub(crate) fn enlarge(plane: &Plane<'_>, factor: usize) -> Result<Vec<u8>> {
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
