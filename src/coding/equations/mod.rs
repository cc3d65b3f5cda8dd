//! The equation stream: an optional grid of tiles, then records in raster order.
//!
//! No cell is tied to an earlier one twice, so the stream cannot describe more than the matrix.

mod offset;
mod open_cells;
mod records;
mod tiles;

pub(crate) use offset::Offset;
pub(crate) use open_cells::Opening;
pub(crate) use records::{Naming, Planner, RecordModel, Site};
pub(crate) use tiles::{Grid, Tiles};

use super::Matrix;
use crate::entropy::{Coder, Decoder, Encoder};
use crate::system::{Record, System};
use crate::{Error, Limit, Limits, Result};

/// The codings of the equation stream, by their numbers in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EquationCoding {
    /// One context for each decision.
    Quick = 0,
    /// Contexts vote on each decision.
    Light = 1,
    /// Context mixing.
    Full = 2,
}

impl EquationCoding {
    const ALL: [Self; 3] = [Self::Quick, Self::Light, Self::Full];
}

/// The equations of a matrix, as the stream holds them.
#[derive(Clone)]
pub(crate) struct Equations {
    pub matrix: Matrix,
    pub tiles: Option<Tiles>,
    /// In raster order, each with a source that is earlier. They meet no other, and no tied tile.
    pub records: Vec<Record>,
}

impl Equations {
    /// No equations.
    pub fn none(matrix: Matrix) -> Self {
        Self { matrix, tiles: None, records: Vec::new() }
    }

    /// The number of cells that are tied to no earlier one.
    pub fn free(&self) -> usize {
        let tiled = self.tiles.as_ref().map_or(0, Tiles::tied_cells);
        let covered: u64 = self.records.iter().map(Record::area).sum();
        (self.matrix.unknown_cells() - tiled - covered) as usize
    }

    /// The same equations as a system of squares.
    pub fn system(&self) -> Result<System> {
        let mut system = System::new(self.matrix.size.rows, self.matrix.size.cols)?;
        let tiles = self.tiles.iter().flat_map(Tiles::records);
        tiles.chain(self.records.iter().copied()).try_for_each(|one| system.push_record(one))?;
        Ok(system)
    }

    /// Writes the stream. Without equations it is empty but for its coding number.
    pub fn encode(&self, coding: EquationCoding) -> Result<Vec<u8>> {
        let mut stream = vec![coding as u8];
        if self.tiles.is_some() || !self.records.is_empty() {
            let mut encoder = Encoder::new();
            let unlimited = Limits { max_equations: u64::MAX, ..Limits::default() };
            self.code(&mut encoder, coding, &unlimited)?;
            stream.extend(encoder.finish());
        }
        Ok(stream)
    }

    /// Reads the stream of a matrix.
    pub fn decode(stream: &[u8], matrix: Matrix, limits: &Limits) -> Result<Self> {
        let (&number, rest) = stream.split_first().ok_or_else(Error::short_stream)?;
        let coding = *EquationCoding::ALL
            .get(usize::from(number))
            .ok_or_else(|| Error::Unsupported(format!("equation coding {number}")))?;
        let none = Self::none(matrix);
        if rest.is_empty() {
            return Ok(none);
        }
        let mut decoder = Decoder::new(rest);
        let equations = none.code(&mut decoder, coding, limits)?;
        decoder.finish()?;
        Ok(equations)
    }

    fn code(
        &self,
        coder: &mut impl Coder,
        coding: EquationCoding,
        limits: &Limits,
    ) -> Result<Self> {
        let matrix = self.matrix;
        let tiles = match coder.flag(self.tiles.is_some()) {
            true => Some(Tiles::code(coder, coding, self.tiles.as_ref(), matrix)?),
            false => None,
        };
        let tied = tiles.iter().flat_map(Tiles::records).map(|one| u64::from(one.count())).sum();
        limits.check(Limit::Equations, tied)?;
        let mut replay = Replay { records: &self.records, equations: tied, limits };
        let records = RecordModel::new(coding, matrix, tiles.as_ref())?.code(coder, &mut replay)?;
        Ok(Self { matrix, tiles, records })
    }
}

/// Hands out records that are already chosen, and counts their equations against the limit.
struct Replay<'a> {
    records: &'a [Record],
    equations: u64,
    limits: &'a Limits,
}

impl Planner for Replay<'_> {
    fn propose(&mut self, _: &mut RecordModel<'_>, opening: Opening) -> Option<Record> {
        self.records.first().filter(|next| opening.contains(next.at)).copied()
    }

    fn accept(&mut self, record: &Record) -> Result<()> {
        self.records.split_off_first();
        self.equations += u64::from(record.count());
        self.limits.check(Limit::Equations, self.equations)
    }
}
