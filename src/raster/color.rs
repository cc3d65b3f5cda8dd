//! The colour that a pixel shows, whatever its layout.

use super::{ColorType, Layout};

/// Red, green, blue and alpha at 16 bits: every pixel of every layout is exactly one of these.
pub(crate) type Color = [u16; 4];

pub(crate) const OPAQUE: u16 = u16::MAX;

/// A palette entry as a colour.
pub(crate) fn widen(entry: [u8; 4]) -> Color {
    entry.map(|sample| u16::from(sample) * 257)
}

/// The colour of one pixel.
#[inline]
pub(crate) fn color(layout: &Layout, pixel: &[u8]) -> Color {
    if layout.color == ColorType::Indexed {
        return widen(*layout.palette.get(usize::from(pixel[0])).unwrap_or(&[0, 0, 0, 255]));
    }
    let sample = |channel: usize| match layout.depth {
        16 => u16::from_be_bytes([pixel[2 * channel], pixel[2 * channel + 1]]),
        _ => pixel[channel].into(),
    };
    let wide = |channel| sample(channel) * step(layout.depth);
    let is_key = |key: &Vec<u16>| key.iter().enumerate().all(|(at, &key)| sample(at) == key);
    let keyed = if layout.transparent.as_ref().is_some_and(is_key) { 0 } else { OPAQUE };
    match layout.color {
        ColorType::Gray | ColorType::Indexed => [wide(0), wide(0), wide(0), keyed],
        ColorType::GrayAlpha => [wide(0), wide(0), wide(0), wide(1)],
        ColorType::Rgb => [wide(0), wide(1), wide(2), keyed],
        ColorType::Rgba => [wide(0), wide(1), wide(2), wide(3)],
    }
}

/// The colours of a run of pixels.
pub(crate) fn colors(layout: &Layout, samples: &[u8]) -> impl Iterator<Item = Color> {
    samples.chunks_exact(layout.bytes_per_pixel()).map(|pixel| color(layout, pixel))
}

/// What a sample of `depth` bits is multiplied by to fill 16.
pub(crate) fn step(depth: u8) -> u16 {
    match depth {
        1 => 0xffff,
        2 => 0x5555,
        4 => 0x1111,
        8 => 0x0101,
        _ => 1,
    }
}
