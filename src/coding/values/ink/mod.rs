//! The value model for two colours, paper and ink.
//!
//! Nearly all of a page is blank or solid, and goes by in runs. Only the cells along the edges of
//! marks are judged one by one, from the cells around them and from what near copies expect.

mod expectation;
mod judge;
mod row;

use std::ops::Range;

use expectation::Expectation;
pub(crate) use judge::Care;
use judge::{DRIFT_SHIFT, FINE_SHIFT, Judge, View};
use row::Row;
use wide::u8x16;

use super::pixels::{Pixels, map_bytes};
use super::{Band, ValueModel};
use crate::coding::neighbours::Place;
use crate::entropy::{Coder, Counter, digits};
use crate::raster::Plane;
use crate::{Error, Result};

/// The byte of a cell with ink. Paper is 0.
const INK: u8 = 255;
/// Levels this close to either end leave no doubt about a run.
const SURE: u8 = 31;
/// The cells that must have one colour for a run to start: two to the left, five above, and three
/// above those. In the form of [`View::ink`].
const CALM: u64 = 0x0002_0606_0703_0000;

/// What a stream of this coding states first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inking {
    pub paper: u64,
    pub ink: u64,
    pub care: Care,
}

impl Inking {
    pub(super) fn code(self, coder: &mut impl Coder, size: usize) -> Result<Self> {
        let care = [Care::Counted, Care::Voted, Care::Mixed];
        let care = care.get(coder.raw(self.care as u32, 2) as usize);
        let mut pixel = |given: u64| {
            let byte =
                |at: usize| u64::from(coder.raw((given >> (8 * at)) as u32 & 255, 8)) << (8 * at);
            (0..size).map(byte).sum()
        };
        let (paper, ink) = (pixel(self.paper), pixel(self.ink));
        Ok(Self {
            paper,
            ink,
            care: *care.ok_or_else(|| Error::corrupt("the care of the ink coding is unknown"))?,
        })
    }
}

pub(super) struct InkModel<'a> {
    inking: Inking,
    judge: Judge,
    expected: Expectation<'a>,
    /// The current row, and the two above it.
    current: Row,
    above: [Row; 2],
    /// The four above it as bits 1 to 4 of one byte.
    history: Row,
    /// The number of the current row's first cell, and how many of its cells `current` has.
    start: usize,
    filled: usize,
    /// Whether a run lasts to its end: by its colour, whether it lies in a patch, and its length.
    lasts: [[[Counter; 33]; 2]; 2],
    /// Whether one that does not ends in the upper half of what is left.
    halves: [[Counter; 33]; 2],
}

impl<'a> InkModel<'a> {
    pub fn new(inking: Inking, band: &Band<'a>) -> Result<Self> {
        let (extent, solved) = (band.extent(), band.solved);
        let row = || Row::new(extent.cols);
        Ok(Self {
            inking,
            judge: Judge::new(inking.care, extent.count)?,
            expected: Expectation::new(solved.patches, solved.matrix.size)?,
            current: row()?,
            above: [row()?, row()?],
            history: row()?,
            start: 0,
            filled: extent.cols,
            lasts: [[[Counter::EVEN; _]; _]; _],
            halves: [[Counter::EVEN; _]; _],
        })
    }

    /// Takes the cells up to `end` that `current` does not have yet from the plane.
    #[inline]
    fn catch_up(&mut self, plane: &Plane<'_>, end: usize) {
        if self.filled >= end {
            return;
        }
        let (first, ink) = (self.start + self.filled, self.inking.ink);
        let cells = self.current.cells(self.filled..end);
        if plane.size == 1 {
            map_bytes(plane.span(first, cells.len()), cells, ink as u8, [INK, 0]);
        } else {
            (first..)
                .zip(cells)
                .for_each(|(at, cell)| *cell = INK * u8::from(plane.get(at) == ink));
        }
        self.filled = end;
    }

    /// `left` has the four cells to the left, as in [`View::ink`].
    #[inline(always)]
    fn ink_around(&self, col: usize, left: u32) -> u64 {
        u64::from_le_bytes(self.history.bytes(col, 4)) | u64::from(left)
    }

