//! A pixel that was not guessed is spelt out, part by part and bit by bit from the top.
//!
//! Each bit mixes three views: bell curves around predictions, which suit smooth areas; where it
//! lies from each prediction, which learns sharper shapes; and contexts of exact values, which suit
//! recurring colours. Wrong guesses are ruled out for free.

use super::colours::Colours;
use super::forecast::{
    BELLS, FITTED, Forecast, Forecaster, GRADIENT, LINEAR, PREDICTIONS, Subject,
};
use super::proposals::Guess;
use super::scene::Scene;
use crate::Result;
use crate::coding::neighbours::{N, NE, NW, W};
use crate::coding::values::alphabet::{Alphabet, Parts};
use crate::coding::values::bell::Bell;
use crate::coding::values::linear::half_octaves;
use crate::coding::values::split::{Few, Split};
use crate::entropy::panel::{HINTS, Panel, Question, Temper};
use crate::entropy::{Coder, Context, digits, fold, hash};

/// Contexts that name exact values, and so share a cache line for four bits.
const EXACT: usize = 5;
/// Those, one for the guess that was not asked, and one for each prediction without a bell.
const CONTEXTS: usize = EXACT + 1 + PREDICTIONS - BELLS;
const TEMPER: Temper =
    Temper { direct: [2600, 2600, 2600, 0, 0, 0, 0], common_rate: 94, selected_rate: 450 };
/// The width of a bell where no error is expected, in 1/128. The mixer can sharpen it further.
const NARROWEST: i32 = 24;
/// A prediction that is off by no more than this, in eighths, counts as a hit.
const HIT: i32 = 30;

type Mixing = Panel<CONTEXTS, { CONTEXTS / 4 + 1 }>;

/// Codes the pixels that guessing missed.
pub(super) struct Speller {
    panel: Mixing,
    forecasters: Vec<Forecaster>,
    /// The running share of hits among the pixels that nothing proposed, of 2^16.
    hits: i32,
}

/// What is known when one part is coded.
struct Setting<'a> {
    part: usize,
    range: i32,
    exact: [u64; EXACT],
    forecast: &'a Forecast,
    /// This part of each wrong guess that agrees with the pixel's earlier parts.
    wrong: &'a [i32],
    /// Likewise of the best guess that was not asked, and how good that is.
    unasked: Option<i32>,
    promise: u32,
    last: bool,
}

/// The exact contexts of a first part: neighbours whole, and the top bits of several.
#[inline(always)]
fn first_contexts(of: &Subject<'_>) -> [u64; EXACT] {
    let cut =
        |value: i32, kept: u32| (value >> digits(of.range as u32 - 1).saturating_sub(kept)) as u64;
    let top = |index: usize, kept: u32| cut(of.colours.all[index][0], kept);
    [
        hash([0]),
        hash([1, of.scene.near[W]]),
        hash([2, of.scene.near[N]]),
        hash([3, top(W, 3), top(N, 3), top(NW, 2), top(NE, 2)]),
        hash([4, of.scene.near[NE]]),
    ]
}

/// The exact contexts of a later part, given a hash of all parts before it.
#[inline(always)]
fn later_contexts(of: &Subject<'_>, so_far: u64) -> [u64; EXACT] {
    let Subject { scene, colours, pixel, part, .. } = *of;
    [
        hash([0, so_far]),
        hash([1, so_far, scene.near[W]]),
        hash([2, so_far, scene.near[N]]),
        hash([3, part as u64, pixel[part - 1] as u64]),
        hash([4, part as u64, colours.all[W][part] as u64, colours.all[N][part] as u64]),
    ]
}

impl Setting<'_> {
    /// All contexts of one bit. `exact` are its exact ones, and `bells` their log-odds.
    #[inline(always)]
    fn question(
        &self,
        panel: &Mixing,
        split: &Split,
        exact: &[u64; EXACT],
        bells: [i16; BELLS],
    ) -> Question<CONTEXTS> {
        let (&Split { middle, level, .. }, forecast) = (split, self.forecast);
        // 1 or 2 for a value in the lower or the upper half, else 0.
        let side = |value: i32| {
            Some(((value - middle) >> level) + 2).filter(|side| (1..3).contains(side)).unwrap_or(0)
                as u32
        };
        let unasked = self.unasked.map_or(0, side);
        let named =
            |name: usize| Context::named(name as u32).bits(self.part as u32, 2).bits(level, 4);
        let mut keys = [named(0).bits(unasked, 2).bits(self.promise, 5).key(); CONTEXTS];
        keys[..EXACT].copy_from_slice(exact);
        for index in BELLS..PREDICTIONS {
            let (value, doubt) = (forecast.values[index], forecast.doubts[index] as u32 / 2);
            let distance = ((8 * middle - 4 - value) >> (level + 2)).clamp(-16, 15) + 16;
            keys[EXACT + 1 + index - BELLS] =
                named(index).bits(doubt, 5).bits(distance as u32, 5).key();
        }
        // Which of six predictions lie among the values that are left.
        let inside = [1, 2, 4, 5, 6, 7].into_iter().fold(Context::EMPTY, |all, index| {
            all.flag((((forecast.values[index] + 4) >> 3) ^ middle) >> (level + 1) == 0)
        });
        let noise = half_octaves(forecast.widths[LINEAR] >> 3).min(31);
        let excluded = ((256 * (split.wrong_below - split.wrong_above)) >> level.min(8)) as i16;
        let place =
            Context::EMPTY.low_bits(split.place(), 2).flag(unasked > 0).bits(level.min(7), 3);
        let experience = |index: usize| panel.experience(exact[index]);
        Question {
            keys,
            direct: [bells[0], bells[1], bells[2], excluded, 0, 0, 0],
            choices: [
                place.index(),
                2 * noise + usize::from(level < 2),
                inside.index(),
                16 * experience(0) + 4 * experience(1) + experience(2),
            ],
        }
    }
}

