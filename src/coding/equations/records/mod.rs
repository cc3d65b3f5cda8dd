//! The model of records: where each starts, what it copies, and how large it is.
//!
//! Records come in raster order and never overlap, so they pack like bricks: most start where an
//! opening does, end level with a neighbour, and copy from where a neighbour or a recent one did.
//! Each field is therefore first guessed from the records around it, and only then spelt out.

mod size;
mod source;
mod start;

pub(crate) use source::Naming;
use source::{GUESSES, RECENT};

use super::open_cells::{OpenCells, Opening};
use super::{EquationCoding, Offset, Tiles};
use crate::base::filled;
use crate::coding::Matrix;
use crate::coding::fields::Fields;
use crate::entropy::{Coder, digits, hash};
use crate::system::{Cell, Record, Size};
use crate::{Error, Result};

/// A cell as one number, for contexts.
fn key(cell: Cell) -> u64 {
    u64::from(cell.row) << 32 | u64::from(cell.col)
}

/// Chooses the records that an encoder writes.
pub(crate) trait Planner {
    /// The first record that starts in the opening, if any.
    fn propose(&mut self, model: &mut RecordModel<'_>, opening: Opening) -> Option<Record>;

    /// Notes a record that was coded.
    fn accept(&mut self, record: &Record) -> Result<()>;
}

/// A cell where a record may start, and the records around it.
pub(crate) struct Site {
    pub at: Cell,
    /// The open cells from here to the right.
    pub room: u32,
    /// The records that cover the cell to the left, the cell above, and the cell after the room.
    left: Option<Record>,
    above: Option<Record>,
    right: Option<Record>,
    /// Likely sources, each at most once.
    pub guesses: [Option<Cell>; GUESSES],
}

impl Site {
    /// The height at which a record would end level with its left neighbour, or 0.
    pub fn level_with_left(&self) -> u32 {
        self.level_with(self.left)
    }

    /// The same for the neighbour at the end of the room.
    pub fn level_with_right(&self) -> u32 {
        self.level_with(self.right)
    }

    fn level_with(&self, neighbour: Option<Record>) -> u32 {
        neighbour.map_or(0, |record| record.bottom() - self.at.row)
    }
}

/// The adaptive state of the record coding.
pub(crate) struct RecordModel<'a> {
    fields: Fields,
    open: OpenCells<'a>,
    matrix: Size,
    first_row: u32,
    recent: [Offset; RECENT],
    /// How the last sources were named, four bits each, the latest lowest.
    namings: u64,
    /// What the last openings held, two bits each, the latest lowest.
    starts: u64,
    /// For each hash of a source, the number of the last record that had it, if there is one.
    uses: Vec<u32>,
    use_shift: u32,
}

impl<'a> RecordModel<'a> {
    /// A model for the cells that `tiles` leave open.
    pub fn new(coding: EquationCoding, matrix: Matrix, tiles: Option<&'a Tiles>) -> Result<Self> {
        let (cells, first_row, matrix) = (matrix.unknown_cells() as u32, matrix.known, matrix.size);
        let use_bits = digits(cells).saturating_sub(8).clamp(6, 16);
        Ok(Self {
            fields: Fields::new(coding, cells)?,
            open: OpenCells::new(matrix, tiles)?,
            matrix,
            first_row,
            recent: [Offset::default(); RECENT],
            namings: 0,
            starts: 0,
            uses: filled(u32::MAX, 1 << use_bits)?,
            use_shift: 64 - use_bits,
        })
    }

    /// Codes all records of the matrix, and returns them.
    pub fn code<C: Coder>(
        mut self,
        coder: &mut C,
        planner: &mut impl Planner,
    ) -> Result<Vec<Record>> {
        for row in self.first_row..self.matrix.rows {
            self.open.enter(row);
            // The first cell has nothing before it to copy.
            let mut next = self.open.first_opening(row, u32::from(row == 0));
            while let Some(opening) = next {
                let given = if C::DECODES { None } else { planner.propose(&mut self, opening) };
                let done = match self.code_start(coder, opening, given.map(|one| one.at.col)) {
                    None => opening.end,
                    Some(col) => {
                        let record = self.code_record(coder, &self.site(opening, col), given)?;
                        planner.accept(&record)?;
                        record.right()
                    }
                };
                coder.check()?;
                next = self.open.opening_after(opening, done);
            }
        }
        Ok(self.open.records)
    }

    /// The surroundings of a cell of an opening.
    #[inline]
    pub fn site(&self, opening: Opening, col: u32) -> Site {
        let at = Cell { row: opening.row, col };
        let left = self.open.covering(at.row, col.wrapping_sub(1));
        let owner = self.open.owner(col).copied();
        let [a, b, c, d] = self.recent;
        let (west, north) = (Offset { up: 0, left: 1 }, Offset { up: 1, left: 0 });
        let offsets = [west, north, Offset::of_any(left), Offset::of_any(owner), a, b, c, d];
        let (mut guesses, mut keys) = ([None; GUESSES], [0; GUESSES]);
        for (index, offset) in offsets.into_iter().enumerate() {
            // Only equal offsets have equal sources.
            keys[index] = offset.key();
            let is_new = keys[..index].iter().fold(true, |new, &key| new & (key != keys[index]));
            guesses[index] = offset.source(at, self.matrix.cols).filter(|_| is_new);
        }
        Site {
            at,
            room: opening.limit - col,
            left,
            above: self.open.covering(at.row.wrapping_sub(1), col),
            right: self.open.covering(at.row, opening.limit),
            guesses,
        }
    }

    /// See [`OpenCells::room_below`].
    pub fn room_below(&mut self, at: Cell, cols: u32) -> u32 {
        self.open.room_below(at.row, at.col..at.col + cols)
    }

    /// The size of the last record with this source, or zeros.
    #[inline]
    pub fn last_use(&self, source: Cell) -> Size {
        let last = self.open.records.get(self.uses[self.use_index(source)] as usize);
        last.filter(|last| last.source == source).map_or_else(Size::default, |last| last.size())
    }

    #[inline]
    fn use_index(&self, source: Cell) -> usize {
        (hash([key(source)]) >> self.use_shift) as usize
    }

    fn code_record(
        &mut self,
        coder: &mut impl Coder,
        site: &Site,
        given: Option<Record>,
    ) -> Result<Record> {
        let naming = match given {
            Some(record) => self.cheapest_naming(site, record.source).0,
            None => Naming::unknown(site),
        };
        let naming = self
            .code_source(coder, site, naming)
            .ok_or_else(|| Error::corrupt("a record's source is no earlier cell"))?;
        let given_size = given.map_or_else(Size::default, |record| record.size());
        let size = self.code_size(coder, site, naming, given_size);
        let record = Record::new(site.at, naming.source, size);
        self.learn_source(site, naming);
        let index = self.use_index(record.source);
        self.uses[index] = self.open.records.len() as u32;
        self.open.cover(record)?;
        Ok(record)
    }
}
