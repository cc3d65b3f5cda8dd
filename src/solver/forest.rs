//! The fast path: systems whose position graph is already a forest.
//!
//! Of the two rectangles of a strip, call the one that starts later in raster order its block. If
//! no two blocks meet, each cell has at most one edge to an earlier cell, so the cells in no block
//! are the first cells of the components, and there is nothing to solve. The encoder writes only
//! such systems.

use super::Run;
use super::counting_sort::sorted_by_key;
use crate::Result;
use crate::limits::{filled, reserve};
use crate::system::System;

/// The same run in each of the rows `top..bottom`.
#[derive(Clone, Copy, Debug)]
struct Block {
    top: u32,
    bottom: u32,
    run: Run,
}

/// Disjoint blocks, in raster order of their upper left corners.
#[derive(Clone, Debug)]
pub(super) struct Forest {
    blocks: Vec<Block>,
}

impl Forest {
    /// The system's blocks, if they are disjoint. O(strips + mn), and far less for large blocks.
    pub fn of(system: &System) -> Result<Option<Self>> {
        if system.area() > system.cells() as u64 {
            return Ok(None);
        }
        let mut blocks = Vec::new();
        reserve(&mut blocks, system.strips().len())?;
        for strip in system.strips().iter().filter(|strip| strip.first != strip.second) {
            let later = strip.first.max(strip.second);
            let distance = system.index(strip.first).abs_diff(system.index(strip.second));
            let run = Run { col: later.col, len: strip.cols, distance };
            blocks.push(Block { top: later.row, bottom: later.row + strip.rows, run });
        }
        let blocks = sorted_by_key(blocks, system.cols() as usize, |block| block.run.col as usize)?;
        let blocks = sorted_by_key(blocks, system.rows() as usize, |block| block.top as usize)?;

        let mut covered_until = filled(0, system.cols() as usize)?;
        for Block { top, bottom, run } in &blocks {
            let columns = &mut covered_until[run.col as usize..][..run.len as usize];
            if columns.iter().fold(0, |lowest, &row| row.max(lowest)) > *top {
                return Ok(None);
            }
            columns.fill(*bottom);
        }
        Ok(Some(Self { blocks }))
    }

    /// The number of cells in blocks.
    pub fn area(&self) -> u64 {
        self.blocks.iter().map(|block| u64::from((block.bottom - block.top) * block.run.len)).sum()
    }

    /// Starts a walk down the rows.
    pub fn sweep(&self) -> Sweep<'_> {
        Sweep { waiting: &self.blocks, open: Vec::new(), spare: Vec::new(), next_bottom: u32::MAX }
    }
}

/// A walk down the rows of a [`Forest`].
pub(super) struct Sweep<'a> {
    /// The blocks below the current row.
    waiting: &'a [Block],
    /// The blocks that cross it, from left to right.
    open: Vec<Block>,
    spare: Vec<Block>,
    /// The first row at which an open block has ended.
    next_bottom: u32,
}

impl Sweep<'_> {
    /// Changes `runs` from those of the row before `row` to those of `row`.
    pub fn advance(&mut self, row: u32, runs: &mut Vec<Run>) {
        let starting = self.waiting.iter().take_while(|block| block.top == row).count();
        if starting == 0 && row < self.next_bottom {
            return;
        }
        let mut new = &self.waiting[..starting];
        self.waiting = &self.waiting[starting..];
        std::mem::swap(&mut self.open, &mut self.spare);
        self.open.clear();
        for old in self.spare.iter().filter(|block| block.bottom > row) {
            while let [block, rest @ ..] = new
                && block.run.col < old.run.col
            {
                self.open.push(*block);
                new = rest;
            }
            self.open.push(*old);
        }
        self.open.extend_from_slice(new);
        self.next_bottom = self.open.iter().fold(u32::MAX, |next, block| block.bottom.min(next));
        runs.clear();
        runs.extend(self.open.iter().map(|block| block.run));
    }
}
