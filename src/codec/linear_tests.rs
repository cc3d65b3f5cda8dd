//! Holds a decode to O(n + e + f): files of each awkward shape are decoded at two sizes, and the
//! steps for each unit of input may not rise. A quadratic loop would raise them sixteenfold.

use crate::base::work;
use crate::coding::Matrix;
use crate::coding::equations::{EquationCoding, Equations, Grid, Tiles};
use crate::coding::near::{self, Likeness, Patch};
use crate::coding::values::{Description, Solved, ValueCoding, stream};
use crate::container::{self, Body, Streams};
use crate::raster::Plane;
use crate::raster::scale::Scale;
use crate::system::{Cell, Record, Size};
use crate::{Animation, ColorType, DecodeOptions, Delay, Layout, Solver};

/// A black image, and how it is stored.
struct Shape {
    equations: Equations,
    patches: Vec<Patch>,
    coding: ValueCoding,
    band_height: u32,
    scale: u32,
    frames: u32,
}

impl Shape {
    fn new(rows: u32, cols: u32) -> Self {
        let equations = Equations::none(Matrix::new(Size { rows, cols }));
        let (patches, coding) = (Vec::new(), ValueCoding::Quick);
        Self { equations, patches, coding, band_height: rows, scale: 1, frames: 1 }
    }

    /// Adds a record at each of these cells, which copies from the cell before it.
    fn with(mut self, cells: impl Iterator<Item = (u32, u32)>, rows: u32, cols: u32) -> Self {
        self.equations.records.extend(cells.map(|(row, col)| {
            let source =
                if col > 0 { Cell { row, col: col - 1 } } else { Cell { row: row - 1, col } };
            Record { at: Cell { row, col }, source, rows, cols }
        }));
        self
    }

    /// Adds an original at the first of these cells, and a copy of it at each other.
    fn patched(mut self, cells: impl Iterator<Item = (u32, u32)>, rows: u32, cols: u32) -> Self {
        let (original, size) = (self.patches.len() as u32, Size { rows, cols });
        let patch = |(row, col)| Patch {
            at: Cell { row, col },
            size,
            original,
            likeness: Likeness::default(),
        };
        self.patches.extend(cells.map(patch));
        self
    }

    /// Fills the matrix with the smallest tiles, and ties every `period`th to the first.
    fn tiled(mut self, period: u32) -> Self {
        let (Size { rows, cols }, side) = (self.equations.matrix.size, Grid::MIN_SIDE);
        let (origin, tile) = (Cell { row: 0, col: 0 }, Size { rows: side, cols: side });
        let grid = Grid { origin, tile, down: rows / side, across: cols / side };
        let mut tiles = Tiles { grid, kinds: Vec::new(), firsts: Vec::new() };
        for tile in 0..grid.len() as u32 {
            let new = tile == 0 || tile % period != 0;
            tiles.kinds.push(if new { tiles.firsts.len() as u32 } else { 0 });
            tiles.firsts.extend(new.then_some(tile));
        }
        self.equations.tiles = Some(tiles);
        self
    }

    fn layout(&self) -> Layout {
        let Size { rows, cols } = self.equations.matrix.size;
        let (width, height) = (cols * self.scale, rows * self.scale / self.frames);
        let delays = vec![Delay { numerator: 1, denominator: 10 }; self.frames as usize];
        let animation = (self.frames > 1).then(|| Animation::new(delays, 0));
        Layout { animation, ..Layout::new(width, height, ColorType::Gray, 1) }
    }

    fn file(&self) -> Vec<u8> {
        let (layout, matrix, coding) = (self.layout(), self.equations.matrix.size, self.coding);
        let black = vec![0; layout.pixels() as usize];
        let plane =
            Plane { bytes: &black[..matrix.area() as usize], size: 1, cols: matrix.cols as usize };
        let solved = Solved::new(&layout, &self.equations, &self.patches, Solver::Auto).unwrap();
        let bands = solved.bands(self.band_height as usize).unwrap();
        let bands = bands.iter().map(|band| band.encode(coding, &Description::default(), &plane));
        let bands: Vec<_> = bands.map(Result::unwrap).collect();
        let streams = Streams {
            near_copies: near::encode(&self.patches, self.equations.matrix).unwrap(),
            equations: self.equations.encode(EquationCoding::Quick).unwrap(),
            values: stream::join(coding, self.band_height as usize, &bands).unwrap(),
        };
        let scale = Scale::square(Size { rows: layout.rows(), cols: layout.width }, self.scale);
        container::assemble(&layout, &[], &Body::Modelled { scale, streams }, &black, false)
            .unwrap()
    }

