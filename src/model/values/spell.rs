//! The second stage of the mixing models: a pixel that was not guessed is spelt out, part by part
//! and bit by bit from the top.

use super::alphabet::{Alphabet, Parts};
use super::guess::{Guessed, MAX_GUESSES};
use super::linear::{Errors, FRACTION, Linear, OWN, clamped_gradient, half_octaves};
use crate::Result;
use crate::model::counter::{digits, fold, hash};
use crate::model::logistic::stretch;
use crate::model::net::{Net, Question, Shape};
use crate::model::plane::{N, NE, NN, NW, W, WW};
use crate::model::range::Coder;

/// Contexts that name exact values, and so share a cache line for four bits.
const EXACT: usize = 5;
const EXACT_FULL: usize = 13;

/// A bell curve over the values of a part, narrowed as bits are coded.
struct Bell {
    /// In eighths.
    centre: i32,
    /// 2^24 over the width, which is in 1/128.
    sharpness: i64,
    /// The mass below each end of the interval that is left.
    ends: [i64; 2],
    middle: i64,
}

impl Bell {
    fn new(centre: i32, width: i32, range: i32) -> Self {
        let mut bell =
            Self { centre, sharpness: (1 << 28) / i64::from(width), ends: [0; 2], middle: 0 };
        bell.ends = [bell.below(0), bell.below(range)];
        bell
    }

    /// The mass of the values below `value`, plus a constant. Tails fall as the third power.
    #[inline(always)]
    fn below(&self, value: i32) -> i64 {
        let from_centre = i64::from((value << FRACTION) - 4 - self.centre);
        let u = ((from_centre.abs() * self.sharpness) >> 16).min(1 << 16);
        let tail = (1 << 62) / ((1 << 24) + u * ((1 << 16) + u * (256 + u)));
        from_centre.signum() * ((1 << 38) - tail) + (i64::from(value) << 16)
    }

    /// The log-odds that the value is `middle` or more.
    #[inline(always)]
    fn odds(&mut self, middle: i32) -> i16 {
        self.middle = self.below(middle);
        stretch(((self.ends[1] - self.middle) * 65535 / (self.ends[1] - self.ends[0])) as u16)
    }

    #[inline(always)]
    fn narrow(&mut self, upper: bool) {
        self.ends[usize::from(!upper)] = self.middle;
    }
}

/// Codes the pixels that guessing missed. `FULL` adds contexts.
pub(super) struct Speller<const FULL: bool> {
    net: Net,
    linear: Linear,
    errors: Errors,
}

/// What is known when one part is coded.
struct Setting<'a> {
    part: usize,
    range: i32,
    exact: [u64; EXACT_FULL],
    /// The linear prediction in eighths, and the error to expect of it.
    linear: (i32, i32),
    /// Simple predictions: by the gradient, and by the trail.
    simple: [i32; 2],
    activity: i32,
    /// This part of each wrong guess that agrees with the pixel's earlier parts.
    wrong: &'a [i32],
    last: bool,
}

impl<const FULL: bool> Speller<FULL> {
    pub fn new(cols: usize, count: usize, parts: usize) -> Result<Self> {
        let contexts = if FULL { EXACT_FULL + 4 } else { EXACT + 1 };
        let shape = Shape { contexts, direct: 2, groups: 4, sets: 4 * (64 + 32 + 32), rate: 3 };
        let bits = digits(count as u32) + digits(parts as u32);
        Ok(Self {
            net: Net::new(
                shape,
                if FULL { (bits + 6).clamp(12, 24) } else { (bits + 3).clamp(12, 21) },
            )?,
            linear: Linear::new(),
            errors: Errors::new(cols)?,
        })
    }

    /// Notes that the pixel in this column was guessed.
    #[inline(always)]
    pub fn skip(&mut self, col: usize) {
        if 0 == 1 {
            self.errors.record(col, [0; 4]);
        }
    }

