//! The solvers against the naive one, and that against the definition.

use super::families::Random;
use super::forest::Forest;
use super::probe::REACHED;
use super::typed::{Corner, Typed};
use super::{Components, shorten, solve};
use crate::Solver;
use crate::system::{Cell, Equation, Record, System};

const SOLVERS: [Solver; 4] = [Solver::Auto, Solver::Shorten, Solver::Doubling, Solver::Naive];

fn labels(system: &System, solver: Solver) -> Vec<u32> {
    solve(system, solver).unwrap().labels().unwrap()
}

/// The steps of a job, and the parts of Shorten that it reached.
#[derive(Debug)]
struct Work {
    operations: u64,
    depths: u32,
    types: u32,
}

fn work_of<T>(job: impl FnOnce() -> T) -> Work {
    REACHED.take();
    let (operations, reached) = (crate::base::work::measure(job).1, REACHED.take());
    Work { operations, depths: reached.depths, types: reached.types }
}

/// The generic solution by the definition: equate pairs of cells until nothing changes.
fn by_definition(system: &System) -> Vec<u32> {
    let mut firsts: Vec<u32> = (0..system.cells() as u32).collect();
    let mut before = Vec::new();
    while before != firsts {
        before.clone_from(&firsts);
        for Equation { first, second, side } in system.equations() {
            for shift in (0..side * side).map(|at| at / side * system.cols() + at % side) {
                let [a, b] = [first, second].map(|cell| (system.index(cell) + shift) as usize);
                let least = firsts[a].min(firsts[b]);
                (firsts[a], firsts[b]) = (least, least);
            }
        }
    }
    before.sort_unstable();
    before.dedup();
    firsts.iter().map(|first| before.binary_search(first).unwrap() as u32).collect()
}

/// Asserts everything that `components` promises, given the true labels.
fn assert_describes(components: &Components, system: &System, expected: &[u32]) {
    assert_eq!(components.labels().unwrap(), expected, "{system:?}");
    assert_eq!(components.count(), u64::from(*expected.iter().max().unwrap()) + 1);
    let (mut runs, mut free) = (components.runs_from(0), Vec::new());
    for row in 0..system.rows() {
        let mut end = 0;
        for run in runs.next_row() {
            assert!(run.col >= end && run.len > 0 && run.distance > 0);
            free.extend((end..run.col).map(|col| Cell { row, col }));
            end = run.col + run.len;
            for at in (run.col..end).map(|col| system.index(Cell { row, col })) {
                assert_eq!(expected[at as usize], expected[(at - run.distance) as usize]);
            }
        }
        free.extend((end..system.cols()).map(|col| Cell { row, col }));
    }
    let free_labels = free.iter().map(|&cell| u64::from(expected[system.index(cell) as usize]));
    assert!(free_labels.eq(0..components.count()));
    assert!(components.free_cells().eq(free));
}

fn random_records(random: &mut Random, count: u32, longest: u32) -> System {
    let (height, width) = (random.range(1, 14), random.range(1, 14));
    let mut system = System::new(height, width).unwrap();
    for _ in 0..count {
        let [rows, cols] = [height, width].map(|len| random.range(1, len.min(longest)));
        let [first, second] = [(); 2].map(|()| random.corner((height - rows, width - cols), 0));
        system.push_record(Record { source: first, at: second, rows, cols }).unwrap();
    }
    system
}

#[test]
fn every_solver_follows_the_definition_on_small_systems() {
    let (mut random, mut forests) = (Random::new(6), 0);
    for round in 0..4000 {
        let system = random_records(&mut random, round % 7, 2 + round % 13);
        forests += u32::from(system.records().len() > 2 && Forest::of(&system).unwrap().is_some());
        let expected = by_definition(&system);
        for solver in SOLVERS {
            assert_describes(&solve(&system, solver).unwrap(), &system, &expected);
        }
    }
    assert!(forests > 100, "only {forests} systems took the fast path");
}

