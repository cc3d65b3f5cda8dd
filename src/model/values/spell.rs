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
const EXACT: usize = 6;
/// The width of the bell where no error is expected, in 1/128. The mixer can sharpen it further.
const NARROWEST: i32 = 32;

/// The mass of a bell curve's tail beyond `index / 32` widths: it falls as the third power.
static TAIL: [u32; 2048] = {
    let mut table = [0; 2048];
    let mut u = 0;
    while u < 2048 {
        table[u] = ((1u64 << 44) / (32768 + u as u64 * (1024 + u as u64 * (32 + u as u64)))) as u32;
        u += 1;
    }
    table
};

/// A bell curve over the values of a part, narrowed as bits are coded.
struct Bell {
    /// In eighths.
    centre: i32,
    /// 2^25 over the width, which is in 1/128.
    sharpness: i64,
    /// The mass below each end of the interval that is left.
    ends: [i64; 2],
    middle: i64,
}

impl Bell {
    fn new(centre: i32, width: i32, range: i32) -> Self {
        let mut bell =
            Self { centre, sharpness: ((1 << 25) / width).into(), ends: [0; 2], middle: 0 };
        bell.ends = [bell.below(0), bell.below(range)];
        bell
    }

    /// The mass of the values below `value`, plus a constant. Each value has at least some.
    #[inline(always)]
    fn below(&self, value: i32) -> i64 {
        let from_centre = i64::from((value << FRACTION) - 4 - self.centre);
        let tail = TAIL[((from_centre.abs() * self.sharpness) >> 16).min(2047) as usize];
        from_centre.signum() * ((1 << 29) - i64::from(tail)) + (i64::from(value) << 9)
    }

    /// The log-odds that the value is `middle` or more.
    #[inline(always)]
    fn odds(&mut self, middle: i32) -> i16 {
        self.middle = self.below(middle);
        stretch(
            ((self.ends[1] - self.middle) as u64 * 65535 / (self.ends[1] - self.ends[0]) as u64)
                as u16,
        )
    }

    #[inline(always)]
    fn narrow(&mut self, upper: bool) {
        self.ends[usize::from(!upper)] = self.middle;
    }
}

/// Codes the pixels that guessing missed.
pub(super) struct Speller {
    net: Net,
    linear: Linear,
    errors: Errors,
}

/// What is known when one part is coded.
struct Setting<'a> {
    part: usize,
    range: i32,
    exact: [u64; EXACT],
    /// The linear prediction in eighths, and the error to expect of it.
    linear: (i32, i32),
    /// The prediction by the gradient, and how busy the neighbourhood is.
    simple: i32,
    activity: i32,
    /// This part of each wrong guess that agrees with the pixel's earlier parts.
    wrong: &'a [i32],
    last: bool,
}

/// The exact contexts of a first part: neighbours whole, and the top bits of several.
#[inline(always)]
fn first_contexts(guessed: &Guessed, near: &[Parts; OWN], range: i32) -> [u64; EXACT] {
    let top = |index: usize, kept: u32| {
        (near[index][0] >> digits(range as u32 - 1).saturating_sub(kept)) as u64
    };
    [
        hash([0]),
        hash([1, guessed.near[W]]),
        hash([2, guessed.near[N]]),
        hash([3, top(W, 3), top(N, 3), top(NW, 2), top(NE, 2)]),
        hash([4, top(N, 4), top(NN, 2), top(W, 2), top(WW, 2)]),
        hash([5, (0..OWN).fold(0, |all, index| all << 2 | top(index, 2))]),
    ]
}

/// The exact contexts of a later part, given the part before it and a hash of all before it.
#[inline(always)]
fn later_contexts(
    guessed: &Guessed,
    near: &[Parts; OWN],
    (part, before, so_far): (usize, i32, u64),
    linear: i32,
) -> [u64; EXACT] {
    let shifted = |index: usize| (near[index][part] - near[index][part - 1] + before) as u64;
    [
        hash([0, so_far]),
        hash([1, so_far, guessed.near[W]]),
        hash([2, so_far, guessed.near[N]]),
        hash([3, part as u64, shifted(W), shifted(N)]),
        hash([4, part as u64, before as u64]),
        hash([5, part as u64, (linear >> FRACTION) as u64]),
    ]
}

impl Speller {
    pub fn new(cols: usize, count: usize, parts: usize) -> Result<Self> {
        let shape = Shape { contexts: EXACT + 1, direct: 1, groups: 4, sets: 4 * 96, rate: 7 };
        let bits = digits(count as u32) + digits(parts as u32);
        Ok(Self {
            net: Net::new(shape, (bits + 3).clamp(12, 20))?,
            linear: Linear::new(),
            errors: Errors::new(cols)?,
        })
    }

