//! How large an error to expect: about as large as those nearby, and those of the earlier parts.

use wide::i16x8;

use super::predictor::{NEAREST, Taps};
use super::strip::{N, NE, NEE, W, WW, Window};

/// What each sign of a large error counts for, in 1/256.
struct Shares {
    /// The errors of W, N, NE, WW and NEE.
    near: [i16; 5],
    activity: i16,
    /// The errors of the last part and of the one before it.
    earlier: [i16; 2],
}

/// For the first part, the second, and later ones.
const SHARES: [Shares; 3] = [
    Shares { near: [72, 58, 40, 32, 20], activity: 16, earlier: [0, 0] },
    Shares { near: [115, 96, 44, 82, 32], activity: 16, earlier: [16, 0] },
    Shares { near: [72, 58, 12, 32, 20], activity: 6, earlier: [42, 10] },
];

/// So many 1/256 of `value`, fewer than 128.
#[inline(always)]
fn share(value: i16x8, share: i16) -> i16x8 {
    value.mul_keep_high(i16x8::splat(share << 8))
}

/// The size of error to expect, in about 1/128.
#[inline(always)]
pub(super) fn expected(window: &Window<'_>, taps: &Taps, part: usize) -> i16x8 {
    let shares = &SHARES[part.min(2)];
    let mut sum = share(taps.activity(NEAREST).min(i16x8::splat(1023)) << 5u32, shares.activity);
    let near =
        [window.error(W), window.error(N), window.error(NE), window.error(WW), window.error(NEE)];
    for (&error, &weight) in near.iter().zip(&shares.near) {
        sum = sum.saturating_add(share(error, weight));
    }
    for (&error, &weight) in taps.errors.iter().zip(&shares.earlier).take(part) {
        sum = sum.saturating_add(share(error << 2u32, weight));
    }
    sum
}

/// The same from two neighbours alone. A part then need not wait for the one before it.
#[inline(always)]
pub(super) fn rough(window: &Window<'_>) -> i16x8 {
    (window.error(W) >> 1u32) + (window.error(NE) >> 1u32)
}

/// What is kept of an error for later cells. It takes in its neighbours', and so reaches further.
#[inline(always)]
pub(super) fn kept(window: &Window<'_>, error: i16x8) -> i16x8 {
    let (w, n, ne) = (window.error(W), window.error(N), window.error(NE));
    (error.abs() << 1u32) + share(w, 40) + share(n, 32) + share(ne, 20)
}
