//! The pass over a band: free cells go to a value model, the others are copied.

use std::ops::Range;

use super::pixels::Pixels;
use super::{Band, ValueModel};
use crate::Result;
use crate::coding::near::Guides;
use crate::coding::neighbours::Place;
use crate::entropy::Coder;

impl Band<'_> {
    /// Visits the cells in raster order.
    pub(super) fn scan<C: Coder, M: ValueModel>(
        &self,
        model: &mut M,
        coder: &mut C,
        pixels: &mut impl Pixels,
    ) -> Result<()> {
        let (cols, top, records) = (self.cols(), self.rows.start, self.solved.records);
        let mut guides = Guides::new(
            self.solved.patches,
            self.solved.matrix.size,
            self.solved.layout.bytes_per_pixel(),
            M::TAKES_GUIDES,
        )?;
        for row in 0..self.known() {
            guides.enter(row as u32);
            model.enter_row(&pixels.plane(), row);
        }
        let mut runs = self.solved.components.runs_from(top as u32);
        let first = records.partition_point(|record| (record.at.row as usize) < top);
        let mut records = records[first..].iter().peekable();
        for row in self.rows.clone() {
            while let Some(record) = records.next_if(|record| record.at.row as usize == row) {
                let distance = record.distance(cols as u32);
                model.follow(record.at.col as usize, record.cols as usize, distance);
            }
            self.count_row()?;
            pixels.add_row();
            guides.enter(row as u32);
            model.enter_row(&pixels.plane(), row - top + self.known());
            let (start, mut col) = ((row - top + self.known()) * cols, 0);
            let mut runs = runs.next_row();
            while col < cols {
                let end = runs.first().map_or(cols, |run| run.col as usize);
                while col < end {
                    col = code_stretch(model, coder, pixels, &mut guides, start, col..end);
                    coder.check()?;
                }
                col = pixels.copy_runs(start, col, &mut runs);
            }
        }
        Ok(())
    }
}

/// Codes the first of these free cells of the row that begins at number `start`, as far as they lie
/// in the same near copy or in none. Returns the column after them.
#[inline(always)]
fn code_stretch<C: Coder>(
    model: &mut impl ValueModel,
    coder: &mut C,
    pixels: &mut impl Pixels,
    guides: &mut Guides<'_>,
    start: usize,
    cols: Range<usize>,
) -> usize {
    let (end, stretch) = guides.stretch(cols.clone());
    let Some(stretch) = stretch else {
        model.code_span(coder, pixels, start, cols.start..end);
        return end;
    };
    for col in cols.start..end {
        let (plane, at) = (pixels.plane(), start + col);
        let (place, actual) = (Place { at, col }, if C::DECODES { 0 } else { plane.get(at) });
        let pixel = match guides.guide(&stretch, &plane, at, col) {
            None => model.code(coder, &plane, place, actual),
            Some(guide) if stretch.exact && guide.known => guide.pixel,
            Some(guide) => {
                let pixel = model.code_guided(coder, &plane, place, &guide, actual);
                guides.learn(&stretch, &guide, pixel);
                pixel
            }
        };
        debug_assert!(C::DECODES || pixel == actual);
        pixels.set(at, pixel);
    }
    end
}
