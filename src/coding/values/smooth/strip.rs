//! Eight rows, sheared so that the cells which are coded together lie side by side in memory.
//!
//! ```text
//! step     0 1 2 3 4 5 6 7
//! row 0    a b c d e f g h       a letter is a column of the matrix
//! row 1          a b c d e
//! row 2                a b
//! ```
//!
//! Any one neighbour of all eight cells is then a single load from an earlier step.

use std::ops::Range;

use wide::i16x8;

use crate::Result;
use crate::base::filled;
use crate::coding::values::alphabet::Alphabet;
use crate::coding::values::pixels::Pixels;
use crate::raster::Plane;
use crate::solver::{RowRuns, Run};

/// The rows of a strip.
pub(super) const LANES: usize = 8;
/// Parts are stored times 2^7, the most that lets their differences fit a lane.
pub(super) const SCALE: u32 = 7;
/// The rows above a strip that it reads, and how far to either side.
const ABOVE: usize = 2;
const ASIDE: usize = 2;
/// The steps by which a row lags behind the one above.
const LAG: usize = ASIDE + 1;
/// How many steps back the farthest neighbour lies.
const REACH: usize = ABOVE * LAG + ASIDE;

/// The step at which a row has its first column. Rows count from the first above the strip.
const fn start(row: usize) -> usize {
    2 * ASIDE + LAG * row
}

/// One part of the cells of one step, those of the rows above first.
#[derive(Clone, Copy, Default)]
struct Step {
    values: [i16; ABOVE + LANES],
    errors: [i16; ABOVE + LANES],
}

/// The lanes whose cells are free, as bits.
#[derive(Clone, Copy)]
pub(super) struct Free(pub u8);

impl Free {
    #[inline(always)]
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        (0..LANES).filter(move |lane| self.0 >> lane & 1 == 1)
    }

    /// All ones in those lanes.
    #[inline(always)]
    pub fn mask(self) -> i16x8 {
        let bits = i16x8::from_array([1, 2, 4, 8, 16, 32, 64, 128]);
        (i16x8::splat(self.0.into()) & bits).simd_eq(bits)
    }
}

/// Where a neighbour lies: rows up, and columns to the right.
#[derive(Clone, Copy)]
pub(super) struct Offset(pub usize, pub isize);

pub(super) const W: Offset = Offset(0, -1);
pub(super) const WW: Offset = Offset(0, -2);
pub(super) const N: Offset = Offset(1, 0);
pub(super) const NW: Offset = Offset(1, -1);
pub(super) const NWW: Offset = Offset(1, -2);
pub(super) const NE: Offset = Offset(1, 1);
pub(super) const NEE: Offset = Offset(1, 2);
pub(super) const NN: Offset = Offset(2, 0);

/// The current step of one part, and those that hold its neighbours.
pub(super) struct Window<'a>(&'a mut [Step; REACH + 1]);

impl Window<'_> {
    #[inline(always)]
    fn step(&self, Offset(up, right): Offset) -> &Step {
        &self.0[(REACH - LAG * up).wrapping_add_signed(right)]
    }

    /// A neighbour of each cell, scaled.
    #[inline(always)]
    pub fn value(&self, offset: Offset) -> i16x8 {
        i16x8::from_slice_unaligned(&self.step(offset).values[ABOVE - offset.0..])
    }

    /// The error that was kept for a neighbour of each cell.
    #[inline(always)]
    pub fn error(&self, offset: Offset) -> i16x8 {
        i16x8::from_slice_unaligned(&self.step(offset).errors[ABOVE - offset.0..])
    }

    /// The cells themselves, as an encoder has loaded them.
    #[inline(always)]
    pub fn values(&self) -> i16x8 {
        self.value(Offset(0, 0)) >> SCALE
    }

    /// Ends the step. A cell that is not free may copy one that is not decoded yet, so its upper
    /// right neighbour stands in for it, as for a cell outside the matrix.
    #[inline(always)]
    pub fn set(&mut self, free: Free, values: i16x8, errors: i16x8) {
        let (mut values, mut errors) = (values << SCALE, errors);
        if free.0 != u8::MAX {
            values = free.mask().select(values, self.value(NE));
            errors = free.mask().select(errors, self.error(NE));
        }
        self.0[REACH].values[ABOVE..].copy_from_slice(values.as_array());
        self.0[REACH].errors[ABOVE..].copy_from_slice(errors.as_array());
    }
}

pub(super) struct Strip<'a> {
    alphabet: &'a Alphabet,
    /// The steps of each part.
    parts: Vec<Vec<Step>>,
    free: Vec<u8>,
    /// The runs of each row that the strip has.
    runs: Vec<Vec<Run>>,
    cols: usize,
    /// Whether the last two lanes hold the true parts of their rows.
    ends_true: bool,
    /// The bits that each value of each part sets in a pixel.
    bits: Vec<[u64; 256]>,
}

