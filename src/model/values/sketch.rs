//! The second stage of the light model: a pixel that was not guessed, in a symbol or two a part.

use super::alphabet::{Alphabet, Parts};
use super::guess::Guessed;
use super::linear::{clamped_gradient, half_octaves};
use super::residual::{Distribution, Residuals};
use crate::model::counter::{Counter, digits};
use crate::model::plane::{N, NE, NN, NW, W, WW};
use crate::model::range::Coder;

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

    /// Codes a pixel, and tells whether it is new: whether no earlier colour completed it.
    #[inline(never)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        guessed: &Guessed,
        actual: u64,
    ) -> (u64, bool) {
        let near: [Parts; 6] = alphabet.split_all(&guessed.near);
        let (given, mut pixel) = (alphabet.split(actual), [0; 4]);
        if alphabet.len() > 0 {
            pixel[0] = self.first_part(coder, alphabet, &near, given[0]);
        }
        if alphabet.len() < 2 {
            return (alphabet.join(pixel), true);
        }
        let list = &mut self.completions[pixel[0] as usize & 255];
        let mut found = None;
        // Deeper samples share lists, and so few of their colours repeat that the lists are left alone.
        for (rank, &whole) in
            list.pixels[..if alphabet.range(0) > 256 { 0 } else { list.count }].iter().enumerate()
        {
            let counter = &mut self.completed[(rank * 4 + list.history) * 16 + self.history];
            if !guessed.wrong().contains(&whole) && counter.code(coder, whole == actual) {
                found = Some((rank, whole));
                break;
            }
        }
        list.history = (2 * list.history + usize::from(found.is_some())) & 3;
        self.history = (2 * self.history + usize::from(found.is_some())) & 15;
        let (rank, whole) = found.unwrap_or_else(|| {
            let mut surprise = 0;
            for part in 1..alphabet.len() {
                let range = alphabet.range(part);
                let (predicted, doubt) = later_part(&near, &pixel, part);
                let (predicted, context) =
                    (predicted.clamp(0, range - 1), half_octaves(doubt + 4 * surprise));
                pixel[part] = self.residuals.code(
                    coder,
                    (part, context),
                    (predicted, true, range),
                    given[part],
                );
                surprise = (pixel[part] - predicted).abs();
            }
            list.count = COMPLETIONS.min(list.count + 1);
            (COMPLETIONS - 1, alphabet.join(pixel))
        });
        for place in (0..rank).rev() {
            list.pixels[place + 1] = list.pixels[place];
        }
        list.pixels[0] = whole;
        (whole, found.is_none())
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
            let prediction = (clamped_gradient(w, n, nw), true, range);
            return self.residuals.code(coder, (0, half_octaves(2 * activity)), prediction, actual);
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
