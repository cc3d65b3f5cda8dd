//! The model of records: where each starts, what it copies, and how large it is.

use std::ops::Range;

use super::fields::{Contexts, Field, Fields};
use super::sweep::Sweep;
use super::{Coding, Record, Tiles};
use crate::limits::filled;
use crate::model::counter::{digits, hash};
use crate::model::range::{Coder, Meter};
use crate::system::Cell;
use crate::{Error, Result};

/// The number of recently used offsets that are guessed.
const RECENT: usize = 4;
/// Offsets of the neighbours, the two unit offsets, and the recent ones.
const GUESSES: usize = 4 + RECENT;
/// The kinds of source after the guessed ones.
const RELATIVE: u64 = GUESSES as u64;
const ABSOLUTE: u64 = RELATIVE + 1;

/// The way from a record to its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Offset {
    pub up: i64,
    pub left: i64,
}

impl Offset {
    pub fn between(source: Cell, at: Cell) -> Self {
        Self {
            up: i64::from(at.row) - i64::from(source.row),
            left: i64::from(at.col) - i64::from(source.col),
        }
    }

    /// The source of a record at `at`, if it is an earlier cell of a matrix of `cols` columns.
    #[inline]
    pub fn source(self, at: Cell, cols: u32) -> Option<Cell> {
        let row = u32::try_from(i64::from(at.row) - self.up).ok()?;
        let col = u32::try_from(i64::from(at.col) - self.left).ok()?;
        Some(Cell { row, col }).filter(|&source| col < cols && source < at)
    }

    fn key(self) -> u64 {
        (self.up << 32).wrapping_add(self.left) as u64
    }
}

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

/// A source, and how it is named.
#[derive(Clone, Copy)]
pub(crate) struct Naming {
    pub source: Cell,
    kind: u64,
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

    /// The cheapest way to name a source, and its price.
    pub fn price_source(&mut self, site: &Site, source: Cell) -> (Naming, i64) {
        let mut price = |kind: u64| {
            let (mut meter, naming) = (Meter::<false>::default(), Naming { source, kind });
            self.code_source(&mut meter, site, naming);
            (naming, meter.cost as i64)
        };
        if let Some(kind) = site.guesses.iter().position(|&guess| guess == Some(source)) {
            return price(kind as u64);
        }
        let (relative, absolute) = (price(RELATIVE), price(ABSOLUTE));
        if relative.1 + i64::from(0) * 64 < absolute.1 { relative } else { absolute }
    }

    /// The price of a size.
    pub fn price_size(&mut self, site: &Site, naming: Naming, size: (u32, u32)) -> i64 {
        let mut meter = Meter::<false>::default();
        self.code_size(&mut meter, site, naming, size);
        meter.cost as i64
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
        if naming.kind == RELATIVE && 1 == 1 {
            // Either way of naming a source makes the other way cheaper next time.
            self.code_position(&mut Meter::<true>::default(), site, record.source);
        }
        if naming.kind == ABSOLUTE && 1 == 1 {
            self.code_offset(&mut Meter::<true>::default(), site, record.offset());
        }
        if naming.kind >= 2 {
            let place = self
                .recent
                .iter()
                .position(|&offset| offset == record.offset())
                .unwrap_or(RECENT - 1);
            self.recent[..=place].rotate_right(1);
            self.recent[0] = record.offset();
        }
        self.kinds = self.kinds << 4 | naming.kind;
        self.uses[(hash([key(record.source)]) >> self.use_shift) as usize] =
            Use { source: key(record.source), rows, cols };
        self.sweep.cover(record)?;
        Ok(record)
    }

    fn code_source(
        &mut self,
        coder: &mut impl Coder,
        site: &Site,
        given: Naming,
    ) -> Option<Naming> {
        let around = u64::from(site.left.is_some()) | u64::from(site.above.is_some()) << 1;
        let contexts = [
            hash([around, self.kinds & 15]),
            hash([self.kinds & 0xFFF]),
            hash([around, digits(site.room).into(), digits(site.level_rows()[0]).into()]),
            hash([site.left.map_or(0, |left| key(left.source))]),
            hash([
                site.above.map_or(0, |above| digits(above.rows) * 32 + digits(above.cols)).into(),
                self.starts & 3,
            ]),
        ];
        let mut ask = |node: u64, bit: bool| {
            self.fields.bit(coder, (Field::Offset, node, node as u32), &contexts, bit)
        };
        if ask(ABSOLUTE, given.kind >= RELATIVE) {
            return if ask(RELATIVE, given.kind == RELATIVE) {
                let offset = self.code_offset(coder, site, Offset::between(given.source, site.at));
                Some(Naming { source: offset.source(site.at, self.cols)?, kind: RELATIVE })
            } else {
                let source = self.code_position(coder, site, given.source);
                (source < site.at).then_some(Naming { source, kind: ABSOLUTE })
            };
        }
        let mut guesses = (0..)
            .zip(site.guesses)
            .filter_map(|(kind, guess)| Some(Naming { source: guess?, kind }))
            .peekable();
        while let Some(guess) = guesses.next() {
            if guesses.peek().is_none() || ask(guess.kind, given.kind == guess.kind) {
                return Some(guess);
            }
        }
        None
    }

