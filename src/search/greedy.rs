//! The greedy choice: at each open cell, the rectangle that saves the most bits, if any does.

use std::ops::Range;

use super::index::Index;
use super::{Survey, Tuning};
use crate::Result;
use crate::limits::filled;
use crate::model::equations::{Planner, Record, RecordModel, Site};
use crate::model::{Plane, digits, fold};
use crate::system::Cell;

/// One bit, in the units of prices.
const BIT: i64 = 256;
/// Rows that may be compared for each cell passed. This keeps the search linear where many
/// candidates match far but gain nothing.
const CREDIT_PER_CELL: i64 = 64;
/// Estimated prices, which pick the finalists: of a source that is among the guesses, of one that
/// was used before, of any other, and of not starting where the segment does.
const GUESSED_SOURCE: i64 = 6 * BIT;
const USED_SOURCE: i64 = 13 * BIT;
const NEW_SOURCE: i64 = 22 * BIT;
const GAP: i64 = 8 * BIT;
/// What each row of a record is charged for the time it takes to copy.
const ROW_CHARGE: i64 = 24;
/// A match is given up if it is worth too little at this height, or at four times the last.
const FIRST_REVIEW: u32 = 4;
/// A column that was passed over because it continues the row above is tried again this often.
const RETRY_ROWS: u32 = 16;

/// A rectangle that matches, and what it would save.
#[derive(Clone, Copy)]
struct Candidate {
    record: Record,
    /// The cost of its cells as values.
    worth: i64,
    /// That, less an estimate of the record's price.
    gain: i64,
}

pub(super) struct Greedy<'a> {
    survey: &'a Survey<'a>,
    index: Index<'a>,
    tuning: &'a Tuning,
    sources: Vec<Cell>,
    /// The best candidates at the current cell, best first.
    finalists: Vec<Candidate>,
    /// For hashes of sources, the source and the cell for which it was last tried.
    tried: Vec<(Cell, Cell)>,
    /// Rows compared so far.
    work: i64,
    /// Cells tried in vain since the last record.
    failures: u32,
    /// For each column, the row below the last in which it was considered.
    passed: Vec<u32>,
}

/// The number of equal bytes at the start of two slices of one length.
#[inline(always)]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let (mut same, (a_blocks, a_rest), (b_blocks, b_rest)) =
        (0, a.as_chunks::<16>(), b.as_chunks::<16>());
    for (&a, &b) in a_blocks.iter().zip(b_blocks) {
        let equal = wide::u8x16::from(a).simd_eq(wide::u8x16::from(b)).to_bitmask();
        if equal != 0xFFFF {
            return same + equal.trailing_ones() as usize;
        }
        same += 16;
    }
    same + a_rest.iter().zip(b_rest).take_while(|(a, b)| a == b).count()
}

/// How many of the `max` pixels from number `a` on equal those from `b` on.
#[inline(always)]
fn match_len(plane: &Plane<'_>, a: usize, b: usize, max: u32) -> u32 {
    let wanted = max as usize * plane.size;
    // Compare whole vectors where the matrix goes on.
    let len = wanted.next_multiple_of(16).min(plane.bytes.len() - a * plane.size);
    let same =
        common_prefix(&plane.bytes[a * plane.size..][..len], &plane.bytes[b * plane.size..][..len]);
    if same >= wanted { max } else { same as u32 / plane.size as u32 }
}

impl<'a> Greedy<'a> {
    pub fn new(survey: &'a Survey<'a>, index: Index<'a>, tuning: &'a Tuning) -> Result<Self> {
        let (origin, passed) = (Cell { row: 0, col: 0 }, filled(0, survey.plane.cols)?);
        Ok(Self {
            survey,
            index,
            tuning,
            sources: Vec::new(),
            finalists: Vec::new(),
            tried: vec![(origin, origin); 1024],
            work: 0,
            failures: 0,
            passed,
        })
    }

