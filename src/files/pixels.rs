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
    match (layout.bytes_per_pixel(), bytes_per_pixel) {
        (1, 1) => look_up::<1>(layout, samples, to, depth, &mut converted),
        (1, 3) => look_up::<3>(layout, samples, to, depth, &mut converted),
        (1, 4) => look_up::<4>(layout, samples, to, depth, &mut converted),
        _ => colors(layout, samples).for_each(|color| push(&mut converted, color, to, depth)),
    }
    Ok(converted.into())
}

/// Converts pixels of one byte to ones of `SIZE` bytes. Each value is worked out only once.
fn look_up<const SIZE: usize>(
    layout: &Layout,
    samples: &[u8],
    to: ColorType,
    depth: u8,
    converted: &mut Vec<u8>,
) {
    let values = Vec::from_iter((0..=layout.max_sample()).map(|value| value as u8));
    let mut table = Vec::new();
    colors(layout, &values).for_each(|color| push(&mut table, color, to, depth));
    table.resize(256 * SIZE, 0);
    let table: &[[u8; SIZE]] = &table.as_chunks().0[..256];
    converted.extend(samples.iter().flat_map(|&value| table[usize::from(value)]));
}

/// Its product with eight bytes of 0 or 1, the first lowest, has their bits in the highest byte, the
/// first highest. Its product with such a byte has each of the bits on top of a byte again.
const BITS_AND_BYTES: u64 = 0x8040_2010_0804_0201;

/// Packs rows of one-byte samples at `depth` bits, high bits first, each row to whole bytes.
pub(super) fn pack(samples: &[u8], row: usize, depth: u8) -> Result<Cow<'_, [u8]>> {
    if depth >= 8 {
        return Ok(samples.into());
    }
    let per_byte = usize::from(8 / depth);
    let mut packed = Vec::new();
    reserve(&mut packed, samples.len() / row * row.div_ceil(per_byte))?;
    for mut row in samples.chunks(row) {
        if depth == 1 {
            let eights;
            (eights, row) = row.as_chunks();
            let gather =
                |&eight| (u64::from_le_bytes(eight).wrapping_mul(BITS_AND_BYTES) >> 56) as u8;
            packed.extend(eights.iter().map(gather));
        }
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
    let eights = if depth == 1 { row / 8 } else { 0 };
    // Backwards, so that no packed byte is overwritten before it is read.
    for y in (0..samples.len() / row).rev() {
        for x in (8 * eights..row).rev() {
            let byte = samples[y * stride + x * depth / 8];
            samples[y * row + x] = byte << (x * depth % 8) >> (8 - depth);
        }
        for at in (0..eights).rev() {
            let tops = u64::from(samples[y * stride + at]).wrapping_mul(BITS_AND_BYTES);
            let eight = tops >> 7 & 0x0101_0101_0101_0101;
            samples[y * row + 8 * at..][..8].copy_from_slice(&eight.to_le_bytes());
        }
    }
}

/// Swaps 16-bit samples between this machine's byte order and high byte first.
pub(crate) fn swap_native(samples: &mut [u8]) {
    for pair in samples.as_chunks_mut().0 {
        *pair = u16::from_ne_bytes(*pair).to_be_bytes();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_any_length_are_packed_high_bits_first_and_unpacked() {
        let ten = [1, 0, 1, 1, 0, 0, 0, 0, 0, 1];
        assert_eq!(*pack(&ten, 10, 1).unwrap(), [0b1011_0000, 0b0100_0000]);
        let mut random = fastrand::Rng::with_seed(1);
        for (depth, row) in [1, 2, 4].into_iter().flat_map(|it| (1..40).map(move |row| (it, row))) {
            let samples = Vec::from_iter((0..50 * row).map(|_| random.u8(..1 << depth)));
            let mut copy = pack(&samples, row, depth).unwrap().into_owned();
            copy.resize(samples.len(), 0xFF);
            unpack(&mut copy, row, depth);
            assert_eq!(copy, samples);
        }
    }
}
