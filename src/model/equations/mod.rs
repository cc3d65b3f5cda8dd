//! The equation stream: an optional grid of tiles, then rectangles in raster order.
//!
//! No cell is tied to an earlier one twice, so the stream cannot describe more than the matrix.

mod fields;
mod offset;
mod records;
mod sweep;
mod tiles;

pub(crate) use offset::Offset;
pub(crate) use records::{Planner, RecordModel, Site, code_records};
pub(crate) use tiles::{Grid, Tiles};

use super::header::flag;
use super::range::{Coder, Decoder, Encoder};
use crate::system::{Cell, Strip, System};
use crate::{Error, Limit, Limits, Result};

/// A rectangle that equals one that starts earlier in raster order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    pub at: Cell,
    pub source: Cell,
    pub rows: u32,
    pub cols: u32,
}

impl Record {
    /// How far back the source lies in raster order, in a matrix of `cols` columns.
    pub fn distance(&self, cols: u32) -> u32 {
        (self.at.row * cols + self.at.col) - (self.source.row * cols + self.source.col)
    }

    pub fn offset(&self) -> Offset {
        Offset::between(self.source, self.at)
    }

    fn strip(&self) -> Strip {
        Strip { first: self.source, second: self.at, rows: self.rows, cols: self.cols }
    }
}

/// The codings of the equation stream, by their numbers in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    /// One context for each bit.
    Quick = 0,
    /// Contexts vote on each bit.
    Light = 1,
    /// Context mixing.
    Full = 2,
}

/// The equations of a matrix, as the stream holds them.
#[derive(Clone)]
pub(crate) struct Equations {
    pub rows: u32,
    pub cols: u32,
    pub tiles: Option<Tiles>,
    pub records: Vec<Record>,
}

impl Equations {
    /// No equations.
    pub fn none(rows: u32, cols: u32) -> Self {
        Self { rows, cols, tiles: None, records: Vec::new() }
    }

    /// The number of cells that are tied to no earlier one.
    pub fn free(&self) -> usize {
        let tiled = self.tiles.as_ref().map_or(0, |tiles| {
            (tiles.kinds.len() - tiles.firsts.len()) as u32
                * tiles.grid.tile_rows
                * tiles.grid.tile_cols
        });
        let covered: u32 = self.records.iter().map(|record| record.rows * record.cols).sum();
        (self.rows * self.cols - tiled - covered) as usize
    }

    /// The same equations as a system of squares.
    pub fn system(&self) -> Result<System> {
        let mut system = System::new(self.rows, self.cols)?;
        let tiles = self.tiles.iter().flat_map(Tiles::records);
        tiles
            .chain(self.records.iter().copied())
            .try_for_each(|record| system.push_strip(record.strip()))?;
        Ok(system)
    }

    /// Writes the stream. Without equations it is empty but for its coding number.
    pub fn encode(&self, coding: Coding) -> Result<Vec<u8>> {
        let mut stream = vec![coding as u8];
        if self.tiles.is_some() || !self.records.is_empty() {
            let mut encoder = Encoder::new();
            let unlimited = Limits { max_equations: u64::MAX, ..Limits::default() };
            self.code(&mut encoder, coding, &unlimited)?;
            stream.extend(encoder.finish());
        }
        Ok(stream)
    }

    /// Reads the stream of a matrix of this shape.
    pub fn decode(stream: &[u8], rows: u32, cols: u32, limits: &Limits) -> Result<Self> {
        let (coding, rest) = match stream {
            [0, rest @ ..] => (Coding::Quick, rest),
            [1, rest @ ..] => (Coding::Light, rest),
            [2, rest @ ..] => (Coding::Full, rest),
            [number, ..] => return Err(Error::Unsupported(format!("equation coding {number}"))),
            [] => return Err(Error::corrupt("a modelled stream ends too early")),
        };
        let none = Self::none(rows, cols);
        if rest.is_empty() {
            return Ok(none);
        }
        let mut decoder = Decoder::new(rest);
        let equations = none.code(&mut decoder, coding, limits)?;
        decoder.finish()?;
        Ok(equations)
    }

    fn code(&self, coder: &mut impl Coder, coding: Coding, limits: &Limits) -> Result<Self> {
        let Self { rows, cols, .. } = *self;
        let tiles = match flag(coder, self.tiles.is_some()) {
            true => Some(Tiles::code(coder, coding, self.tiles.as_ref(), (rows, cols))?),
            false => None,
        };
        let tied = tiles
            .iter()
            .flat_map(Tiles::records)
            .map(|record| u64::from(record.strip().count()))
            .sum();
        limits.check(Limit::Equations, tied)?;
        let mut replay = Replay { records: &self.records, equations: tied, limits };
        let records = code_records(coder, coding, (rows, cols), tiles.as_ref(), &mut replay)?;
        Ok(Self { rows, cols, tiles, records })
    }
}

/// Hands out records that are already chosen, and counts their equations against the limit.
struct Replay<'a> {
    records: &'a [Record],
    equations: u64,
    limits: &'a Limits,
}

impl Planner for Replay<'_> {
    fn propose(
        &mut self,
        _: &mut RecordModel<'_>,
        row: u32,
        cols: std::ops::Range<u32>,
        _: u32,
    ) -> Option<Record> {
        self.records
            .first()
            .filter(|next| next.at.row == row && cols.contains(&next.at.col))
            .copied()
    }

    fn accept(&mut self, record: &Record) -> Result<()> {
        self.records.split_off_first();
        self.equations += u64::from(record.strip().count());
        self.limits.check(Limit::Equations, self.equations)
    }
}