    /// Codes a pixel in column `col`. `tracked` is the trail's pixel with its W and N.
    #[inline(never)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        (guessed, tracked, col): (&Guessed, [u64; 3], usize),
        actual: u64,
    ) -> u64 {
        let near: [Parts; OWN] = std::array::from_fn(|index| alphabet.split(guessed.near[index]));
        let there = tracked.map(|pixel| alphabet.split(pixel));
        let (mut wrong, mut count) = ([[0; 4]; MAX_GUESSES], 0);
        for &guess in guessed.wrong() {
            // The 0 that stands for a pixel outside the matrix may be outside the alphabet too.
            wrong[count] = alphabet.split(guess);
            count += usize::from(alphabet.join(wrong[count]) == guess);
        }
        let wrong = &wrong[..count];
        let actual = alphabet.split(actual);
        let (mut pixel, mut errors, mut so_far, mut surprise) = ([0; 4], [0; 4], 0, [0; 2]);
        for part in 0..alphabet.len() {
            let range = alphabet.range(part);
            let at = |index: usize| near[index][part];
            let linear = self.linear.predict(part, &near, &pixel, range);
            let gradient = clamped_gradient(at(W), at(N), at(NW));
            let copied = there[0][part] + (at(W) - there[1][part] + at(N) - there[2][part]) / 2;
            let simple =
                [gradient + surprise[0], copied + surprise[1]].map(|v| v.clamp(0, range - 1));
            let activity = (at(W) - at(NW)).abs() + (at(N) - at(NW)).abs() + (at(N) - at(NE)).abs();
            let coarse = |index: usize, kept: u32| {
                (at(index) >> digits(range as u32 - 1).saturating_sub(kept)) as u64
            };
            let before = if part > 0 { pixel[part - 1] } else { 0 };
            let shifted = |index: usize| {
                (at(index) + before - if part > 0 { near[index][part - 1] } else { 0 }) as u64
            };
            let mut exact = [0; EXACT_FULL];
            exact[..EXACT].copy_from_slice(&[
                hash([0, so_far]),
                hash([1, so_far, guessed.near[W]]),
                hash([2, so_far, guessed.near[N]]),
                match part {
                    0 => hash([3, coarse(W, 3), coarse(N, 3), coarse(NW, 2), coarse(NE, 2)]),
                    _ => hash([3, part as u64, shifted(W), shifted(N)]),
                },
                match part {
                    0 => hash([4, guessed.hashes[4]]),
                    _ => hash([4, part as u64, before as u64]),
                },
            ]);
            if FULL {
                exact[EXACT..].copy_from_slice(&[
                    hash([5, so_far, guessed.hashes[3]]),
                    hash([6, so_far, tracked[0]]),
                    hash([7, so_far, guessed.near[NE]]),
                    hash([8, so_far, guessed.near[NW]]),
                    hash([9, part as u64, simple[0] as u64]),
                    hash([10, so_far, coarse(W, 4), coarse(WW, 3), coarse(N, 2)]),
                    hash([11, so_far, coarse(N, 4), coarse(NN, 3), coarse(W, 2)]),
                    hash([
                        12,
                        so_far,
                        (0..10).fold(0, |all, index| {
                            all << 2 | coarse(index, 1 + u32::from(index < 4))
                        }),
                    ]),
                ]);
            }
            let mut rivals = [0; MAX_GUESSES];
            let mut count = 0;
            for parts in wrong.iter().filter(|parts| (0..part).all(|p| parts[p] == pixel[p])) {
                rivals[count] = parts[part];
                count += 1;
            }
            let setting = Setting {
                part,
                range,
                exact,
                linear: (linear, self.errors.expected(col, part, &errors)),
                simple,
                activity: if part == 0 { activity } else { surprise[0].abs() + activity / 4 },
                wrong: &rivals[..count],
                last: part + 1 == alphabet.len(),
            };
            let value = self.code_part(coder, &setting, actual[part]);
            let error = (value << FRACTION) - linear;
            self.linear.learn(part, error);
            (pixel[part], errors[part]) = (value, error.abs());
            surprise = [value - gradient, value - copied];
            so_far = fold(so_far, value as u64);
        }
        self.errors.record(col, errors);
        alphabet.join(pixel)
    }

    #[inline(always)]
    fn code_part(&mut self, coder: &mut impl Coder, setting: &Setting<'_>, actual: i32) -> i32 {
        let &Setting { part, range, linear: (linear, expected), simple, activity, .. } = setting;
        let mut bells = [
            Bell::new(linear, expected * 28 / 16 + 16, range),
            Bell::new(simple[0] << FRACTION, activity * 32 + 64, range),
        ];
        let (noise, activity) =
            (half_octaves(expected >> 3).min(31), half_octaves(activity).min(31));
        let bits = digits(range as u32 - 1);
        let (mut low, mut node) = (0, 16);
        let (mut lines, mut keys) = ([0; EXACT_FULL], [0; EXACT_FULL + 4]);
        let exact = if FULL { EXACT_FULL } else { EXACT };
        for level in (0..bits).rev() {
            if node >= 16 {
                let prefix = u64::from(level) << 16 | low as u64;
                lines
                    .iter_mut()
                    .zip(&setting.exact[..exact])
                    .for_each(|(key, &e)| *key = fold(e, prefix));
                node = 1;
            }
            let middle = low + (1 << level);
            if middle >= range {
                node *= 2;
                continue;
            }
            let end = (middle + (1 << level)).min(range);
            let rivals = |from: i32, to: i32| {
                setting
                    .wrong
                    .iter()
                    .map(|&value| i32::from(from <= value && value < to))
                    .sum::<i32>()
            };
            let (lower, upper) = (rivals(low, middle), rivals(middle, end));
            let direct = bells.each_mut().map(|bell| bell.odds(middle));
            let bit = if setting.last && (lower >= middle - low || upper >= end - middle) {
                lower >= middle - low
            } else {
                let rivalry = u64::from(lower > 0) | u64::from(upper > 0) << 1;
                let place = (part as u64) << 8 | u64::from(level) << 2 | rivalry;
                // How far the split lies from a prediction: exactly if near, else roughly.
                let away = |eighths: i32| {
                    (((middle << FRACTION) - 4 - eighths) >> level.max(1)).clamp(-24, 24) as u64
                };
                keys.iter_mut()
                    .zip(&lines[..exact])
                    .for_each(|(key, &line)| *key = self.net.beside(line, node));
                keys[exact] = hash([20, place, away(simple[0] << FRACTION), activity as u64 / 2]);
                let base = part * 128;
                let sets = [base + (place & 63) as usize, base + 64 + noise, base + 96 + activity];
                let (bit, group) = (actual >= middle, part);
                if FULL {
                    keys[exact + 1] = hash([21, place, away(linear), noise as u64]);
                    keys[exact + 2] = hash([22, place, away(simple[1] << FRACTION)]);
                    keys[exact + 3] =
                        hash([23, place, away(linear) >> 1, away(simple[0] << FRACTION) >> 1]);
                    self.net.mix(coder, bit, Question { group, keys: &keys, direct, sets })
                } else {
                    let keys: &[u64; EXACT + 1] = &std::array::from_fn(|index| keys[index]);
                    self.net.mix(coder, bit, Question { group, keys, direct, sets })
                }
            };
            bells.iter_mut().for_each(|bell| bell.narrow(bit));
            low = if bit { middle } else { low };
            node = 2 * node + u64::from(bit);
        }
        low
    }
}
