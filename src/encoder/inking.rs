//! Tells whether a matrix has just two colours, and which of them is the paper.

use crate::coding::values::{Care, Inking};
use crate::raster::Plane;

/// Pixels are tested in batches of this many, which is quick to vectorise and quick to give up.
const BATCH: usize = 240;

/// The two colours of these rows, if they have exactly two. The paper is the commoner.
pub(super) fn detect(plane: &Plane<'_>, care: Care) -> Option<Inking> {
    let (first, mut second, mut seconds) = (plane.get(0), None, 0);
    for start in (0..plane.cells()).step_by(BATCH) {
        let cells = start..plane.cells().min(start + BATCH);
        let count = |colour: u64| match plane.size {
            1 => plane.bytes[cells.clone()]
                .iter()
                .map(|&it| u8::from(it == colour as u8))
                .sum::<u8>()
                .into(),
            _ => cells.clone().filter(|&at| plane.get(at) == colour).count(),
        };
        let others = cells.len() - count(first);
        if others > 0 {
            second =
                second.or_else(|| cells.clone().map(|at| plane.get(at)).find(|&it| it != first));
            if count(second?) != others {
                return None;
            }
            seconds += others;
        }
    }
    let (paper, ink) =
        if seconds > plane.cells() / 2 { (second?, first) } else { (first, second?) };
    Some(Inking { paper, ink, care })
}
