//! The second stage of the light model: a pixel that was not guessed, in a symbol or two a part.
//!
//! Most such pixels are smoothed edges, whose few colours recur although their neighbourhoods do
//! not. So the first part is coded, and then it usually names a colour that was seen before.

use super::Coded;
use crate::coding::guesser::Guessed;
use crate::coding::neighbours::{N, NE, NN, NW, W, WW};
use crate::coding::values::alphabet::{Alphabet, Parts};
use crate::coding::values::linear::{clamped_gradient, half_octaves};
use crate::coding::values::residual::{Prediction, Residuals};
use crate::entropy::{Coder, Counter, Distribution, digits};

/// The colours that are remembered for each first part.
const COMPLETIONS: usize = 4;
/// Below this activity, the error of a prediction is cheaper to code than the value.
const SMOOTH: i32 = 48;
/// Neighbours whose first parts span this much are taken for blends of two colours.
const EDGE: i32 = 8;

/// The last distinct pixels that had one first part, newest first.
#[derive(Clone, Copy, Default)]
struct Completions {
    pixels: [u64; COMPLETIONS],
    count: usize,
    /// Whether one of them was right, for the last two times.
    history: usize,
}

impl Completions {
    /// Puts a pixel first, which had the rank `found` or is new.
    #[inline(always)]
    fn promote(&mut self, found: Option<usize>, pixel: u64) {
        self.count = COMPLETIONS.min(self.count + usize::from(found.is_none()));
        for place in (0..found.unwrap_or(COMPLETIONS - 1)).rev() {
            self.pixels[place + 1] = self.pixels[place];
        }
        self.pixels[0] = pixel;
    }
}

pub(super) struct Sketcher {
    residuals: Residuals,
    /// For a first part's high digit, under two kinds of context, and for its low digit.
    high: [Vec<Distribution>; 2],
    low: [Distribution; 16],
    completions: Vec<Completions>,
    completed: [Counter; 16 * 4 * COMPLETIONS],
    /// Whether a completion was right, for the last four pixels.
    history: usize,
}

impl Sketcher {
    pub fn new() -> Self {
        Self {
            residuals: Residuals::new(),
            high: [vec![Distribution::even(); 256], vec![Distribution::even(); 256]],
            low: [Distribution::even(); 16],
            completions: vec![Completions::default(); 256],
            completed: [Counter::EVEN; 16 * 4 * COMPLETIONS],
            history: 0,
        }
    }