    #[inline(always)]
    fn levels_around(&self, col: usize, ink: u64) -> u64 {
        const HIGH: u32 = 0xF0F0_F0F0;
        let rows = [&self.expected.above, &self.expected.level, &self.expected.below];
        let [above, level, below] = rows.map(|row| u32::from_le_bytes(row.bytes(col, 1)));
        if level | below == 0 {
            return 0;
        }
        let [[nw, n, ne, _], [w, here, ..]] = [above, level].map(u32::to_le_bytes);
        let bit = |up: u32, byte: u32| (ink >> (8 * byte + up) & 1) as i32;
        let found = 2 * (bit(0, 3) + bit(1, 4)) + bit(1, 3) + bit(1, 5);
        let expected = 2 * (i32::from(w) + i32::from(n)) + i32::from(nw) + i32::from(ne);
        let drift = ((255 * found - expected + 64) >> 7).clamp(-7, 7) + 8;
        let fine = if here < 128 { digits(here.into()) } else { 15 - digits(u32::from(!here)) };
        u64::from(level & HIGH | (above & HIGH) >> 4)
            | u64::from(below & HIGH) << 32
            | u64::from(fine) << FINE_SHIFT
            | (drift as u64) << DRIFT_SHIFT
    }

    /// The first of `cols` at which a run of `colour` could not start for the rows above, or for
    /// what is expected.
    #[inline(always)]
    fn calm_until<const EXPECTS: bool>(&self, cols: Range<usize>, colour: u8) -> usize {
        let (solid, expected) = (u8x16::splat(colour), &self.expected);
        let mut col = cols.start;
        while col < cols.end {
            let unlike =
                (self.above[0].lanes(col, 2) ^ solid) | (self.above[1].lanes(col, 1) ^ solid);
            let doubt = |level: u8x16| {
                let unknown = level.max(u8x16::splat(1)).simd_eq(u8x16::splat(1));
                ((level ^ solid) & !unknown).saturating_sub(u8x16::splat(SURE))
            };
            let doubts = match EXPECTS {
                true => doubt(expected.level.lanes(col, 0)) | doubt(expected.below.lanes(col, 0)),
                false => u8x16::ZERO,
            };
            let calm = (unlike | doubts).simd_eq(u8x16::ZERO).to_bitmask();
            if calm != 0xFFFF {
                return cols.end.min(col + calm.trailing_ones() as usize);
            }
            col += 16;
        }
        cols.end
    }

