//! Tells computed gradients of 16 bits from photographs.

use crate::raster::Plane;

/// About this many cells are looked at.
const SAMPLE: usize = 1 << 10;

/// Whether most 16-bit pixels lie on the plane through their three nearest neighbours, but for rounding,
/// and differ from those. A camera's noise leaves next to none that do.
pub(super) fn is_ramp(plane: &Plane<'_>) -> bool {
    let samples =
        |at: usize| plane.span(at, 1).as_chunks().0.iter().map(|&bytes| u16::from_be_bytes(bytes));
    let is_sloping = |&at: &usize| {
        let (west, north) = (at - 1, at - plane.cols);
        let steps =
            |from, to| samples(to).zip(samples(from)).map(|(to, from)| to.wrapping_sub(from));
        let mut both = steps(west, at).zip(steps(north - 1, north));
        plane.get(at) != plane.get(west)
            && both.all(|(own, above)| own.wrapping_sub(above).wrapping_add(1) <= 2)
    };
    let cells = (plane.cols + 1..plane.cells()).step_by((plane.cells() / SAMPLE) | 1);
    2 * cells.clone().filter(is_sloping).count() > cells.len()
}