    /// Codes a pixel in column `col`.
    #[inline(never)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        (guessed, col): (&Guessed, usize),
        actual: u64,
    ) -> u64 {
        let near: [Parts; OWN] = alphabet.split_all(&guessed.near);
        let (mut wrong, mut count) = ([[0; 4]; MAX_GUESSES], 0);
        for &guess in guessed.wrong() {
            // The 0 that stands for a pixel outside the matrix may be outside the alphabet too.
            wrong[count] = alphabet.split(guess);
            count += usize::from(alphabet.join(wrong[count]) == guess);
        }
        let wrong = &wrong[..count];
        let actual = alphabet.split(actual);
        let (mut pixel, mut errors, mut so_far, mut surprise) = ([0; 4], [0; 4], 0, 0);
        for part in 0..alphabet.len() {
            let range = alphabet.range(part);
            let at = |index: usize| near[index][part];
            let linear = self.linear.predict(part, &near, &pixel, range);
            let gradient = clamped_gradient(at(W), at(N), at(NW));
            let simple = (gradient + surprise).clamp(0, range - 1);
            let activity = (at(W) - at(NW)).abs() + (at(N) - at(NW)).abs() + (at(N) - at(NE)).abs();
            let exact = match part {
                0 => first_contexts(guessed, &near, range),
                _ => later_contexts(guessed, &near, (part, pixel[part - 1], so_far), linear),
            };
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
                activity: if part == 0 { activity } else { surprise.abs() + activity / 4 },
                wrong: &rivals[..count],
                last: part + 1 == alphabet.len(),
            };
            let value = self.code_part(coder, &setting, actual[part]);
            let error = (value << FRACTION) - linear;
            self.linear.learn(part, error);
            (pixel[part], errors[part]) = (value, error.abs());
            surprise = value - gradient;
            so_far = fold(so_far, value as u64);
        }
        self.errors.record(col, errors);
        alphabet.join(pixel)
    }

    #[inline(always)]
    fn code_part(&mut self, coder: &mut impl Coder, setting: &Setting<'_>, actual: i32) -> i32 {
        let &Setting { part, range, linear: (linear, expected), simple, activity, .. } = setting;
        let mut bell = Bell::new(linear, expected * 5 / 8 + NARROWEST, range);
        let (noise, activity) = (half_octaves(expected >> 3).min(31), half_octaves(activity) / 2);
        let (mut low, mut node, mut lines) = (0, 16, [0; EXACT]);
        let mut rivals = setting.wrong;
        for level in (0..digits(range as u32 - 1)).rev() {
            if node >= 16 {
                let prefix = u64::from(level) << 16 | low as u64;
                lines
                    .iter_mut()
                    .zip(setting.exact)
                    .for_each(|(line, exact)| *line = fold(exact, prefix));
                node = 1;
            }
            let middle = low + (1 << level);
            if middle >= range {
                node *= 2;
                continue;
            }
            let (mut lower, mut upper) = (0, 0);
            for &rival in rivals {
                lower += i32::from(rival >> level == low >> level);
                upper += i32::from(rival >> level == middle >> level);
            }
            if lower + upper == 0 {
                rivals = &[];
            }
            let direct = [bell.odds(middle)];
            let bit = if setting.last
                && (lower >= 1 << level || upper >= (range - middle).min(1 << level))
            {
                lower >= 1 << level
            } else {
                let place =
                    (level as usize) << 2 | usize::from(lower > 0) | usize::from(upper > 0) << 1;
                // How far the split lies from the simple prediction, in quarters of a half.
                let away = (((middle - simple) * 8 - 4) >> level.max(1)).clamp(-24, 24) + 24;
                let mut keys = [fold(
                    0,
                    ((away as usize * 32 + activity) * 64 + place) as u64 * 4 + part as u64,
                ); EXACT + 1];
                keys.iter_mut()
                    .zip(lines)
                    .for_each(|(key, line)| *key = self.net.beside(line, node));
                let sets = [part * 96 + place, part * 96 + 64 + noise];
                self.net.mix(
                    coder,
                    actual >= middle,
                    Question { group: part, keys: &keys, direct, sets },
                )
            };
            bell.narrow(bit);
            low = if bit { middle } else { low };
            node = 2 * node + u64::from(bit);
        }
        low
    }
}
