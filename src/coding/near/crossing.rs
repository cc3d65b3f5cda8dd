//! Which patches cross a row.

use super::Patch;
use crate::Result;
use crate::base::work;
use crate::solver::sorted_by_key;
use crate::system::Size;

/// A walk down the rows that keeps the patches which cross the current one.
pub(crate) struct Crossing<'a> {
    patches: &'a [Patch],
    /// The indices of those that are still to come, the next one last.
    waiting: Vec<u32>,
    /// From left to right. Of two that start in one column, the one that started lower comes later.
    pub current: Vec<u32>,
    /// The first row at which one of the current ones has ended.
    next_bottom: u32,
}

impl<'a> Crossing<'a> {
    /// A walk over the patches with these indices, in a matrix of this size.
    pub fn new(patches: &'a [Patch], indices: Vec<u32>, matrix: Size) -> Result<Self> {
        let corner = |index: &u32| patches[*index as usize].at;
        let mut waiting = indices;
        if waiting.len() > 1 {
            waiting = sorted_by_key(waiting, matrix.cols as usize, |it| corner(it).col as usize)?;
            waiting = sorted_by_key(waiting, matrix.rows as usize, |it| corner(it).row as usize)?;
        }
        waiting.reverse();
        Ok(Self { patches, waiting, current: Vec::new(), next_bottom: u32::MAX })
    }

    /// Whether a patch starts or has ended in `row`, the next one.
    pub fn changes_at(&self, row: u32) -> bool {
        let starts = |&index: &u32| self.patches[index as usize].at.row == row;
        row >= self.next_bottom || self.waiting.last().is_some_and(starts)
    }

    /// Moves on to `row`, the next one.
    pub fn enter(&mut self, row: u32) {
        if !self.changes_at(row) {
            return;
        }
        let patches = self.patches;
        let patch = |index: &u32| &patches[*index as usize];
        self.current.retain(|index| patch(index).bottom() > row);
        while let Some(index) = self.waiting.pop_if(|index| patch(index).at.row == row) {
            self.current.push(index);
        }
        // Two sorted runs, which a stable sort merges in one pass.
        self.current.sort_by_key(|index| patch(index).at.col);
        work::count(self.current.len());
        self.next_bottom =
            self.current.iter().map(|it| patch(it).bottom()).min().unwrap_or(u32::MAX);
    }
}
