//! Bitmaps whose pixels are colours, with each channel in some of their bits.

use super::header::{self, Header, number};
use crate::files::{Format, Import, pixels};
use crate::{ColorType, Error, Layout, Result};

/// The masks of red, green, blue and alpha where a file has none.
const MASKS_OF_16_BITS: [u32; 4] = [0x7c00, 0x03e0, 0x001f, 0];
const MASKS_OF_BYTES: [u32; 4] = [0xff_0000, 0xff00, 0xff, 0];
const FOURTH_BYTE: u32 = 0xff00_0000;

/// The masks that a header has, or that follow it.
fn mask_count(header: &Header) -> usize {
    let holds_alpha = header.end() >= header::MASKS_AT + 16 && header.len != header::OS2;
    match header.compression {
        header::BIT_FIELDS if !holds_alpha => 3,
        header::BIT_FIELDS | header::ALPHA_BIT_FIELDS => 4,
        _ => 0,
    }
}

/// The bytes of masks that lie after the header and not in it.
pub fn masks_after(header: &Header) -> usize {
    match mask_count(header) {
        0 => 0,
        count => (header::MASKS_AT + 4 * count).saturating_sub(header.end()),
    }
}

fn masks(header: &Header, file: &[u8]) -> Result<[u32; 4]> {
    let mut masks = if header.bits == 16 { MASKS_OF_16_BITS } else { MASKS_OF_BYTES };
    for (nth, mask) in masks.iter_mut().enumerate().take(mask_count(header)) {
        // Some writers name an alpha byte that their pixels do not have.
        *mask = number(file, header::MASKS_AT + 4 * nth)? & u32::MAX >> (32 - header.bits);
        let bits = mask.count_ones();
        if bits > 16 {
            return Err(Error::CannotKeep(format!("BMP channels of {bits} bits")));
        } else if bits > 0 && bits + mask.leading_zeros() + mask.trailing_zeros() != 32 {
            return Err(Format::Bmp.damaged("a channel's mask has a gap"));
        }
    }
    if masks[..3] == [0; 3] {
        return Err(Format::Bmp.damaged("its colour masks are empty"));
    }
    Ok(masks)
}

/// The bits that are set in any pixel, and those that are set in all.
#[derive(Clone, Copy)]
struct BitsInUse {
    any: u32,
    all: u32,
}

impl BitsInUse {
    fn of(pixels: impl Iterator<Item = u32>) -> Self {
        let none = Self { any: 0, all: u32::MAX };
        pixels.fold(none, |seen, pixel| Self { any: seen.any | pixel, all: seen.all & pixel })
    }

    /// Whether the bits of a mask are neither all clear nor all set.
    fn carry_data(self, mask: u32) -> bool {
        self.any & mask != 0 && self.all & mask != mask
    }
}

/// Decides which bits are alpha, and tells of those that are left over.
fn settle_alpha(header: &Header, masks: &mut [u32; 4], used: BitsInUse, import: &mut Import) {
    let colors = masks[0] | masks[1] | masks[2];
    let spare = !(colors | masks[3]) & u32::MAX >> (32 - header.bits);
    let colors_vary = (used.any ^ used.all) & colors != 0;
    if used.carry_data(spare) && spare == FOURTH_BYTE && header.compression == header::UNCOMPRESSED
    {
        // Officially the fourth byte is padding, but many programs keep alpha in it.
        import.remark("the fourth byte of each pixel is kept as alpha");
        masks[3] = spare;
    } else if used.carry_data(spare) {
        import.not_kept("the bits of each pixel that belong to no channel");
    }
    if masks[3] != 0 && used.any & masks[3] == 0 && colors_vary {
        import.notice("the alpha of every pixel is zero, which browsers show as opaque");
        masks[3] = 0;
    }
}

/// Takes the pixels off the front of `data`, which is a part of `file`.
pub fn decode(
    header: &Header,
    file: &[u8],
    data: &mut &[u8],
    import: &mut Import,
) -> Result<(Layout, Vec<u8>)> {
    let mut masks = masks(header, file)?;
    let value = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
    let rows = header.take_rows(data)?;
    let stored = rows.flat_map(|row| row.chunks_exact(usize::from(header.bits / 8)).map(value));
    settle_alpha(header, &mut masks, BitsInUse::of(stored.clone()), import);
    let color = if masks[3] == 0 { ColorType::Rgb } else { ColorType::Rgba };
    let masks = &masks[..color.channels()];
    let bits: Vec<u8> = masks.iter().map(|mask| mask.count_ones().max(1) as u8).collect();
    let depth = if bits.iter().any(|&bits| bits > 8) { 16 } else { 8 };
    if depth == 16 {
        import.keep_significant_bits(&bits, depth)?;
    }
    let layout = Layout::new(header.width, header.height, color, depth);
    let mut samples = import.samples(&layout)?;
    samples.clear();
    stored.for_each(|pixel| {
        for &mask in masks {
            match depth {
                8 => samples.push(sample(pixel, mask, u8::MAX.into()) as u8),
                _ => samples.extend(sample(pixel, mask, u16::MAX).to_be_bytes()),
            }
        }
    });
    Ok((layout, samples))
}

/// The bits of a pixel under a mask, scaled to go up to `full`.
#[inline]
fn sample(pixel: u32, mask: u32, full: u16) -> u16 {
    let shifted = |bits: u32| bits.unbounded_shr(mask.trailing_zeros()) as u16;
    match (shifted(pixel & mask), shifted(mask)) {
        (value, largest) if largest == full || largest == 0 => value,
        (value, largest) => pixels::rescale(value, largest, full),
    }
}