    fn number(&self, cell: Cell) -> usize {
        cell.row as usize * self.survey.plane.cols + cell.col as usize
    }

    /// What a rectangle's cells would cost as values, in bits and in time.
    #[inline(always)]
    fn worth(&self, at: Cell, rows: u32, cols: u32) -> i64 {
        let Tuning { time_charge, value_weight, .. } = *self.tuning;
        self.survey.costs.of(at, rows, cols) * value_weight
            + i64::from(rows) * (i64::from(cols) * time_charge - ROW_CHARGE)
    }

    /// Keeps a rectangle if it is among the best so far.
    #[inline]
    fn consider(&mut self, record: Record, price: i64) {
        let (worth, finalists) =
            (self.worth(record.at, record.rows, record.cols), self.tuning.pace.finalists);
        let (gain, room) = (worth - price, finalists.max(1));
        let bar = if self.finalists.len() == room {
            self.finalists[room - 1].gain
        } else {
            -BIT * self.tuning.pace.slack
        };
        if gain > bar {
            self.finalists.truncate(room - 1);
            let place = self.finalists.partition_point(|other| other.gain >= gain);
            self.finalists.insert(place, Candidate { record, worth, gain });
        }
    }

    /// Grows the match with one source downwards, and considers each rectangle that cannot grow
    /// or whose size is cheap to code.
    fn grow(&mut self, model: &mut RecordModel<'_>, site: &Site, source: Cell, guessed: bool) {
        let (plane, at) = (self.survey.plane, site.at);
        let (mut here, mut there) = (self.number(at), self.number(source));
        let mut cols =
            match_len(&plane, here, there, site.room.min(plane.cols as u32 - source.col));
        if cols == 0 {
            return;
        }
        let (last_rows, last_cols) = model.last_use(source);
        let level = site.level_rows();
        let base = if guessed {
            GUESSED_SOURCE
        } else if last_rows > 0 {
            USED_SOURCE
        } else {
            NEW_SOURCE
        };
        let side_price = |side: u32, usual: bool| {
            if usual { 2 * BIT } else { BIT * i64::from(3 + digits(side)) }
        };
        let mut room = model.room_below(at, cols);
        let (mut rows, mut review) = (0, FIRST_REVIEW);
        while cols > 0 {
            rows += 1;
            (here, there) = (here + plane.cols, there + plane.cols);
            let mut next = cols;
            while rows == room && next > 0 {
                // Narrow the rectangle until it passes the tile in its way.
                next -= 1;
                room = if at.row + rows == plane.rows() as u32 {
                    next = 0;
                    0
                } else {
                    model.room_below(at, next.max(1))
                };
            }
            if next > 0 {
                next = match_len(&plane, here, there, next);
            }
            let usual =
                rows == level[0] || rows == last_rows || rows == level[1] && cols == site.room;
            if (next < cols || usual) && rows * cols > 2 {
                let price = base + side_price(rows, usual);
                let record = Record { at, source, rows, cols };
                self.consider(
                    record,
                    price + side_price(cols, cols == last_cols || cols == site.room),
                );
                if (1..cols).contains(&last_cols) && (usual || next < last_cols) {
                    self.consider(
                        Record { cols: last_cols, ..record },
                        price + side_price(last_cols, true),
                    );
                }
            }
            if next < cols && next > 0 && room < plane.rows() as u32 - at.row {
                room = model.room_below(at, next);
            }
            cols = next;
            // Slivers, and matches that go on through blank areas, are slow to follow and gain little.
            if rows > cols.saturating_mul(cols) && 2 * cols < site.room && rows >= level[0] {
                break;
            }
            if rows == review {
                if self.worth(at, rows, cols) < i64::from(rows) * self.tuning.pace.row_worth {
                    break;
                }
                review = review.saturating_mul(4);
            }
        }
        self.work += i64::from(rows);
    }

