//! Times the four solvers, and rewrites `docs/solver-figures.md` and `docs/solver-scaling.svg`.
//!
//! Run it with `cargo bench --bench solvers`.

#[path = "../../src/solver/families.rs"]
mod families;
mod plot;
mod report;

use std::path::Path;

use cpu_time::ThreadTime;
use families::Random;
use peak_alloc::PeakAlloc;
use sscodec::system::{self, System};
use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout, Solver};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const SOLVERS: [Solver; 4] = [Solver::Naive, Solver::Doubling, Solver::Shorten, Solver::Auto];
const SIZES: [u32; 5] = [256, 512, 1024, 2048, 4096];
const FIXED_SIDES: (u32, u32) = (256, 1024);
const PERIOD: (u32, u32) = (13, 17);

/// Edges above which the naive solver is left out, because it would run for minutes.
const NAIVE_EDGES: u64 = 10_000_000_000;
/// A solver runs again until it has used this many seconds. The best run counts.
const SECONDS_PER_FIGURE: f64 = 0.5;

#[derive(Clone, Copy)]
struct Figure {
    seconds: f64,
    peak_bytes: usize,
}

/// The figures of one system.
struct Row {
    family: &'static str,
    size: u32,
    equations: u64,
    /// The summed squared sides.
    edges: u64,
    /// In the order of [`SOLVERS`].
    figures: [Option<Figure>; 4],
}

impl Row {
    fn measure(family: &'static str, system: &System) -> sscodec::Result<Self> {
        Self::measure_up_to(NAIVE_EDGES, family, system)
    }

    fn measure_up_to(
        naive_edges: u64,
        family: &'static str,
        system: &System,
    ) -> sscodec::Result<Self> {
        let edges = system.equations().map(|equation| u64::from(equation.side).pow(2)).sum();
        let expected = system::solve(system, Solver::Doubling)?.labels()?;
        let mut figures = [None; 4];
        for (figure, solver) in figures.iter_mut().zip(SOLVERS) {
            if solver != Solver::Naive || edges <= naive_edges {
                *figure = Some(time(system, solver, &expected)?);
            }
        }
        let seconds = figures.map(|figure| figure.map_or(f64::NAN, |figure| figure.seconds));
        eprintln!("{family}, n = {}, {} equations: {seconds:.3?} s", system.rows(), system.len());
        Ok(Self { family, size: system.rows(), equations: system.len(), edges, figures })
    }

    fn cells(&self) -> f64 {
        f64::from(self.size).powi(2)
    }

    fn figure(&self, solver: Solver) -> Option<Figure> {
        self.figures[SOLVERS.iter().position(|&known| known == solver)?]
    }

    /// Nanoseconds per (|E| + mn).
    fn unit_time(&self, solver: Solver) -> Option<f64> {
        Some(self.figure(solver)?.seconds * 1e9 / (self.equations as f64 + self.cells()))
    }
}

/// Measures a solver up to the generic solution, and checks that solution.
fn time(system: &System, solver: Solver, expected: &[u32]) -> sscodec::Result<Figure> {
    let (mut best, mut spent) = (Figure { seconds: f64::INFINITY, peak_bytes: 0 }, 0.0);
    while spent < SECONDS_PER_FIGURE {
        HEAP.reset_peak_usage();
        let (before, start) = (HEAP.current_usage(), ThreadTime::now());
        let labels = system::solve(system, solver)?.labels()?;
        let seconds = start.elapsed().as_secs_f64();
        best =
            Figure { seconds: seconds.min(best.seconds), peak_bytes: HEAP.peak_usage() - before };
        spent += seconds;
        assert!(labels == expected, "{solver:?} and Doubling disagree");
    }
    Ok(best)
}

/// What the encoder makes of a map of 16 x 16 tiles, each of which often repeats a neighbour.
fn encoder_output(size: u32) -> sscodec::Result<System> {
    let (mut random, size, across) = (Random::new(3), size as usize, size as usize / 16);
    let art: Vec<u8> = (0..64 * 256).map(|_| random.range(0, 15) as u8 * 17).collect();
    let mut tiles = vec![0; across * across];
    for at in across..tiles.len() {
        let choices = [tiles[at - 1], tiles[at - across], random.range(0, 63) as usize];
        tiles[at] = choices[random.range(0, 2) as usize];
    }
    let samples = (0..size * size).map(|at| {
        let (row, col) = (at / size, at % size);
        art[tiles[row / 16 * across + col / 16] * 256 + row % 16 * 16 + col % 16]
    });
    let layout = Layout::new(size as u32, size as u32, ColorType::Gray, 8);
    let file = sscodec::encode(&Image::new(layout, samples.collect())?, &EncodeOptions::default())?;
    Ok(sscodec::unpack(&file, &DecodeOptions::default())?.1.system().clone())
}

fn large_squares(size: u32, count: u32, period: (u32, u32)) -> System {
    Random::new(1).periodic((size, size), count, (size / 8, size / 2), period)
}

fn main() -> sscodec::Result<()> {
    // `cargo test --all-targets` starts benchmarks too, without this flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let (mut scaling, mut sparse) = (Vec::new(), Vec::new());
    for (family, period) in [("random", (1, 1)), ("periodic", PERIOD)] {
        for size in SIZES {
            scaling.push(Row::measure(family, &large_squares(size, size * size / 16, period))?);
        }
        for count in [8, 64, 256, 512, 1024, 4096] {
            sparse.push(Row::measure(family, &large_squares(2048, count, period))?);
        }
    }
    for size in SIZES {
        scaling.push(Row::measure("encoder", &encoder_output(size)?)?);
    }
    let svg = plot::scaling(&scaling);
    for size in [1024, 2048, 4096] {
        let system = Random::new(2).squares((size, size), size * size / 16, FIXED_SIDES);
        scaling.push(Row::measure("fixed sides", &system)?);
    }
    let headline = Random::new(2).squares((2048, 2048), 100_000, FIXED_SIDES);
    let headline = Row::measure_up_to(u64::MAX, "fixed sides", &headline)?;

    let (docs, page) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("docs"),
        report::page(&headline, &scaling, &sparse),
    );
    println!("{page}");
    std::fs::write(docs.join("solver-figures.md"), page)?;
    Ok(std::fs::write(docs.join("solver-scaling.svg"), svg)?)
}
