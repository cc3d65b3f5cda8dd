//! The codings of format version 2 on matrices that an encoder would seldom give them.

use super::{Channel, Description, Solved, ValueCoding};
use crate::coding::Matrix;
use crate::coding::equations::Equations;
use crate::coding::near::{Likeness, Patch};
use crate::raster::Plane;
use crate::system::{Cell, Record, Size};
use crate::{ColorType, Layout, Result, Solver};

/// A matrix, and how it is stored.
struct Case {
    layout: Layout,
    bytes: Vec<u8>,
    equations: Equations,
    patches: Vec<Patch>,
    description: Description,
}

impl Case {
    /// Slopes with a little noise and some outliers. Free cells have bytes below `range`, and the
    /// `known` rows have any.
    fn new(layout: Layout, known: u32, range: u32) -> Self {
        let (size, cols) = (layout.bytes_per_pixel() as u32, layout.width);
        let mut random = fastrand::Rng::with_seed(layout.pixels());
        let byte = |at: u32| {
            let (row, col) = (at / size / cols, at / size % cols);
            let noise = if random.u8(..20) == 0 { random.u32(..256) } else { random.u32(..3) };
            ((row + 2 * col + noise) % if row < known { 256 } else { range }) as u8
        };
        let last = if layout.depth > 8 { (range - 1) * 257 } else { range - 1 } as u16;
        let channel = Channel { copy: false, samples: (0..=last).collect() };
        Self {
            bytes: (0..layout.pixels() as u32 * size).map(byte).collect(),
            equations: Equations::none(Matrix { size: Size { rows: layout.rows(), cols }, known }),
            patches: Vec::new(),
            description: Description { channels: vec![channel; 4], ..Description::default() },
            layout,
        }
    }

    /// Makes a rectangle equal to the one at `source`.
    fn copy(&mut self, at: Cell, source: Cell, size: Size) {
        let record = Record::new(at, source, size);
        let (pixel, cols) = (self.layout.bytes_per_pixel(), self.layout.width);
        for row in at.row..record.bottom() {
            let start = (row * cols + at.col) as usize * pixel;
            for byte in start..start + size.cols as usize * pixel {
                self.bytes[byte] = self.bytes[byte - record.distance(cols) as usize * pixel];
            }
        }
        self.equations.records.push(record);
    }

    /// States that the right half is like the left.
    fn add_near_copy(&mut self, likeness: Likeness) {
        let size = Size { rows: self.layout.rows(), cols: self.layout.width / 2 };
        let patch = |col, likeness| Patch { at: Cell { row: 0, col }, size, original: 0, likeness };
        self.patches = vec![patch(0, Likeness::default()), patch(size.cols, likeness)];
    }

    fn solved(&self) -> Solved<'_> {
        Solved::new(&self.layout, &self.equations, &self.patches, Solver::Auto).unwrap()
    }

    fn plane(&self) -> Plane<'_> {
        let (size, cols) = (self.layout.bytes_per_pixel(), self.layout.width as usize);
        Plane { bytes: &self.bytes, size, cols }
    }

    fn decode(&self, coding: ValueCoding, string: &[u8]) -> Result<Vec<u8>> {
        let known = self.plane().band(0..self.equations.matrix.known as usize);
        self.solved().whole().decode(coding, string, known.bytes.to_vec())
    }

    /// The pixels come back, and no damage makes the decoder panic. Returns the bytes taken.
    #[track_caller]
    fn check(&self, coding: ValueCoding) -> usize {
        let string =
            self.solved().whole().encode(coding, &self.description, &self.plane()).unwrap();
        assert!(self.decode(coding, &string).unwrap() == self.bytes, "{:?}", self.layout);
        let mut random = fastrand::Rng::with_seed(1);
        for fill in [Some(0), Some(255), None] {
            let mut damaged = string.repeat(3);
            let middle = string.len() / 2..damaged.len() - string.len() / 2;
            damaged[middle].fill_with(|| fill.unwrap_or(random.u8(..)));
            _ = self.decode(coding, &damaged);
        }
        string.len()
    }
}

const COLORS: [ColorType; 4] =
    [ColorType::Gray, ColorType::GrayAlpha, ColorType::Rgb, ColorType::Rgba];

/// Records that overlap their sources, point up and to the right, and fill whole strips.
fn with_records(layout: Layout, known: u32) -> Case {
    let (mut case, cell) = (Case::new(layout, known, 200), |row, col| Cell { row, col });
    case.copy(cell(4, 3), cell(3, 20), Size { rows: 7, cols: 9 });
    case.copy(cell(12, 1), cell(12, 0), Size { rows: 1, cols: 29 });
    case.copy(cell(15, 0), cell(5, 0), Size { rows: 18, cols: 30 });
    case
}

#[test]
fn smooth_takes_every_shape_range_and_record_in_both_modes() {
    for (color, hasty) in COLORS.into_iter().flat_map(|color| [(color, false), (color, true)]) {
        let layout = |cols, rows| Layout::new(cols, rows, color, 8);
        let shapes = [(1, 8, 256), (2, 9, 3), (5, 23, 1), (3, 16, 2), (70, 26, 256)];
        let plain = shapes.map(|(cols, rows, range)| Case::new(layout(cols, rows), 0, range));
        for mut case in
            plain.into_iter().chain([0, 1, 3].map(|it| with_records(layout(30, 45), it)))
        {
            case.description.hasty = hasty;
            case.check(ValueCoding::Smooth);
        }
    }
}

#[test]
fn smooth_is_smaller_unless_it_is_hasty() {
    let mut case = Case::new(Layout::new(100, 64, ColorType::Rgb, 8), 0, 256);
    let careful = case.check(ValueCoding::Smooth);
    case.description.hasty = true;
    assert!(careful < case.check(ValueCoding::Smooth) && careful < case.bytes.len() * 3 / 4);
}

#[test]
fn smooth_refuses_wide_samples_few_rows_and_near_copies() {
    let case = |rows, depth| Case::new(Layout::new(8, rows, ColorType::Gray, depth), 0, 256);
    let mut copied = case(8, 8);
    copied.add_near_copy(Likeness::default());
    for case in [case(8, 16), case(7, 8), copied] {
        let error = case.decode(ValueCoding::Smooth, &[0; 40]).unwrap_err();
        assert!(error.to_string().contains("the smooth coding is used with"));
    }
}
