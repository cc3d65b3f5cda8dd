//! The quick value model: three guesses by plain counters, then Rice codes for the pixel's bytes.

use wide::u8x16;

use super::ValueModel;
use super::guess::equal;
use crate::limits::filled;
use crate::model::counter::{Counter, digits, fold};
use crate::model::header::flag;
use crate::model::plane::{N, NE, NW, Neighbourhood, Plane, W};
use crate::model::range::Coder;
use crate::{Layout, Result};

/// When misses outweigh hits by this much, as in a photograph, guessing rests for `REST` pixels.
const PATIENCE: u32 = 12;
const REST: u32 = 24;
/// A Rice quotient of this size is followed by the whole byte.
const ESCAPE: u32 = 10;

/// One byte of a pixel that has to be coded.
#[derive(Clone, Copy)]
struct Lane {
    shift: u32,
    /// A 1 in this byte and in each that always equals it.
    spread: u64,
    /// Whether it tends to err as the first lane does: -1 or 0.
    follows: i8,
    /// Sixteen times the mean of its recent folded errors.
    mean: u32,
}

/// Which bytes of a pixel vary.
pub(super) struct Lanes {
    coded: Vec<Lane>,
    constant: u64,
}

impl Lanes {
    /// Codes, for each byte, whether it is constant or equal to the first lane's, in these pixels.
    pub fn code(
        coder: &mut impl Coder,
        layout: &Layout,
        pixels: Option<impl Iterator<Item = u64>>,
    ) -> Self {
        let (size, step) = (layout.bytes_per_pixel(), 1 + usize::from(layout.depth > 8));
        let colour = layout.color.channels() > 2;
        let lead = if colour { step } else { 0 };
        let (mut any, mut all, mut unlike) = (0, u64::MAX, 0);
        pixels.into_iter().flatten().for_each(|pixel| {
            (any, all) = (any | pixel, all & pixel);
            unlike |= pixel ^ ((pixel >> (8 * lead) & 0xFF) * (u64::MAX / 255));
        });
        let mut lanes = Self { coded: Vec::new(), constant: 0 };
        for byte in std::iter::once(lead).chain((0..size).filter(|&byte| byte != lead)) {
            let shift = 8 * byte as u32;
            if byte != lead && flag(coder, (any ^ all) >> shift & 0xFF == 0) {
                lanes.constant |= u64::from(coder.raw((any >> shift) as u32 & 0xFF, 8)) << shift;
            } else if byte != lead && flag(coder, unlike >> shift & 0xFF == 0) {
                lanes.coded[0].spread |= 1 << shift;
            } else {
                let follows = colour && (byte == 0 || byte == 2 * step);
                lanes.coded.push(Lane {
                    shift,
                    spread: 1 << shift,
                    follows: -i8::from(follows),
                    mean: 64,
                });
            }
        }
        lanes
    }
}

impl Lane {
    /// Codes this lane's error.
    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, error: i8) -> i8 {
        let folded = u32::from((error << 1 ^ error >> 7) as u8);
        let low_bits = (self.mean / 16 + 1).ilog2().min(7);
        let high = coder.unary((folded >> low_bits).min(ESCAPE), ESCAPE);
        let (high, low_bits) = if high < ESCAPE { (high, low_bits) } else { (0, 8) };
        let folded =
            (high << low_bits | coder.raw(folded & ((1 << low_bits) - 1), low_bits)) & 0xFF;
        self.mean = self.mean - self.mean / 4 + 4 * folded;
        (folded >> 1) as i8 ^ -((folded & 1) as i8)
    }
}

pub(super) struct Quick {
    lanes: Lanes,
    one_bit: bool,
    neighbourhood: Neighbourhood,
    /// The pixel that last followed each hash of four neighbours, and whether it did so twice.
    memories: Vec<(u64, bool)>,
    shift: u32,
    hits: [Counter; 256],
    /// The last pixel with each first lane, and whether that settled it the last four times.
    completions: [(u64, u8); 256],
    completed: [Counter; 16],
    misses: u32,
    resting: u32,
}

