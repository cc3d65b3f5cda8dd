//! The page as its near copies expect it.
//!
//! An original and all its copies share one grey picture: the average of those that were decoded so
//! far. The noise of a scanner averages out, so that is closer to the next copy than any single one
//! is. The pictures of the patches that cross a row are laid over each other, and the darkest wins.

use wide::{u8x16, u16x8};

use super::row::Row;
use crate::Result;
use crate::base::{filled, reserve, work};
use crate::coding::near::{Crossing, Likeness, Patch};
use crate::system::Size;

/// A patch is laid down once the coding is this many columns from it.
const REACH: usize = 2;
/// The least level inside a patch, whose picture may still be unknown. Outside, the level is 0.
const INSIDE: u8 = 1;

/// The weight, in 1/256, that a row of a picture gives to its first sample, its second, and so on.
const WEIGHTS: [u16; 16] = [200, 112, 78, 60, 49, 41, 35, 31, 27, 25, 23, 21, 19, 18, 17, 16];

/// Where the picture of an original is kept.
#[derive(Clone, Copy, Default)]
struct Picture {
    first_level: usize,
    first_row: usize,
}

/// The pictures of all originals.
struct Pictures {
    /// For each patch that is an original.
    places: Vec<Picture>,
    /// From 0 for paper to 255 for ink.
    levels: Vec<u8>,
    /// How many samples each row has had.
    samples: Vec<u8>,
}

pub(super) struct Expectation<'a> {
    patches: &'a [Patch],
    pictures: Pictures,
    crossing: Crossing<'a>,
    row: u32,
    /// How many of the crossing patches have been laid down, and learnt from.
    laid: usize,
    learnt: usize,
    pub above: Row,
    pub level: Row,
    pub below: Row,
}

/// All bits of the first `count` lanes.
#[inline(always)]
fn first_lanes(count: usize) -> u8x16 {
    static EDGE: [[u8; 16]; 2] = [[255; 16], [0; 16]];
    EDGE.as_flattened()[16 - count.min(16)..].first_chunk().copied().unwrap_or_default().into()
}

impl Pictures {
    fn new(patches: &[Patch]) -> Result<Self> {
        let (mut places, mut end) =
            (filled(Picture::default(), patches.len())?, Picture::default());
        for (index, patch) in patches.iter().enumerate() {
            if patch.original as usize == index {
                places[index] = end;
                end.first_level = end.first_level.saturating_add(patch.size.area() as usize);
                end.first_row = end.first_row.saturating_add(patch.size.rows as usize);
            }
        }
        let levels = filled(128, end.first_level.saturating_add(16))?;
        Ok(Self { places, levels, samples: filled(0, end.first_row)? })
    }

    /// Where row `down` of a patch's picture is.
    #[inline(always)]
    fn row(&self, patch: &Patch, down: u32) -> Picture {
        let place = self.places[patch.original as usize];
        let first_level = place.first_level + down as usize * patch.size.cols as usize;
        Picture { first_level, first_row: place.first_row + down as usize }
    }

    #[inline(always)]
    fn lanes(&self, at: usize) -> u8x16 {
        self.levels[at..].first_chunk().copied().unwrap_or_default().into()
    }

    /// Lays a row of a patch's picture over `onto`.
    #[inline(always)]
    fn lay(&self, patch: &Patch, row: Picture, onto: &mut Row) {
        let (left, cols) = (patch.at.col as usize, patch.size.cols as usize);
        let known = u8x16::splat(if self.samples[row.first_row] > 0 { 255 } else { 0 });
        for col in (0..cols).step_by(16) {
            let levels = (self.lanes(row.first_level + col) & known).max(u8x16::splat(INSIDE));
            onto.set_lanes(
                left + col,
                onto.lanes(left + col, 0).max(levels & first_lanes(cols - col)),
            );
        }
    }

