//! Which cells of the current row are still open: not tied by a tile or an earlier record.

use std::ops::Range;

use super::{Record, Tiles};
use crate::Result;
use crate::bits::Bits;
use crate::limits::{filled, reserve};

/// Marks the end of a list, and a column that no record has touched.
const NONE: u32 = u32::MAX;

/// A sweep down the matrix. Work is done only where a record or a row of tiles starts or ends.
pub(super) struct Sweep<'a> {
    pub records: Vec<Record>,
    rows: u32,
    open: Bits,
    open_above: Bits,
    /// The columns at which a segment starts in this row, whatever is open.
    breaks: Bits,
    /// For each column, the last record that covered it.
    owners: Vec<u32>,
    /// For each row, a list of the records that end just above it, linked through `next_ending`.
    ending: Vec<u32>,
    next_ending: Vec<u32>,
    tiles: Option<&'a Tiles>,
    /// For each column of tiles, the top of its next tied tile below the current row.
    floors: Vec<u32>,
}

impl<'a> Sweep<'a> {
    pub fn new(rows: u32, cols: u32, tiles: Option<&'a Tiles>) -> Result<Self> {
        let mut open = Bits::new(cols as usize)?;
        open.set(0..cols as usize, true);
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
            floors: filled(0, tiles.map_or(0, |tiles| tiles.grid.across as usize))?,
        })
    }

    /// Moves on to `row`, the next one.
    pub fn enter(&mut self, row: u32) {
        if row > 0 {
            self.open_above.words.copy_from_slice(&self.open.words);
        }
        let mut ended = self.ending[row as usize];
        while let Some(record) = self.records.get(ended as usize) {
            self.open.set(record.at.col as usize..(record.at.col + record.cols) as usize, true);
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
        let down = inside / grid.tile_rows;
        if inside % grid.tile_rows != 0 || down > grid.down {
            return;
        }
        for across in 0..grid.across {
            let tied = |down: u32| {
                down < grid.down && tiles.is_tied((down * grid.across + across) as usize)
            };
            let left = (grid.origin.col + across * grid.tile_cols) as usize;
            self.breaks.set(left..left + 1, true);
            if tied(down) != (down > 0 && tied(down - 1)) {
                self.open.set(left..left + grid.tile_cols as usize, !tied(down));
            }
        }
    }

    /// The first run of open cells from column `from` on.
    #[inline]
    pub fn run(&self, from: u32) -> Option<Range<u32>> {
        let cols = self.owners.len();
        let start = self.open.find(from as usize..cols, true)?;
        Some(start as u32..self.open.find(start..cols, false).unwrap_or(cols) as u32)
    }

    /// The end of the segment that starts a run: records mostly start where a segment does.
    #[inline]
    pub fn segment_end(&self, run: &Range<u32>) -> u32 {
        self.breaks
            .find(run.start as usize + 1..run.end as usize, true)
            .map_or(run.end, |end| end as u32)
    }

    pub fn is_open_above(&self, col: u32) -> bool {
        self.open_above.get(col as usize)
    }

    /// The last record that covered a column.
    #[inline]
    pub fn owner(&self, col: u32) -> Option<&Record> {
        self.records.get(*self.owners.get(col as usize)? as usize)
    }

    /// The most rows that a record can have before it meets a tied tile or the matrix ends.
    pub fn room_below(&mut self, row: u32, cols: Range<u32>) -> u32 {
        let mut floor = self.rows;
        if let Some(tiles) = self.tiles {
            let grid = tiles.grid;
            let first = cols.start.saturating_sub(grid.origin.col) / grid.tile_cols;
            let end =
                cols.end.saturating_sub(grid.origin.col).div_ceil(grid.tile_cols).min(grid.across);
            for across in first..end {
                let known = &mut self.floors[across as usize];
                if *known <= row {
                    let below = (row + 1).saturating_sub(grid.origin.row).div_ceil(grid.tile_rows);
                    let tied = (below..grid.down)
                        .find(|down| tiles.is_tied((down * grid.across + across) as usize));
                    *known = tied.map_or(self.rows, |down| grid.origin.row + down * grid.tile_rows);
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
        let cols = record.at.col as usize..(record.at.col + record.cols) as usize;
        self.open.set(cols.clone(), false);
        self.owners[cols].fill(number);
        let ending = &mut self.ending[(record.at.row + record.rows) as usize];
        self.next_ending.push(std::mem::replace(ending, number));
        self.records.push(record);
        Ok(())
    }
}
