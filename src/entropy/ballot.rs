//! Logistic regression on whole symbols: each context adds a score to every one of 8 or 16.
//!
//! It is to [`Votes`](super::Votes) what a symbol is to a bit. All symbols are scored and corrected
//! in one or two vector operations, so a further context costs a few instructions, and one step of
//! the range coder replaces three or four that would each mispredict a branch.

use wide::{i16x8, u16x8};

use super::Coder;
use super::coder::SYMBOL_BITS;
use super::lanes::{greatest, moved_up};

/// A value for each of 8 V symbols.
pub(crate) type Lanes<const V: usize> = [i16x8; V];

/// A probability of 1.
const WHOLE: i16 = i16::MAX;
/// Scores are log-odds in 1/1024. A symbol this far behind the best has no weight.
const HOPELESS: i16 = 16383;
/// Nothing is learnt from a smaller miss than this, which spares most updates.
const SMALL_MISS: i32 = 96;

/// How fast scores move, in 1/4096 of their error: at first, and in the end.
#[derive(Clone, Copy)]
pub(crate) struct Rates {
    pub first: i32,
    pub last: i32,
    /// Contexts that seldom recur move 2^this times as fast.
    pub boost: u32,
}

/// The rate has come half the way after this many corrections. It is set anew after each `BATCH`.
const HALF_LIFE: i32 = 256;
const BATCH: i32 = 64;

/// The odds of the symbols of one decision.
struct Odds<const V: usize> {
    starts: [i16; 16],
    /// The probability that each symbol has.
    shares: Lanes<V>,
}

impl<const V: usize> Odds<V> {
    /// The odds under these scores. A symbol that is `barred` keeps only the least probability.
    #[inline(always)]
    fn new(scores: Lanes<V>, barred: Lanes<V>) -> Self {
        let lowest = i16x8::splat(i16::MIN);
        let scores: Lanes<V> =
            std::array::from_fn(|part| barred[part].bitselect(lowest, scores[part]));
        let best = greatest(scores.into_iter().fold(lowest, i16x8::max));
        // (1 - x / 16)^16 stands in for e^-x.
        let weights = scores.map(|score| {
            let behind = best.saturating_sub(score).min(i16x8::splat(HOPELESS));
            let base = !(behind << 2u32).cast_unsigned();
            (0..4).fold(base, |power, _| power.mul_keep_high(power)) >> (2 + V as u32)
        });
        let (mut below, mut total) = ([u16x8::ZERO; V], 0);
        for part in 0..V {
            let weights = weights[part];
            let sums = running_sums(weights) + u16x8::splat(total);
            (below[part], total) = (sums - weights, sums.to_array()[7]);
        }
        let shift = (total | 1).leading_zeros();
        let spread = (1 << SYMBOL_BITS) - 8 * V as u32;
        let scale = u16x8::splat(((spread << 16) / (u32::from(total | 1) << shift)) as u16);
        let scaled = |lanes: u16x8| (lanes << shift).mul_keep_high(scale).cast_signed();
        let mut starts = [WHOLE; 16];
        for (part, starts) in starts.as_chunks_mut::<8>().0[..V].iter_mut().enumerate() {
            *starts = (scaled(below[part]) + numbers(part)).to_array();
        }
        Self { starts, shares: weights.map(scaled) }
    }

    /// How far the odds were from `symbol`.
    #[inline(always)]
    fn miss(&self, symbol: usize) -> i32 {
        let end = self.starts.get(symbol + 1).copied().unwrap_or(WHOLE);
        i32::from(WHOLE) - i32::from(end - self.starts[symbol & 15])
    }

    /// How far each share was from 1 for `symbol`, and from 0 for the others.
    #[inline(always)]
    fn errors(&self, symbol: usize) -> Lanes<V> {
        let right = |part| numbers(part).simd_eq(i16x8::splat(symbol as i16)) & i16x8::splat(WHOLE);
        std::array::from_fn(|part| right(part) - self.shares[part])
    }
}

#[inline(always)]
fn running_sums(lanes: u16x8) -> u16x8 {
    let pairs = lanes + moved_up::<1>(lanes);
    let fours = pairs + moved_up::<2>(pairs);
    fours + moved_up::<4>(fours)
}

