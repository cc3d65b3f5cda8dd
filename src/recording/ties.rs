//! The equations of a recording, as those of the one matrix in which its frames are stacked.
//!
//! Each row of a scene's matrix is a row of some frame. So a record of the scene is a few records
//! of the stack, cut where its rows stop being neighbours there. What no strip replaces equals the
//! frame before, in the same place or where it scrolled from. The free cells stay the same.

use std::ops::Range;

use super::stage::references;
use crate::container::{Script, Step};
use crate::decoder::enlarged_records;
use crate::segment::Solution;
use crate::system::{Cell, Record, Size};
use crate::{Layout, Result};

/// Follows a recording from its first scene. The rows of the stack wrap round at 2^32, which leaves
/// the sizes of the records right.
pub(crate) struct Ties {
    frame: Size,
    /// The row of the stack at which the next frame starts.
    top: u32,
    /// The row of the stack that each row of the matrix is.
    places: Vec<u32>,
}

impl Ties {
    pub fn new(layout: &Layout) -> Self {
        Self { frame: Size { rows: layout.height, cols: layout.width }, top: 0, places: Vec::new() }
    }

    /// Gives `tie` the records of a scene that a player has entered.
    pub fn add(
        &mut self,
        script: &Script,
        solution: Option<Solution>,
        tie: &mut dyn FnMut(Record) -> Result<()>,
    ) -> Result<()> {
        let height = self.frame.rows;
        let screen: Vec<_> = (0..height).map(|row| self.top.wrapping_sub(height - row)).collect();
        let known = script.kept.as_ref().map(|kept| references(&screen, &self.places, kept));
        self.places = known.unwrap_or_default();
        let known = self.places.len() as u32;
        for step in &script.steps {
            self.tie_unchanged(step, tie)?;
            let rows = step.strips.iter().cloned().flatten();
            self.places.extend(rows.map(|row| self.top.wrapping_add(row)));
            self.top = self.top.wrapping_add(height);
        }
        let Some(Solution { structure, scale, .. }) = solution else { return Ok(()) };
        let ends = self.ends();
        // The blocks of the references are flat already.
        let mut tie_new = |record: Record| match record.at.row >= known {
            true => self.tie_pieces(record, &ends, tie),
            false => Ok(()),
        };
        match scale.enlarges() {
            true => enlarged_records(&structure, scale).try_for_each(tie_new),
            false => structure.system.records().iter().try_for_each(|&record| tie_new(record)),
        }
    }

    /// For each row of the matrix, the first after it that does not follow on in the stack.
    fn ends(&self) -> Vec<u32> {
        let mut ends = Vec::new();
        for run in self.places.chunk_by(|&above, &below| above.wrapping_add(1) == below) {
            let end = ends.len() + run.len();
            ends.resize(end, end as u32);
        }
        ends
    }

    fn tie_pieces(
        &self,
        record: Record,
        ends: &[u32],
        tie: &mut dyn FnMut(Record) -> Result<()>,
    ) -> Result<()> {
        let mut done = 0;
        while done < record.rows {
            let corners =
                [record.at, record.source].map(|cell| Cell { row: cell.row + done, ..cell });
            let unbroken = corners.map(|cell| ends[cell.row as usize] - cell.row);
            let rows = unbroken.into_iter().fold(record.rows - done, u32::min);
            let [at, source] =
                corners.map(|cell| Cell { row: self.places[cell.row as usize], ..cell });
            tie(Record { at, source, rows, cols: record.cols })?;
            done += rows;
        }
        Ok(())
    }

    /// Ties the rows between the strips of the frame at `top` to the frame before.
    fn tie_unchanged(&self, step: &Step, tie: &mut dyn FnMut(Record) -> Result<()>) -> Result<()> {
        let Size { rows: height, cols: width } = self.frame;
        let mut tie_area = |rows: Range<u32>, cols: Range<u32>, shift: u32| {
            if rows.is_empty() || cols.is_empty() {
                return Ok(());
            }
            let at = Cell { row: self.top.wrapping_add(rows.start), col: cols.start };
            let source = Cell { row: at.row.wrapping_sub(height).wrapping_add(shift), ..at };
            tie(Record::new(at, source, Size::of(rows.len(), cols.len())))
        };
        let starts = [0].into_iter().chain(step.strips.iter().map(|strip| strip.end));
        let ends = step.strips.iter().map(|strip| strip.start).chain([height]);
        for (start, end) in starts.zip(ends) {
            let Some(scroll) = step.scroll else {
                tie_area(start..end, 0..width, 0)?;
                continue;
            };
            let [top, bottom] = [scroll.at.row, scroll.bottom()].map(|row| row.clamp(start, end));
            let shift = scroll.source.row.wrapping_sub(scroll.at.row);
            tie_area(start..top, 0..width, 0)?;
            tie_area(top..bottom, 0..scroll.at.col, 0)?;
            tie_area(top..bottom, scroll.at.col..scroll.right(), shift)?;
            tie_area(top..bottom, scroll.right()..width, 0)?;
            tie_area(bottom..end, 0..width, 0)?;
        }
        Ok(())
    }
}
