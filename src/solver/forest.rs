//! The fast path: systems whose position graph is already a forest.
//!
//! Turn each record so that its source is the earlier rectangle in raster order. If the later
//! rectangles do not meet, each cell has at most one edge to an earlier cell, so the cells in none of
//! them are the first cells of the components, and there is nothing to solve. The encoder writes
//! only such systems.

use super::Run;
use super::counting_sort::sorted_by_key;
use crate::Result;
use crate::base::{filled, reserve, work};
use crate::system::System;

/// The same run in each of the rows `top..bottom`.
#[derive(Clone, Copy, Debug)]
struct Stack {
    top: u32,
    bottom: u32,
    run: Run,
}

/// Disjoint stacks, in raster order of their upper left corners.
#[derive(Clone, Debug)]
pub(super) struct Forest {
    stacks: Vec<Stack>,
}

impl Forest {
    /// The system's stacks, if they are disjoint. O(records + mn), and far less for large stacks.
    pub fn of(system: &System) -> Result<Option<Self>> {
        if system.area() > system.cells() as u64 {
            return Ok(None);
        }
        let mut stacks = Vec::new();
        reserve(&mut stacks, system.records().len())?;
        for record in system.records().iter().filter(|record| record.source != record.at) {
            let later = record.source.max(record.at);
            let distance = system.index(record.source).abs_diff(system.index(record.at));
            let run = Run { col: later.col, len: record.cols, distance };
            stacks.push(Stack { top: later.row, bottom: later.row + record.rows, run });
        }
        let stacks = sorted_by_key(stacks, system.cols() as usize, |stack| stack.run.col as usize)?;
        let stacks = sorted_by_key(stacks, system.rows() as usize, |stack| stack.top as usize)?;

        let mut covered_until = filled(0, system.cols() as usize)?;
        for Stack { top, bottom, run } in &stacks {
            let columns = &mut covered_until[run.col as usize..][..run.len as usize];
            if columns.iter().fold(0, |lowest, &row| row.max(lowest)) > *top {
                return Ok(None);
            }
            columns.fill(*bottom);
        }
        Ok(Some(Self { stacks }))
    }

    /// The number of cells in stacks.
    pub fn area(&self) -> u64 {
        self.stacks.iter().map(|stack| u64::from((stack.bottom - stack.top) * stack.run.len)).sum()
    }

    /// Starts a walk down the rows from `row`, which no stack may enter from above.
    pub fn sweep(&self, row: u32) -> Sweep<'_> {
        let waiting = &self.stacks[self.stacks.partition_point(|stack| stack.top < row)..];
        Sweep { waiting, open: Vec::new(), spare: Vec::new(), next_bottom: u32::MAX }
    }
}

/// A walk down the rows of a [`Forest`].
pub(super) struct Sweep<'a> {
    /// The stacks below the current row.
    waiting: &'a [Stack],
    /// The stacks that cross it, from left to right.
    open: Vec<Stack>,
    spare: Vec<Stack>,
    /// The first row at which an open stack has ended.
    next_bottom: u32,
}

impl Sweep<'_> {
    /// Changes `runs` from those of the row before `row` to those of `row`.
    pub fn advance(&mut self, row: u32, runs: &mut Vec<Run>) {
        let starting = self.waiting.iter().take_while(|stack| stack.top == row).count();
        work::count(1 + starting + runs.len());
        if starting == 0 && row < self.next_bottom {
            return;
        }
        let mut new = &self.waiting[..starting];
        self.waiting = &self.waiting[starting..];
        std::mem::swap(&mut self.open, &mut self.spare);
        self.open.clear();
        for old in self.spare.iter().filter(|stack| stack.bottom > row) {
            while let [stack, rest @ ..] = new
                && stack.run.col < old.run.col
            {
                self.open.push(*stack);
                new = rest;
            }
            self.open.push(*old);
        }
        self.open.extend_from_slice(new);
        self.next_bottom = self.open.iter().fold(u32::MAX, |next, stack| stack.bottom.min(next));
        runs.clear();
        runs.extend(self.open.iter().map(|stack| stack.run));
    }
}
