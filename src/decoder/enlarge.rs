//! The system of a matrix that is enlarged by a whole factor.

use crate::solver::Components;
use crate::system::{Cell, Equation, Record, System, SystemError};
use crate::{Limit, Limits, Result};

/// The system of the matrix in which every cell has become a flat block of side `factor`.
///
/// Each record is scaled, and the block of each free cell is made flat by three equations.
/// `components` must be those of `system`.
pub(super) fn enlarged(
    system: &System,
    components: &Components,
    factor: u32,
    limits: &Limits,
) -> Result<System> {
    let [rows, cols] = [system.rows(), system.cols()].map(|n| u64::from(n) * u64::from(factor));
    limits.check(Limit::Pixels, rows.saturating_mul(cols))?;
    let (Ok(large_rows), Ok(large_cols)) = (rows.try_into(), cols.try_into()) else {
        return Err(SystemError::Shape { rows, cols }.into());
    };
    let mut large = System::new(large_rows, large_cols)?;
    let flattening: &[(u32, u32)] = if factor > 1 { &[(0, 1), (1, 0), (1, 1)] } else { &[] };
    limits.check(Limit::Equations, system.len() + flattening.len() as u64 * components.count())?;

    let scaled = |cell: Cell| Cell { row: cell.row * factor, col: cell.col * factor };
    for record in system.records() {
        let (first, second) = (scaled(record.source), scaled(record.at));
        let (rows, cols) = (record.rows * factor, record.cols * factor);
        large.push_record(Record { source: first, at: second, rows, cols })?;
    }
    for first in components.free_cells().map(scaled) {
        for (down, right) in flattening {
            let second = Cell { row: first.row + down, col: first.col + right };
            large.push_record(Equation { first, second, side: factor - 1 }.into())?;
        }
    }
    Ok(large)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::families::Random;
    use crate::{Error, Solver, system::solve};

    #[test]
    fn the_generic_solution_is_the_enlarged_one() {
        let mut random = Random::new(1);
        for round in 0..200 {
            let (factor, system) = (1 + round % 5, random.squares((5, 7), round % 4, (1, 4)));
            let components = solve(&system, Solver::Auto).unwrap();
            let large = enlarged(&system, &components, factor, &Limits::default()).unwrap();
            let (small, factor) = (components.labels().unwrap(), factor as usize);
            let expected = (0..35 * factor * factor)
                .map(|at| small[at / (7 * factor * factor) * 7 + at % (7 * factor) / factor]);
            let labels = solve(&large, Solver::Auto).unwrap().labels().unwrap();
            assert!(labels.into_iter().eq(expected));
        }
    }

    #[test]
    fn the_limits_hold_for_the_enlarged_system() {
        let system = System::new(2, 3).unwrap();
        let components = solve(&system, Solver::Auto).unwrap();
        let enlarge = |factor, max_pixels, max_equations| {
            let limits = Limits { max_pixels, max_equations, ..Limits::default() };
            enlarged(&system, &components, factor, &limits)
        };
        assert_eq!(enlarge(2, 24, 18).unwrap().len(), 18);
        assert!(matches!(enlarge(2, 23, 18), Err(Error::LimitExceeded { given: 24, .. })));
        assert!(matches!(enlarge(2, 24, 17), Err(Error::LimitExceeded { given: 18, .. })));
        assert!(matches!(enlarge(u32::MAX, u64::MAX, 18), Err(Error::System(_))));
    }
}
