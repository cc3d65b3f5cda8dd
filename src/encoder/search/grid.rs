//! Detects a grid of tiles from the offsets that a search without one has found.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Survey;
use crate::Result;
use crate::base::reserve;
use crate::coding::equations::{Grid, Offset, Tiles};
use crate::system::{Cell, Record, Size};

/// The longest side of a tile that is looked for.
const MAX_SIDE: u32 = 128;
/// The same in a stack of pictures. Larger tiles need few records, and do not repay so slow a trial.
const MAX_STACKED_SIDE: u32 = 48;
/// Fewer records than this are no evidence of a grid.
const MIN_RECORDS: usize = 16;
/// A grid is worth a trial if it would save this much on each offset, in 1/16 bit.
const MIN_EVIDENCE: i64 = 32;
/// The grid's position is judged on about this many cells.
const SAMPLE_CELLS: usize = 1 << 18;

/// The binary logarithm, in 1/16.
fn log2(value: usize) -> i64 {
    (value as u128).pow(8).saturating_mul((value as u128).pow(8)).ilog2().into()
}

/// For each period, what knowing it saves on each of these offsets, in 1/16 bit.
fn evidence(offsets: impl Iterator<Item = i64>) -> Vec<i64> {
    let offsets: Vec<u32> =
        offsets.map(|offset| offset.unsigned_abs() as u32).filter(|&offset| offset > 2).collect();
    let sample: Vec<u32> = offsets.iter().copied().step_by(offsets.len() / 512 + 1).collect();
    let saving = |period: u32| {
        if period < Grid::MIN_SIDE || sample.len() < MIN_RECORDS {
            return 0;
        }
        let hits = sample.iter().filter(|offset| offset.is_multiple_of(period)).count() * 128
            / sample.len();
        let part = |share: usize, chance: i64| {
            share as i64 * (log2(share.max(1)) - log2(128) - chance) / 128
        };
        let (period, misses) = (period as usize, 128 - hits);
        if hits * period < 128 {
            0
        } else {
            part(hits, -log2(period)) + part(misses, log2(period - 1) - log2(period))
        }
    };
    (0..=MAX_SIDE).map(saving).collect()
}

impl Survey<'_> {
    /// Up to `count` grids that these records suggest, likeliest first. Pictures that are `stacked`
    /// repeat at their height without any tiles, so then the offsets across must show a grid too.
    pub fn grids(&self, records: &[Record], count: usize, stacked: bool) -> Vec<Grid> {
        if count == 0 {
            return Vec::new();
        }
        let down = evidence(records.iter().map(|record| Offset::of(record).up));
        let across = evidence(records.iter().map(|record| Offset::of(record).left));
        let support = |(rows, cols): (u32, u32)| {
            [(&down, rows), (&across, cols)]
                .map(|(axis, side)| axis.get(side as usize).copied().unwrap_or(0))
        };
        let best = |score: &dyn Fn([i64; 2]) -> i64| {
            (0..=MAX_SIDE).max_by_key(|&side| score(support((side, side)))).unwrap_or(0)
        };
        let (side, oblong) = (best(&|[a, b]| a + b), (best(&|[a, _]| a), best(&|[_, b]| b)));
        // Most tiles are square. Tiles of half or twice the side make the same offsets.
        let total = |size| support(size).iter().sum::<i64>();
        let mut sizes = vec![(side, side)];
        if oblong != sizes[0] {
            sizes.insert(usize::from(total(oblong) < 3 * total(sizes[0]) / 2), oblong);
        }
        sizes.retain(|&size| total(size) >= MIN_EVIDENCE);
        let suits_stack =
            |(rows, cols)| 2 * support((rows, cols))[1] >= MIN_EVIDENCE && cols <= MAX_STACKED_SIDE;
        sizes.retain(|&size| !stacked || suits_stack(size));
        if let Some(&(rows, cols)) = sizes.first() {
            let (double, half) = ((2 * rows, 2 * cols), (rows / 2, cols / 2));
            sizes.insert(1, if rows.min(cols) < 16 { double } else { half });
            sizes.push(if rows.min(cols) < 16 { half } else { double });
        }
        sizes.retain(|&(rows, cols)| {
            rows.min(cols) > Grid::MIN_SIDE
                && rows as usize * 2 <= self.digest.rows - self.known as usize
                && cols as usize * 2 <= self.digest.cols
        });
        sizes.into_iter().take(count).map(|(rows, cols)| self.place(Size { rows, cols })).collect()
    }

    /// The grid of tiles of this size that starts at `origin` and fills the matrix.
    fn fill(&self, origin: Cell, tile: Size) -> Grid {
        let (down, across) = (
            (self.digest.rows as u32 - origin.row) / tile.rows,
            (self.digest.cols as u32 - origin.col) / tile.cols,
        );
        Grid { origin, tile, down, across }
    }

    fn tile_hash(&self, grid: &Grid, tile: usize) -> (usize, u64) {
        let corner = grid.corner(tile);
        let at = corner.row as usize * self.digest.cols + corner.col as usize;
        (at, self.digest.block(at, grid.tile.rows as usize, grid.tile.cols as usize, 1))
    }

    /// Shifts the grid to where it has the fewest kinds of tile, one axis at a time.
    fn place(&self, size: Size) -> Grid {
        let mut seen = FxHashSet::default();
        let last = self.fill(Cell { row: self.known + size.rows - 1, col: size.cols - 1 }, size);
        let step = (self.digest.bytes.len() / SAMPLE_CELLS) | 1;
        let mut kinds = |origin: Cell| {
            seen.clear();
            let grid = Grid { origin, ..last };
            seen.extend((0..grid.len()).step_by(step).map(|tile| self.tile_hash(&grid, tile).1));
            seen.len()
        };
        let col =
            (0..size.cols).min_by_key(|&col| kinds(Cell { row: self.known, col })).unwrap_or(0);
        let rows = self.known..self.known + size.rows;
        let row = rows.min_by_key(|&row| kinds(Cell { row, col })).unwrap_or(self.known);
        self.fill(Cell { row, col }, size)
    }

    /// Sorts the tiles of a grid into kinds.
    pub fn tiles(&self, grid: Grid) -> Result<Tiles> {
        let mut tiles = Tiles { grid, kinds: Vec::new(), firsts: Vec::new() };
        reserve(&mut tiles.kinds, grid.len())?;
        let mut known: FxHashMap<u64, (usize, u32)> = FxHashMap::default();
        let row = |at: usize, row: usize| {
            self.plane.span(at + row * self.plane.cols, grid.tile.cols as usize)
        };
        for tile in 0..grid.len() {
            let (at, hash) = self.tile_hash(&grid, tile);
            let kind = match known.get(&hash) {
                Some(&(first, kind))
                    if (0..grid.tile.rows as usize).all(|r| row(first, r) == row(at, r)) =>
                {
                    kind
                }
                _ => {
                    known.insert(hash, (at, tiles.firsts.len() as u32));
                    tiles.firsts.push(tile as u32);
                    tiles.firsts.len() as u32 - 1
                }
            };
            tiles.kinds.push(kind);
        }
        Ok(tiles)
    }
}
