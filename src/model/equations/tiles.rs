//! A grid of tiles, stored as a small picture of tile numbers. Equal tiles are tied together.

use super::{Coding, Record};
use crate::limits::{filled, reserve};
use crate::model::Plane;
use crate::model::counter::{digits, hash};
use crate::model::header::Numbers;
use crate::model::net::{Net, Question, Shape};
use crate::model::plane::{N, NE, NW, W};
use crate::model::range::Coder;
use crate::model::values::guess::{Guessed, Guesser};
use crate::system::Cell;
use crate::{Error, Result};

/// The most kinds that are guessed for a tile before its kind is spelt out.
const GUESSES: usize = 4;

/// Where the tiles lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grid {
    /// The upper left corner of the first tile.
    pub origin: Cell,
    pub tile_rows: u32,
    pub tile_cols: u32,
    /// The number of tiles downwards.
    pub down: u32,
    /// The number of tiles in a row.
    pub across: u32,
}

impl Grid {
    /// The shortest side of a tile.
    pub const MIN_SIDE: u32 = 4;

    pub fn len(&self) -> usize {
        self.down as usize * self.across as usize
    }

    /// The upper left corner of a tile, counted in raster order.
    pub fn corner(&self, tile: usize) -> Cell {
        let (down, across) = (tile as u32 / self.across, tile as u32 % self.across);
        Cell {
            row: self.origin.row + down * self.tile_rows,
            col: self.origin.col + across * self.tile_cols,
        }
    }

    fn code(coder: &mut impl Coder, given: Option<&Self>, rows: u32, cols: u32) -> Result<Self> {
        let mut numbers = Numbers::new();
        let mut axis = |given: Option<[u32; 3]>, len: u32| {
            let [side, start, count] = given.unwrap_or([Self::MIN_SIDE, 0, 0]);
            let side = numbers.code(coder, side - Self::MIN_SIDE).checked_add(Self::MIN_SIDE)?;
            let start = numbers.code(coder, start);
            let room = len.checked_sub(start)? / side;
            let count = room.checked_sub(numbers.code(coder, room - count))?;
            (count > 0).then_some([side, start, count])
        };
        let misfit = || Error::corrupt("the tile grid does not fit the matrix");
        let [tile_rows, row, down] =
            axis(given.map(|g| [g.tile_rows, g.origin.row, g.down]), rows).ok_or_else(misfit)?;
        let [tile_cols, col, across] =
            axis(given.map(|g| [g.tile_cols, g.origin.col, g.across]), cols).ok_or_else(misfit)?;
        Ok(Self { origin: Cell { row, col }, tile_rows, tile_cols, down, across })
    }
}

/// A grid, and which of its tiles are equal.
#[derive(Clone)]
pub(crate) struct Tiles {
    pub grid: Grid,
    /// For each tile, its kind. Kinds are numbered from 0 by first appearance.
    pub kinds: Vec<u32>,
    /// For each kind, its first tile.
    pub firsts: Vec<u32>,
}

impl Tiles {
    /// Whether a tile equals an earlier one.
    #[inline]
    pub fn is_tied(&self, tile: usize) -> bool {
        self.firsts[self.kinds[tile] as usize] as usize != tile
    }

    /// Ties each tile to its left neighbour if they are equal, else to the first of its kind.
    /// Neighbours with one offset make one record.
    pub fn records(&self) -> impl Iterator<Item = Record> {
        let Grid { tile_rows: rows, tile_cols: cols, across, .. } = self.grid;
        let singles = (0..self.kinds.len()).filter(|&tile| self.is_tied(tile)).map(move |tile| {
            let repeats =
                !tile.is_multiple_of(across as usize) && self.kinds[tile - 1] == self.kinds[tile];
            let source =
                if repeats { tile - 1 } else { self.firsts[self.kinds[tile] as usize] as usize };
            Record { at: self.grid.corner(tile), source: self.grid.corner(source), rows, cols }
        });
        let mut singles = singles.peekable();
        std::iter::from_fn(move || {
            let mut record = singles.next()?;
            let goes_on = |record: &Record, next: &Record| {
                next.at == Cell { col: record.at.col + record.cols, ..record.at }
                    && next.offset() == record.offset()
            };
            while singles.next_if(|next| goes_on(&record, next)).is_some() {
                record.cols += cols;
            }
            Some(record)
        })
    }

