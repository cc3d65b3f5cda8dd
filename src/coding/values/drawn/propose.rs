//! The first stage: seven proposals for a pixel, from its neighbours, from what followed the same
//! neighbours before, and from a near copy or a trail.
//!
//! Most pixels are what followed their four nearest neighbours the last time. Where that has proved
//! nearly certain, it is asked about alone, at a fifth of the cost of the whole slate.

use std::hint::select_unpredictable as select;

use wide::u32x4;

use super::slate::{NONE, Slate};
use super::slope::{Slope, Slopes, pair};
use crate::Result;
use crate::base::filled;
use crate::coding::Extent;
use crate::coding::near::Guide;
use crate::coding::neighbours::{N, NE, NEAR, NEE, NW, Place, W, WW};
use crate::entropy::ballot::{Ballots, Rates, row_of, seat_of};
use crate::entropy::{Coder, Context, Counter, digits, fold, hash};
use crate::raster::Plane;

/// The proposers after W and N. The memories are those of 12 and of 4 neighbours.
const LEAD: usize = 2;
const LARGE: usize = 3;
const MEDIUM: usize = 4;
const SLOPE: usize = 6;
/// The scores of a trail that a record left, and of one that the large memory found.
const RECORD_SCORE: u16 = 8;
const FOUND_SCORE: u16 = 3;
/// After this many pixels in a row that only a slope explains, it is asked about alone.
const STREAK: u32 = 12;
/// From this probability on, the likely pixel is asked about alone. A lower one is quicker.
const OBVIOUS: u16 = 61_440;

const RATES: Rates = Rates { first: 1400, last: 260, boost: 1 };

/// What followed a neighbourhood.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Memory {
    pixel: u32,
    /// 0 where it is empty.
    check: u16,
    /// 1 if it was wrong the last time, 2 if it is new, and one more for each time that it was right.
    record: u16,
}

/// The highest records of the two memories. They share a table, so each may meet the other's.
const MEDIUM_RECORD: u16 = 7;
const LARGE_RECORD: u16 = 3;

/// What is kept of the last pixel of a column.
#[derive(Clone, Copy, Default)]
struct Column {
    /// Its trail: how far back in raster order it points, or 0, and how well it has done.
    distance: u32,
    score: u16,
    /// [`LED`], [`SPELT`] and [`COVERED`].
    marks: u16,
}

/// The lead gave the pixel, no proposer did, or a record did.
const LED: u16 = 1;
const SPELT: u16 = 2;
const COVERED: u16 = LED | SPELT;

/// One of a pixel's two memories.
#[derive(Clone, Copy)]
struct Recalled {
    hash: u64,
    /// Its pixel and its record, or a neighbour and 0 if it is about another neighbourhood.
    pixel: u32,
    record: u16,
}

/// What lies around one pixel.
pub(super) struct Seen {
    pub near: [u32; NEAR],
    pub place: Place,
    /// The pixel of the near copy, or else of the trail.
    pub lead: u32,
    guided: bool,
    tracked: u32,
    distance: u32,
    score: u16,
    /// The marks of W, and above them those of N.
    marks: u16,
    medium: Recalled,
    /// The counter for whether its pixel is the right one.
    likely: usize,
}

/// The slate for one pixel, and where it came from.
pub(super) struct Proposals {
    pub slate: Slate,
    large: Recalled,
    slope: Slope,
}

pub(super) struct Proposer {
    ballots: Ballots<{ row_of(15) }, 3>,
    memories: Vec<Memory>,
    /// For each large memory, the number of the cell that it was made at.
    places: Vec<u32>,
    shift: u32,
    slopes: Slopes,
    /// One for each column, and one before the first.
    columns: Vec<Column>,
    likely: Box<[Counter; 1024]>,
    streak: u32,
    sloping: Counter,
    /// The bits of W and N, and of NW and NE, that make a context.
    looks: [u64; 2],
}

#[inline(always)]
fn check(hash: u64) -> u16 {
    (hash >> 24) as u16 | 1
}

