//! SimpleSplit: (k+1)-short equations become k-short, and stay k-special.

use super::reduce::Reducer;
use super::typed::Typed;
use crate::Result;
use crate::base::reserve;
use crate::base::work;

/// Turns k-special, (k+1)-short equations into equivalent k-special ones with sides up to
/// `longest`, which in the paper is that of a k-short equation, and here may be more.
///
/// The paper cuts each into up to 1,024 pieces at once. Here sides are halved, at most five times,
/// with a Reduce in between, so that there are never more pieces than a small multiple of the
/// k-special cells.
pub(super) fn simple_split(
    equations: Vec<Typed>,
    k: u32,
    longest: u32,
    reducer: &mut Reducer,
) -> Result<Vec<Typed>> {
    let cols = reducer.cols();
    debug_assert!(equations.iter().all(|e| e.is_short(k + 1) && e.is_special(k, cols)));
    let (mut short, mut long) = (Vec::new(), Vec::new());
    let mut file = |equation: Typed, long: &mut Vec<Typed>| {
        work::count(k as usize + 1);
        let list = if equation.side() <= longest { &mut short } else { long };
        reserve(list, 1).map(|()| list.push(equation))
    };
    for equation in equations {
        file(equation, &mut long)?;
    }
    while !long.is_empty() {
        for equation in reducer.reduce(std::mem::take(&mut long))? {
            for piece in quarters(equation, k, cols) {
                file(piece, &mut long)?;
            }
        }
    }
    debug_assert!(short.iter().all(|equation| equation.is_special(k, cols)));
    Ok(short)
}

/// Four k-special equations of about half the side, one in each corner, that cover a k-special
/// equation which is not k-short.
pub(super) fn quarters(equation: Typed, k: u32, cols: u32) -> [Typed; 4] {
    let (side, corner, unit) = (equation.side(), equation.corner, 1 << (4 * k));
    // Moving a reference corner by a multiple of 16^k keeps it k-special.
    let near = side.div_ceil(unit).div_ceil(2) * unit;
    let far_offset = side.div_ceil(unit) / 2 * unit;
    let [left, right] = corner.neighbours().map(|kept| {
        if side.is_multiple_of(unit) {
            return equation.part(kept, near, cols);
        }
        // A piece flush with a far edge is anchored at its inner corner instead, and grows until
        // that is k-special.
        let least = far_offset.max(side - near);
        let piece = equation.with_type(kept.opposite());
        let growth = piece.part(kept, least, cols).offset_to_special(false, 0, k, cols);
        piece.part(kept, least + growth, cols)
    });
    let far = equation.part(corner.opposite(), side - far_offset, cols);
    [equation.part(corner, near, cols), left, far, right]
}