    /// Moves a row of a patch's picture towards the `ink` that the patch has.
    #[inline(always)]
    fn learn(&mut self, patch: &Patch, row: Picture, ink: &Row) {
        let (left, cols) = (patch.at.col as usize, patch.size.cols as usize);
        let samples = &mut self.samples[row.first_row];
        let weight = u16x8::splat(WEIGHTS[usize::from(*samples)]);
        *samples += u8::from(usize::from(*samples) + 1 < WEIGHTS.len());
        for col in (0..cols).step_by(16) {
            let (at, ink) = (row.first_level + col, ink.lanes(left + col, 0));
            let distance = self.lanes(at) ^ ink;
            let step = |half: u16x8| ((half * weight + u16x8::splat(255)) >> 8u32).cast_signed();
            let [low, high] = [u16x8::from_u8x16_low(distance), u16x8::from_u8x16_high(distance)];
            let step = u8x16::narrow_i16x8(step(low), step(high)) & first_lanes(cols - col);
            self.levels[at..][..16].copy_from_slice(((distance - step) ^ ink).as_array());
        }
    }
}

impl<'a> Expectation<'a> {
    /// Only originals and their plain copies take part: not turned, recoloured or exact.
    pub fn new(patches: &'a [Patch], matrix: Size) -> Result<Self> {
        let (mut indices, cols) = (Vec::new(), matrix.cols as usize);
        reserve(&mut indices, patches.len())?;
        let plain = (0..).zip(patches).filter(|(_, patch)| patch.likeness == Likeness::default());
        indices.extend(plain.map(|(index, _)| index));
        Ok(Self {
            patches,
            pictures: Pictures::new(patches)?,
            crossing: Crossing::new(patches, indices, matrix)?,
            row: 0,
            laid: 0,
            learnt: 0,
            above: Row::new(cols)?,
            level: Row::new(cols)?,
            below: Row::new(cols)?,
        })
    }

    /// Moves on to `row`, the next one. `ink` is the whole of the row before.
    pub fn enter(&mut self, row: u32, ink: &Row) {
        if self.patches.is_empty() {
            return;
        }
        self.advance(usize::MAX - REACH, ink);
        std::mem::swap(&mut self.above, &mut self.level);
        self.level.clear();
        self.below.clear();
        self.crossing.enter(row);
        (self.row, self.laid, self.learnt) = (row, 0, 0);
    }

    /// Whether no patch crosses the current row, so that nothing is expected of it.
    pub fn is_blank(&self) -> bool {
        self.crossing.current.is_empty()
    }

    /// Gets ready for column `col`, left of which `ink` is known. Returns the next column for which
    /// there is something to do.
    ///
    /// A patch teaches its picture before the next is laid down, so that even the copies in the
    /// line of their original expect something.
    #[inline]
    pub fn advance(&mut self, col: usize, ink: &Row) -> usize {
        let patches = self.patches;
        let crossing = |place: usize| Some(&patches[*self.crossing.current.get(place)? as usize]);
        loop {
            let next = crossing(self.laid);
            let left = next.map_or(col, |patch| patch.at.col as usize);
            if left > col + REACH {
                return left - REACH;
            }
            while let Some(patch) = crossing(self.learnt)
                && patch.right() as usize + if next.is_some() { REACH } else { 0 } <= left
            {
                self.pictures.learn(patch, self.pictures.row(patch, self.row - patch.at.row), ink);
                self.learnt += 1;
            }
            let Some(patch) = next else { return usize::MAX };
            work::count(patch.size.cols as usize);
            let down = self.row - patch.at.row;
            let here = self.pictures.row(patch, down);
            self.pictures.lay(patch, here, &mut self.level);
            if down + 1 < patch.size.rows {
                let below = self.pictures.row(patch, down + 1);
                let known = self.pictures.samples[below.first_row] > 0;
                self.pictures.lay(patch, if known { below } else { here }, &mut self.below);
            }
            self.laid += 1;
        }
    }
}