    /// The best record that starts at `col` of a segment, and its gain.
    fn best_at(
        &mut self,
        model: &mut RecordModel<'_>,
        at: Cell,
        segment: &Range<u32>,
        run_end: u32,
    ) -> Option<(Record, i64)> {
        let site = model.site(at, run_end);
        let mut sources = std::mem::take(&mut self.sources);
        sources.clear();
        sources.extend(site.guesses.iter().take(self.tuning.pace.guesses).flatten());
        let guessed = sources.len();
        self.index.sources(
            (at, site.room),
            self.tuning.pace.anchors,
            self.tuning.pace.depth,
            |source| sources.push(source),
        );
        self.finalists.clear();
        let first = self.survey.digest.bytes[self.number(at)];
        for (index, &source) in sources.iter().enumerate() {
            let number = self.number(source);
            if self.survey.digest.bytes[number] == first
                && std::mem::replace(
                    &mut self.tried[(fold(0, number as u64) >> 54) as usize],
                    (source, at),
                ) != (source, at)
            {
                self.grow(model, &site, source, index < guessed);
            }
        }
        self.sources = sources;

        let leader = *self.finalists.first()?;
        if self.tuning.pace.finalists == 0 {
            let gain = leader.gain - if at.col > segment.start { GAP } else { 0 };
            return (gain > 0).then_some((leader.record, gain));
        }
        let start = model.price_start(at.row, segment, run_end, at.col);
        let (mut best, mut bar) = (None, BIT);
        let mut priced = Vec::new();
        for &Candidate { record, worth, .. } in &self.finalists {
            if worth - start <= bar {
                continue;
            }
            let known = priced
                .iter()
                .position(|&(source, _)| source == record.source)
                .unwrap_or_else(|| {
                    priced.push((record.source, model.price_source(&site, record.source)));
                    priced.len() - 1
                });
            let (naming, price) = priced[known].1;
            if worth - start - price > bar {
                let gain = worth
                    - start
                    - price
                    - model.price_size(&site, naming, (record.rows, record.cols));
                if gain > bar {
                    (best, bar) = (Some((record, gain)), gain);
                }
            }
        }
        best
    }
}

impl Planner for Greedy<'_> {
    fn propose(
        &mut self,
        model: &mut RecordModel<'_>,
        row: u32,
        cols: Range<u32>,
        run_end: u32,
    ) -> Option<Record> {
        let (digest, pace) = (&self.survey.digest, self.tuning.pace);
        for col in cols.clone() {
            let at = Cell { row, col };
            let number = self.number(at);
            if col > cols.start {
                // A match that starts inside a run of one value would have started a cell earlier.
                let same = |back: usize| {
                    digest.bytes[number - back] == digest.bytes[number.saturating_sub(back + 1)]
                };
                if pace.skips_runs && same(0) && same(1)
                    || self.failures > pace.patience && col % 8 != row % 8
                {
                    continue;
                }
            }
            if run_end - col < pace.min_room.min(digest.cols as u32 / 8) {
                return None;
            }
            // Where a row starts as the row above did, the same matches would fail again.
            let above = std::mem::replace(&mut self.passed[col as usize], row + 1) == row;
            if above
                && !row.is_multiple_of(RETRY_ROWS)
                && pace.lookahead > 0
                && (digest.word(number) ^ digest.word(number - digest.cols))
                    << (64 - 8 * (run_end - col).min(pace.lookahead))
                    == 0
            {
                continue;
            }
            if self.work > CREDIT_PER_CELL * (number + 4 * digest.cols + 1024) as i64 {
                continue;
            }
            match self.best_at(model, at, &cols, run_end) {
                Some((record, _)) => return Some(record),
                None => self.failures = self.failures.saturating_add(1),
            }
        }
        None
    }

    fn accept(&mut self, record: &Record) -> Result<()> {
        self.failures = 0;
        self.index.retire(record);
        Ok(())
    }
}
