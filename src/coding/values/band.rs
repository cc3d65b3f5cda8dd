//! Bands of rows: the units in which values are coded.

use std::ops::Range;

use super::alphabet::Alphabet;
use super::pixels::Sink;
use super::{Description, ValueCoding};
use crate::base::{Tracker, work};
use crate::coding::equations::Equations;
use crate::coding::near::Patch;
use crate::coding::{Extent, Matrix};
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
    pub(super) records: &'a [Record],
    pub(super) patches: &'a [Patch],
    pub(super) matrix: Matrix,
    /// Counts the rows as they are coded.
    pub tracker: &'a Tracker,
}

/// Rows that no equation joins to others, so that they can be coded by themselves.
pub(crate) struct Band<'a> {
    pub(super) solved: &'a Solved<'a>,
    pub rows: Range<usize>,
    /// The number of free cells.
    free: usize,
}

impl<'a> Solved<'a> {
    pub fn new(
        layout: &'a Layout,
        equations: &'a Equations,
        patches: &'a [Patch],
        solver: Solver,
    ) -> Result<Self> {
        let system = equations.system()?;
        let components = solve(&system, solver)?;
        let (records, matrix) = (&equations.records[..], equations.matrix);
        Ok(Self {
            layout,
            system,
            components,
            records,
            patches,
            matrix,
            tracker: Tracker::silent(),
        })
    }

    /// All rows that are not known, as one band.
    pub fn whole(&self) -> Band<'_> {
        let Matrix { size, known } = self.matrix;
        let free = self.components.count() - u64::from(known * size.cols);
        Band { solved: self, rows: known as usize..size.rows as usize, free: free as usize }
    }

    /// Cuts the matrix into bands of `height` rows. Fails if an equation joins two.
    pub fn bands(&self, height: usize) -> Result<Vec<Band<'_>>> {
        let (rows, cols) = (self.system.rows() as usize, self.system.cols() as usize);
        if height >= rows {
            return Ok(vec![self.whole()]);
        }
        if self.matrix.known > 0 || !self.patches.is_empty() {
            return Err(Error::corrupt(
                "a matrix with known rows or near copies is cut into bands",
            ));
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
    /// The known rows above the band, which its model can read.
    pub(super) fn known(&self) -> usize {
        self.solved.matrix.known as usize
    }

    pub(super) fn cols(&self) -> usize {
        self.solved.system.cols() as usize
    }

    /// Tells the tracker of one more row. Fails if the caller has cancelled.
    pub(super) fn count_row(&self) -> Result<()> {
        self.solved.tracker.advance(1, self.solved.system.rows() - self.solved.matrix.known)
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
        coding.code(
            &mut encoder,
            self,
            description,
            &mut matrix.band(self.rows.start - self.known()..self.rows.end),
        )?;
        Ok(encoder.finish())
    }

    /// Appends the band's pixels to those of the `known` rows.
    pub(super) fn decode(
        &self,
        coding: ValueCoding,
        bytes: &[u8],
        known: Vec<u8>,
    ) -> Result<Vec<u8>> {
        let size = self.solved.layout.bytes_per_pixel();
        let (mut sink, mut decoder) =
            (Sink::new(known, size, self.cols(), self.rows.len())?, Decoder::new(bytes));
        coding.code(&mut decoder, self, &Description::default(), &mut sink)?;
        decoder.finish()?;
        Ok(sink.finish())
    }

    /// Codes the alphabet of the free pixels.
    pub(super) fn code_alphabet(
        &self,
        coder: &mut impl Coder,
        description: &Description,
    ) -> Result<Alphabet> {
        let alphabet = description.code(coder, self.solved.layout)?;
        Ok(if self.known() > 0 { alphabet.among_strangers() } else { alphabet })
    }
}
