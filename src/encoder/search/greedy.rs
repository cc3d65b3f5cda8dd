//! The greedy choice: at each open cell, the rectangle that saves the most bits, if any does.
//!
//! Estimates pick a few finalists, and the record model then says what each would really cost at
//! this moment. Most cells are never tried: cheap tests tell where a match would fail again.

use std::ops::Range;

use super::growth::{Candidate, Grower};
use super::index::Index;
use super::{Survey, Tuning};
use crate::Result;
use crate::base::filled;
use crate::coding::equations::{Naming, Opening, Planner, RecordModel, Site};
use crate::entropy::{BIT, fold};
use crate::system::{Cell, Record};

/// Rows that may be compared for each cell passed. This keeps the search linear where many
/// candidates match far but gain nothing.
const CREDIT_PER_CELL: i64 = 64;
/// The estimated price of not starting where the opening does.
const GAP: i64 = 8 * BIT;
/// A column that was passed over because it continues the row above is tried again this often.
const RETRY_ROWS: u32 = 16;
/// The table of sources that were tried has 2^this entries.
const TRIED_BITS: u32 = 10;

/// A source, and the cell for which it was tried.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Attempt {
    source: Cell,
    at: Cell,
}

pub(super) struct Greedy<'a> {
    survey: &'a Survey<'a>,
    index: Index<'a>,
    tuning: &'a Tuning,
    grower: Grower<'a>,
    /// The sources for the current cell.
    sources: Vec<Cell>,
    /// The last attempt for each hash of a source.
    tried: Vec<Attempt>,
    /// Cells tried in vain since the last record.
    failures: u32,
    /// For each column, the row below the last in which it was considered.
    passed: Vec<u32>,
    /// The tracker knows of the rows above this one.
    row: u32,
}

impl<'a> Greedy<'a> {
    /// A search for records that lie in these rows.
    pub fn new(
        survey: &'a Survey<'a>,
        index: Index<'a>,
        tuning: &'a Tuning,
        rows: Range<u32>,
    ) -> Result<Self> {
        let origin = Cell { row: 0, col: 0 };
        Ok(Self {
            survey,
            index,
            tuning,
            grower: Grower::new(survey, tuning, rows.end),
            sources: Vec::new(),
            tried: vec![Attempt { source: origin, at: origin }; 1 << TRIED_BITS],
            failures: 0,
            passed: filled(0, survey.plane.cols)?,
            row: rows.start,
        })
    }

    /// Tells the tracker that the rows above `row` are done. Fails if the caller has cancelled.
    pub fn reach(&mut self, row: u32) -> Result<()> {
        let Survey { tracker, digest, known, .. } = self.survey;
        tracker.advance(row - self.row, (digest.size().rows - known).max(1))?;
        self.row = row;
        Ok(())
    }

    /// Grows a match from each guessed and each indexed source.
    fn find_finalists(&mut self, model: &mut RecordModel<'_>, site: &Site) {
        let (digest, pace) = (&self.survey.digest, &self.tuning.pace);
        self.sources.clear();
        self.sources.extend(site.guesses.iter().take(pace.guesses).flatten());
        let guessed = self.sources.len();
        self.sources.extend(self.survey.predecessor(site.at));
        self.index.sources(site, pace, |source| self.sources.push(source));
        self.grower.finalists.clear();
        let first = digest.bytes[site.at.number(digest.cols)];
        for (index, &source) in self.sources.iter().enumerate() {
            let (number, attempt) = (source.number(digest.cols), Attempt { source, at: site.at });
            let slot = (fold(0, number as u64) >> (64 - TRIED_BITS)) as usize;
            if digest.bytes[number] == first
                && std::mem::replace(&mut self.tried[slot], attempt) != attempt
            {
                self.grower.grow(model, site, source, index < guessed);
            }
        }
    }

    /// The best record that starts at `col` of an opening, if any gains.
    fn best_at(
        &mut self,
        model: &mut RecordModel<'_>,
        opening: Opening,
        col: u32,
    ) -> Option<Record> {
        let site = model.site(opening, col);
        self.find_finalists(model, &site);
        let leader = self.grower.finalists.first()?;
        if self.tuning.pace.finalists == 0 {
            let gap = if col > opening.start { GAP } else { 0 };
            return (leader.gain > gap).then_some(leader.record);
        }
        let start = model.price_start(opening, col);
        self.best_priced(model, &site, start)
    }

    /// The finalist that gains most by the model's prices, once `start` is paid.
    fn best_priced(&self, model: &mut RecordModel<'_>, site: &Site, start: i64) -> Option<Record> {
        let (mut best, mut bar) = (None, BIT);
        let mut priced: Vec<(Naming, i64)> = Vec::new();
        for &Candidate { record, worth, .. } in &self.grower.finalists {
            let mut gain = worth - start;
            if gain <= bar {
                continue;
            }
            let known = priced.iter().find(|(naming, _)| naming.source == record.source).copied();
            let (naming, price) = known
                .unwrap_or_else(|| *priced.push_mut(model.cheapest_naming(site, record.source)));
            gain -= price;
            if gain > bar {
                gain -= model.price_size(site, naming, record.size());
            }
            if gain > bar {
                (best, bar) = (Some(record), gain);
            }
        }
        best
    }

    /// Whether a cell after the start of an opening is too unlikely to be tried.
    #[inline(always)]
    fn is_unlikely(&self, at: Cell, number: usize) -> bool {
        let (bytes, pace) = (&self.survey.digest.bytes, &self.tuning.pace);
        // A match that starts inside a run of one value would have started a cell earlier.
        let same = |back: usize| bytes[number - back] == bytes[number.saturating_sub(back + 1)];
        pace.skips_runs && same(0) && same(1)
            || self.failures > pace.patience && at.col % 8 != at.row % 8
    }

    /// Whether the cell above was considered, and the rows go on alike: the same would fail again.
    #[inline(always)]
    fn failed_above(&mut self, at: Cell, number: usize, room: u32) -> bool {
        let (digest, ahead) = (&self.survey.digest, self.tuning.pace.lookahead);
        let considered = std::mem::replace(&mut self.passed[at.col as usize], at.row + 1) == at.row;
        let unlike = || digest.word(number) ^ digest.word(number - digest.cols);
        considered
            && !at.row.is_multiple_of(RETRY_ROWS)
            && ahead > 0
            && unlike() << (64 - 8 * room.min(ahead)) == 0
    }
}

impl Planner for Greedy<'_> {
    fn propose(&mut self, model: &mut RecordModel<'_>, opening: Opening) -> Option<Record> {
        if opening.row > self.row {
            self.reach(opening.row).ok()?;
        }
        let cols = self.survey.digest.cols;
        let min_room = self.tuning.pace.min_room.min(cols as u32 / 8);
        for col in opening.start..opening.end {
            let (at, room) = (Cell { row: opening.row, col }, opening.limit - col);
            let number = at.number(cols);
            if col > opening.start && self.is_unlikely(at, number) {
                continue;
            }
            if room < min_room {
                return None;
            }
            let credit = CREDIT_PER_CELL * (number + 4 * cols + 1024) as i64;
            if self.failed_above(at, number, room) || self.grower.work > credit {
                continue;
            }
            match self.best_at(model, opening, col) {
                Some(record) => return Some(record),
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
