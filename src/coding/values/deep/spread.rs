//! Learns how large an error to expect of a prediction.
//!
//! Each of several contexts adds to the logarithm of that size. So they multiply, as signs of doubt
//! tend to, and each is learnt from all the pixels that share it.

/// The number of contexts, and of the values of each.
pub(super) const SIGNS: usize = 7;
const VALUES: usize = 32;
/// Logarithms are in units of 2^-12 of an octave.
const OCTAVE: i32 = 1 << 12;
/// How far a term moves when an error is twice what was expected.
const RATE: i32 = 180;
/// An error counts as at most so many 1/64 of that, so that an edge does not spoil its surroundings.
const MAX_RATIO: i32 = 200;

pub(super) struct Spread {
    terms: [[i32; VALUES]; SIGNS],
}

impl Spread {
    /// At first it goes by the first two signs, which are sizes in eighths and in half octaves.
    pub fn new() -> Self {
        let term = |sign, value| if sign < 2 { value as i32 * OCTAVE / 4 + 2 * OCTAVE } else { 0 };
        Self { terms: std::array::from_fn(|sign| std::array::from_fn(|value| term(sign, value))) }
    }

    /// The size to expect, in 1/128.
    #[inline(always)]
    pub fn expected(&self, signs: &[usize; SIGNS]) -> i32 {
        let sum: i32 =
            self.terms.iter().zip(signs).map(|(terms, &sign)| terms[sign.min(VALUES - 1)]).sum();
        let log = sum.clamp(3 * OCTAVE, 22 * OCTAVE);
        ((i64::from(OCTAVE + log % OCTAVE) << (log / OCTAVE)) >> 12) as i32
    }

    /// Learns the size of an error, in eighths.
    #[inline(always)]
    pub fn learn(&mut self, signs: &[usize; SIGNS], expected: i32, error: i32) {
        let ratio = (((16 * error + 16) << 6) / expected).min(MAX_RATIO);
        for (terms, &sign) in self.terms.iter_mut().zip(signs) {
            let term = &mut terms[sign.min(VALUES - 1)];
            *term = (*term + (((ratio - 64) * RATE + 32) >> 6)).clamp(-24 * OCTAVE, 24 * OCTAVE);
        }
    }
}