/// Disjoint blocks in any order, whose sources lie anywhere before them.
fn random_forest(random: &mut Random) -> System {
    let size = 24;
    let mut system = System::new(size, size).unwrap();
    let mut blocks: Vec<Record> = Vec::new();
    for _ in 0..150 {
        let (rows, cols) = (random.range(1, 7), random.range(1, 7));
        let [a, b] = [(); 2].map(|()| random.corner((size - rows, size - cols), 0));
        let (first, second) = (a.min(b), a.max(b));
        let apart = |other: &Record| {
            let at = other.at;
            (at.row >= second.row + rows || second.row >= at.row + other.rows)
                || (at.col >= second.col + cols || second.col >= at.col + other.cols)
        };
        if blocks.iter().all(apart) {
            blocks.push(Record { source: first, at: second, rows, cols });
            system.push_record(Record { source: first, at: second, rows, cols }).unwrap();
        }
    }
    system
}

#[test]
fn disjoint_blocks_take_the_fast_path_also_when_they_arrive_as_squares() {
    let mut random = Random::new(7);
    for _ in 0..300 {
        let records = random_forest(&mut random);
        let mut squares = System::new(records.rows(), records.cols()).unwrap();
        records.equations().for_each(|equation| squares.push(equation).unwrap());
        for system in [&records, &squares] {
            let work = work_of(|| solve(system, Solver::Auto));
            assert!(work.operations < system.cells() as u64, "{work:?}");
            let components = solve(system, Solver::Auto).unwrap();
            assert_describes(&components, system, &labels(&records, Solver::Naive));
        }
    }
}

/// Compares every way of solving with the naive one, and returns what Shorten did from level 1.
fn assert_solvers_agree(system: &System) -> Work {
    let expected = labels(system, Solver::Naive);
    for solver in [Solver::Auto, Solver::Doubling] {
        assert!(labels(system, solver) == expected, "{solver:?} differs");
    }
    let from_level = |level| {
        let sets = shorten::solve_from_level(system, level).unwrap();
        let labels = Components::of_sets(system, sets).labels().unwrap();
        assert!(labels == expected, "Shorten from level {level} differs");
    };
    from_level(2);
    work_of(|| from_level(1))
}

/// Runs a family at sides that reach depth 1, and at sides that reach depth 2.
fn assert_family_agrees(family: impl Fn(&mut Random, (u32, u32), (u32, u32)) -> System) {
    let mut random = Random::new(8);
    for (rounds, sizes, sides, depths) in
        [(60, (70, 130), (20, 70), 0b010), (3, (640, 760), (500, 630), 0b110)]
    {
        let (mut seen_depths, mut seen_types) = (0, 0);
        for _ in 0..rounds {
            let shape = (random.range(sizes.0, sizes.1), random.range(sizes.0, sizes.1));
            let work = assert_solvers_agree(&family(&mut random, shape, sides));
            seen_depths |= work.depths;
            seen_types |= work.types;
        }
        assert_eq!((seen_depths, seen_types), (depths, 0b1111));
    }
}

#[test]
fn shorten_agrees_with_naive_on_random_systems() {
    // With few equations hardly any edge is implied by others, so that a lost one shows.
    assert_family_agrees(|random, shape, sides| random.squares(shape, 2, sides));
}

#[test]
fn shorten_agrees_with_naive_on_periodic_systems() {
    assert_family_agrees(|random, shape, sides| random.periodic(shape, 6, sides, (7, 12)));
}

#[test]
fn shorten_agrees_with_naive_on_heavily_overlapping_systems() {
    assert_family_agrees(|random, shape, sides| random.periodic(shape, 60, sides, (3, 2)));
}

#[test]
fn shorten_agrees_with_naive_on_long_records() {
    let mut system = System::new(90, 400).unwrap();
    let (first, second) = (Cell { row: 3, col: 1 }, Cell { row: 40, col: 29 });
    system.push_record(Record { source: first, at: second, rows: 47, cols: 333 }).unwrap();
    assert_eq!(assert_solvers_agree(&system).depths, 0b10);
}

#[test]
fn a_forced_shorten_recurses_on_light_and_on_heavy_systems() {
    let mut random = Random::new(9);
    for (count, depths) in [(2, 0b110), (20, 0b100)] {
        let system = random.squares((640, 640), count, (600, 630));
        assert_eq!(work_of(|| solve(&system, Solver::Shorten)).depths, depths);
    }
}

