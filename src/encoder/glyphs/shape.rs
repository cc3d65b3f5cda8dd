//! Small bitmaps that are quick to lay over each other.

use super::marks::{Mark, Stroke};
use crate::system::Size;

/// Blank rows and columns around a shape. Two shapes can be shifted by this much against each other.
pub(super) const PAD: i32 = 4;
/// Centres are in 1/16 cell.
pub(super) const SUBCELLS: i32 = 16;

/// How far one shape lies below and right of another.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Shift {
    pub down: i32,
    pub right: i32,
}

/// A bitmap whose rows follow each other in one string of bits, so that one shift of that string
/// moves it in both directions.
#[derive(Clone)]
pub(super) struct Shape {
    words: Vec<u64>,
    /// Words in a row.
    pub stride: usize,
    pub size: Size,
    pub ink: u32,
    /// The length of its outline: about what it costs to code.
    pub outline: u32,
    pub centre: Shift,
}

impl Shape {
    /// Words in a row for a shape of this width.
    pub fn stride_for(cols: u32) -> usize {
        (cols as usize + PAD as usize).div_ceil(64)
    }

    /// The shape of strokes that lie inside `size`.
    pub fn new(size: Size, stride: usize, strokes: impl Iterator<Item = Stroke>) -> Self {
        let mut words = vec![0; (size.rows as usize + 2 * PAD as usize + 3) * stride];
        let (mut ink, mut outline, mut sums) = (0, 0, [0; 2]);
        for Stroke { row, start, end } in strokes {
            let first = (row as usize + PAD as usize + 1) * stride;
            for word in start / 64..end.div_ceil(64) {
                let (from, to) = (start.saturating_sub(64 * word), (end - 64 * word).min(64));
                words[first + word as usize] |= u64::MAX >> (64 - (to - from)) << from;
            }
            let len = end - start;
            (ink, outline) = (ink + len, outline + 2);
            sums = [sums[0] + 2 * row * len, sums[1] + (start + end - 1) * len];
        }
        outline +=
            words.iter().zip(&words[stride..]).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>();
        let [down, right] = sums.map(|sum| (sum * SUBCELLS as u32 / 2 / ink.max(1)) as i32);
        Self { words, stride, size, ink, outline, centre: Shift { down, right } }
    }

    pub fn of(mark: &Mark, strokes: &[Stroke]) -> Self {
        let (top, left) = (mark.at.row, mark.at.col);
        let moved =
            |it: &Stroke| Stroke { row: it.row - top, start: it.start - left, end: it.end - left };
        Self::new(
            mark.size,
            Self::stride_for(mark.size.cols),
            strokes[mark.strokes.clone()].iter().map(moved),
        )
    }

    /// The shift of `self` against `other` that brings their centres together.
    pub fn centred_on(&self, other: &Self) -> Shift {
        let nearest = |difference: i32| (difference + SUBCELLS / 2).div_euclid(SUBCELLS);
        Shift {
            down: nearest(other.centre.down - self.centre.down),
            right: nearest(other.centre.right - self.centre.right),
        }
    }

    /// The cells in which `self`, shifted by up to [`PAD`], differs from a shape of the same stride.
    /// Counting stops once there are more than `limit`.
    #[inline]
    pub fn distance(&self, other: &Self, shift: Shift, limit: u32) -> u32 {
        let first = (PAD as usize + 1) * self.stride;
        let own = &self.words[first..][..self.size.rows as usize * self.stride];
        let bit =
            ((64 * first) as i32 + shift.down * 64 * self.stride as i32 + shift.right) as usize;
        let (theirs, skip) = (other.words[bit / 64..].windows(2), bit % 64);
        // Every cell of `self` that `other` lacks leaves one of `other` unmatched too.
        let mut distance = other.ink as i32 - self.ink as i32;
        let mut theirs =
            theirs.map(|pair| ((u128::from(pair[1]) << 64 | u128::from(pair[0])) >> skip) as u64);
        for word in own {
            distance += 2 * (word & !theirs.next().unwrap_or(0)).count_ones() as i32;
            if distance > limit as i32 {
                break;
            }
        }
        distance as u32
    }
}