    /// The steps of a decode for each pixel, equation and byte.
    fn steps_per_unit(&self) -> f64 {
        let (file, options) = (self.file(), DecodeOptions::default());
        let (info, steps) = work::measure(|| crate::inspect(&file, &options).unwrap());
        steps as f64 / (info.layout.pixels() + info.equations + file.len() as u64) as f64
    }
}

fn assert_linear(n: u32, shape: impl Fn(u32) -> Shape) {
    let [small, large] = [n, 16 * n].map(|n| shape(n).steps_per_unit());
    assert!(large < 1.25 * small, "{small} steps for each unit of input, then {large}");
}

#[test]
fn a_column_in_many_bands() {
    const BAND: u32 = 1 << 16;
    assert_linear(2 * BAND, |n| {
        let records = (0..n).step_by(16).map(|row| (row + 1, 0));
        Shape { band_height: BAND, ..Shape::new(n, 1).with(records, 15, 1) }
    });
}

#[test]
fn tabled_values_in_a_row_and_in_many_bands() {
    let coding = ValueCoding::Tabled;
    assert_linear(1 << 13, |n| Shape { coding, ..Shape::new(1, n) });
    assert_linear(1 << 16, |n| Shape { coding, band_height: 1 << 15, ..Shape::new(n, 2) });
}

#[test]
fn a_row_of_many_records() {
    assert_linear(1 << 13, |n| Shape::new(1, n).with((1..n).map(|col| (0, col)), 1, 1));
    assert_linear(1 << 13, |n| Shape::new(1, n).with((1..n / 2).map(|at| (0, 2 * at)), 1, 1));
}

#[test]
fn a_row_of_many_openings() {
    let above = |n: u32| (1..n / 2).map(|at| (0, 2 * at));
    assert_linear(1 << 13, |n| Shape::new(2, n).with(above(n), 1, 1));
}

#[test]
fn tall_records_side_by_side() {
    assert_linear(1 << 8, |n| Shape::new(64, n).with((1..n).map(|col| (0, col)), 64, 1));
    assert_linear(1 << 8, |n| Shape::new(n, 64).with((1..64).map(|col| (0, col)), n, 1));
}

#[test]
fn a_column_and_a_row_of_tiles() {
    for period in [1, 2, u32::MAX] {
        assert_linear(1 << 12, |n| Shape::new(n, 4).tiled(period));
        assert_linear(1 << 12, |n| Shape::new(4, n).tiled(period));
    }
}

#[test]
fn records_above_a_long_column_of_open_tiles() {
    let records = |n: u32| (1..n).map(|row| (row, 0));
    assert_linear(1 << 12, |n| Shape::new(n, 4).tiled(u32::MAX).with(records(n), 1, 4));
}

#[test]
fn many_frames_and_a_large_scale() {
    assert_linear(1 << 12, |n| Shape { frames: n, ..Shape::new(n, 1) });
    assert_linear(1 << 3, |n| Shape { scale: 255, ..Shape::new(1, n) });
}

#[test]
fn patches_in_a_row_in_a_column_and_beside_a_wide_one() {
    for coding in [ValueCoding::Quick, ValueCoding::Ink] {
        let blank = |rows, cols| Shape { coding, ..Shape::new(rows, cols) };
        assert_linear(1 << 8, |n| blank(1, n).patched((0..n).map(|col| (0, col)), 1, 1));
        assert_linear(1 << 8, |n| blank(n, 1).patched((0..n).map(|row| (row, 0)), 1, 1));
        assert_linear(1 << 8, |n| {
            let wide = blank(16, n).patched([(0, 0); 2].into_iter(), 16, n);
            wide.patched((0..n).map(|col| (col % 16, col)), 1, 1)
        });
    }
}
