//! Building systems, the uniqueness check, and macro schemes.

use std::collections::HashSet;

use sscodec::system::{
    Assignment, Cell, Equation, MacroScheme, Phrase, Representation, System, SystemError, solve,
};
use sscodec::{Error, Solver};

use crate::brute_force::{check_conversion, check_scheme, check_uniqueness};
use crate::families::Random;

fn refusal<T: std::fmt::Debug>(result: sscodec::Result<T>) -> SystemError {
    match result {
        Err(Error::System(error)) => error,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_system_holds_only_what_lies_in_its_matrix() {
    for (rows, cols) in [(0, 5), (5, 0), (1 << 16, 1 << 16)] {
        assert!(matches!(refusal(System::new(rows, cols)), SystemError::Shape { .. }));
    }
    let (mut system, origin) = (System::new(4, 6).unwrap(), Cell { row: 0, col: 0 });
    for (row, col, side) in [(3, 0, 2), (0, 5, 2), (4, 0, 1), (0, 6, 1), (u32::MAX, 0, 2)] {
        let corner = Cell { row, col };
        for (first, second) in [(origin, corner), (corner, origin)] {
            let error = refusal(system.push(Equation { first, second, side }));
            assert_eq!(error, SystemError::SquareOutside { corner, side });
        }
    }
    let empty = Equation { first: origin, second: origin, side: 0 };
    assert_eq!(refusal(system.push(empty)), SystemError::EmptySquare);
    assert!(system.is_empty());

    let mut representation = Representation::new(system);
    for cell in [Cell { row: 4, col: 0 }, Cell { row: 0, col: 6 }] {
        let error = refusal(representation.assign(Assignment { cell, value: 0 }));
        assert_eq!(error, SystemError::CellOutside(cell));
    }
}

#[test]
fn equations_come_back_as_they_were_pushed() {
    // Each square is a short step from the last, so that many join into strips or nearly do.
    let mut random = Random::new(1);
    for _ in 0..3000 {
        let (mut system, mut pushed) = (System::new(80, 80).unwrap(), Vec::new());
        let (mut first, mut side) = (Cell { row: 0, col: 0 }, random.range(1, 4));
        for _ in 0..12 {
            let step = if random.range(0, 1) == 0 { side } else { random.range(0, 5) };
            let choice = random.range(0, 15);
            first.row += if choice < 6 { step } else { 0 };
            first.col += if choice > 4 { step } else { 0 };
            side = if choice == 15 { random.range(1, 4) } else { side };
            let second = Cell { row: first.row + 1, col: first.col + u32::from(choice == 14) };
            pushed.push(Equation { first, second, side });
            system.push(Equation { first, second, side }).unwrap();
        }
        assert_eq!(system.len(), 12);
        assert_eq!(system.equations().collect::<Vec<_>>(), pushed);
    }
}

#[test]
fn the_uniqueness_verdict_matches_brute_force() {
    let (mut random, mut verdicts) = (Random::new(2), [0; 3]);
    for round in 0..4000 {
        let shape = (random.range(1, 3), random.range(1, 3));
        let system = random.squares(shape, round % 7, (1, shape.0.min(shape.1)));
        let mut cells: Vec<_> = match round % 5 {
            0 => solve(&system, Solver::Naive).unwrap().free_cells().collect(),
            _ => Vec::new(),
        };
        cells.extend((0..round % 6).map(|_| random.corner(shape, 1)));
        let mut representation = Representation::new(system);
        for cell in cells {
            representation.assign(Assignment { cell, value: random.range(0, 1).into() }).unwrap();
        }
        let solver = [Solver::Auto, Solver::Shorten][round as usize % 2];
        verdicts[check_uniqueness(&representation, solver).min(2)] += 1;
        check_conversion(&representation);
    }
    assert!(verdicts.iter().all(|&count| count > 400), "{verdicts:?}");
}

#[test]
fn the_validity_verdict_matches_brute_force() {
    let (mut random, mut verdicts) = (Random::new(3), HashSet::new());
    for (rounds, rows, cols) in [(1500, 5, 6), (150, 9, 200), (12, 90, 150)] {
        for round in 0..rounds {
            let shape = (random.range(rows / 2, rows), random.range(cols / 2, cols));
            let system = random.squares(shape, 1 + round % (cols / 2), (2, shape.0.min(shape.1)));
            let mut scheme = MacroScheme::new(shape.0, shape.1).unwrap();
            for Equation { first, second, side } in system.equations() {
                scheme.copy(Phrase { corner: first, source: second, side }).unwrap();
            }
            // Give symbols to the cells that the check names, so that its verdict keeps moving.
            let components = solve(&system, Solver::Naive).unwrap();
            let labels = components.labels().unwrap();
            let symbol = |cell: Cell| Assignment {
                cell,
                value: labels[(cell.row * shape.1 + cell.col) as usize].into(),
            };
            verdicts.insert(check_scheme(&scheme));
            components.free_cells().for_each(|cell| scheme.assign(symbol(cell)).unwrap());
            for repair in 0..300 {
                if repair % 60 == 0 {
                    verdicts.insert(check_scheme(&scheme));
                }
                let Err(Error::System(SystemError::Unreachable(cell))) = scheme.validate() else {
                    break;
                };
                scheme.assign(symbol(cell)).unwrap();
            }
            verdicts.insert(check_scheme(&scheme));
        }
    }
    assert_eq!(verdicts, [(true, true), (false, true), (false, false)].into());
}

#[test]
fn a_phrase_of_side_one_is_no_copy() {
    let phrase =
        Phrase { corner: Cell { row: 0, col: 1 }, source: Cell { row: 0, col: 0 }, side: 1 };
    assert_eq!(refusal(MacroScheme::new(2, 2).unwrap().copy(phrase)), SystemError::UnitCopy);
}
