//! A grid of tiles, stored as a small picture of tile numbers. Equal tiles are tied together.
//!
//! A level of a game was drawn as such a picture, so its numbers follow each other as the pixels of
//! a drawing do, and the guesser predicts them better than any record could name a source.

mod grid;
mod spell;

pub(crate) use grid::Grid;
use spell::KindSpeller;

use super::EquationCoding;
use crate::Result;
use crate::base::{filled, reserve};
use crate::coding::guesser::{Guessed, Guesser};
use crate::coding::neighbours::Place;
use crate::coding::{Extent, Matrix, Strength};
use crate::entropy::Coder;
use crate::raster::Plane;
use crate::system::{Record, Size};

/// The most kinds that are guessed for a tile before its kind is spelt out.
const GUESSES: usize = 4;
/// The guesser sees kinds as pixels of this many bytes.
const KIND_BYTES: usize = 4;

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

    /// The number of cells in tiles that equal an earlier one.
    pub(super) fn tied_cells(&self) -> u64 {
        (self.kinds.len() - self.firsts.len()) as u64 * self.grid.tile.area()
    }

    /// The tile that one is tied to: its left neighbour if they are equal, else the first of its
    /// kind, which may be itself. It is so many tiles `right` in its row.
    #[inline(always)]
    fn source(&self, tile: u32, right: u32) -> u32 {
        let kind = self.kinds[tile as usize];
        let repeats = right > 0 && self.kinds[tile as usize - 1] == kind;
        if repeats { tile - 1 } else { self.firsts[kind as usize] }
    }

    /// The records of all tied tiles. Neighbours with one offset make one record.
    pub fn records(&self) -> impl Iterator<Item = Record> {
        let (grid, mut next) = (self.grid, 0);
        std::iter::from_fn(move || {
            let tile = (next..self.kinds.len()).find(|&tile| self.is_tied(tile))? as u32;
            let right = tile % grid.across;
            let source = self.source(tile, right);
            let room = grid.across - right.max(source % grid.across);
            let differs = |&step: &u32| self.source(tile + step, right + step) != source + step;
            let len = (1..room).find(differs).unwrap_or(room);
            next = (tile + len) as usize;
            let size = Size { cols: len * grid.tile.cols, ..grid.tile };
            Some(Record::new(grid.corner(tile as usize), grid.corner(source as usize), size))
        })
    }

    /// Codes the grid and the kinds of its tiles.
    pub(super) fn code(
        coder: &mut impl Coder,
        coding: EquationCoding,
        given: Option<&Self>,
        matrix: Matrix,
    ) -> Result<Self> {
        let grid = Grid::code(coder, given.map(|tiles| &tiles.grid), matrix)?;
        let (count, cols) = (grid.len(), grid.across as usize);
        let strength =
            if coding == EquationCoding::Full { Strength::Full } else { Strength::Light };
        let mut guesser = Guesser::new(strength, Extent { cols, count }, GUESSES)?;
        let (mut speller, mut guessed) = (KindSpeller::new(count)?, Guessed::default());
        let mut picture = filled(0, KIND_BYTES * (count + 1))?;
        let mut tiles = Self { grid, kinds: vec![0], firsts: vec![0] };
        reserve(&mut tiles.kinds, count)?;
        coder.check()?;
        for tile in 1..count {
            let plane = Plane { bytes: &picture, size: KIND_BYTES, cols };
            let place = Place { at: tile, col: tile % cols };
            let actual = given.map_or(0, |given| given.kinds[tile]);
            guesser.code(coder, &plane, place, &mut guessed, actual.into());
            let kind = match guessed.pixel {
                Some(kind) => kind as u32,
                None => speller.code(coder, &tiles, &guessed, actual),
            };
            guesser.learn(&plane, place, &guessed, kind.into());
            coder.check()?;
            if kind as usize == tiles.firsts.len() {
                reserve(&mut tiles.firsts, 1)?;
                tiles.firsts.push(tile as u32);
            }
            tiles.kinds.push(kind);
            picture[KIND_BYTES * tile..][..KIND_BYTES].copy_from_slice(&kind.to_le_bytes());
        }
        Ok(tiles)
    }
}
