//! SpecialSplit: equations become either short, or anchored on a sparser grid.

use super::typed::{Corner, Typed};
use crate::Result;
use crate::base::reserve;
use crate::base::work;

/// Splits `equations` into (E1, E2), together equivalent to them and at most four times as many.
///
/// E1 is (k+1)-short and keeps the reference corners, so it is k-special if `equations` are. E2 is
/// (k+1)-special. Takes O(k + 1) time per equation.
pub(super) fn special_split(
    equations: Vec<Typed>,
    k: u32,
    cols: u32,
) -> Result<(Vec<Typed>, Vec<Typed>)> {
    work::count(equations.len() * (k as usize + 1));
    let (mut short, mut special) = (Vec::new(), Vec::new());
    reserve(&mut short, equations.len())?;
    for equation in equations {
        if equation.is_short(k + 1) {
            short.push(equation);
            continue;
        }
        reserve(&mut special, 3)?;
        let retyped = Corner::ALL.map(|corner| equation.with_type(corner));
        if let Some(&anchored) = retyped.iter().find(|typed| typed.is_special(k + 1, cols)) {
            special.push(anchored);
            continue;
        }
        // The paper's e2, then e3 and e4. Their offsets have digits up to 4, and that of e2 has
        // digits from 5, so they cover the two rectangles that e1 and e2 leave.
        let diagonal = trimmed(equation, 5, k + 1, cols);
        short.push(equation.part(equation.corner, equation.side() - diagonal.side(), cols));
        special.push(diagonal);
        for corner in equation.corner.neighbours() {
            special.push(trimmed(equation.with_type(corner), 0, k + 1, cols));
        }
    }
    debug_assert!(short.iter().all(|equation| equation.is_short(k + 1)));
    debug_assert!(special.iter().all(|equation| equation.is_special(k + 1, cols)));
    Ok((short, special))
}

/// The equation with its reference corners moved inwards until they are k-special, by an offset
/// whose digits are in `y..=y + 4`.
fn trimmed(equation: Typed, y: u32, k: u32, cols: u32) -> Typed {
    let offset = equation.offset_to_special(true, y, k, cols);
    equation.part(equation.corner.opposite(), equation.side() - offset, cols)
}