    fn code_offset(&mut self, coder: &mut impl Coder, site: &Site, given: Offset) -> Offset {
        let [left, above] = [site.left, site.above]
            .map(|record| record.map_or_else(Offset::default, |r| r.offset()));
        let contexts = [
            0,
            hash([left.up as u64]),
            hash([above.up as u64]),
            hash([site.at.row.into()]),
            hash([self.recent[0].up as u64]),
        ];
        let up =
            self.fields.number(coder, Field::Up, &contexts, site.at.row + 1, given.up as u32 + 1)
                - 1;
        let (level, row) = (u64::from(up == 0), u64::from(up));
        let contexts = [
            hash([level]),
            hash([row]),
            hash([level, left.left.unsigned_abs()]),
            hash([level, above.left.unsigned_abs()]),
            hash([level, site.at.col.into()]),
        ];
        let rightwards =
            up > 0 && self.fields.bit(coder, (Field::Left, 1 << 40, 15), &contexts, given.left < 0);
        let (max, bias) = match (rightwards, up) {
            (true, _) => (self.cols - 1 - site.at.col, 0),
            (false, 0) => (site.at.col, 0),
            (false, _) => (site.at.col + 1, 1),
        };
        let size = i64::from(
            self.fields.number(
                coder,
                Field::Left,
                &contexts,
                max,
                given.left.unsigned_abs() as u32 + bias,
            ) - bias,
        );
        Offset { up: up.into(), left: if rightwards { -size } else { size } }
    }

    fn code_position(&mut self, coder: &mut impl Coder, site: &Site, given: Cell) -> Cell {
        let Cell { row: here, col: there } = site.at;
        let [left, above] =
            [site.left, site.above].map(|record| record.map_or(0, |r| key(r.source) + 1));
        let tall = u64::from(site.level_rows()[0]);
        // How a split relates to a coordinate: its digit there, and whether the higher ones agree.
        let relation = |middle: u32, level: u32, own: u32| {
            u64::from(own >> level & 1) | u64::from((middle ^ own) >> level >> 1 == 0) << 1
        };
        let contexts = |middle: u32, level: u32| {
            let node = u64::from(middle);
            [
                hash([node]),
                hash([node, left]),
                hash([node, here.into()]),
                hash([node, tall]),
                hash([relation(middle, level, here)]),
            ]
        };
        let row = self.fields.coordinate(coder, Field::SourceRow, contexts, here, given.row);
        let contexts = |middle: u32, level: u32| {
            let node = u64::from(row) << 32 | u64::from(middle);
            [
                hash([node]),
                hash([node, left]),
                hash([node, above]),
                hash([middle.into()]),
                hash([relation(middle, level, there)]),
            ]
        };
        let max = if row == here { there.saturating_sub(1) } else { self.cols - 1 };
        Cell { row, col: self.fields.coordinate(coder, Field::SourceCol, contexts, max, given.col) }
    }

    /// Codes (rows, columns).
    fn code_size(
        &mut self,
        coder: &mut impl Coder,
        site: &Site,
        naming: Naming,
        given: (u32, u32),
    ) -> (u32, u32) {
        let (source, kind) =
            (key(naming.source), naming.kind.min(2) + u64::from(naming.kind >= RELATIVE));
        let offset = Offset::between(naming.source, site.at).key();
        let (last_rows, last_cols) = self.last_use(naming.source);
        let previous =
            self.sweep.records.last().map_or((0, 0), |record| (record.rows, record.cols));
        let level = site.level_rows();

        let max = site.room.min(self.cols - naming.source.col);
        let guesses = [
            last_cols,
            max,
            site.above.map_or(0, |above| above.at.col + above.cols - site.at.col),
            previous.1,
        ];
        let contexts = [
            hash([kind]),
            hash([source]),
            hash([offset]),
            hash([kind, level[0].into()]),
            hash([kind, last_cols.into()]),
        ];
        let cols = self.code_side(
            coder,
            (Field::ColsGuess, Field::Cols),
            (&guesses, contexts),
            max,
            given.1,
        );

        let max = self.room_below(site.at, cols);
        let guesses =
            [level[0], last_rows, if cols == site.room { level[1] } else { 0 }, max, previous.0];
        let contexts = [
            hash([kind]),
            hash([source]),
            hash([kind, cols.into()]),
            hash([site.at.row.into()]),
            hash([kind, level[0].into()]),
        ];
        (
            self.code_side(
                coder,
                (Field::RowsGuess, Field::Rows),
                (&guesses, contexts),
                max,
                given.0,
            ),
            cols,
        )
    }

    /// Codes a side from 1 to `max`: one of the guesses, or else a number.
    fn code_side(
        &mut self,
        coder: &mut impl Coder,
        fields: (Field, Field),
        (guesses, contexts): (&[u32], Contexts),
        max: u32,
        given: u32,
    ) -> u32 {
        for (index, &guess) in guesses.iter().enumerate() {
            if max > 1 && (1..=max).contains(&guess) && !guesses[..index].contains(&guess) {
                let backers = guesses
                    .iter()
                    .rev()
                    .fold(0, |mask, &other| mask << 1 | u64::from(other == guess));
                let contexts = [
                    hash([contexts[0], backers]),
                    hash([contexts[1], guess.into()]),
                    hash([contexts[0], guess.into()]),
                    hash([contexts[0], backers, digits(guess).into(), digits(max).into()]),
                    hash([contexts[3], guess.into()]),
                ];
                if self.fields.bit(coder, (fields.0, 0, index as u32), &contexts, given == guess) {
                    return guess;
                }
            }
        }
        self.fields.number(coder, fields.1, &contexts, max, given)
    }
}