    /// Codes a pixel. It counts as new unless an earlier colour completed it.
    #[inline(never)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        guessed: &Guessed,
        actual: u64,
    ) -> Coded {
        let near: [Parts; 6] = alphabet.split_all(guessed.near());
        let (given, mut parts) = (alphabet.split(actual), [0; 4]);
        if alphabet.len() > 0 {
            parts[0] = self.first_part(coder, alphabet, &near, given[0]);
        }
        if alphabet.len() < 2 {
            return Coded { pixel: alphabet.join(parts), new: true };
        }
        let list = parts[0] as usize & 255;
        // Deeper samples share lists, and so few of their colours repeat that none is offered.
        let offered = if alphabet.range(0) > 256 { 0 } else { self.completions[list].count };
        let found = self.complete(coder, list, offered, guessed, actual);
        let pixel = match found {
            Some(rank) => self.completions[list].pixels[rank],
            None => self.later_parts(coder, alphabet, &near, parts, given),
        };
        self.completions[list].promote(found, pixel);
        Coded { pixel, new: found.is_none() }
    }

    /// Codes which, if any, of the first `offered` colours of a list is the pixel.
    #[inline(always)]
    fn complete(
        &mut self,
        coder: &mut impl Coder,
        list: usize,
        offered: usize,
        guessed: &Guessed,
        actual: u64,
    ) -> Option<usize> {
        let list = &mut self.completions[list];
        let found = list.pixels[..offered].iter().enumerate().position(|(rank, &pixel)| {
            let counter = &mut self.completed[(rank * 4 + list.history) * 16 + self.history];
            !guessed.wrong().contains(&pixel) && counter.code(coder, pixel == actual)
        });
        list.history = (2 * list.history + usize::from(found.is_some())) & 3;
        self.history = (2 * self.history + usize::from(found.is_some())) & 15;
        found
    }

    /// Codes all parts after the first, and returns the pixel.
    #[inline(always)]
    fn later_parts(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        near: &[Parts; 6],
        mut parts: Parts,
        given: Parts,
    ) -> u64 {
        let mut surprise = 0;
        for part in 1..alphabet.len() {
            let (range, (value, doubt)) = (alphabet.range(part), later_part(near, &parts, part));
            let (value, doubt) = (value.clamp(0, range - 1), half_octaves(doubt + 4 * surprise));
            let prediction = Prediction { part, range, value, upwards: true, doubt };
            parts[part] = self.residuals.code(coder, prediction, given[part]);
            surprise = (parts[part] - value).abs();
        }
        alphabet.join(parts)
    }

    /// Smooth areas are coded by their error; edges and lists of colours by the value's two digits.
    #[inline(always)]
    fn first_part(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        near: &[Parts; 6],
        actual: i32,
    ) -> i32 {
        let [w, n, nw, ne, ww, nn] =
            [near[W][0], near[N][0], near[NW][0], near[NE][0], near[WW][0], near[NN][0]];
        let range = alphabet.range(0);
        let activity = (w - nw).abs()
            + (n - nw).abs()
            + (n - ne).abs()
            + ((w - ww).abs() + (n - nn).abs()) / 2;
        if range > 256 || range > 16 && activity < SMOOTH && !alphabet.is_list() {
            let (value, doubt) = (clamped_gradient(w, n, nw), half_octaves(2 * activity));
            let prediction = Prediction { part: 0, range, value, upwards: true, doubt };
            return self.residuals.code(coder, prediction, actual);
        }
        let bits = digits(range as u32 - 1).max(4);
        let top = |value: i32, kept: u32| (value >> (bits - kept)) as usize;
        let [first, second] = &mut self.high;
        let gradient = (w + n - nw).clamp(0, range - 1);
        let (first, second) = (
            &mut first[top(w, 4) << 4 | top(n, 4)],
            &mut second[top(gradient, 4) << 4 | top(ne, 2) << 2 | top(n, 2)],
        );
        let high = first.code_with(second, coder, top(actual, 4));
        let low = if bits > 4 {
            self.low[high].code(coder, actual as usize & ((1 << (bits - 4)) - 1))
        } else {
            0
        };
        (((high << (bits - 4)) + low) as i32).min(range - 1)
    }
}

/// Predicts a later part, and says how doubtful that is.
///
/// Near an edge, pixels are blends of two colours, and so lie on a line through the neighbours
/// with the lowest and the highest first part. Elsewhere, parts change as the one before does.
#[inline(always)]
fn later_part(near: &[Parts; 6], pixel: &Parts, part: usize) -> (i32, i32) {
    let level = |index: usize| near[index][part] - near[index][part - 1];
    let (w, n, nw, ne) = (level(W), level(N), level(NW), level(NE));
    let doubt = (w - nw).abs() + (n - nw).abs() + (n - ne).abs();
    let extremes = (&near[W], &near[W]);
    let (low, high) = near[1..4].iter().fold(extremes, |(low, high), parts| {
        (if parts[0] < low[0] { parts } else { low }, if parts[0] > high[0] { parts } else { high })
    });
    let span = high[0] - low[0];
    if span < EDGE {
        return (
            clamped_gradient(w, n, nw) + pixel[part - 1],
            2 * doubt + (pixel[0] - low[0]).abs() / 8,
        );
    }
    let along = |first: i32| {
        low[part]
            + (i64::from(first - low[0]) * i64::from(high[part] - low[part]) / i64::from(span))
                .clamp(-65536, 65536) as i32
    };
    let off = |index: usize| (near[index][part] - along(near[index][0])).abs();
    (along(pixel[0]), 2 * (off(W) + off(N)) + doubt / 8)
}
