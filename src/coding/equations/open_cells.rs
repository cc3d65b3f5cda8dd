//! Which cells of the current row are still open: not tied by a tile or an earlier record.

use std::ops::Range;

use super::Tiles;
use crate::Result;
use crate::base::{Bits, filled, reserve, work};
use crate::system::{Cell, Record, Size};

/// Marks the end of a list, and a column that no record has touched.
const NONE: u32 = u32::MAX;

/// Open cells of one row, cut off where the row above or a tile suggests that a record may start.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    pub row: u32,
    pub start: u32,
    pub end: u32,
    /// The first column from `end` on that is not open. A record may reach that far.
    pub limit: u32,
}

impl Opening {
    pub fn len(self) -> u32 {
        self.end - self.start
    }

    pub fn contains(self, cell: Cell) -> bool {
        cell.row == self.row && (self.start..self.end).contains(&cell.col)
    }
}

/// A walk down the matrix. Work is done only where a record or a row of tiles starts or ends.
pub(super) struct OpenCells<'a> {
    pub records: Vec<Record>,
    rows: u32,
    open: Bits,
    open_above: Bits,
    /// The columns at which an opening starts in this row, whatever is open.
    breaks: Bits,
    /// For each column, the last record that covered it.
    owners: Vec<u32>,
    /// For each row, a list of the records that end just above it, linked through `next_ending`.
    ending: Vec<u32>,
    next_ending: Vec<u32>,
    tiles: Option<&'a Tiles>,
    /// The columns at which tiles start.
    tile_edges: Bits,
    /// For each column of tiles, whether that of the current row is tied.
    tied: Vec<bool>,
    /// For each column of tiles, the top of its next tied tile below the current row.
    floors: Vec<u32>,
}

impl<'a> OpenCells<'a> {
    pub fn new(matrix: Size, tiles: Option<&'a Tiles>) -> Result<Self> {
        let Size { rows, cols } = matrix;
        let mut open = Bits::new(cols as usize)?;
        open.set(0..cols as usize, true);
        let mut tile_edges = Bits::new(cols as usize)?;
        let across = tiles.map_or(0, |tiles| tiles.grid.across as usize);
        for left in tiles.iter().flat_map(|it| (0..across).map(|tile| it.grid.corner(tile).col)) {
            tile_edges.set(left as usize..left as usize + 1, true);
        }
        Ok(Self {
            records: Vec::new(),
            rows,
            open,
            open_above: Bits::new(cols as usize)?,
            breaks: Bits::new(cols as usize)?,
            owners: filled(NONE, cols as usize)?,
            ending: filled(NONE, rows as usize + 1)?,
            next_ending: Vec::new(),
            tiles,
            tile_edges,
            tied: filled(false, across)?,
            floors: filled(0, across)?,
        })
    }

    /// Moves on to `row`, the next one.
    pub fn enter(&mut self, row: u32) {
        work::count(self.open.words.len());
        if row > 0 {
            self.open_above.words.copy_from_slice(&self.open.words);
        }
        let mut ended = self.ending[row as usize];
        while let Some(record) = self.records.get(ended as usize) {
            self.open.set(record.at.col as usize..record.right() as usize, true);
            ended = self.next_ending[ended as usize];
        }
        let mut carry = 0;
        for (breaks, &above) in self.breaks.words.iter_mut().zip(&self.open_above.words) {
            (*breaks, carry) = (!above & (above << 1 | carry), above >> 63);
        }
        if let Some(tiles) = self.tiles {
            self.enter_tiles(tiles, row);
        }
    }

    fn enter_tiles(&mut self, tiles: &Tiles, row: u32) {
        let grid = tiles.grid;
        let Some(inside) = row.checked_sub(grid.origin.row) else { return };
        let down = inside / grid.tile.rows;
        if inside % grid.tile.rows != 0 || down > grid.down {
            return;
        }
        let edges = self.breaks.words.iter_mut().zip(&self.tile_edges.words);
        edges.for_each(|(breaks, edges)| *breaks |= edges);
        let first = (down * grid.across) as usize;
        for (across, was_tied) in self.tied.iter_mut().enumerate() {
            let tied = down < grid.down && tiles.is_tied(first + across);
            if tied != std::mem::replace(was_tied, tied) {
                let left = grid.origin.col as usize + across * grid.tile.cols as usize;
                self.open.set(left..left + grid.tile.cols as usize, !tied);
            }
        }
        work::count(self.tied.len());
    }

    /// The first opening of the current row from column `from` on.
    #[inline]
    pub fn first_opening(&self, row: u32, from: u32) -> Option<Opening> {
        let cols = self.owners.len();
        let start = self.open.find(from as usize..cols, true)?;
        let limit = self.open.find(start..cols, false).unwrap_or(cols);
        Some(self.cut(row, start as u32, limit as u32))
    }

    /// The next opening, once the columns before `done` are dealt with. What `last` has found out
    /// is not searched for again, so that a row takes one pass however many records it has.
    #[inline]
    pub fn opening_after(&self, last: Opening, done: u32) -> Option<Opening> {
        if done < last.end {
            Some(Opening { start: done, ..last })
        } else if done < last.limit {
            Some(self.cut(last.row, done, last.limit))
        } else {
            self.first_opening(last.row, done)
        }
    }

    #[inline]
    fn cut(&self, row: u32, start: u32, limit: u32) -> Opening {
        let end = self.breaks.find(start as usize + 1..limit as usize, true);
        Opening { row, start, end: end.map_or(limit, |end| end as u32), limit }
    }

    pub fn is_open_above(&self, col: u32) -> bool {
        self.open_above.get(col as usize)
    }

    /// The last record that covered a column.
    #[inline]
    pub fn owner(&self, col: u32) -> Option<&Record> {
        self.records.get(*self.owners.get(col as usize)? as usize)
    }

    /// The record that covers a cell of the current row or the one above.
    #[inline]
    pub fn covering(&self, row: u32, col: u32) -> Option<Record> {
        self.owner(col).filter(|record| row.wrapping_sub(record.at.row) < record.rows).copied()
    }

    /// The most rows that a record can have before it meets a tied tile or the matrix ends.
    pub fn room_below(&mut self, row: u32, cols: Range<u32>) -> u32 {
        let mut floor = self.rows;
        if let Some(tiles) = self.tiles {
            let grid = tiles.grid;
            let first = cols.start.saturating_sub(grid.origin.col) / grid.tile.cols;
            let end =
                cols.end.saturating_sub(grid.origin.col).div_ceil(grid.tile.cols).min(grid.across);
            for across in first..end {
                work::count(1);
                let known = &mut self.floors[across as usize];
                if *known <= row {
                    let below = (row + 1).saturating_sub(grid.origin.row).div_ceil(grid.tile.rows);
                    let tied = (below..grid.down)
                        .inspect(|_| work::count(1))
                        .find(|down| tiles.is_tied((down * grid.across + across) as usize));
                    *known = tied.map_or(self.rows, |down| grid.origin.row + down * grid.tile.rows);
                }
                floor = floor.min(*known);
            }
        }
        floor - row
    }

    /// Adds a record that starts in the current row.
    pub fn cover(&mut self, record: Record) -> Result<()> {
        reserve(&mut self.records, 1)?;
        reserve(&mut self.next_ending, 1)?;
        let number = self.records.len() as u32;
        let cols = record.at.col as usize..record.right() as usize;
        self.open.set(cols.clone(), false);
        self.owners[cols].fill(number);
        let ending = &mut self.ending[record.bottom() as usize];
        self.next_ending.push(std::mem::replace(ending, number));
        self.records.push(record);
        Ok(())
    }
}
