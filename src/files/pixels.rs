//! Exact conversions between the ways of storing a pixel.

use std::borrow::Cow;

use crate::base::reserve;
pub(super) use crate::raster::color::{Color, OPAQUE, color, colors, step, widen};
use crate::{ColorType, Layout, Result};

/// The direct colour type with 1 to 4 channels.
pub(crate) fn color_of(channels: usize) -> ColorType {
    match channels {
        1 => ColorType::Gray,
        2 => ColorType::GrayAlpha,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    }
}

/// The colour type that shows an image's pixels without a palette or a transparent colour.
pub(crate) fn direct_color(layout: &Layout) -> ColorType {
    let see_through =
        layout.transparent.is_some() || layout.palette.iter().any(|entry| entry[3] != 255);
    match (layout.color, see_through) {
        (ColorType::Gray, true) => ColorType::GrayAlpha,
        (ColorType::Rgb | ColorType::Indexed, true) => ColorType::Rgba,
        (ColorType::Indexed, false) => ColorType::Rgb,
        (color, _) => color,
    }
}

pub(super) fn has_alpha(color: ColorType) -> bool {
    matches!(color, ColorType::GrayAlpha | ColorType::Rgba)
}

/// Whether some pixel is neither opaque nor clear.
pub(super) fn has_partial_alpha(layout: &Layout, samples: &[u8]) -> bool {
    colors(layout, samples).any(|color| !matches!(color[3], 0 | OPAQUE))
}

/// The values of samples of `size` bytes each.
pub(super) fn values(samples: &[u8], size: usize) -> impl Iterator<Item = u16> {
    let value = |bytes: &[u8]| bytes.iter().fold(0, |value, &byte| value << 8 | u16::from(byte));
    samples.chunks_exact(size).map(value)
}

/// The nearest value out of `to` to a value out of `from`.
#[inline]
pub(super) fn rescale(value: u16, from: u16, to: u16) -> u16 {
    ((u32::from(value) * u32::from(to) + u32::from(from / 2)) / u32::from(from)) as u16
}

/// Scales samples that go up to `largest` so that they fill `depth` bits. No two become equal.
pub(super) fn scale_up(samples: &mut [u8], largest: u16, depth: u8) {
    let (full, size) = (u16::MAX >> (16 - depth), usize::from(depth.div_ceil(8)));
    for sample in samples.chunks_exact_mut(size) {
        let scaled = rescale(values(sample, size).sum(), largest, full);
        sample.copy_from_slice(&scaled.to_be_bytes()[2 - size..]);
    }
}

/// The least depth that can index a palette.
pub(super) fn index_depth(entries: usize) -> u8 {
    [1, 2, 4].into_iter().find(|depth| entries <= 1 << depth).unwrap_or(8)
}

/// Opaque palette entries from red, green and blue bytes.
pub(super) fn palette_from_rgb(bytes: &[u8]) -> Vec<[u8; 4]> {
    bytes.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect()
}

/// The red, green and blue bytes of a palette.
pub(super) fn palette_to_rgb(palette: &[[u8; 4]]) -> Vec<u8> {
    palette.iter().flat_map(|entry| &entry[..3]).copied().collect()
}

/// Appends the samples of a colour. `to` is not indexed, and must be able to hold the colour.
#[inline]
pub(super) fn push(samples: &mut Vec<u8>, color: Color, to: ColorType, depth: u8) {
    let channels: &[usize] = match to {
        ColorType::Gray | ColorType::Indexed => &[0],
        ColorType::GrayAlpha => &[0, 3],
        ColorType::Rgb => &[0, 1, 2],
        ColorType::Rgba => &[0, 1, 2, 3],
    };
    for &channel in channels {
        match depth {
            16 => samples.extend(color[channel].to_be_bytes()),
            _ => samples.push((color[channel] >> (16 - depth)) as u8),
        }
    }
}

/// The samples in another colour type and depth, which must be able to hold them.
pub(crate) fn convert<'a>(
    layout: &Layout,
    samples: &'a [u8],
    to: ColorType,
    depth: u8,
) -> Result<Cow<'a, [u8]>> {
    if (layout.color, layout.depth) == (to, depth) {
        return Ok(samples.into());
    }
    let mut converted = Vec::new();
    let bytes_per_pixel = to.channels() * usize::from(depth.div_ceil(8));
    reserve(&mut converted, samples.len() / layout.bytes_per_pixel() * bytes_per_pixel)?;
    if layout.color == ColorType::Indexed && matches!((to.channels(), depth), (3 | 4, 8)) {
        // Frame after frame of a recording comes this way, so the palette is looked up directly.
        let entry = |&index: &u8| layout.palette[usize::from(index)];
        match to {
            ColorType::Rgba => converted.extend(samples.iter().flat_map(entry)),
            _ => converted.extend(samples.iter().map(entry).flat_map(|[r, g, b, _]| [r, g, b])),
        }
    } else {
        colors(layout, samples).for_each(|color| push(&mut converted, color, to, depth));
    }
    Ok(converted.into())
}

/// Packs rows of one-byte samples at `depth` bits, high bits first, each row to whole bytes.
pub(super) fn pack(samples: &[u8], row: usize, depth: u8) -> Result<Cow<'_, [u8]>> {
    if depth >= 8 {
        return Ok(samples.into());
    }
    let per_byte = usize::from(8 / depth);
    let mut packed = Vec::new();
    reserve(&mut packed, samples.len() / row * row.div_ceil(per_byte))?;
    for row in samples.chunks(row) {
        packed.extend(row.chunks(per_byte).map(|group| {
            group.iter().zip(1..).fold(0, |byte, (sample, nth)| byte | sample << (8 - nth * depth))
        }));
    }
    Ok(packed.into())
}

/// Undoes [`pack`] in place: `samples` starts with the packed rows, and has room for the unpacked.
pub(super) fn unpack(samples: &mut [u8], row: usize, depth: u8) {
    if depth >= 8 {
        return;
    }
    let depth = usize::from(depth);
    let stride = (row * depth).div_ceil(8);
    // Backwards, so that no packed byte is overwritten before it is read.
    for y in (0..samples.len() / row).rev() {
        for x in (0..row).rev() {
            let byte = samples[y * stride + x * depth / 8];
            samples[y * row + x] = byte << (x * depth % 8) >> (8 - depth);
        }
    }
}

/// Swaps 16-bit samples between this machine's byte order and high byte first.
pub(crate) fn swap_native(samples: &mut [u8]) {
    for pair in samples.as_chunks_mut().0 {
        *pair = u16::from_ne_bytes(*pair).to_be_bytes();
    }
}
