//! The solver's answer, and the ways to read it.

use super::forest::{Forest, Sweep};
use super::union_find::UnionFind;
use crate::Result;
use crate::base::{filled, work};
use crate::system::{Cell, System};

/// Cells of one row that each equal the cell `distance` places earlier in raster order. A run may
/// overlap its own source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Run {
    pub col: u32,
    pub len: u32,
    pub distance: u32,
    /// The same run is in every row down to the one above this.
    pub(super) bottom: u32,
}

impl Run {
    /// Fills the run from its source. `matrix` has `width` elements per cell, and the run's row
    /// starts at cell `row_start`.
    #[inline]
    pub fn copy<T: Copy>(&self, matrix: &mut [T], row_start: usize, width: usize) {
        let mut at = (row_start + self.col as usize) * width;
        let (source, end) = (at - self.distance as usize * width, at + self.len as usize * width);
        // A run that overlaps its source is periodic, so each pass can copy twice as much.
        while at < end {
            let len = (at - source).min(end - at);
            matrix.copy_within(source..source + len, at);
            at += len;
        }
    }
}

/// The classes of cells that a system makes equal: the components of its position graph.
#[derive(Clone, Debug)]
pub struct Components {
    rows: u32,
    cols: u32,
    count: u64,
    links: Links,
}

/// How each cell but the first of its component leads to an earlier one.
#[derive(Clone, Debug)]
enum Links {
    Forest(Forest),
    /// For each cell, the first of its component.
    Firsts(Vec<u32>),
}

impl Components {
    pub(super) fn of_forest(system: &System, forest: Forest) -> Self {
        let count = system.cells() as u64 - forest.area();
        Self { rows: system.rows(), cols: system.cols(), count, links: Links::Forest(forest) }
    }

    pub(super) fn of_sets(system: &System, sets: UnionFind) -> Self {
        let firsts = sets.into_firsts();
        let count = firsts.iter().zip(0..).filter(|&(&first, cell)| first == cell).count() as u64;
        Self { rows: system.rows(), cols: system.cols(), count, links: Links::Firsts(firsts) }
    }

    /// The number of components.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The generic solution: each cell's component, in raster order. Components are numbered from
    /// 0 by first appearance.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn labels(&self) -> Result<Vec<u32>> {
        let cols = self.cols as usize;
        let mut labels = filled(0, self.rows as usize * cols)?;
        for (cell, label) in self.free_cells().zip(0..) {
            labels[cell.row as usize * cols + cell.col as usize] = label;
        }
        self.spread(&mut labels, 1);
        Ok(labels)
    }

    /// The first cell of each component, in raster order.
    pub fn free_cells(&self) -> impl Iterator<Item = Cell> {
        let mut runs = self.runs_from(0);
        runs.next_row();
        let (mut cell, mut passed) = (Cell { row: 0, col: 0 }, 0);
        std::iter::from_fn(move || {
            loop {
                if let Some(run) = runs.current.get(passed).filter(|run| run.col == cell.col) {
                    cell.col += run.len;
                    passed += 1;
                } else if cell.col < self.cols {
                    cell.col += 1;
                    return Some(Cell { col: cell.col - 1, ..cell });
                } else if cell.row + 1 < self.rows {
                    runs.next_row();
                    (cell, passed) = (Cell { row: cell.row + 1, col: 0 }, 0);
                } else {
                    return None;
                }
            }
        })
    }

    /// Gives every cell the value of its component's first cell. A cell is `width` elements.
    pub(crate) fn spread<T: Copy>(&self, matrix: &mut [T], width: usize) {
        let mut runs = self.runs_from(0);
        for row in 0..self.rows as usize {
            for run in runs.next_row() {
                run.copy(matrix, row * self.cols as usize, width);
            }
        }
    }

    /// Walks down the rows. The cells in no run are exactly the [free ones](Self::free_cells);
    /// how the others are cut into runs, and their sources, depend on the solver.
    /// No equation may join the rows above `row` to the others.
    pub(crate) fn runs_from(&self, row: u32) -> RowRuns<'_> {
        let source = match &self.links {
            Links::Forest(forest) => Source::Sweep(forest.sweep(row)),
            Links::Firsts(firsts) => Source::Firsts(firsts),
        };
        RowRuns { source, cols: self.cols, row, current: Vec::new() }
    }
}

/// The runs of each row in turn.
pub(crate) struct RowRuns<'a> {
    source: Source<'a>,
    cols: u32,
    row: u32,
    current: Vec<Run>,
}

enum Source<'a> {
    Sweep(Sweep<'a>),
    Firsts(&'a [u32]),
}

impl RowRuns<'_> {
    /// The runs of the next row, disjoint and from left to right. Call it once per row.
    pub fn next_row(&mut self) -> &[Run] {
        match &mut self.source {
            Source::Sweep(sweep) => sweep.advance(self.row, &mut self.current),
            Source::Firsts(firsts) => {
                let start = self.row * self.cols;
                find_runs(
                    &firsts[start as usize..][..self.cols as usize],
                    self.row,
                    &mut self.current,
                );
            }
        }
        self.row += 1;
        &self.current
    }
}

/// Replaces `runs` by those of a row that has these first cells.
fn find_runs(firsts: &[u32], row: u32, runs: &mut Vec<Run>) {
    let start = row * firsts.len() as u32;
    work::count(firsts.len());
    runs.clear();
    let mut previous = None;
    for (&first, col) in firsts.iter().zip(0..) {
        let distance = start + col - first;
        // Pointing at the left neighbour where it is equal makes one run of a flat stretch.
        let flat = previous.replace(first) == Some(first);
        match runs.last_mut() {
            _ if distance == 0 => {}
            Some(run)
                if run.col + run.len == col
                    && (run.distance == distance || flat && run.distance == 1) =>
            {
                run.len += 1;
            }
            _ => {
                let distance = if flat { 1 } else { distance };
                runs.push(Run { col, len: 1, distance, bottom: row + 1 });
            }
        }
    }
}
