//! The codings of format version 2 on matrices that an encoder would seldom give them.

use super::{Care, Channel, Description, Inking, Solved, ValueCoding};
use crate::coding::Matrix;
use crate::coding::equations::Equations;
use crate::coding::near::{Likeness, Patch, Turn};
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

#[test]
fn drawn_takes_every_shape_range_and_record() {
    for color in COLORS {
        let layout = |cols, rows| Layout::new(cols, rows, color, 8);
        for (cols, rows, range) in [(1, 1, 256), (1, 9, 17), (9, 1, 3), (2, 9, 1), (70, 26, 256)] {
            Case::new(layout(cols, rows), 0, range).check(ValueCoding::Drawn);
        }
        for known in [0, 1, 3] {
            with_records(layout(30, 45), known).check(ValueCoding::Drawn);
        }
    }
}

#[test]
fn drawn_refuses_wide_samples() {
    let case = Case::new(Layout::new(8, 8, ColorType::Gray, 16), 0, 256);
    let error = case.decode(ValueCoding::Drawn, &[0; 40]).unwrap_err();
    assert!(error.to_string().contains("16-bit"));
}

/// Two squares of noise in 16 colours, of which the right one is an exact near copy.
fn twins(turn: Turn, recoloured: bool) -> Case {
    const SIDE: usize = 48;
    let mut case = Case::new(Layout::new(2 * SIDE as u32, SIDE as u32, ColorType::Gray, 8), 0, 256);
    let mut random = fastrand::Rng::with_seed(2);
    case.bytes.fill_with(|| random.u8(..16));
    for (row, col) in (0..SIDE * SIDE).map(|at| (at / SIDE, at % SIDE)) {
        let down = if turn.upside_down { SIDE - 1 - row } else { row };
        let across = if turn.mirrored { SIDE - 1 - col } else { col };
        let (down, across) = if turn.transposed { (across, down) } else { (down, across) };
        let pixel = case.bytes[2 * SIDE * down + across];
        case.bytes[2 * SIDE * row + SIDE + col] = if recoloured { pixel * 7 % 16 } else { pixel };
    }
    case
}

#[test]
fn every_likeness_spares_the_cells_whose_reference_is_earlier() {
    // No trail finds a recoloured copy, so without patches it costs as much as its original.
    let alone = twins(Turn::default(), true).check(ValueCoding::Drawn);
    for bits in 0..32 {
        let [mirrored, upside_down, transposed, recoloured, exact] =
            std::array::from_fn(|place| bits >> place & 1 == 1);
        let turn = Turn { mirrored, upside_down, transposed };
        let mut case = twins(turn, recoloured);
        case.add_near_copy(Likeness { turn, recoloured, exact });
        // Half of a copy that is upside down or transposed comes before its reference.
        let percent = if upside_down || transposed { 90 } else { 70 };
        assert!(case.check(ValueCoding::Drawn) * 100 < alone * percent, "likeness {bits}");
        case.check(ValueCoding::Light);
    }
}

/// Noise in two colours, with long runs of both.
fn inked(mut case: Case, care: Care) -> Case {
    let size = case.layout.bytes_per_pixel();
    for pixel in case.bytes.chunks_mut(size) {
        pixel.fill(if pixel[0] & 32 == 0 { 9 } else { 200 });
    }
    let word = |byte: u8| u64::from_le_bytes([byte; 8]) >> (64 - 8 * size);
    case.description.inking = Inking { paper: word(9), ink: word(200), care };
    case
}

#[test]
fn ink_takes_every_shape_record_and_patch_with_any_care() {
    for care in [Care::Counted, Care::Voted, Care::Mixed] {
        for (cols, rows) in [(1, 1), (1, 40), (40, 1), (70, 26)] {
            let layout = Layout::new(cols, rows, ColorType::Rgba, 16);
            inked(Case::new(layout, 0, 256), care).check(ValueCoding::Ink);
        }
        for known in [0, 3] {
            let layout = Layout::new(30, 45, ColorType::Gray, 8);
            let mut case = inked(with_records(layout, known), care);
            case.check(ValueCoding::Ink);
            case.add_near_copy(Likeness::default());
            case.check(ValueCoding::Ink);
        }
        let turn = Turn { mirrored: true, ..Turn::default() };
        let mut case = twins(turn, false);
        case.bytes.iter_mut().for_each(|byte| *byte *= 16);
        let mut case = inked(case, care);
        let alone = case.check(ValueCoding::Ink);
        case.add_near_copy(Likeness { turn, recoloured: false, exact: true });
        assert!(case.check(ValueCoding::Ink) < alone * 6 / 10);
    }
}