impl<'a> Strip<'a> {
    pub fn new(alphabet: &'a Alphabet, cols: usize) -> Result<Self> {
        let steps = start(ABOVE + LANES - 1) + cols;
        let parts = (0..alphabet.len()).map(|_| filled(Step::default(), steps));
        let bits = |part| std::array::from_fn(|at| *alphabet.bits(part).get(at).unwrap_or(&0));
        Ok(Self {
            alphabet,
            parts: parts.collect::<Result<_>>()?,
            free: filled(0, steps)?,
            runs: Vec::new(),
            cols,
            ends_true: false,
            bits: (0..alphabet.len()).map(bits).collect(),
        })
    }

    /// Moves on to the next `rows` rows.
    pub fn lay_out(&mut self, runs: &mut RowRuns<'_>, rows: usize) {
        self.ends_true =
            self.runs.len() == LANES && self.runs[LANES - ABOVE..].iter().all(Vec::is_empty);
        self.runs = (0..rows).map(|_| runs.next_row().to_vec()).collect();
        self.free.fill(0);
        for (lane, runs) in self.runs.iter().enumerate() {
            let row = &mut self.free[start(ABOVE + lane)..][..self.cols];
            let flip = |cells: &mut [u8]| cells.iter_mut().for_each(|free| *free ^= 1 << lane);
            flip(row);
            runs.iter().for_each(|run| flip(&mut row[run.col as usize..][..run.len as usize]));
        }
    }

    pub fn has_free_cells(&self) -> bool {
        self.free.iter().any(|&free| free != 0)
    }

    pub fn steps(&self) -> Range<usize> {
        REACH..self.free.len()
    }

    #[inline(always)]
    pub fn free(&self, step: usize) -> Free {
        Free(self.free[step])
    }

    #[inline(always)]
    pub fn window(&mut self, part: usize, step: usize) -> Window<'_> {
        Window(self.parts[part][..=step].last_chunk_mut().expect("steps start at the reach"))
    }

    /// Fills in the rows above row `top` of the plane: their true parts, and the errors of the last
    /// strip's last rows. Their first and last cells repeat outwards.
    pub fn load_above(&mut self, plane: &Plane<'_>, top: usize) {
        for steps in &mut self.parts {
            for step in start(0)..start(ABOVE - 1) + self.cols {
                let last = steps[step + LAG * LANES];
                steps[step].values[..ABOVE].copy_from_slice(&last.values[LANES..]);
                steps[step].errors[..ABOVE].copy_from_slice(&last.errors[LANES..]);
            }
        }
        for row in 0..ABOVE {
            if top > 0 && !self.ends_true {
                self.load_row(plane, (top + row).saturating_sub(ABOVE), row);
            }
            let cells = start(row)..start(row) + self.cols;
            for steps in &mut self.parts {
                for step in (0..cells.start).chain(cells.end..steps.len()) {
                    let edge = steps[step.clamp(cells.start, cells.end - 1)];
                    steps[step].values[row] = edge.values[row];
                    steps[step].errors[row] = edge.errors[row];
                }
            }
        }
    }

    /// Fills in the strip's own rows, from row `top` of the plane on.
    pub fn load(&mut self, plane: &Plane<'_>, top: usize) {
        (0..self.runs.len()).for_each(|lane| self.load_row(plane, top + lane, ABOVE + lane));
    }

    fn load_row(&mut self, plane: &Plane<'_>, from: usize, to: usize) {
        for col in 0..self.cols {
            let parts = self.alphabet.split(plane.get(from * self.cols + col));
            for (steps, part) in self.parts.iter_mut().zip(parts) {
                steps[start(to) + col].values[to] = (part << SCALE) as i16;
            }
        }
    }

    /// Appends the strip's rows, the first of which is row `top`, and copies their runs.
    pub fn store(&self, pixels: &mut impl Pixels, top: usize) {
        let store_span = match self.parts.len() {
            0 => Self::store_span::<0, _>,
            1 => Self::store_span::<1, _>,
            2 => Self::store_span::<2, _>,
            3 => Self::store_span::<3, _>,
            _ => Self::store_span::<4, _>,
        };
        for (lane, runs) in self.runs.iter().enumerate() {
            pixels.add_row();
            let (first, mut col) = ((top + lane) * self.cols, 0);
            for run in runs {
                store_span(self, pixels, first, lane, col..run.col as usize);
                pixels.copy(first + run.col as usize, run.len as usize, run.distance as usize);
                col = (run.col + run.len) as usize;
            }
            store_span(self, pixels, first, lane, col..self.cols);
        }
    }

    /// Stores free cells of a lane, whose row begins with cell number `first`.
    fn store_span<const PARTS: usize, P: Pixels>(
        &self,
        pixels: &mut P,
        first: usize,
        lane: usize,
        cols: Range<usize>,
    ) {
        let (row, bits, constant) =
            (ABOVE + lane % LANES, &self.bits[..PARTS], self.alphabet.constant());
        let steps: [_; PARTS] =
            std::array::from_fn(|part| &self.parts[part][start(row)..][cols.clone()]);
        let pixel = |index: usize| {
            let value = |part: usize| usize::from((steps[part][index].values[row] >> SCALE) as u8);
            (0..PARTS).fold(constant, |pixel, part| pixel | bits[part][value(part)])
        };
        pixels.set_all(first + cols.start, (0..cols.len()).map(pixel));
    }
}
