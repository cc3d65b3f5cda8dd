//! Bands of rows, and the pass over one: free cells go to a value model, the others are copied.

use std::ops::Range;

use super::pixels::{Pixels, Sink};
use super::{Description, ValueCoding, ValueModel};
use crate::base::work;
use crate::coding::Extent;
use crate::coding::equations::Equations;
use crate::coding::neighbours::Place;
use crate::entropy::{Coder, Decoder, Encoder};
use crate::raster::Plane;
use crate::solver::{Components, solve};
use crate::system::{Record, System};
use crate::{Error, Layout, Result, Solver};

/// The equations of a matrix with their solution.
pub(crate) struct Solved<'a> {
    /// Gives the format of the pixels.
    pub layout: &'a Layout,
    pub system: System,
    pub components: Components,
    /// The records besides those of the tiles.
    records: &'a [Record],
}

/// Rows that no equation joins to others, so that they can be coded by themselves.
pub(crate) struct Band<'a> {
    pub(super) solved: &'a Solved<'a>,
    pub rows: Range<usize>,
    /// The number of free cells.
    free: usize,
}

impl<'a> Solved<'a> {
    pub fn new(layout: &'a Layout, equations: &'a Equations, solver: Solver) -> Result<Self> {
        let system = equations.system()?;
        let components = solve(&system, solver)?;
        Ok(Self { layout, system, components, records: &equations.records })
    }

    /// The whole matrix as one band.
    pub fn whole(&self) -> Band<'_> {
        let (rows, free) = (self.system.rows() as usize, self.components.count() as usize);
        Band { solved: self, rows: 0..rows, free }
    }

    /// Cuts the matrix into bands of `height` rows. Fails if an equation joins two.
    pub fn bands(&self, height: usize) -> Result<Vec<Band<'_>>> {
        let (rows, cols) = (self.system.rows() as usize, self.system.cols() as usize);
        if height >= rows {
            return Ok(vec![self.whole()]);
        }
        let band = |rows: Range<usize>| Band { solved: self, free: rows.len() * cols, rows };
        let tops = (0..rows).step_by(height);
        let mut bands: Vec<_> = tops.map(|top| band(top..top + height.min(rows - top))).collect();
        for record in self.system.records() {
            work::count(1);
            let band = &mut bands[record.source.row as usize / height];
            if record.bottom() as usize > band.rows.end {
                return Err(Error::corrupt("an equation joins two bands"));
            }
            band.free -= record.area() as usize;
        }
        Ok(bands)
    }
}

impl Band<'_> {
    fn cols(&self) -> usize {
        self.solved.system.cols() as usize
    }

    pub(super) fn extent(&self) -> Extent {
        Extent { cols: self.cols(), count: self.free }
    }

    /// The numbers in the matrix of the band's free cells, as spans in raster order.
    pub fn free_spans(&self) -> impl Iterator<Item = Range<usize>> {
        let cols = self.cols();
        let mut runs = self.solved.components.runs_from(self.rows.start as u32);
        self.rows.clone().flat_map(move |row| {
            let (mut spans, mut start) = (Vec::new(), row * cols);
            for run in runs.next_row() {
                let end = row * cols + run.col as usize;
                spans.extend((start < end).then_some(start..end));
                start = end + run.len as usize;
            }
            spans.extend((start < (row + 1) * cols).then_some(start..(row + 1) * cols));
            spans
        })
    }

    /// Codes the band's part of `matrix`, whose free pixels fit the `description`.
    pub fn encode(
        &self,
        coding: ValueCoding,
        description: &Description,
        matrix: &Plane<'_>,
    ) -> Result<Vec<u8>> {
        let mut encoder = Encoder::new();
        coding.code(&mut encoder, self, description, &mut matrix.band(self.rows.clone()))?;
        Ok(encoder.finish())
    }

    /// Returns the bytes of the band's pixels.
    pub(super) fn decode(&self, coding: ValueCoding, bytes: &[u8]) -> Result<Vec<u8>> {
        let size = self.solved.layout.bytes_per_pixel();
        let (mut sink, mut decoder) =
            (Sink::new(size, self.cols(), self.rows.len())?, Decoder::new(bytes));
        coding.code(&mut decoder, self, &Description::default(), &mut sink)?;
        decoder.finish()?;
        Ok(sink.finish())
    }

    /// Visits the cells in raster order.
    pub(super) fn scan<C: Coder>(
        &self,
        model: &mut impl ValueModel,
        coder: &mut C,
        pixels: &mut impl Pixels,
    ) -> Result<()> {
        let (cols, top, records) = (self.cols(), self.rows.start, self.solved.records);
        let mut runs = self.solved.components.runs_from(top as u32);
        let first = records.partition_point(|record| (record.at.row as usize) < top);
        let mut records = records[first..].iter().peekable();
        for row in self.rows.clone() {
            while let Some(record) = records.next_if(|record| record.at.row as usize == row) {
                let distance = record.distance(cols as u32);
                model.follow(record.at.col as usize, record.cols as usize, distance);
            }
            pixels.add_row();
            let (start, mut col) = ((row - top) * cols, 0);
            let mut runs = runs.next_row().iter();
            loop {
                let run = runs.next();
                for col in col..run.map_or(cols, |run| run.col as usize) {
                    let (plane, at) = (pixels.plane(), start + col);
                    let actual = if C::DECODES { 0 } else { plane.get(at) };
                    let pixel = model.code(coder, &plane, Place { at, col }, actual);
                    debug_assert!(C::DECODES || pixel == actual);
                    pixels.set(at, pixel);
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
