//! Finds the rectangle of the screen that has scrolled.
//!
//! A search of the matrix would find it too, but only after every one of its rows had entered the
//! matrix. Here it costs a few passes over the changed rows.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::stage::fingerprint;
use crate::raster::Plane;
use crate::system::{Cell, Record, Size};

/// A scroll must keep this many rows out of the matrix.
const MIN_ROWS: usize = 48;

/// Two frames, and the columns from the first to the last in which each row differs.
pub(super) struct Pair<'a> {
    pub old: Plane<'a>,
    pub new: Plane<'a>,
    pub changes: &'a [Option<Range<usize>>],
}

fn part<'a>(plane: &Plane<'a>, row: usize, cols: &Range<usize>) -> &'a [u8] {
    plane.span(row * plane.cols + cols.start, cols.len())
}

impl Pair<'_> {
    /// The scroll that spares the most rows, if it spares enough.
    pub fn scroll(&self) -> Option<Record> {
        (self.changed().count() >= MIN_ROWS).then_some(())?;
        let shift = self.likeliest_shift()?;
        let source =
            |row: usize| row.checked_add_signed(shift).filter(|&it| it < self.changes.len());
        let follows = |row: usize, cols: &Range<usize>| {
            source(row)
                .is_some_and(|from| part(&self.new, row, cols) == part(&self.old, from, cols))
        };
        let explained = self.changed().filter(|(row, cols)| follows(*row, cols));
        let cols =
            explained.map(|it| it.1).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?;
        let gains = self.changes.iter().enumerate().map(|(row, change)| match change {
            _ if source(row).is_none() => None,
            None => Some(-isize::from(!follows(row, &cols))),
            Some(own) => {
                Some((cols.start <= own.start && own.end <= cols.end && follows(row, &cols)).into())
            }
        });
        let (rows, gain) = best_stretch(gains);
        let [at, source] = [rows.start, source(rows.start)?]
            .map(|row| Cell { row: row as u32, col: cols.start as u32 });
        (gain >= MIN_ROWS as isize)
            .then(|| Record::new(at, source, Size::of(rows.len(), cols.len())))
    }

    fn changed(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.changes.iter().enumerate().filter_map(|(row, cols)| Some((row, cols.clone()?)))
    }

    /// How far below its new place most changed rows were. Rows that the old frame has twice say
    /// nothing, and a clock or a scroll bar at the side is left out of the comparison.
    fn likeliest_shift(&self) -> Option<isize> {
        let (mut starts, mut ends): (Vec<_>, Vec<_>) =
            self.changed().map(|(_, cols)| (cols.start, Reverse(cols.end))).unzip();
        let middle = starts.len() / 2;
        let cols = *starts.select_nth_unstable(middle).1..ends.select_nth_unstable(middle).1.0;
        let key = |plane, row| fingerprint(part(plane, row, &cols));
        let mut places = FxHashMap::default();
        for (row, _) in self.changed() {
            places.entry(key(&self.old, row)).and_modify(|it| *it = None).or_insert(Some(row));
        }
        let mut votes = FxHashMap::default();
        for (row, _) in self.changed() {
            if let Some(&Some(place)) = places.get(&key(&self.new, row)) {
                *votes.entry(place as isize - row as isize).or_insert(0) += 1;
            }
        }
        votes.remove(&0);
        votes.into_iter().max_by_key(|&(shift, votes)| (votes, shift)).map(|(shift, _)| shift)
    }
}

/// The rows whose gains have the greatest sum, and that sum. A row without a gain is never taken.
fn best_stretch(gains: impl Iterator<Item = Option<isize>>) -> (Range<usize>, isize) {
    let (mut best, mut start, mut sum) = ((0..0, 0), 0, 0);
    for (row, gain) in gains.enumerate() {
        sum = gain.map_or(0, |gain| sum + gain);
        if sum <= 0 {
            (start, sum) = (row + 1, 0);
        } else if sum > best.1 {
            best = (start..row + 1, sum);
        }
    }
    best
}
