//! The model of records: where each starts, what it copies, and how large it is.

mod size;
mod source;

use std::ops::Range;

use source::{GUESSES, Naming, RECENT};

use super::fields::{Field, Fields};
use super::sweep::Sweep;
use super::{Coding, Offset, Record, Tiles};
use crate::limits::filled;
use crate::model::counter::{digits, hash};
use crate::model::range::{Coder, Meter};
use crate::system::Cell;
use crate::{Error, Result};

fn key(cell: Cell) -> u64 {
    u64::from(cell.row) << 32 | u64::from(cell.col)
}

/// Chooses the records that an encoder writes.
pub(crate) trait Planner {
    /// The first record that starts in `cols` of `row`, if any. Open cells go on until `run_end`.
    fn propose(
        &mut self,
        model: &mut RecordModel<'_>,
        row: u32,
        cols: Range<u32>,
        run_end: u32,
    ) -> Option<Record>;

    /// Notes a record that was coded.
    fn accept(&mut self, record: &Record) -> Result<()>;
}

/// A cell where a record may start, and the records around it.
pub(crate) struct Site {
    pub at: Cell,
    /// The open cells from here to the right.
    pub room: u32,
    /// The records that cover the cell to the left, the cell above, and the cell after the run.
    left: Option<Record>,
    above: Option<Record>,
    right: Option<Record>,
    /// Likely sources, each at most once.
    pub guesses: [Option<Cell>; GUESSES],
}

impl Site {
    /// The heights at which a record would end level with its left and right neighbours, or 0.
    pub fn level_rows(&self) -> [u32; 2] {
        [self.left, self.right]
            .map(|side| side.map_or(0, |side| side.at.row + side.rows - self.at.row))
    }
}

/// The size of the last record with a given source.
#[derive(Clone, Copy, Default)]
struct Use {
    source: u64,
    rows: u32,
    cols: u32,
}

/// The adaptive state of the record coding.
pub(crate) struct RecordModel<'a> {
    fields: Fields,
    sweep: Sweep<'a>,
    cols: u32,
    recent: [Offset; RECENT],
    /// The kinds of the last sources, four bits each, the latest lowest.
    kinds: u64,
    /// What the last segments held, two bits each, the latest lowest.
    starts: u64,
    uses: Vec<Use>,
    use_shift: u32,
}

/// Codes all records of a matrix of shape (rows, columns), and returns them.
pub(crate) fn code_records<C: Coder>(
    coder: &mut C,
    coding: Coding,
    (rows, cols): (u32, u32),
    tiles: Option<&Tiles>,
    planner: &mut impl Planner,
) -> Result<Vec<Record>> {
    let use_bits = digits(rows * cols).saturating_sub(8).clamp(6, 16);
    let mut model = RecordModel {
        fields: Fields::new(coding, rows * cols)?,
        sweep: Sweep::new(rows, cols, tiles)?,
        cols,
        recent: [Offset::default(); RECENT],
        kinds: 0,
        starts: 0,
        uses: filled(Use::default(), 1 << use_bits)?,
        use_shift: 64 - use_bits,
    };
    for row in 0..rows {
        model.sweep.enter(row);
        // The first cell has nothing before it to copy.
        let mut run = 0..0;
        run.start = u32::from(row == 0);
        while let Some(open) = if run.is_empty() { model.sweep.run(run.start) } else { Some(run) } {
            let segment = open.start..model.sweep.segment_end(&open);
            let given = if C::DECODES {
                None
            } else {
                planner.propose(&mut model, row, segment.clone(), open.end)
            };
            run = match model.code_start(
                coder,
                row,
                &segment,
                open.end,
                given.map(|record| record.at.col),
            ) {
                None => segment.end..open.end,
                Some(col) => {
                    let site = model.site(Cell { row, col }, open.end);
                    let record = model.code_record(coder, &site, given)?;
                    planner.accept(&record)?;
                    col + record.cols..open.end
                }
            };
            coder.check()?;
        }
    }
    Ok(model.sweep.records)
}

