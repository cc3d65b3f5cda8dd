//! The validity check of macro schemes: a search from the explicit symbols, along copies in reverse.
//!
//! Reachability along directed edges is no equivalence, so the solver's short cuts do not apply.
//! The search handles up to 64 cells of a row at once, and stops as soon as all are reached.

use std::collections::VecDeque;

use super::counting_sort::sorted_by_key;
use crate::Result;
use crate::base::{filled, reserve};
use crate::system::{Cell, MacroScheme, Phrase};

/// The first cell from which no chain of copies leads to an explicit symbol.
pub(super) fn first_unreachable(scheme: &MacroScheme) -> Result<Option<Cell>> {
    if let Some(cell) = super::reach::unreachable_in(scheme) {
        return Ok(Some(cell));
    }
    let system = scheme.as_representation().system();
    let (rows, cols) = (system.rows() as usize, system.cols() as usize);
    let grids = Grid::one_per_size(scheme, rows, cols)?;
    let mut search = Search::new(rows, cols)?;
    for symbol in scheme.symbols() {
        search.reach(symbol.cell.row as usize, symbol.cell.col as usize, 1);
    }
    while search.missing > 0
        && let Some(word) = search.queue.pop_front()
    {
        let bits = std::mem::take(&mut search.pending[word]);
        let (row, col) = (word / search.words_per_row, word % search.words_per_row * 64);
        for grid in &grids {
            for phrase in grid.near(row, col) {
                search.copy_into(phrase, row, col, bits);
            }
        }
    }
    let mut cells = (0..rows).flat_map(|row| (0..cols).map(move |col| (row, col)));
    let unreached = cells.find(|&(row, col)| !search.is_reached(row, col));
    Ok(unreached.map(|(row, col)| Cell { row: row as u32, col: col as u32 }))
}

/// Bitmaps of the matrix, in which each row starts a new word.
struct Search {
    words_per_row: usize,
    reached: Vec<u64>,
    /// The reached cells that have not been copied yet.
    pending: Vec<u64>,
    /// The words of `pending` that are not zero.
    queue: VecDeque<usize>,
    missing: usize,
}

impl Search {
    fn new(rows: usize, cols: usize) -> Result<Self> {
        let words_per_row = cols.div_ceil(64);
        let (words, mut queue) = (rows * words_per_row, Vec::new());
        reserve(&mut queue, words)?;
        let (reached, pending) = (filled(0, words)?, filled(0, words)?);
        Ok(Self { words_per_row, reached, pending, queue: queue.into(), missing: rows * cols })
    }

    fn is_reached(&self, row: usize, col: usize) -> bool {
        self.reached[row * self.words_per_row + col / 64] >> (col % 64) & 1 == 1
    }

    /// Reaches the cells of `phrase` whose sources are among `bits`, which start at (row, col).
    fn copy_into(&mut self, phrase: &Phrase, row: usize, col: usize, bits: u64) {
        let (top, left) = (phrase.source.row as usize, phrase.source.col as usize);
        let side = phrase.side as usize;
        let (start, end) = (left.max(col), (left + side).min(col + 64));
        if (top..top + side).contains(&row) && start < end {
            let bits = bits >> (start - col) & u64::MAX >> (64 - (end - start));
            let corner = phrase.corner;
            self.reach(corner.row as usize + row - top, corner.col as usize + start - left, bits);
        }
    }

    /// Reaches the cells `bits`, whose lowest bit stands for (row, col).
    fn reach(&mut self, row: usize, col: usize, bits: u64) {
        let (word, bits) = (row * self.words_per_row + col / 64, u128::from(bits) << (col % 64));
        for (word, bits) in [(word, bits as u64), (word + 1, (bits >> 64) as u64)] {
            let new = if bits == 0 { 0 } else { bits & !self.reached[word] };
            if new != 0 {
                if self.pending[word] == 0 {
                    self.queue.push_back(word);
                }
                self.reached[word] |= new;
                self.pending[word] |= new;
                self.missing -= new.count_ones() as usize;
            }
        }
    }
}

/// Phrases of about one size, filed under the tiles of that size which their sources meet: at most
/// four each. A tile is at least one word wide.
struct Grid {
    row_shift: u32,
    col_shift: u32,
    tiles_per_row: usize,
    /// Where each tile's phrases start, and then where the last ends.
    starts: Vec<usize>,
    phrases: Vec<(usize, Phrase)>,
}

impl Grid {
    fn one_per_size(scheme: &MacroScheme, rows: usize, cols: usize) -> Result<Vec<Self>> {
        let mut sizes = vec![Vec::new(); 17];
        for phrase in scheme.copies() {
            let size = &mut sizes[phrase.side.next_power_of_two().ilog2() as usize];
            reserve(size, 1)?;
            size.push(phrase);
        }
        let used = sizes.into_iter().zip(0..).filter(|(phrases, _)| !phrases.is_empty());
        used.map(|(phrases, exponent)| Self::new(&phrases, exponent, rows, cols)).collect()
    }

    /// Files phrases whose sides are at most 2^exponent.
    fn new(phrases: &[Phrase], exponent: u32, rows: usize, cols: usize) -> Result<Self> {
        let (row_shift, col_shift) = (exponent, exponent.max(6));
        let tiles_per_row = cols.div_ceil(1 << col_shift);
        let tiles = rows.div_ceil(1 << row_shift) * tiles_per_row;
        let (mut filed, mut starts) = (Vec::new(), filled(0, tiles + 1)?);
        for &phrase in phrases {
            let met = |at: u32, shift| at >> shift..=(at + phrase.side - 1) >> shift;
            reserve(&mut filed, 4)?;
            for row in met(phrase.source.row, row_shift) {
                for col in met(phrase.source.col, col_shift) {
                    let tile = row as usize * tiles_per_row + col as usize;
                    filed.push((tile, phrase));
                    starts[tile + 1] += 1;
                }
            }
        }
        for tile in 0..tiles {
            starts[tile + 1] += starts[tile];
        }
        let phrases = sorted_by_key(filed, tiles, |&(tile, _)| tile)?;
        Ok(Self { row_shift, col_shift, tiles_per_row, starts, phrases })
    }

    /// The phrases whose source may meet the word that starts at (row, col).
    fn near(&self, row: usize, col: usize) -> impl Iterator<Item = &Phrase> {
        let tile = (row >> self.row_shift) * self.tiles_per_row + (col >> self.col_shift);
        self.phrases[self.starts[tile]..self.starts[tile + 1]].iter().map(|(_, phrase)| phrase)
    }
}
