//! Weighs what a near copy would save, and grows it for as long as that rises.

use super::overlay::{Area, Overlay};
use crate::base::Bits;
use crate::coding::near::{Likeness, Mapping, Patch};
use crate::encoder::search::Survey;
use crate::entropy::{BIT, digits, fold};
use crate::system::Cell;

/// A side stops growing once it has lost this much of its best gain.
const SETBACK: i64 = 24 * BIT;
/// The most lines that a side grows by without a gain, as across the gap between two sprites.
const PATIENCE: u32 = 256;
/// The part, in sixteenths, of a cell's worth that a right reference saves, less what it still costs.
/// A plain copy saves less, since trails find some of it anyway.
const SHARE: i64 = 9;
const PLAIN_SHARE: i64 = 6;
const HIT: i64 = BIT / 6;
/// What a wrong reference costs.
const MISS: i64 = 11 * BIT / 4;
/// The table of a recolouring has up to 2^this entries.
const COLOUR_BITS: u32 = 17;

/// An area, how it is compared, and what that saves.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub area: Area,
    pub overlay: Overlay,
    pub recoloured: bool,
    pub exact: bool,
    pub gain: i64,
}

impl Candidate {
    pub fn likeness(&self) -> Likeness {
        Likeness { turn: self.overlay.turn, recoloured: self.recoloured, exact: self.exact }
    }
}

/// What a colour became in the candidate that was weighed in one round.
#[derive(Clone, Copy, Default)]
struct Recolour {
    from: u64,
    to: u64,
    round: u32,
}

/// What a unit of estimated cost is really worth, in 1/256 bit.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    pub free: i64,
    /// In a cell of a record, which an exact near copy makes needless.
    pub covered: i64,
}

pub(super) struct Scales<'a> {
    survey: &'a Survey<'a>,
    pub free: Bits,
    /// The cells of the near copies so far, and those of known rows.
    pub claimed: Bits,
    rates: Rates,
    recolours: Vec<Recolour>,
    round: u32,
    /// Cells weighed so far.
    pub work: u64,
}

impl<'a> Scales<'a> {
    pub fn new(survey: &'a Survey<'a>, free: Bits, claimed: Bits, rates: Rates) -> Self {
        Self { survey, free, claimed, rates, recolours: Vec::new(), round: 0, work: 0 }
    }

    /// Weighs a candidate afresh. `None` if it is impossible, or is not exact as it claims.
    pub fn weigh(&mut self, candidate: Candidate) -> Option<Candidate> {
        if candidate.recoloured && self.recolours.is_empty() {
            let bits = digits(self.survey.plane.cells() as u32).clamp(8, COLOUR_BITS);
            self.recolours.resize(1 << bits, Recolour::default());
        }
        self.round += 1;
        Some(Candidate { gain: self.gain(&candidate, candidate.area)?, ..candidate })
    }

    /// What the reference's colour has become before, if it was seen. Colours never displace each
    /// other within a round, so that no difference can slip through: `Err` if there is no room.
    #[inline(always)]
    fn recolour(&mut self, from: u64, to: u64) -> Result<Option<u64>, ()> {
        let (first, mask) = ((fold(0, from) >> 40) as usize, self.recolours.len() - 1);
        for place in first..first + 16 {
            let entry = &mut self.recolours[place & mask];
            if entry.round != self.round {
                *entry = Recolour { from, to, round: self.round };
                return Ok(None);
            }
            if entry.from == from {
                return Ok(Some(entry.to));
            }
        }
        Err(())
    }

    /// What adding `area` to a candidate saves.
    fn gain(&mut self, candidate: &Candidate, area: Area) -> Option<i64> {
        let (plane, overlay) = (self.survey.plane, candidate.overlay);
        let source = overlay.source(area, self.survey.digest.size())?;
        let patch = Patch {
            at: area.corner(),
            size: area.size(),
            original: 0,
            likeness: candidate.likeness(),
        };
        let mapping = Mapping::new(&patch, source, plane.cols);
        self.work += area.size().area();
        let share = if candidate.likeness() == Likeness::default() { PLAIN_SHARE } else { SHARE };
        let mut gain = 0;
        for row in area.top..area.bottom {
            for col in area.left..area.right {
                let (cell, there) =
                    (Cell { row, col }, mapping.reference(row as usize, col as usize));
                let here = cell.number(plane.cols);
                let free = self.free.get(here);
                if !free && !candidate.exact {
                    continue;
                }
                if there >= here {
                    // Nothing guides the cell, so its record, if it has one, would be missed.
                    if candidate.exact { return None } else { continue }
                }
                let (pixel, reference) = (plane.get(here), plane.get(there));
                let expected = if candidate.recoloured {
                    self.recolour(reference, pixel).ok()?
                } else {
                    Some(reference)
                };
                if candidate.exact && expected.is_some_and(|expected| expected != pixel) {
                    return None;
                }
                if self.claimed.get(here) {
                    continue;
                }
                let worth = self.survey.costs.of(cell, 1, 1)
                    * if free { self.rates.free } else { self.rates.covered };
                gain += match expected {
                    None => 0,
                    Some(_) if candidate.exact => worth,
                    Some(expected) if expected == pixel => worth * share / 16 - HIT.min(worth / 4),
                    Some(_) => -MISS,
                };
            }
        }
        Some(gain)
    }

    /// Grows a candidate on all sides in turn, until none gains.
    pub fn grow(&mut self, candidate: Candidate) -> Option<Candidate> {
        let mut grown = self.weigh(candidate)?;
        let (mut side, mut idle) = (0, 0);
        while idle < 4 {
            let before = grown.area;
            self.push(&mut grown, side);
            idle = if grown.area == before { idle + 1 } else { 0 };
            side = (side + 1) % 4;
        }
        Some(grown)
    }

    /// Moves one side outwards to where the gain is highest. It at most doubles the candidate, so
    /// that the other sides keep up.
    fn push(&mut self, candidate: &mut Candidate, side: usize) {
        let (size, matrix) = (candidate.area.size(), self.survey.digest.size());
        let most = if side.is_multiple_of(2) { size.cols } else { size.rows };
        let (mut line, mut gain, mut barren) = (candidate.area, candidate.gain, 0);
        for _ in 0..most {
            let Area { top, left, bottom, right } = line;
            line = match side {
                0 if right < matrix.cols => Area { left: right, right: right + 1, ..line },
                1 if bottom < matrix.rows => Area { top: bottom, bottom: bottom + 1, ..line },
                2 if left > 0 => Area { left: left - 1, right: left, ..line },
                3 if top > self.survey.known => Area { top: top - 1, bottom: top, ..line },
                _ => return,
            };
            let Some(more) = self.gain(candidate, line) else { return };
            (gain, barren) = (gain + more, barren + 1);
            if gain > candidate.gain {
                (candidate.area, candidate.gain, barren) = (candidate.area.with(line), gain, 0);
            }
            if gain < candidate.gain - SETBACK || barren > PATIENCE {
                return;
            }
        }
    }
}
