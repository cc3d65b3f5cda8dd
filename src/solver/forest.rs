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
use crate::system::{Record, System};

/// The same run in each of the rows from `top` to its bottom.
#[derive(Clone, Copy, Debug)]
struct Stack {
    top: u32,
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
        let stacks = sorted_stacks(system)?;
        let mut covered_until = filled(0, system.cols() as usize)?;
        for Stack { top, run } in &stacks {
            let columns = &mut covered_until[run.col as usize..][..run.len as usize];
            let cover = |met, until: &mut u32| met | (std::mem::replace(until, run.bottom) > *top);
            if columns.iter_mut().fold(false, cover) {
                return Ok(None);
            }
        }
        Ok(Some(Self { stacks }))
    }

    /// The number of cells in stacks.
    pub fn area(&self) -> u64 {
        self.stacks
            .iter()
            .map(|stack| u64::from((stack.run.bottom - stack.top) * stack.run.len))
            .sum()
    }

    /// Starts a walk down the rows from `row`, which no stack may enter from above.
    pub fn sweep(&self, row: u32) -> Sweep<'_> {
        let waiting = &self.stacks[self.stacks.partition_point(|stack| stack.top < row)..];
        Sweep { waiting, spare: Vec::new(), next_bottom: u32::MAX }
    }
}

/// The stacks of a system, in raster order. A file has two lists of records that are in that order
/// already, and merging them is quicker than sorting.
fn sorted_stacks(system: &System) -> Result<Vec<Stack>> {
    let (records, mut stacks) = (system.records(), Vec::new());
    let corner = |record: &Record| system.index(record.source).max(system.index(record.at));
    let first_list = records.chunk_by(|a, b| corner(a) <= corner(b)).next().unwrap_or_default();
    let (mut one, mut other) = records.split_at(first_list.len());
    reserve(&mut stacks, records.len())?;
    while let Some(record) = match (one, other) {
        ([a, ..], [b, ..]) if corner(b) < corner(a) => other.split_off_first(),
        _ => one.split_off_first().or_else(|| other.split_off_first()),
    } {
        let later = record.source.max(record.at);
        let distance = system.index(record.source).abs_diff(system.index(record.at));
        let run =
            Run { col: later.col, len: record.cols, distance, bottom: later.row + record.rows };
        stacks.extend((distance > 0).then_some(Stack { top: later.row, run }));
    }
    if stacks.is_sorted_by_key(|stack| (stack.top, stack.run.col)) {
        return Ok(stacks);
    }
    let stacks = sorted_by_key(stacks, system.cols() as usize, |stack| stack.run.col as usize)?;
    sorted_by_key(stacks, system.rows() as usize, |stack| stack.top as usize)
}

/// A walk down the rows of a [`Forest`].
pub(super) struct Sweep<'a> {
    /// The stacks below the current row.
    waiting: &'a [Stack],
    spare: Vec<Run>,
    /// The first row at which a run of the current one has ended.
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
        let (new, old) = (self.waiting.split_off(..starting).unwrap_or_default(), &mut self.spare);
        std::mem::swap(runs, old);
        runs.resize(old.len() + new.len(), Run::default());
        let (mut kept, mut rows_left, slots) = (0, u32::MAX, &mut runs[..]);
        // Every run is written, and one that has ended is overwritten: no branch has to guess.
        let mut keep = |run: Run| {
            slots[kept] = run;
            kept += usize::from(run.bottom > row);
            rows_left = rows_left.min(run.bottom.wrapping_sub(row + 1));
        };
        let mut old = &old[..];
        for stack in new {
            while let [left, rest @ ..] = old
                && left.col < stack.run.col
            {
                keep(*left);
                old = rest;
            }
            keep(stack.run);
        }
        old.iter().copied().for_each(keep);
        runs.truncate(kept);
        self.next_bottom = rows_left.saturating_add(row + 1);
    }
}
