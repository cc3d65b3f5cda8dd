//! The system of a matrix that is stored at a scale.
//!
//! Each record is enlarged, and more equations make the block of each free cell flat. Every other
//! block is then flat because it copies an earlier one, unless cropping has left that one smaller:
//! such a block is made flat too.

use super::Structure;
use crate::raster::scale::{Axis, Scale};
use crate::system::{Cell, Record, Size, System};
use crate::{Limit, Limits, Result};

/// The system at full size.
pub(crate) fn enlarged(small: &Structure, scale: Scale, limits: &Limits) -> Result<System> {
    limits.check(Limit::Equations, count_equations(small, scale))?;
    let mut large = System::new(scale.down.len, scale.across.len)?;
    records(small, scale).try_for_each(|record| large.push_record(record))?;
    Ok(large)
}

/// The number of equations at full size.
pub(crate) fn count_equations(small: &Structure, scale: Scale) -> u64 {
    match scale.enlarges() {
        true => records(small, scale).map(|record| u64::from(record.count())).sum(),
        false => small.system.len(),
    }
}

/// The records at full size.
pub(crate) fn records(small: &Structure, scale: Scale) -> impl Iterator<Item = Record> {
    let stored = small.system.records().iter();
    let unreached = stored.clone().flat_map(move |record| outgrown(record, scale));
    let to_flatten = small.components.free_cells().chain(unreached);
    let enlarged = stored.map(move |&record| scale.record(record));
    enlarged.chain(to_flatten.flat_map(move |cell| flattening(cell, scale)))
}

/// The cells of a record whose blocks are taller or wider than those that they copy.
fn outgrown(record: &Record, scale: Scale) -> impl Iterator<Item = Cell> {
    let Record { source, at, rows, cols } = *record;
    let taller = longer(scale.down, source.row, at.row, rows);
    let wider = longer(scale.across, source.col, at.col, cols);
    let in_rows = taller.into_iter().flatten();
    let in_rows =
        in_rows.flat_map(move |row| (at.col..at.col + cols).map(move |col| Cell { row, col }));
    let in_cols = wider.into_iter().flatten();
    let in_cols =
        in_cols.flat_map(move |col| (at.row..at.row + rows).map(move |row| Cell { row, col }));
    in_rows.chain(in_cols.filter(move |cell| !taller.contains(&Some(cell.row))))
}

/// The first and the last of `count` blocks from `at` on, if they are longer than their sources.
fn longer(axis: Axis, source: u32, at: u32, count: u32) -> [Option<u32>; 2] {
    let len = |block| axis.cells(block, 1).len();
    let longer = |step: u32| (len(at + step) > len(source + step)).then_some(at + step);
    [longer(0), longer(count - 1).filter(|_| count > 1)]
}

/// The records that make the block of a cell flat: it equals itself moved right, down, and both.
fn flattening(cell: Cell, scale: Scale) -> impl Iterator<Item = Record> {
    let (corner, block) = scale.rectangle(cell, Size { rows: 1, cols: 1 });
    let size = Size { rows: (block.rows - 1).max(1), cols: (block.cols - 1).max(1) };
    let moves = [(0, 1), (1, 0), (1, 1)].into_iter();
    moves.filter(move |&(down, right)| down < block.rows && right < block.cols).map(
        move |(down, right)| {
            Record::new(Cell { row: corner.row + down, col: corner.col + right }, corner, size)
        },
    )
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::raster::Plane;
    use crate::{Error, Solver, system::solve};

    fn structure(system: System) -> Structure {
        let components = solve(&system, Solver::Auto).unwrap();
        Structure { system, components, patches: Vec::new() }
    }

    /// Records as a stream has them: each from an earlier source, and none on another.
    fn random_records(random: &mut Rng, matrix: Size) -> System {
        let mut system = System::new(matrix.rows, matrix.cols).unwrap();
        for _ in 0..12 {
            let size =
                Size { rows: random.u32(1..=matrix.rows), cols: random.u32(1..=matrix.cols) };
            let [source, at] = [(); 2].map(|()| Cell {
                row: random.u32(..=matrix.rows - size.rows),
                col: random.u32(..=matrix.cols - size.cols),
            });
            let new = Record::new(at, source, size);
            let apart = |old: &Record| {
                at.row.max(old.at.row) >= new.bottom().min(old.bottom())
                    || at.col.max(old.at.col) >= new.right().min(old.right())
            };
            if source < at && system.records().iter().all(apart) {
                system.push_record(new).unwrap();
            }
        }
        system
    }

    #[test]
    fn the_generic_solution_is_the_enlarged_one() {
        let mut random = Rng::with_seed(1);
        for _ in 0..2000 {
            let [down, across] = [(); 2].map(|()| {
                let factor = random.u32(1..6);
                Axis { len: random.u32(factor..20), factor, cropped: random.u32(..factor) }
            });
            let scale = Scale { down, across };
            let small = structure(random_records(&mut random, scale.reduced()));
            let large = enlarged(&small, scale, &Limits::default()).unwrap();
            assert_eq!(large.len(), count_equations(&small, scale));
            let labels = |system| -> Vec<u8> {
                let labels = solve(system, Solver::Auto).unwrap().labels().unwrap();
                labels.into_iter().flat_map(u32::to_le_bytes).collect()
            };
            let plane =
                Plane { bytes: &labels(&small.system), size: 4, cols: across.blocks() as usize };
            assert_eq!(labels(&large), scale.enlarge(&plane).unwrap(), "{scale:?}");
        }
    }

    #[test]
    fn the_limit_holds_for_the_enlarged_system() {
        let small = structure(System::new(2, 3).unwrap());
        let enlarge = |max_equations| {
            let scale = Scale::square(Size { rows: 4, cols: 6 }, 2);
            enlarged(&small, scale, &Limits { max_equations, ..Limits::default() })
        };
        assert_eq!(enlarge(18).unwrap().len(), 18);
        assert!(matches!(enlarge(17), Err(Error::LimitExceeded { given: 18, .. })));
    }
}
