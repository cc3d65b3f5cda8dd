//! A few records in a large matrix, which a search refuses before any solver runs. Its verdicts are
//! held against those for the same records in a small matrix, where the full check gives them.

use std::collections::HashSet;
use std::mem::discriminant;

use sscodec::system::{Assignment, Cell, MacroScheme, Phrase, SystemError};
use sscodec::{Error, Solver};

use crate::families::Random;

/// The rows and columns that the records lie in.
const SHAPE: (u32, u32) = (7, 9);

/// The same random records for any number of rows.
fn scheme(seed: u64, rows: u32) -> MacroScheme {
    let (mut random, mut scheme) = (Random::new(seed), MacroScheme::new(rows, SHAPE.1).unwrap());
    for _ in 0..random.range(0, 9) {
        let side = random.range(2, 6);
        let [corner, source] = [(); 2].map(|()| random.corner(SHAPE, side));
        scheme.copy(Phrase { corner, source, side }).unwrap();
    }
    for _ in 0..random.range(0, 60) {
        let (cell, value) = (random.corner(SHAPE, 1), u64::from(random.range(0, 20) == 0));
        scheme.assign(Assignment { cell, value }).unwrap();
    }
    scheme
}

/// The faults of a scheme, and of its equations.
fn faults(scheme: &MacroScheme) -> [SystemError; 2] {
    let solved = scheme.as_representation().solve(Solver::Auto).map(drop);
    [scheme.validate(), solved].map(|verdict| match verdict {
        Err(Error::System(fault)) => fault,
        other => panic!("{other:?}"),
    })
}

#[test]
fn empty_rows_below_the_records_do_not_change_the_fault() {
    let (mut kinds, mut undetermined) = (HashSet::new(), HashSet::<Cell>::new());
    for seed in 0..2000 {
        let expected = faults(&scheme(seed, SHAPE.0 + 1));
        // With few rows the search runs out of steps, sooner or later.
        for rows in [100, 500, 100_000] {
            assert_eq!(faults(&scheme(seed, rows)), expected, "seed {seed}, {rows} rows");
        }
        kinds.insert(discriminant(&expected[1]));
        if let SystemError::Undetermined(cell) = expected[1] {
            undetermined.insert(cell);
        }
    }
    assert!(kinds.len() == 2 && undetermined.len() > 10, "{undetermined:?}");
}