    /// Codes how far a run of `colour` goes into `cols`. The cell after it, if that is one of them,
    /// has the other colour.
    #[inline(always)]
    fn code_run<C: Coder>(&mut self, coder: &mut C, cols: Range<usize>, colour: u8) -> usize {
        let (len, solid) = (cols.len() as u32, usize::from(colour == INK));
        let actual = if C::DECODES { 0 } else { run_len(&self.current, cols.clone(), colour) };
        let in_patch = usize::from(self.expected.level.bytes::<1>(cols.end - 1, 0) != [0]);
        if self.lasts[solid][in_patch][digits(len) as usize].code(coder, actual == len) {
            return cols.end;
        }
        let (mut low, mut high) = (0, len);
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            // Marks lean towards the one whose edge ends the run.
            let counter = &mut self.halves[usize::from(high == len)][digits(high - low) as usize];
            if counter.code(coder, actual >= middle) { low = middle } else { high = middle }
        }
        cols.start + low as usize
    }

    /// Codes the cells `cols` of the current row. An encoder has them in `current`.
    #[inline(always)]
    fn code_cells(&mut self, coder: &mut impl Coder, cols: Range<usize>) {
        match self.expected.is_blank() {
            true => self.walk::<_, false>(coder, cols),
            false => self.walk::<_, true>(coder, cols),
        }
    }

    /// The same, with a copy of the code for rows of which no patch `EXPECTS` anything.
    #[inline(never)]
    fn walk<C: Coder, const EXPECTS: bool>(&mut self, coder: &mut C, cols: Range<usize>) {
        let (mut col, mut ready_until) = (cols.start, if EXPECTS { 0 } else { cols.end });
        let mut left = u32::from_le_bytes(self.current.bytes(col, 4)) & 0x0101_0101;
        while col < cols.end {
            if EXPECTS && col >= ready_until {
                ready_until = self.expected.advance(col, &self.current).min(cols.end);
            }
            let ink = self.ink_around(col, left);
            if ink & CALM == 0 || ink & CALM == CALM {
                let colour = if ink & CALM == 0 { 0 } else { INK };
                let calm = self.calm_until::<EXPECTS>(col..ready_until, colour);
                if calm > col {
                    let end = self.code_run(coder, col..calm, colour);
                    if C::DECODES {
                        self.current.cells(col..end).fill(colour);
                    }
                    let stays = u32::from(colour & 1) * 0x0101_0101;
                    left = ((u64::from(stays) << 32 | u64::from(left)) >> (8 * (end - col).min(4)))
                        as u32;
                    col = end;
                    if end < calm {
                        left = self.put(col, left, colour != INK);
                        col += 1;
                    }
                    continue;
                }
            }
            let view = View { ink, levels: if EXPECTS { self.levels_around(col, ink) } else { 0 } };
            let actual = !C::DECODES && self.current.bytes::<1>(col, 0) == [INK];
            let is_ink = self.judge.code(coder, view, actual);
            left = self.put(col, left, is_ink);
            col += 1;
        }
    }

    /// Stores a cell, and returns the four cells to the left of the next.
    #[inline(always)]
    fn put(&mut self, col: usize, left: u32, is_ink: bool) -> u32 {
        self.current.cells(col..col + 1)[0] = INK * u8::from(is_ink);
        left >> 8 | u32::from(is_ink) << 24
    }
}

/// How many of the cells `cols` have `colour` before one has not.
#[inline(always)]
fn run_len(row: &Row, cols: Range<usize>, colour: u8) -> u32 {
    let same = |col: usize| row.lanes(col, 0).simd_eq(u8x16::splat(colour)).to_bitmask();
    let broken = cols.clone().step_by(16).find(|&col| same(col) != 0xFFFF);
    let end = broken.map_or(cols.end, |col| col + same(col).trailing_ones() as usize);
    (end.min(cols.end) - cols.start) as u32
}

impl ValueModel for InkModel<'_> {
    const TAKES_GUIDES: bool = false;

    fn enter_row(&mut self, plane: &Plane<'_>, row: usize) {
        self.catch_up(plane, plane.cols);
        self.expected.enter(row as u32, &self.current);
        for col in (0..plane.cols).step_by(16) {
            let (history, cells) = (self.history.lanes(col, 0), self.current.lanes(col, 0));
            let moved = (history + history) | cells & u8x16::splat(2);
            self.history.set_lanes(col, moved & u8x16::splat(0b11110));
        }
        self.above.swap(0, 1);
        std::mem::swap(&mut self.above[0], &mut self.current);
        (self.start, self.filled) = (row * plane.cols, 0);
    }

    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        actual: u64,
    ) -> u64 {
        let col = place.col;
        self.catch_up(plane, col);
        self.put(col, 0, actual == self.inking.ink);
        self.code_cells(coder, col..col + 1);
        self.filled = col + 1;
        if self.current.cells(col..col + 1) == [INK] { self.inking.ink } else { self.inking.paper }
    }

    #[inline(always)]
    fn code_span<C: Coder>(
        &mut self,
        coder: &mut C,
        pixels: &mut impl Pixels,
        start: usize,
        cols: Range<usize>,
    ) {
        self.catch_up(&pixels.plane(), if C::DECODES { cols.start } else { cols.end });
        self.code_cells(coder, cols.clone());
        self.filled = cols.end;
        let Inking { paper, ink, .. } = self.inking;
        pixels.set_either(start + cols.start, self.current.cells(cols), [paper, ink]);
    }
}