/// A mask of the neighbours that equal `pixel`.
#[inline(always)]
fn shape(near: &[u32; NEAR], pixel: u32) -> u32 {
    let fours = near.as_chunks::<4>().0.iter().rev();
    fours.fold(0, |mask, &four| {
        mask << 4 | u32x4::from(four).simd_eq(u32x4::splat(pixel)).to_bitmask()
    })
}

impl Seen {
    /// Two neighbours as one number.
    #[inline(always)]
    fn two(&self, first: usize) -> u64 {
        pair(self.near[first], self.near[first + 1])
    }

    /// The column once the pixel is known.
    #[inline(always)]
    fn column_after(&self, pixel: u32) -> Column {
        let telling = (pixel != self.near[W]) | (pixel != self.near[N]);
        let gain = u16::from(telling & (self.distance != 0) & (self.score < 127));
        let score = select(self.tracked == pixel, self.score + gain, self.score / 4);
        Column { distance: self.distance, score, marks: LED * u16::from(self.lead == pixel) }
    }
}

impl Proposer {
    pub fn new(extent: Extent, symbolic: bool) -> Result<Self> {
        let bits = (digits(extent.count as u32) + 1).clamp(8, 15);
        Ok(Self {
            ballots: Ballots::new(RATES),
            memories: filled(Memory::default(), 1 << bits)?,
            places: filled(0, 1 << bits)?,
            shift: 64 - bits,
            slopes: Slopes::new(bits - 2)?,
            columns: filled(Column::default(), extent.cols + 1)?,
            likely: Box::new([Counter::EVEN; _]),
            looks: if symbolic { [u64::MAX, 0] } else { [0xC0C0_C0C0_C0C0_C0C0; 2] },
            streak: 0,
            sloping: Counter::EVEN,
        })
    }

    /// Notes that `len` columns from `col` on now equal the pixels `distance` places back.
    pub fn follow(&mut self, col: usize, len: usize, distance: u32) {
        self.columns[col + 1..][..len].fill(Column {
            distance,
            score: RECORD_SCORE,
            marks: COVERED,
        });
    }

    #[inline(always)]
    fn recall(&self, hash: u64, otherwise: u32) -> Recalled {
        let memory = self.memories[(hash >> self.shift) as usize];
        let known = memory.check == check(hash);
        Recalled {
            hash,
            pixel: select(known, memory.pixel, otherwise),
            record: select(known, memory.record, 0),
        }
    }

    #[inline(always)]
    fn remember(&mut self, recalled: Recalled, best: u16, pixel: u32) {
        let Recalled { hash, record, .. } = recalled;
        let record = select(recalled.pixel == pixel, (record.max(2) + 1).min(best), 1);
        let record = select(recalled.record == 0, 2, record);
        self.memories[(hash >> self.shift) as usize] = Memory { pixel, check: check(hash), record };
    }

    #[inline(always)]
    pub fn look_around(
        &self,
        plane: &Plane<'_>,
        place: Place,
        near: [u32; NEAR],
        guide: Option<&Guide>,
    ) -> Seen {
        let (left, above) = (self.columns[place.col], self.columns[place.col + 1]);
        let distance = select(left.score > above.score, left.distance, above.distance);
        let (score, marks) = (left.score.max(above.score), left.marks | above.marks << 2);
        let tracked = plane.before(place.at, distance.max(1) as usize) as u32;
        let (lead, guided) = (guide.map_or(tracked, |it| it.pixel as u32), guide.is_some());
        let medium =
            self.recall(hash([pair(near[W], near[N]), pair(near[NW], near[NE])]), near[NW]);
        let shape = shape(&near, medium.pixel);
        let likely = Context::EMPTY
            .bits(medium.record, 3)
            .flag(lead == medium.pixel)
            .flag(shape == 0xFFF)
            .flag(shape & 15 == 15)
            .flag(guided)
            .flag(score >= 32)
            .flag(left.marks == COVERED)
            .flag(above.marks == COVERED);
        Seen {
            near,
            place,
            lead,
            guided,
            tracked,
            distance,
            score,
            marks,
            medium,
            likely: likely.index() & 1023,
        }
    }

    /// Whether the likely pixel is to be asked about alone.
    #[inline(always)]
    pub fn is_obvious(&self, seen: &Seen) -> bool {
        self.likely[seen.likely].p >= OBVIOUS
    }

