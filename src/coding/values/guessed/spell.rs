//! The second stage of the full model: a pixel that was not guessed is spelt out, part by part and
//! bit by bit from the top.
//!
//! Each bit mixes two views: a bell curve around a linear prediction, which suits smooth areas, and
//! contexts of exact values, which suit recurring colours. Wrong guesses are ruled out for free.

use crate::Result;
use crate::coding::Extent;
use crate::coding::guesser::Guessed;
use crate::coding::neighbours::{N, NE, NN, NW, W, WW};
use crate::coding::values::alphabet::{Alphabet, Parts};
use crate::coding::values::bell::Bell;
use crate::coding::values::linear::{
    Errors, FRACTION, Linear, OWN, clamped_gradient, half_octaves,
};
use crate::coding::values::split::{Few, Split};
use crate::entropy::net::{Net, Question, Shape};
use crate::entropy::{Coder, Context, digits, fold, hash};

/// Contexts that name exact values, and so share a cache line for four bits.
const EXACT: usize = 6;
/// The width of the bell where no error is expected, in 1/128. The mixer can sharpen it further.
const NARROWEST: i32 = 32;
/// Each part has this many weight sets: one for each place of a bit, then one for each noise.
const PLACES: usize = 64;
const SETS: usize = PLACES + 32;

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
    linear: i32,
    expected: i32,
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
        hash([1, guessed.near()[W]]),
        hash([2, guessed.near()[N]]),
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
    part: usize,
    before: i32,
    so_far: u64,
    linear: i32,
) -> [u64; EXACT] {
    let shifted = |index: usize| (near[index][part] - near[index][part - 1] + before) as u64;
    [
        hash([0, so_far]),
        hash([1, so_far, guessed.near()[W]]),
        hash([2, so_far, guessed.near()[N]]),
        hash([3, part as u64, shifted(W), shifted(N)]),
        hash([4, part as u64, before as u64]),
        hash([5, part as u64, (linear >> FRACTION) as u64]),
    ]
}

impl Speller {
    /// A model for pixels of so many parts.
    pub fn new(extent: Extent, parts: usize) -> Result<Self> {
        let shape = Shape { contexts: EXACT + 1, direct: 1, groups: 4, sets: 4 * SETS, rate: 7 };
        let bits = digits(extent.count as u32) + digits(parts as u32);
        Ok(Self {
            net: Net::new(shape, (bits + 3).clamp(12, 20))?,
            linear: Linear::new(),
            errors: Errors::new(extent.cols)?,
        })
    }

    /// Codes a pixel in column `col`.
    #[inline(never)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        guessed: &Guessed,
        col: usize,
        actual: u64,
    ) -> u64 {
        let near: [Parts; OWN] = alphabet.split_all(guessed.near());
        // The 0 that stands for a pixel outside the matrix may be outside the alphabet too.
        let wrong = Few::of(guessed.wrong().iter().filter_map(|&guess| {
            Some(alphabet.split(guess)).filter(|&parts| alphabet.join(parts) == guess)
        }));
        let actual = alphabet.split(actual);
        let (mut pixel, mut errors, mut so_far, mut surprise) = ([0; 4], [0; 4], 0, 0);
        for part in 0..alphabet.len() {
            let range = alphabet.range(part);
            let [w, n, nw, ne] = [near[W][part], near[N][part], near[NW][part], near[NE][part]];
            let linear = self.linear.predict(part, &near, &pixel, range);
            let gradient = clamped_gradient(w, n, nw);
            let activity = (w - nw).abs() + (n - nw).abs() + (n - ne).abs();
            let agrees = |parts: &&Parts| (0..part).all(|earlier| parts[earlier] == pixel[earlier]);
            let rivals = Few::of(wrong.all().iter().filter(agrees).map(|parts| parts[part]));
            let setting = Setting {
                part,
                range,
                exact: match part {
                    0 => first_contexts(guessed, &near, range),
                    _ => later_contexts(guessed, &near, part, pixel[part - 1], so_far, linear),
                },
                linear,
                expected: self.errors.expected(col, part, &errors),
                simple: (gradient + surprise).clamp(0, range - 1),
                activity: if part == 0 { activity } else { surprise.abs() + activity / 4 },
                wrong: rivals.all(),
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
        let &Setting { part, range, expected, mut wrong, .. } = setting;
        let mut bell = Bell::new(setting.linear, expected * 5 / 8 + NARROWEST, range);
        let noise = half_octaves(expected >> 3).min(31);
        let activity = half_octaves(setting.activity) as u32 / 2;
        // Four bits share a cache line for each context: `node` is the way through them so far.
        let (mut low, mut node, mut lines) = (0, 16, [0; EXACT]);
        for level in (0..digits(range as u32 - 1)).rev() {
            if node >= 16 {
                let prefix = u64::from(level) << 16 | low as u64;
                lines = std::array::from_fn(|index| fold(setting.exact[index], prefix));
                node = 1;
            }
            if low + (1 << level) >= range {
                node *= 2;
                continue;
            }
            let split = Split::new(low, level, wrong);
            if split.wrong_below + split.wrong_above == 0 {
                wrong = &[];
            }
            let direct = [bell.odds(split.middle)];
            let forced = if setting.last { split.forced(range) } else { None };
            let upper = forced.unwrap_or_else(|| {
                let by_gradient = Context::EMPTY
                    .bits(part as u32, 2)
                    .bits(split.place(), 6)
                    .bits(activity, 5)
                    .bits(split.distance_from(setting.simple), 6);
                let mut keys = [by_gradient.key(); EXACT + 1];
                for (key, line) in keys.iter_mut().zip(lines) {
                    *key = self.net.beside(line, node);
                }
                let sets = [part * SETS + split.place() as usize, part * SETS + PLACES + noise];
                let question = Question { group: part, keys: &keys, direct, sets };
                self.net.mix(coder, actual >= split.middle, question)
            });
            bell.narrow(upper);
            low = if upper { split.middle } else { low };
            node = 2 * node + u64::from(upper);
        }
        low
    }
}
