//! Vector operations that `wide` lacks, or does lane by lane in WebAssembly.

use wide::bytemuck::cast;
use wide::{i16x8, i32x8, u16x8};

/// Each lane moved up by `BY`, with zeros coming in.
#[inline(always)]
pub(crate) fn moved_up<const BY: usize>(lanes: u16x8) -> u16x8 {
    let (lanes, mut moved) = (lanes.to_array(), [0; 8]);
    moved[BY..].copy_from_slice(&lanes[..8 - BY]);
    moved.into()
}

/// The greatest lane in every lane. Unlike `reduce_max`, it never leaves the vector registers.
#[inline(always)]
pub(super) fn greatest(lanes: i16x8) -> i16x8 {
    let [a, b, c, d]: [u32; 4] = cast(lanes);
    let fours = lanes.max(cast([c, d, a, b]));
    let [a, b, c, d]: [u32; 4] = cast(fours);
    let pairs = fours.max(cast([b, a, d, c]));
    let [a, b, c, d, e, f, g, h] = pairs.to_array();
    pairs.max([b, a, d, c, f, e, h, g].into())
}

/// The whole product of each pair of lanes.
#[inline(always)]
pub(crate) fn products(a: i16x8, b: i16x8) -> i32x8 {
    if cfg!(target_family = "wasm") { dotted_products(a, b) } else { a.widening_mul(b) }
}

#[inline(always)]
fn dotted_products(a: i16x8, b: i16x8) -> i32x8 {
    let spread = |lanes: i16x8| {
        let [a, b, c, d, e, f, g, h] = lanes.to_array();
        [i16x8::from([a, 0, b, 0, c, 0, d, 0]), i16x8::from([e, 0, f, 0, g, 0, h, 0])]
    };
    let (a, b) = (spread(a), spread(b));
    cast([a[0].dot(b[0]), a[1].dot(b[1])])
}

#[test]
fn they_agree_with_the_plain_operations() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut lanes =
        || i16x8::from([(); 8].map(|()| random.i32(-40_000..40_000).clamp(-32768, 32767) as i16));
    for _ in 0..999 {
        let (a, b) = (lanes(), lanes());
        assert_eq!(greatest(a), i16x8::splat(a.reduce_max()));
        assert_eq!(dotted_products(a, b), a.widening_mul(b));
    }
}