/// For each byte, W + N - NW, kept between W and N.
#[inline(always)]
fn predict(near: &[u64; 4]) -> u64 {
    let bytes = |pixel: u64| u8x16::from(u128::from(pixel).to_le_bytes());
    let (w, n, nw) = (bytes(near[W]), bytes(near[N]), bytes(near[NW]));
    u128::from_le_bytes((w + n - nw.max(w.min(n)).min(w.max(n))).to_array()) as u64
}

impl Quick {
    /// A model for `count` pixels in rows of `cols`.
    pub fn new(lanes: Lanes, layout: &Layout, (cols, count): (usize, usize)) -> Result<Self> {
        let bits = digits(count as u32).saturating_sub(2).clamp(8, 13);
        Ok(Self {
            lanes,
            one_bit: layout.depth == 1,
            neighbourhood: Neighbourhood::new(cols),
            memories: filled((0, false), 1 << bits)?,
            shift: 64 - bits,
            hits: [Counter::EVEN; 256],
            completions: [(0, 0); 256],
            completed: [Counter::EVEN; 16],
            misses: 0,
            resting: 0,
        })
    }

    /// Codes a pixel lane by lane. With `COMPLETE`, the first lane may settle the others.
    #[inline(always)]
    fn spell<const COMPLETE: bool>(
        &mut self,
        coder: &mut impl Coder,
        near: &[u64; 4],
        actual: u64,
    ) -> u64 {
        let predicted = predict(near);
        let Some((lead, rest)) = self.lanes.coded.split_first_mut() else { return 0 };
        let code = |coder: &mut _, lane: &mut Lane, drift: i8| {
            let predicted = ((predicted >> lane.shift) as i8).wrapping_add(drift & lane.follows);
            let error = lane.code(coder, ((actual >> lane.shift) as i8).wrapping_sub(predicted));
            (predicted.wrapping_add(error) as u8, error)
        };
        let (first, drift) = code(coder, lead, 0);
        let mut pixel = self.lanes.constant | (u64::from(first) * lead.spread);
        let (whole, history) = &mut self.completions[usize::from(first)];
        if COMPLETE && !rest.is_empty() {
            let hit = self.completed[usize::from(*history)].code(coder, *whole == actual);
            *history = (*history << 1 | u8::from(hit)) & 15;
            if hit {
                self.misses = self.misses.saturating_sub(2);
                return *whole;
            }
        }
        for lane in rest {
            pixel |= u64::from(code(coder, lane, drift).0) << lane.shift;
        }
        *whole = pixel;
        pixel
    }
}

impl ValueModel for Quick {
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        (at, _): (usize, usize),
        actual: u64,
    ) -> u64 {
        let near: [u64; 4] = self.neighbourhood.of(plane, at);
        if self.one_bit {
            return self.hits[equal(&near, 0) as usize].code(coder, actual == 1).into();
        }
        if self.resting > 0 {
            self.resting -= 1;
            return self.spell::<false>(coder, &near, actual);
        }
        let place = (fold(fold(fold(near[W], near[N]), near[NW]), near[NE]) >> self.shift) as usize;
        let (first, twice) = self.memories[place];
        let mut ask = |rank: usize, guess: u64| {
            self.hits[rank << 4 | equal(&near, guess) as usize].code(coder, guess == actual)
        };
        let (pixel, guessed) = if ask(usize::from(twice), first) {
            (first, true)
        } else if near[W] != first && ask(2 + usize::from(near[N] == first), near[W]) {
            (near[W], true)
        } else if near[N] != first
            && near[N] != near[W]
            && ask(
                4 + usize::from(near[N] == near[NE]) + 2 * usize::from(near[W] == near[NW]),
                near[N],
            )
        {
            (near[N], true)
        } else {
            (self.spell::<true>(coder, &near, actual), false)
        };
        self.memories[place] = (pixel, pixel == first);
        self.misses = if guessed { self.misses.saturating_sub(2) } else { self.misses + 1 };
        if self.misses > PATIENCE {
            (self.misses, self.resting) = (PATIENCE - 1, REST);
        }
        pixel
    }
}