#[test]
fn tabled_takes_every_size_of_pixel_shape_and_record() {
    let wide = [ColorType::Gray, ColorType::GrayAlpha].map(|color| (color, 16));
    for (color, depth) in COLORS.map(|color| (color, 8)).into_iter().chain(wide) {
        let layout = |cols, rows| Layout::new(cols, rows, color, depth);
        let shapes = [(2, 1, 256), (2, 9, 3), (5, 23, 1), (70, 26, 256), (150, 130, 7)];
        let plain = shapes.map(|(cols, rows, range)| Case::new(layout(cols, rows), 0, range));
        for case in plain.into_iter().chain([0, 1, 3].map(|it| with_records(layout(30, 45), it))) {
            case.check(ValueCoding::Tabled);
        }
    }
}

#[test]
fn tabled_refuses_wide_pixels_one_column_and_near_copies() {
    let case = |cols, depth| Case::new(Layout::new(cols, 8, ColorType::Rgb, depth), 0, 256);
    let mut copied = case(8, 8);
    copied.add_near_copy(Likeness::default());
    for case in [case(8, 16), case(1, 8), copied] {
        let error = case.decode(ValueCoding::Tabled, &[0; 40]).unwrap_err();
        assert!(error.to_string().contains("the tabled coding is used with"));
    }
}

#[test]
fn tabled_refuses_lists_that_do_not_fit_the_pixels() {
    let case = |rows| Case::new(Layout::new(20, rows, ColorType::Gray, 8), 0, 256);
    let given = case(20);
    let string =
        given.solved().whole().encode(ValueCoding::Tabled, &given.description, &given.plane());
    let string = string.unwrap();
    let refusal = |rows| case(rows).decode(ValueCoding::Tabled, &string).unwrap_err().to_string();
    assert!(refusal(2).contains("more symbols than the pixels can take"));
    assert!([19, 21].map(refusal).iter().all(|it| it.contains("too few or too many symbols")));
}

#[test]
fn tabled_survives_any_changed_bit() {
    let case = Case::new(Layout::new(9, 7, ColorType::Rgba, 8), 0, 256);
    let string =
        case.solved().whole().encode(ValueCoding::Tabled, &case.description, &case.plane());
    let string = string.unwrap();
    let is_refused = |&bit: &usize| {
        let mut damaged = string.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        case.decode(ValueCoding::Tabled, &damaged).is_err()
    };
    assert!((0..8 * string.len()).filter(is_refused).count() > 7 * string.len());
}

#[test]
fn deep_takes_every_depth_shape_range_record_and_near_copy() {
    for (color, depth) in COLORS.into_iter().flat_map(|color| [(color, 8), (color, 16)]) {
        let layout = |cols, rows| Layout::new(cols, rows, color, depth);
        for (cols, rows, range) in [(1, 1, 9), (1, 9, 256), (2, 9, 3), (3, 7, 1), (40, 1, 256)] {
            Case::new(layout(cols, rows), 0, range).check(ValueCoding::Deep);
        }
        with_records(layout(30, 34), u32::from(depth) / 16 * 3).check(ValueCoding::Deep);
        let mut copied = Case::new(layout(16, 8), 0, 256);
        copied.add_near_copy(Likeness { recoloured: depth > 8, ..Likeness::default() });
        copied.check(ValueCoding::Deep);
    }
}

#[test]
fn deep_survives_the_widest_swings_and_known_pixels_outside_its_alphabet() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut wild = Case::new(Layout::new(40, 40, ColorType::Rgba, 16), 0, 256);
    for sample in wild.bytes.chunks_mut(2) {
        sample.copy_from_slice(&[random.choice([0, 255]).unwrap(), random.u8(..)]);
    }
    wild.check(ValueCoding::Deep);

    Case::new(Layout::new(20, 12, ColorType::Rgb, 8), 6, 5).check(ValueCoding::Deep);
}

#[test]
fn deep_pays_little_for_a_mirrored_and_recoloured_near_copy() {
    let turn = Turn { mirrored: true, ..Turn::default() };
    let mut case = twins(turn, true);
    let alone = case.check(ValueCoding::Deep);
    case.add_near_copy(Likeness { turn, recoloured: true, exact: false });
    assert!(case.check(ValueCoding::Deep) < alone * 6 / 10);
}