    /// Codes whether the pixel is the likely one, and if so learns and returns it.
    #[inline(always)]
    pub fn code_obvious(
        &mut self,
        coder: &mut impl Coder,
        seen: &Seen,
        actual: u32,
    ) -> Option<u32> {
        let pixel = seen.medium.pixel;
        self.likely[seen.likely].code(coder, actual == pixel).then(|| {
            self.remember(seen.medium, MEDIUM_RECORD, pixel);
            self.columns[seen.place.col + 1] = seen.column_after(pixel);
            pixel
        })
    }

    /// In a gradient, codes whether the slope gives the pixel.
    #[inline(always)]
    pub fn code_sloping(
        &mut self,
        coder: &mut impl Coder,
        seen: &Seen,
        actual: u32,
    ) -> Option<u32> {
        if self.streak < STREAK {
            return None;
        }
        let pixel = self.slopes.propose(&seen.near).pixel;
        self.sloping.code(coder, actual == pixel).then_some(pixel)
    }

    #[inline(always)]
    pub fn propose(&self, seen: &Seen) -> Proposals {
        let near = &seen.near;
        let far = fold(seen.two(4), seen.two(6)).rotate_left(32) ^ fold(seen.two(8), seen.two(10));
        let large = self.recall(fold(seen.medium.hash, far), near[WW]);
        let slope = self.slopes.propose(near);
        let pixels =
            [near[W], near[N], seen.lead, large.pixel, seen.medium.pixel, near[NE], slope.pixel];
        Proposals { slate: Slate::new(pixels), large, slope }
    }

    /// Codes which proposal is right, if any. If the likely pixel was `refused`, it is not that.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        seen: &Seen,
        proposals: &mut Proposals,
        refused: bool,
        actual: u32,
    ) -> usize {
        let (near, slate) = (&seen.near, &mut proposals.slate);
        if refused {
            slate.bar(MEDIUM);
        }
        let by_records = Context::named(0)
            .bits(proposals.large.record.min(LARGE_RECORD), 2)
            .bits(seen.medium.record, 3)
            .low_bits(slate.backers(LARGE), 3)
            .low_bits(slate.backers(MEDIUM), 4);
        let by_lead = Context::named(1)
            .bits(digits(seen.score.into()), 3)
            .flag(seen.guided)
            .bits(seen.marks, 4)
            .low_bits(slate.backers(LEAD), 2);
        let north = shape(near, near[N]);
        let west = shape(near, near[W]);
        let rough = |first: usize| seen.two(first) & self.looks[first / 2];
        let keys = [
            by_records.key(),
            by_lead.key(),
            Context::named(2)
                .low_bits(north, 6)
                .low_bits(west >> 2, 3)
                .flag(near[NE] == near[NEE])
                .key(),
            fold(rough(0), rough(2)),
            Context::named(3).bits(west, 12).low_bits(north, 4).key(),
        ];
        slate.code(coder, &mut self.ballots, keys.map(seat_of), actual)
    }

    #[inline(always)]
    pub fn learn(
        &mut self,
        seen: &Seen,
        proposals: &Proposals,
        refused: bool,
        symbol: usize,
        pixel: u32,
    ) {
        if !refused {
            self.likely[seen.likely].learn(pixel == seen.medium.pixel);
        }
        let large = proposals.large;
        self.remember(large, LARGE_RECORD, pixel);
        self.remember(seen.medium, MEDIUM_RECORD, pixel);
        self.slopes.learn(proposals.slope, pixel);
        self.streak =
            select(proposals.slope.pixel == pixel, self.streak + u32::from(symbol == SLOPE), 0);

        let at = seen.place.at as u32;
        let last_seen =
            std::mem::replace(&mut self.places[(large.hash >> self.shift) as usize], at);
        let mut column = seen.column_after(pixel);
        let found = (column.score < FOUND_SCORE) & (large.record > 0) & (large.pixel == pixel);
        column.distance = select(found, at - last_seen, column.distance);
        column.score = select(found, FOUND_SCORE, column.score);
        column.marks |= SPELT * u16::from(symbol == NONE);
        self.columns[seen.place.col + 1] = column;
    }
}
