//! The pass over a solved matrix: free cells go to a value model, the others are copied.

use std::ops::Range;

use super::ValueModel;
use crate::Result;
use crate::limits::reserve;
use crate::model::Plane;
use crate::model::equations::Record;
use crate::model::range::Coder;
use crate::system::{Components, System};

/// A system with its solution, and the records that it was made from.
pub(crate) struct Solved<'a> {
    pub system: &'a System,
    pub components: &'a Components,
    pub records: &'a [Record],
}

/// The pixels of a band: given to an encoder, filled in by a decoder.
pub(super) trait Pixels {
    fn plane(&self) -> Plane<'_>;
    fn add_row(&mut self) {}
    fn set(&mut self, _at: usize, _pixel: u64) {}
    fn copy(&mut self, _at: usize, _len: usize, _distance: usize) {}
}

impl Pixels for Plane<'_> {
    #[inline(always)]
    fn plane(&self) -> Plane<'_> {
        *self
    }
}

/// Pixels being decoded. It grows by the row, so that memory is first touched when it is used.
pub(super) struct Sink {
    bytes: Vec<u8>,
    size: usize,
    cols: usize,
}

impl Sink {
    /// Spare bytes at the end, for wide loads and stores.
    const SLACK: usize = 32;

    pub fn new(size: usize, cols: usize, rows: usize) -> Result<Self> {
        let mut bytes = Vec::new();
        reserve(&mut bytes, (rows * cols).saturating_mul(size).saturating_add(Self::SLACK))?;
        bytes.resize(Self::SLACK, 0);
        Ok(Self { bytes, size, cols })
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.bytes.len() - Self::SLACK);
        self.bytes
    }
}

impl Pixels for Sink {
    #[inline(always)]
    fn plane(&self) -> Plane<'_> {
        Plane { bytes: &self.bytes, size: self.size, cols: self.cols }
    }

    fn add_row(&mut self) {
        self.bytes.resize(self.bytes.len() + self.cols * self.size, 0);
    }

    // Both write whole words, past the pixels' end: later pixels overwrite the excess.

    #[inline(always)]
    fn set(&mut self, at: usize, pixel: u64) {
        self.bytes[at * self.size..][..8].copy_from_slice(&pixel.to_le_bytes());
    }

    #[inline(always)]
    fn copy(&mut self, at: usize, len: usize, distance: usize) {
        let (mut to, end) = (at * self.size, (at + len) * self.size);
        let from = to - distance * self.size;
        if end - to <= Self::SLACK && distance >= len {
            self.bytes.copy_within(from..from + Self::SLACK, to);
            return;
        }
        // A run that overlaps its source is periodic: each pass doubles what can be copied.
        while to < end {
            let step = (to - from).min(end - to);
            self.bytes.copy_within(from..from + step, to);
            to += step;
        }
    }
}

impl Solved<'_> {
    /// The numbers of the free cells in these rows, as spans in raster order.
    pub fn free_spans(&self, rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let cols = self.system.cols() as usize;
        let mut runs = self.components.runs();
        (0..rows.end).flat_map(move |row| {
            let mut spans = Vec::new();
            let runs = runs.next_row();
            if row >= rows.start {
                let mut start = row * cols;
                for run in runs {
                    let end = row * cols + run.col as usize;
                    spans.extend((start < end).then_some(start..end));
                    start = end + run.len as usize;
                }
                spans.extend((start < (row + 1) * cols).then_some(start..(row + 1) * cols));
            }
            spans
        })
    }

    /// The number of free cells in a band.
    pub fn count_free(&self, rows: Range<usize>) -> usize {
        let strips =
            self.system.strips().iter().filter(|strip| rows.contains(&(strip.second.row as usize)));
        let covered: usize = strips.map(|strip| strip.rows as usize * strip.cols as usize).sum();
        rows.len() * self.system.cols() as usize - covered
    }

    /// Whether each equation lies inside one band of `band_rows` rows.
    pub fn stays_within(&self, band_rows: usize) -> bool {
        let band = |row: u32| row as usize / band_rows;
        band_rows >= self.system.rows() as usize
            || self
                .system
                .strips()
                .iter()
                .all(|strip| band(strip.first.row) == band(strip.second.row + strip.rows - 1))
    }

    /// Visits the cells of a band in raster order.
    pub(super) fn scan<C: Coder>(
        &self,
        rows: Range<usize>,
        model: &mut impl ValueModel,
        coder: &mut C,
        pixels: &mut impl Pixels,
    ) -> Result<()> {
        let cols = self.system.cols() as usize;
        let mut runs = self.components.runs();
        for _ in 0..rows.start {
            runs.next_row();
        }
        let first = self.records.partition_point(|record| (record.at.row as usize) < rows.start);
        let mut records = self.records[first..].iter().peekable();
        for row in rows.clone() {
            while let Some(record) = records.next_if(|record| record.at.row as usize == row) {
                model.follow(
                    record.at.col as usize,
                    record.cols as usize,
                    record.distance(cols as u32),
                );
            }
            pixels.add_row();
            let start = (row - rows.start) * cols;
            let mut col = 0;
            let mut runs = runs.next_row().iter();
            loop {
                let run = runs.next();
                for col in col..run.map_or(cols, |run| run.col as usize) {
                    let plane = pixels.plane();
                    let actual = if C::DECODES { 0 } else { plane.get(start + col) };
                    let pixel = model.code(coder, &plane, (start + col, col), actual);
                    debug_assert!(C::DECODES || pixel == actual);
                    pixels.set(start + col, pixel);
                    coder.check()?;
                }
                let Some(run) = run else { break };
                pixels.copy(start + run.col as usize, run.len as usize, run.distance as usize);
                col = (run.col + run.len) as usize;
            }
        }
        Ok(())
    }
}