impl RecordModel<'_> {
    /// The record that covers column `col` of `row`.
    #[inline]
    fn covering(&self, row: u32, col: u32) -> Option<Record> {
        self.sweep
            .owner(col)
            .filter(|record| row.wrapping_sub(record.at.row) < record.rows)
            .copied()
    }

    /// The surroundings of an open cell whose run ends at `run_end`.
    #[inline]
    pub fn site(&self, at: Cell, run_end: u32) -> Site {
        let left = self.covering(at.row, at.col.wrapping_sub(1));
        let above = self.covering(at.row.wrapping_sub(1), at.col);
        let neighbours = [left, self.sweep.owner(at.col).copied()]
            .map(|record| record.map_or_else(Offset::default, |r| r.offset()));
        let units = [Offset { up: 0, left: 1 }, Offset { up: 1, left: 0 }];
        let mut guesses = [None; GUESSES];
        for (index, offset) in units.iter().chain(&neighbours).chain(&self.recent).enumerate() {
            guesses[index] = offset
                .source(at, self.cols)
                .filter(|&source| !guesses[..index].contains(&Some(source)));
        }
        Site {
            at,
            room: run_end - at.col,
            left,
            above,
            right: self.covering(at.row, run_end),
            guesses,
        }
    }

    /// See [`Sweep::room_below`].
    pub fn room_below(&mut self, at: Cell, cols: u32) -> u32 {
        self.sweep.room_below(at.row, at.col..at.col + cols)
    }

    /// The (rows, columns) of the last record with this source, or zeros.
    #[inline]
    pub fn last_use(&self, source: Cell) -> (u32, u32) {
        let last = self.uses[(hash([key(source)]) >> self.use_shift) as usize];
        if last.source == key(source) { (last.rows, last.cols) } else { (0, 0) }
    }

    /// Codes the column of the first record in a segment, if there is one.
    #[inline]
    fn code_start<C: Coder>(
        &mut self,
        coder: &mut C,
        row: u32,
        segment: &Range<u32>,
        run_end: u32,
        given: Option<u32>,
    ) -> Option<u32> {
        let (col, len) = (segment.start, segment.end - segment.start);
        let left = self.covering(row, col.wrapping_sub(1));
        let beside = left.map_or(0, |left| 1 + u64::from(left.at.row == row));
        let corner = beside << 2
            | u64::from(self.sweep.is_open_above(col)) << 1
            | u64::from(self.sweep.is_open_above(segment.end - 1));
        let depth = self.sweep.owner(col).map_or(row, |above| row - above.at.row - above.rows);
        let contexts = [
            hash([corner, digits(len).into(), self.starts & 3]),
            hash([corner, len.into(), u64::from(segment.end == run_end)]),
            hash([corner, self.starts & 0xFF]),
            hash([corner, depth.into()]),
            hash([
                corner,
                left.map_or(0, |left| digits(left.at.row + left.rows - row)).into(),
                digits(run_end - col).into(),
                self.kinds & 15,
            ]),
        ];
        let set = corner as u32;
        let found = if !self.fields.bit(coder, (Field::Start, 0, set), &contexts, given.is_some()) {
            None
        } else if len == 1
            || self.fields.bit(coder, (Field::Start, 1, 15), &contexts, given == Some(col))
        {
            Some(col)
        } else {
            let contexts = [
                hash([corner]),
                hash([digits(len).into()]),
                hash([len.into()]),
                0,
                hash([u64::from(col & 7)]),
            ];
            Some(
                col + self.fields.number(
                    coder,
                    Field::Gap,
                    &contexts,
                    len - 1,
                    given.map_or(0, |at| at - col),
                ),
            )
        };
        if C::LEARNS {
            self.starts = self.starts << 2 | found.map_or(0, |at| 1 + u64::from(at != col));
        }
        found
    }

    /// What starting a record at `col` costs more than leaving the segment without, in 1/256 bit.
    pub fn price_start(&mut self, row: u32, segment: &Range<u32>, run_end: u32, col: u32) -> i64 {
        let [with, without] = [Some(col), None].map(|start| {
            let mut meter = Meter::<false>::default();
            self.code_start(&mut meter, row, segment, run_end, start);
            meter.cost as i64
        });
        with - without
    }

    fn code_record(
        &mut self,
        coder: &mut impl Coder,
        site: &Site,
        given: Option<Record>,
    ) -> Result<Record> {
        let unknown = Naming { source: site.at, kind: 0 };
        let naming = given.map_or(unknown, |record| self.price_source(site, record.source).0);
        let naming = self
            .code_source(coder, site, naming)
            .ok_or_else(|| Error::corrupt("a record's source is no earlier cell"))?;
        let (rows, cols) = self.code_size(
            coder,
            site,
            naming,
            given.map_or((0, 0), |record| (record.rows, record.cols)),
        );
        let record = Record { at: site.at, source: naming.source, rows, cols };
        self.learn_source(site, naming);
        self.uses[(hash([key(record.source)]) >> self.use_shift) as usize] =
            Use { source: key(record.source), rows, cols };
        self.sweep.cover(record)?;
        Ok(record)
    }
}