/// One equation whose first 2-special corner is `anchor`, which is then its type; with none,
/// SpecialSplit has to cut it. No edge of a lone equation is implied by others, so a lost one shows.
fn lone_equation(
    random: &mut Random,
    size: u32,
    sides: (u32, u32),
    anchor: Option<Corner>,
) -> System {
    loop {
        let system = random.squares((size, size), 1, sides);
        let Equation { first, second, side } = system.equations().next().unwrap();
        let origins = [first, second].map(|cell| system.index(cell));
        let is_special = |&corner: &Corner| Typed::new(origins, side, corner).is_special(2, size);
        if first != second && Corner::ALL.into_iter().find(is_special) == anchor {
            return system;
        }
    }
}

/// Compares Shorten as the public entry runs it with doubling, and returns what Shorten did.
fn assert_shorten_agrees_with_doubling(system: &System) -> Work {
    let mut found = Vec::new();
    let work = work_of(|| found = labels(system, Solver::Shorten));
    let first = system.equations().next();
    assert!(found == labels(system, Solver::Doubling), "they differ, from {first:?} on");
    work
}

/// Runs a lone equation of each type, and one of none, from level 2.
fn assert_long_sides_agree(size: u32, sides: (u32, u32), depths: u32) {
    let mut random = Random::new(11);
    for anchor in Corner::ALL.map(Some).into_iter().chain([None]) {
        let mut system = lone_equation(&mut random, size, sides, anchor);
        // A square that equals itself says nothing, but its area makes the system a heavy one.
        let first = Cell { row: 0, col: 0 };
        (0..9).for_each(|_| system.push(Equation { first, second: first, side: size }).unwrap());
        let work = assert_shorten_agrees_with_doubling(&system);
        assert_eq!(work.depths, depths, "{anchor:?}");
        assert_ne!(work.types & 1 << anchor.unwrap_or(Corner::TopLeft) as u32, 0, "{anchor:?}");
    }
}

#[test]
fn shorten_agrees_with_doubling_on_every_type_with_sides_past_1024() {
    assert_long_sides_agree(1300, (1180, 1230), 0b0100);
}

#[test]
fn shorten_agrees_with_doubling_on_many_overlapping_sides_past_1024() {
    let system = Random::new(12).periodic((1300, 1250), 200, (1025, 1200), (7, 12));
    let work = assert_shorten_agrees_with_doubling(&system);
    assert_eq!((work.depths, work.types), (0b0100, 0b1111));
}

#[test]
#[ignore = "slow: 71 million cells, and a gigabyte of memory"]
fn shorten_agrees_with_doubling_on_every_type_with_sides_past_8192() {
    // Every corner lies below 0x100 or in 0x2000..0x2100. None is 3-special, so each type is cut.
    assert_long_sides_agree(0x2100, (8270, 8350), 0b1100);
}

/// Operations per (|E| + mn) on `size` x `size` cells with mn/16 equations of large sides.
fn operations(size: u32, period: (u32, u32), solver: Solver) -> f64 {
    let sides = (size / 8, size / 2);
    let system = Random::new(10).periodic((size, size), size * size / 16, sides, period);
    let work = work_of(|| solve(&system, solver));
    work.operations as f64 / (system.len() + system.cells() as u64) as f64
}

/// Prints a row per family, and asserts one bound for all sizes.
fn assert_operations_bounded(sizes: &[u32]) {
    for (family, period) in [("random", (1, 1)), ("periodic", (13, 17))] {
        for solver in [Solver::Shorten, Solver::Auto] {
            let counts = sizes.iter().map(|&size| operations(size, period, solver));
            let counts: Vec<_> = counts.collect();
            println!("{family}, {solver:?}, sizes {sizes:?}: {counts:.0?}");
            assert!(counts.iter().all(|&count| count < 80.0), "{counts:?}");
        }
    }
}

#[test]
fn operations_per_equation_and_cell_stay_bounded() {
    assert_operations_bounded(&[64, 256, 1100]);
    assert!(operations(256, (1, 1), Solver::Naive) > 400.0, "the count must be able to grow");
}

#[test]
#[ignore = "takes a minute without --release"]
fn operations_per_equation_and_cell_stay_bounded_on_large_matrices() {
    assert_operations_bounded(&[256, 512, 1024, 2048, 4096]);
}
