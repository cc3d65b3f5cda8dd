//! The quick value model: a few guesses without mixing, then a fixed predictor.

use super::ValueModel;
use super::alphabet::Alphabet;
use super::guess::equal;
use super::linear::{clamped_gradient, half_octaves};
use super::residual::Residuals;
use crate::Result;
use crate::limits::filled;
use crate::model::counter::{Counter, digits, fold, hash};
use crate::model::plane::{N, NE, NW, Neighbourhood, Plane, W};
use crate::model::range::Coder;

/// After this many pixels in a row that were neither guessed nor completed, as in a photograph,
/// only every `PATIENCE`th is tried.
const PATIENCE: u32 = 16;

/// The value that last followed a neighbourhood, and how often in a row.
#[derive(Clone, Copy, Default)]
struct Memory {
    value: u64,
    check: u32,
    streak: u32,
}

pub(super) struct Quick<'a> {
    alphabet: &'a Alphabet,
    neighbourhood: Neighbourhood,
    memories: Vec<Memory>,
    shift: u32,
    hits: Vec<Counter>,
    /// The last pixel with each first part, and whether the rest of the pixel follows from it.
    completions: Vec<(u64, u8)>,
    completed: [Counter; 16],
    residuals: Residuals,
    misses: u32,
}

impl<'a> Quick<'a> {
    pub fn new(alphabet: &'a Alphabet, cols: usize, count: usize) -> Result<Self> {
        let bits = digits(count as u32).saturating_sub(1).clamp(8, 15);
        Ok(Self {
            alphabet,
            neighbourhood: Neighbourhood::new(cols),
            memories: filled(Memory::default(), 1 << bits)?,
            shift: 64 - bits,
            hits: vec![Counter::EVEN; 1 << 14],
            completions: vec![(0, 0); 256],
            completed: [Counter::EVEN; 16],
            residuals: Residuals::new(),
            misses: 0,
        })
    }

    /// Codes a pixel part by part. With `complete`, its first part may settle the others.
    #[inline(always)]
    fn spell(
        &mut self,
        coder: &mut impl Coder,
        near: [u64; 4],
        actual: u64,
        complete: bool,
    ) -> u64 {
        let alphabet = self.alphabet;
        let near = near.map(|pixel| alphabet.split(pixel));
        let given = alphabet.split(actual);
        let (mut pixel, mut surprise) = ([0; 4], 0);
        for part in 0..alphabet.len() {
            if part == 1 && complete {
                let (whole, history) = &mut self.completions[pixel[0] as usize & 255];
                if alphabet.split(*whole)[0] == pixel[0] {
                    let hit = self.completed[usize::from(*history)].code(coder, *whole == actual);
                    *history = (*history << 1 | u8::from(hit)) & 15;
                    if hit {
                        self.misses = self.misses.saturating_sub(2);
                        return *whole;
                    }
                }
            }
            // Later parts are predicted as differences from the part before.
            let level = |parts: &[i32; 4]| parts[part] - if part > 0 { parts[part - 1] } else { 0 };
            let [w, n, nw, ne] = [W, N, NW, NE].map(|index| level(&near[index]));
            let range = alphabet.range(part);
            let predicted =
                (clamped_gradient(w, n, nw) + pixel[part] - level(&pixel)).clamp(0, range - 1);
            let activity = (w - nw).abs() + (n - nw).abs() + (n - ne).abs() + surprise;
            let context = half_octaves(2 * activity);
            pixel[part] =
                self.residuals.code(coder, (part, context), (predicted, true, range), given[part]);
            surprise = (pixel[part] - predicted).abs();
        }
        let whole = alphabet.join(pixel);
        self.completions[pixel[0] as usize & 255].0 = whole;
        whole
    }
}

impl ValueModel for Quick<'_> {
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        (at, _): (usize, usize),
        actual: u64,
    ) -> u64 {
        self.misses += 1;
        if self.misses > PATIENCE && self.misses < 2 * PATIENCE {
            return self.spell(coder, self.neighbourhood.of(plane, at), actual, false);
        }
        self.misses = self.misses.min(PATIENCE);
        let near: [u64; 8] = self.neighbourhood.of(plane, at);
        let small = hash([near[W], near[N], near[NE]]);
        let large = fold(small, hash([near[NW], near[4], near[5], near[6], near[7]]));
        let [large, small] =
            [large, small].map(|key| ((key >> self.shift) as usize, (key >> 16) as u32 | 1));
        let known =
            |(place, check): (usize, u32)| Some(self.memories[place]).filter(|m| m.check == check);
        let (first, trust) = match (known(large), known(small)) {
            (Some(memory), _) => (memory.value, 4 + memory.streak),
            (None, Some(memory)) => (memory.value, 1 + memory.streak.min(2)),
            (None, None) => (near[W], 0),
        };
        let binary = self.alphabet.len() == 1 && self.alphabet.range(0) == 2;
        let mut found = None;
        for (rank, guess) in [first, near[W], near[N]].into_iter().enumerate() {
            if rank > 0 && (binary || guess == first) || rank > 1 && guess == near[W] {
                continue;
            }
            let context = (rank << 3 | trust as usize) << 8 | equal(&near, guess) as usize;
            if self.hits[context].code(coder, guess == actual) {
                found = Some(guess);
                self.misses = self.misses.saturating_sub(4);
                break;
            }
        }
        let pixel = match found {
            Some(pixel) => pixel,
            None if binary && self.alphabet.join(self.alphabet.split(first)) == first => {
                self.alphabet.join([1 - self.alphabet.split(first)[0], 0, 0, 0])
            }
            None => self.spell(coder, [near[W], near[N], near[NW], near[NE]], actual, true),
        };
        for (place, check) in [large, small] {
            let memory = &mut self.memories[place];
            let again = memory.check == check && memory.value == pixel;
            *memory = Memory {
                value: pixel,
                check,
                streak: if again { (memory.streak + 1).min(3) } else { 0 },
            };
        }
        pixel
    }
}