impl Speller {
    /// A model for pixels of so many parts, with 2^`bits` slots.
    pub fn new(cols: usize, parts: usize, bits: u32) -> Result<Self> {
        let forecasters = (0..parts).map(|_| Forecaster::new(cols)).collect::<Result<_>>()?;
        Ok(Self { panel: Panel::new(parts, bits, TEMPER)?, forecasters, hits: 0 })
    }

    /// How well its predictions have done lately, from 0 to 255.
    #[inline(always)]
    pub fn aim(&self) -> i32 {
        self.hits >> 8
    }

    /// Codes a pixel that is none of `wrong`, but may be the guess that was left `unasked`.
    #[inline(never)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        scene: &Scene,
        wrong: &[u64],
        unasked: Option<Guess>,
        actual: u64,
    ) -> u64 {
        let (colours, asked) = (&Colours::of(alphabet, scene), wrong.len());
        // A guess may be outside the alphabet.
        let inside =
            |guess: u64| Some(alphabet.split(guess)).filter(|&parts| alphabet.join(parts) == guess);
        let wrong = Few::of(wrong.iter().copied().filter_map(inside));
        let promise = unasked.as_ref().map_or(0, Guess::promise);
        let guessed = unasked.map(|guess| guess.pixel);
        let (unasked, actual) = (guessed.and_then(inside), alphabet.split(actual));
        let (mut pixel, mut so_far, mut forecast, mut hit) =
            ([0; 4], 0, Forecast::default(), false);
        for part in 0..alphabet.len() {
            let (range, follows) =
                (alphabet.range(part), part == 2 || part == 1 && alphabet.len() > 2);
            let subject = Subject { scene, colours, pixel: &pixel, part, range, follows, asked };
            self.forecasters[part].predict(&subject, &mut forecast);
            let agrees = |parts: &&Parts| (0..part).all(|earlier| parts[earlier] == pixel[earlier]);
            let rivals = Few::of(wrong.all().iter().filter(agrees).map(|parts| parts[part]));
            let unasked = unasked.as_ref().filter(agrees).map(|parts| parts[part]);
            let setting = Setting {
                part,
                range,
                exact: match part {
                    0 => first_contexts(&subject),
                    _ => later_contexts(&subject, so_far),
                },
                forecast: &forecast,
                wrong: rivals.all(),
                unasked,
                promise: if unasked.is_some() { promise } else { 0 },
                last: part + 1 == alphabet.len(),
            };
            pixel[part] = self.code_part(coder, &setting, actual[part]);
            self.forecasters[part].learn(&mut forecast, scene.col, part, pixel[part]);
            hit |= part == 0 && forecast.errors[LINEAR].min(forecast.errors[GRADIENT]) <= HIT;
            so_far = fold(so_far, pixel[part] as u64);
        }
        let pixel = alphabet.join(pixel);
        // Counting the pixels that a guess would have got would feed back on which are guessed.
        if guessed != Some(pixel) {
            self.hits += ((i32::from(hit) << 16) - self.hits) >> 6;
        }
        pixel
    }

    #[inline(always)]
    fn code_part(&mut self, coder: &mut impl Coder, setting: &Setting<'_>, actual: i32) -> i32 {
        let &Setting { part, range, forecast, mut wrong, .. } = setting;
        let bell = |index: usize| {
            Bell::new(forecast.values[index], forecast.widths[index] * 7 / 16 + NARROWEST, range)
        };
        let mut bells = [bell(0), bell(1), bell(2)];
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
            let odds = [
                bells[0].odds(split.middle),
                bells[1].odds(split.middle),
                bells[2].odds(split.middle),
            ];
            let forced = if setting.last { split.forced(range) } else { None };
            let upper = forced.unwrap_or_else(|| {
                let mut keys = lines;
                keys.iter_mut().for_each(|key| *key = self.panel.beside(*key, node));
                let hint = (i32::from(odds[LINEAR] + odds[FITTED]) >> 8) + HINTS as i32 / 2;
                let hint = hint.clamp(0, HINTS as i32 - 1) as usize;
                let ask = |panel: &Mixing| setting.question(panel, &split, &keys, odds);
                self.panel.glance(coder, actual >= split.middle, part, keys[0], hint, ask)
            });
            bells.iter_mut().for_each(|bell| bell.narrow(upper));
            low = if upper { split.middle } else { low };
            node = 2 * node + u64::from(upper);
        }
        low
    }
}