    /// Codes the grid and the kinds of its tiles, in a matrix of this shape.
    pub(super) fn code(
        coder: &mut impl Coder,
        coding: Coding,
        given: Option<&Self>,
        (rows, cols): (u32, u32),
    ) -> Result<Self> {
        let grid = Grid::code(coder, given.map(|tiles| &tiles.grid), rows, cols)?;
        let (count, across) = (grid.len(), grid.across as usize);
        let mut guesser = Guesser::new(coding == Coding::Full, (across, count), GUESSES)?;
        let shape = Shape { contexts: 6, direct: 0, groups: 2, sets: 4, rate: 6 };
        let mut net = Net::new(shape, (digits(count as u32) + 4).clamp(12, 18))?;
        // The guesser sees kinds as pixels of four bytes.
        let mut bytes = filled(0, 4 * count + 4)?;
        let mut tiles = Self { grid, kinds: Vec::new(), firsts: Vec::new() };
        reserve(&mut tiles.kinds, count)?;
        for tile in 0..count {
            let (plane, place) =
                (Plane { bytes: &bytes, size: 4, cols: across }, (tile, tile % across));
            let actual = given.map_or(0, |given| given.kinds[tile]);
            let kind = if tile == 0 {
                0
            } else {
                let mut guessed = Guessed::default();
                guesser.code(coder, &plane, place, &mut guessed, actual.into());
                let kind = match guessed.pixel {
                    Some(kind) => kind as u32,
                    None => tiles.spell(coder, &mut net, &guessed, actual),
                };
                guesser.learn(&plane, place, &guessed, kind.into());
                kind
            };
            coder.check()?;
            if kind as usize == tiles.firsts.len() {
                reserve(&mut tiles.firsts, 1)?;
                tiles.firsts.push(tile as u32);
            }
            tiles.kinds.push(kind);
            bytes[4 * tile..][..4].copy_from_slice(&kind.to_le_bytes());
        }
        Ok(tiles)
    }

    /// Codes the next tile's kind, which was not guessed: a new one, or else bit by bit.
    fn spell(&self, coder: &mut impl Coder, net: &mut Net, guessed: &Guessed, actual: u32) -> u32 {
        let (tile, across, known) =
            (self.kinds.len(), self.grid.across as usize, self.firsts.len() as u32);
        let near = &guessed.near;
        let fresh = |back: usize| {
            u64::from(tile.checked_sub(back.max(1)).is_some_and(|at| !self.is_tied(at)))
        };
        let fresh = fresh(1) | fresh(across) << 1 | fresh(across - 1) << 2 | fresh(across + 1) << 3;
        let keys = [
            hash([0, digits(known).into()]),
            hash([1, fresh]),
            hash([2, near[W]]),
            hash([3, near[N]]),
            hash([4, guessed.wrong().len() as u64, fresh & 3]),
            hash([5, near[W], near[N]]),
        ];
        if net.mix(coder, actual == known, Question { group: 0, keys: &keys, direct: [], sets: [] })
        {
            return known;
        }
        // What lay beside the first tile of a neighbour's kind is likely to lie beside it again.
        let beside = |kind: u64, step: usize| {
            self.kinds.get(self.firsts[kind as usize] as usize + step).copied()
        };
        let hints = [beside(near[W], 1), beside(near[N], across)];
        let mut low = 0;
        for level in (0..digits(known - 1)).rev() {
            let middle = low + (1 << level);
            if middle >= known {
                continue;
            }
            let side = |kind: u32| {
                if kind >> level >> 1 == low >> level >> 1 {
                    1 + u64::from(kind >= middle)
                } else {
                    0
                }
            };
            let rivalry = guessed.wrong().iter().fold(0, |sides, &kind| sides | side(kind as u32));
            let [left, above] = hints.map(|hint| hint.map_or(0, side));
            let node = u64::from(middle);
            let keys = [
                hash([6, node, rivalry]),
                hash([7, node, near[W]]),
                hash([8, node, near[N]]),
                hash([9, node, near[NE]]),
                hash([10, node, near[NW]]),
                hash([
                    11,
                    level.min(4).into(),
                    left,
                    above,
                    side(near[W] as u32),
                    side(near[N] as u32),
                    rivalry,
                ]),
            ];
            let question = Question { group: 1, keys: &keys, direct: [], sets: [rivalry as usize] };
            if net.mix(coder, actual >= middle, question) {
                low = middle;
            }
        }
        low
    }
}