/// The numbers of the symbols in one vector.
#[inline(always)]
pub(crate) fn numbers(part: usize) -> i16x8 {
    i16x8::from([0, 1, 2, 3, 4, 5, 6, 7]) + i16x8::splat(8 * part as i16)
}

/// The place in [`Ballots`] where the scores of a context's symbols start.
pub(crate) type Seat = u16;

/// The length of a row of [`Ballots`] that has 2^`bits` seats.
pub(crate) const fn row_of(bits: u32) -> usize {
    (1 << bits) + 16
}

/// Two rows of `LEN` scores: one for common contexts, and one for contexts that seldom recur and so
/// may learn faster. Of the seats of a decision, the first `COMMON` are in the first row.
///
/// Seats may overlap. A context that shifts its seat by a predicted value thus learns one curve
/// around the prediction, whatever that is.
pub(crate) struct Ballots<const LEN: usize, const COMMON: usize> {
    scores: Box<[[i16; LEN]; 2]>,
    rates: Rates,
    rate: i16x8,
    corrections: i32,
}

impl<const LEN: usize, const COMMON: usize> Ballots<LEN, COMMON> {
    pub fn new(rates: Rates) -> Self {
        let scores = vec![[0; LEN]; 2].try_into().expect("the vector has the length of the array");
        let rate = i16x8::splat(rates.first as i16);
        Self { scores, rates, rate, corrections: 0 }
    }

    /// Codes a symbol by the scores at some seats, and learns it. The `barred` are not expected.
    #[inline(always)]
    pub fn code<const V: usize, const K: usize>(
        &mut self,
        coder: &mut impl Coder,
        seats: [Seat; K],
        barred: Lanes<V>,
        symbol: usize,
    ) -> usize {
        let odds = Odds::new(self.tally(seats), barred);
        let symbol = coder.symbol(symbol, &odds.starts).min(8 * V - 1);
        if odds.miss(symbol) >= SMALL_MISS {
            self.learn(seats, odds.errors(symbol));
        }
        symbol
    }

    #[inline(always)]
    fn tally<const V: usize, const K: usize>(&self, seats: [Seat; K]) -> Lanes<V> {
        let mut sums = [i16x8::ZERO; V];
        for (index, seat) in seats.into_iter().enumerate() {
            let (row, seat) = (usize::from(index >= COMMON), usize::from(seat) % (LEN - 16));
            for (sum, &scores) in
                sums.iter_mut().zip(self.scores[row][seat..seat + 8 * V].as_chunks::<8>().0)
            {
                *sum = sum.saturating_add(scores.into());
            }
        }
        sums
    }

    #[inline(always)]
    fn learn<const V: usize, const K: usize>(&mut self, seats: [Seat; K], errors: Lanes<V>) {
        let rows = &mut *self.scores;
        let mut changes =
            errors.map(|error| (error.mul_keep_high(self.rate) + i16x8::splat(1)) >> 1u32);
        for (index, seat) in seats.into_iter().enumerate() {
            let (row, seat) = (usize::from(index >= COMMON), usize::from(seat) % (LEN - 16));
            if index == COMMON {
                changes = changes.map(|change| change << self.rates.boost);
            }
            for (scores, change) in
                rows[row][seat..seat + 8 * V].as_chunks_mut::<8>().0.iter_mut().zip(changes)
            {
                *scores = i16x8::from(*scores).saturating_add(change).to_array();
            }
        }
        self.corrections += 1;
        if self.corrections % BATCH == 0 {
            self.slow_down();
        }
    }

    #[cold]
    fn slow_down(&mut self) {
        let Rates { first, last, .. } = self.rates;
        self.corrections = self.corrections.min(1 << 24);
        self.rate = i16x8::splat(
            (last + (first - last) * HALF_LIFE / (HALF_LIFE + self.corrections)) as i16,
        );
    }
}

/// The seat of a hashed context of 8 symbols.
#[inline(always)]
pub(crate) fn seat_of(key: u64) -> Seat {
    (key >> (64 - Seat::BITS)) as Seat & !7
}
