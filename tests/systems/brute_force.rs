//! Properties of representations and macro schemes, against a literal reading of the definitions.
//! The tests give them seeded cases, and the fuzzers their own.

use sscodec::system::{
    Assignment, Cell, Equation, MacroScheme, Representation, System, SystemError,
};
use sscodec::{Error, Solver};

fn index(system: &System, cell: Cell) -> usize {
    (cell.row * system.cols() + cell.col) as usize
}

fn cells(system: &System) -> usize {
    (system.rows() * system.cols()) as usize
}

/// Every pair of cells that an equation makes equal: from its first square, and its second.
fn pairs(system: &System) -> Vec<(usize, usize)> {
    let of = |Equation { first, second, side }| {
        let shifts =
            (0..side * side).map(move |at| (at / side * system.cols() + at % side) as usize);
        shifts.map(move |shift| (index(system, first) + shift, index(system, second) + shift))
    };
    system.equations().flat_map(of).collect()
}

/// Checks the uniqueness verdict by trying every matrix of zeros and ones, which are the only
/// values that may be assigned. Returns the number of solutions.
pub fn check_uniqueness(representation: &Representation, solver: Solver) -> usize {
    let (system, assignments) = (representation.system(), representation.assignments());
    let (pairs, at) = (pairs(system), |matrix: u64, cell| matrix >> index(system, cell) & 1);
    let obeys = |matrix: &u64| pairs.iter().all(|(a, b)| (matrix >> a ^ matrix >> b) & 1 == 0);
    let models: Vec<u64> = (0..1 << cells(system)).filter(obeys).collect();
    let fits = |&matrix: &u64| assignments.iter().all(|ch| at(matrix, ch.cell) == ch.value);
    let solutions: Vec<u64> = models.iter().copied().filter(fits).collect();

    match representation.solve(solver) {
        Ok(values) => {
            assert_eq!(solutions.len(), 1);
            assert!(values.into_iter().eq((0..cells(system)).map(|bit| solutions[0] >> bit & 1)));
        }
        Err(Error::System(SystemError::Undetermined(cell))) => {
            let varying = solutions.iter().fold(0, |bits, matrix| bits | matrix ^ solutions[0]);
            assert_eq!(varying.trailing_zeros() as usize, index(system, cell));
        }
        Err(Error::System(SystemError::Contradiction(a, b))) => {
            assert!(assignments.contains(&a) && assignments.contains(&b) && a.value != b.value);
            assert!(models.iter().all(|&matrix| at(matrix, a.cell) == at(matrix, b.cell)));
        }
        Err(other) => panic!("{other}"),
    }
    solutions.len()
}

/// For each cell, the value at the end of some chain of copies.
fn follow_copies(scheme: &MacroScheme) -> Vec<Option<u64>> {
    let system = scheme.as_representation().system();
    let mut values = vec![None; cells(system)];
    for &Assignment { cell, value } in scheme.symbols() {
        values[index(system, cell)] = Some(value);
    }
    let (pairs, mut before) = (pairs(system), Vec::new());
    while before != values {
        before.clone_from(&values);
        for &(phrase, source) in pairs.iter().chain(pairs.iter().rev()) {
            values[phrase] = values[phrase].or(values[source]);
        }
    }
    values
}

/// Checks the validity verdict, decompression, and the conversion back from a representation.
/// Returns whether the scheme is valid, and whether its equations have a unique solution.
pub fn check_scheme(scheme: &MacroScheme) -> (bool, bool) {
    let (representation, copied) = (scheme.as_representation(), follow_copies(scheme));
    assert_eq!(representation.size(), (scheme.copies().count() + scheme.symbols().len()) as u64);
    let unreachable = match scheme.validate() {
        Ok(()) => None,
        Err(Error::System(SystemError::Unreachable(cell))) => {
            Some(index(representation.system(), cell))
        }
        Err(other) => panic!("{other}"),
    };
    assert_eq!(unreachable, copied.iter().position(Option::is_none));

    let solution = representation.solve(Solver::Auto);
    match &solution {
        Ok(values) => {
            assert!(
                copied.iter().zip(values).all(|(copy, &value)| copy.is_none_or(|c| c == value))
            );
        }
        Err(Error::System(SystemError::Contradiction(..))) => {}
        Err(other) => assert!(unreachable.is_some(), "a valid scheme fails: {other}"),
    }
    check_conversion(representation);
    (unreachable.is_none(), solution.is_ok())
}

/// Checks that a unique solution gives a valid scheme for that matrix, of at most twice the size.
pub fn check_conversion(representation: &Representation) {
    let scheme = MacroScheme::from_representation(representation);
    let Ok(values) = representation.solve(Solver::Naive) else {
        return assert!(scheme.is_err());
    };
    let scheme = scheme.unwrap();
    scheme.validate().unwrap();
    assert!(scheme.size() <= 2 * representation.size());
    assert!(scheme.copies().all(|phrase| phrase.side > 1));
    assert_eq!(scheme.as_representation().solve(Solver::Auto).unwrap(), values);
    assert!(follow_copies(&scheme).into_iter().eq(values.into_iter().map(Some)));
}
