//! Grows the match between a site and one source, a row at a time.
//!
//! The match narrows as it goes down. Each height at which it must narrow, or which would be cheap
//! to code, gives a rectangle that competes with all others at the site on an estimate of its price.

use super::{Survey, Tuning};
use crate::coding::equations::{RecordModel, Site};
use crate::entropy::{BIT, digits};
use crate::raster::Plane;
use crate::system::{Cell, Record, Size};

/// Estimated prices: of a source that is among the guesses, of one that was used before, of any
/// other, and of a side that the model would guess.
const GUESSED_SOURCE: i64 = 6 * BIT;
const USED_SOURCE: i64 = 13 * BIT;
const NEW_SOURCE: i64 = 22 * BIT;
const USUAL_SIDE: i64 = 2 * BIT;
/// What each row of a record is charged for the time it takes to copy.
const ROW_CHARGE: i64 = 24;
/// A match is given up if it is worth too little at this height, or at four times the last.
const FIRST_REVIEW: u32 = 4;

/// A rectangle that matches, and what it would save.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub record: Record,
    /// The cost of its cells as values.
    pub worth: i64,
    /// That, less an estimate of the record's price.
    pub gain: i64,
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

fn side_price(side: u32, usual: bool) -> i64 {
    if usual { USUAL_SIDE } else { BIT * i64::from(3 + digits(side)) }
}

/// What is fixed while one match grows.
struct Match<'a> {
    site: &'a Site,
    source: Cell,
    source_price: i64,
    /// The size of the last record with this source.
    last: Size,
    /// The heights that end level with the left and the right neighbour.
    level: [u32; 2],
}

/// Grows matches, and keeps the best rectangles among them.
pub(super) struct Grower<'a> {
    survey: &'a Survey<'a>,
    tuning: &'a Tuning,
    /// No match reaches this row.
    bottom: u32,
    /// Best first.
    pub finalists: Vec<Candidate>,
    /// Rows compared so far.
    pub work: i64,
}

impl<'a> Grower<'a> {
    pub fn new(survey: &'a Survey<'a>, tuning: &'a Tuning, bottom: u32) -> Self {
        Self { survey, tuning, bottom, finalists: Vec::new(), work: 0 }
    }

    /// Grows the match with one source, which the model may have `guessed`.
    pub fn grow(&mut self, model: &mut RecordModel<'_>, site: &Site, source: Cell, guessed: bool) {
        let (plane, at) = (self.survey.plane, site.at);
        let (mut here, mut there) = (at.number(plane.cols), source.number(plane.cols));
        let widest = site.room.min(plane.cols as u32 - source.col);
        let mut size = Size { rows: 0, cols: match_len(&plane, here, there, widest) };
        if size.cols == 0 {
            return;
        }
        let last = model.last_use(source);
        let unguessed = if last.rows > 0 { USED_SOURCE } else { NEW_SOURCE };
        let source_price = if guessed { GUESSED_SOURCE } else { unguessed };
        let level = [site.level_with_left(), site.level_with_right()];
        let growing = Match { site, source, source_price, last, level };
        let to_bottom = self.bottom - at.row;
        let (mut room, mut review) = (model.room_below(at, size.cols), FIRST_REVIEW);
        loop {
            size.rows += 1;
            (here, there) = (here + plane.cols, there + plane.cols);
            let mut next = if size.rows == to_bottom { 0 } else { size.cols };
            while size.rows == room && next > 0 {
                // Narrow the rectangle until it passes the tile in its way.
                next -= 1;
                room = model.room_below(at, next.max(1));
            }
            if next > 0 {
                next = match_len(&plane, here, there, next);
            }
            self.offer(&growing, size, next);
            if next < size.cols && next > 0 && room < to_bottom {
                room = model.room_below(at, next);
            }
            size.cols = next;
            if next == 0 || self.is_hopeless(&growing, size, &mut review) {
                break;
            }
        }
        self.work += i64::from(size.rows);
    }

    /// Considers a size of the match if its `next` row is narrower, or its height is cheap to code.
    #[inline(always)]
    fn offer(&mut self, growing: &Match<'_>, size: Size, next: u32) {
        let (&Match { site, last, level: [left, right], .. }, Size { rows, cols }) =
            (growing, size);
        let usual = rows == left || rows == last.rows || rows == right && cols == site.room;
        if (next < cols || usual) && rows * cols > 2 {
            let price = growing.source_price + side_price(rows, usual);
            let record = Record::new(site.at, growing.source, size);
            self.consider(record, price + side_price(cols, cols == last.cols || cols == site.room));
            if (1..cols).contains(&last.cols) && (usual || next < last.cols) {
                self.consider(Record { cols: last.cols, ..record }, price + USUAL_SIDE);
            }
        }
    }

    /// Slivers, and matches that go on through blank areas, are slow to follow and gain little.
    #[inline(always)]
    fn is_hopeless(&self, growing: &Match<'_>, size: Size, review: &mut u32) -> bool {
        let (site, Size { rows, cols }) = (growing.site, size);
        if rows > cols.saturating_mul(cols) && 2 * cols < site.room && rows >= growing.level[0] {
            return true;
        }
        if rows != *review {
            return false;
        }
        *review = review.saturating_mul(4);
        self.worth(site.at, rows, cols) < i64::from(rows) * self.tuning.pace.row_worth
    }

    /// What a rectangle's cells would cost as values, in bits and in time.
    #[inline(always)]
    fn worth(&self, at: Cell, rows: u32, cols: u32) -> i64 {
        let weights = self.tuning.weights;
        self.survey.costs.of(at, rows, cols) * weights.value
            + i64::from(rows) * (i64::from(cols) * weights.time - ROW_CHARGE)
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
}
