//! The quick value model: three guesses by plain counters, then Rice codes for the pixel's bytes.
//!
//! It keeps what pays most in the guessed models, one memory and two neighbours, and works on bytes
//! as they lie, so that no pixel is looked up or split.

use wide::u8x16;

use super::ValueModel;
use crate::base::filled;
use crate::coding::Extent;
use crate::coding::neighbours::{N, NE, NW, Neighbourhood, Place, W, matches};
use crate::entropy::{Coder, Counter, digits, fold};
use crate::raster::Plane;
use crate::{Layout, Result};

/// When misses outweigh hits by this much, as in a photograph, guessing rests for `REST` pixels.
const PATIENCE: u32 = 12;
const REST: u32 = 24;
/// A Rice quotient of this size is followed by the whole byte.
const ESCAPE: u32 = 10;
/// Where the counters of each of the three guesses start, in groups of 16.
const ASK_MEMORY: usize = 0;
const ASK_WEST: usize = 2;
const ASK_NORTH: usize = 4;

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

/// Which bits of some pixels vary.
#[derive(Clone, Copy, Default)]
pub(crate) struct ByteSummary {
    /// The bits that any pixel has, and those that any lacks.
    set: u64,
    clear: u64,
    /// The bits in which a byte ever differs from the leading byte.
    unlike_lead: u64,
}

/// The byte that is coded first: the high byte of green, or of grey.
fn lead_byte(layout: &Layout) -> usize {
    if layout.color.channels() > 2 { 1 + usize::from(layout.depth > 8) } else { 0 }
}

impl ByteSummary {
    pub fn of(layout: &Layout, pixels: impl Iterator<Item = u64>) -> Self {
        let lead = lead_byte(layout);
        pixels.fold(Self::default(), |so_far, pixel| Self {
            set: so_far.set | pixel,
            clear: so_far.clear | !pixel,
            unlike_lead: so_far.unlike_lead
                | pixel ^ ((pixel >> (8 * lead) & 0xFF) * (u64::MAX / 255)),
        })
    }
}

impl Lanes {
    /// Codes, for each byte, whether it is constant or equal to the first lane's.
    pub fn code(coder: &mut impl Coder, layout: &Layout, given: ByteSummary) -> Self {
        let (size, lead) = (layout.bytes_per_pixel(), lead_byte(layout));
        let mut lanes = Self { coded: Vec::new(), constant: 0 };
        for byte in std::iter::once(lead).chain((0..size).filter(|&byte| byte != lead)) {
            let shift = 8 * byte as u32;
            if byte != lead && coder.flag((given.set & given.clear) >> shift & 0xFF == 0) {
                lanes.constant |=
                    u64::from(coder.raw((given.set >> shift) as u32 & 0xFF, 8)) << shift;
            } else if byte != lead && coder.flag(given.unlike_lead >> shift & 0xFF == 0) {
                lanes.coded[0].spread |= 1 << shift;
            } else {
                let follows = lead > 0 && (byte == 0 || byte == 2 * lead);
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

/// The pixel that last followed a hash of four neighbours.
#[derive(Clone, Copy, Default)]
struct Memory {
    pixel: u64,
    twice: bool,
}

/// The last pixel that had a given first lane.
#[derive(Clone, Copy, Default)]
struct Completion {
    pixel: u64,
    /// Whether the first lane settled the pixel, for the last four times.
    history: u8,
}

pub(super) struct Quick {
    lanes: Lanes,
    one_bit: bool,
    neighbourhood: Neighbourhood,
    memories: Vec<Memory>,
    shift: u32,
    hits: [Counter; 256],
    completions: [Completion; 256],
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
    pub fn new(lanes: Lanes, layout: &Layout, extent: Extent) -> Result<Self> {
        let bits = digits(extent.count as u32).saturating_sub(2).clamp(8, 13);
        Ok(Self {
            lanes,
            one_bit: layout.depth == 1,
            neighbourhood: Neighbourhood::new(extent.cols),
            memories: filled(Memory::default(), 1 << bits)?,
            shift: 64 - bits,
            hits: [Counter::EVEN; 256],
            completions: [Completion::default(); 256],
            completed: [Counter::EVEN; 16],
            misses: 0,
            resting: 0,
        })
    }

    /// Codes whether the pixel is the remembered one, the left one or the upper one.
    #[inline(always)]
    fn guess(
        &mut self,
        coder: &mut impl Coder,
        near: &[u64; 4],
        memory: Memory,
        actual: u64,
    ) -> Option<u64> {
        let (first, west, north) = (memory.pixel, near[W], near[N]);
        let mut ask = |kind: usize, guess: u64| {
            self.hits[kind << 4 | matches(near, guess) as usize].code(coder, guess == actual)
        };
        if ask(ASK_MEMORY + usize::from(memory.twice), first) {
            return Some(first);
        }
        if west != first && ask(ASK_WEST + usize::from(north == first), west) {
            return Some(west);
        }
        let edges = usize::from(north == near[NE]) + 2 * usize::from(west == near[NW]);
        (north != first && north != west && ask(ASK_NORTH + edges, north)).then_some(north)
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
        let Completion { pixel: whole, history } = &mut self.completions[usize::from(first)];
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
        place: Place,
        actual: u64,
    ) -> u64 {
        let near: [u64; 4] = self.neighbourhood.of(plane, place.at);
        if self.one_bit {
            return self.hits[matches(&near, 0) as usize].code(coder, actual == 1).into();
        }
        if self.resting > 0 {
            self.resting -= 1;
            return self.spell::<false>(coder, &near, actual);
        }
        let index = (fold(fold(fold(near[W], near[N]), near[NW]), near[NE]) >> self.shift) as usize;
        let memory = self.memories[index];
        let (pixel, guessed) = match self.guess(coder, &near, memory, actual) {
            Some(pixel) => (pixel, true),
            None => (self.spell::<true>(coder, &near, actual), false),
        };
        self.memories[index] = Memory { pixel, twice: pixel == memory.pixel };
        self.misses = if guessed { self.misses.saturating_sub(2) } else { self.misses + 1 };
        if self.misses > PATIENCE {
            (self.misses, self.resting) = (PATIENCE - 1, REST);
        }
        pixel
    }
}
