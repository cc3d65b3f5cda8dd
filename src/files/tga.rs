//! Truevision TGA.

use std::io::{Read, Write};

use image::codecs::tga::{TgaDecoder, TgaEncoder};

use super::bytes::{field, span};
use super::{Export, Format, Import, pixels};
use crate::{ColorType, Error, Image, Result};

const HEADER: usize = 18;
const FOOTER_SIGNATURE: &[u8] = b"TRUEVISION-XFILE.\0";

/// Image types, without the bit for run-length coding.
const MAPPED: u8 = 1;
const TRUE_COLOR: u8 = 2;
const GRAY: u8 = 3;
const RUN_LENGTH: u8 = 8;

/// Pixels for a byte of data: the longest run has 128, and takes two bytes or more.
const MOST_PER_BYTE: u64 = 64;

/// The extension area's attribute type for premultiplied alpha.
const PREMULTIPLIED: u8 = 4;

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let truncated = || Format::Tga.truncated();
    let header: [u8; HEADER] = field(bytes, 0).ok_or_else(truncated)?;
    let number = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
    let [id_len, has_map, kind, _, _, _, _, map_bits, .., bits, descriptor] = header;
    let (id, rest) = bytes[HEADER..].split_at_checked(id_len.into()).ok_or_else(truncated)?;
    let entry_bytes = usize::from(map_bits.div_ceil(8));
    let map_bytes = usize::from(has_map) * usize::from(number(5)) * entry_bytes;
    let (map, data) = rest.split_at_checked(map_bytes).ok_or_else(truncated)?;
    import.admit_stored([number(12).into(), number(14).into()], data.len(), MOST_PER_BYTE)?;
    import.keep_text("Comment", id)?;
    keep_extension_area(bytes, import)?;

    // The `image` crate expands colour maps and drops 1-bit alpha. Told that pixels of one or two
    // bytes are grey, it hands them over as they are stored.
    let mut plain = header;
    plain[..8].fill(0);
    plain[2] = kind & RUN_LENGTH | if bits <= 16 { GRAY } else { TRUE_COLOR };
    plain[16] = bits.next_multiple_of(8);
    plain[17] = descriptor & 0x30 | if matches!(plain[16], 16 | 32) { 8 } else { 0 };
    let (mut layout, mut samples) = import.decode(TgaDecoder::new(plain.chain(data)))?;

    let declared_alpha = descriptor & 0x0f != 0;
    match (kind & !RUN_LENGTH, bits, map_bits) {
        (MAPPED, 8, 15 | 16 | 24 | 32) if number(3).saturating_add(number(5)) <= 256 => {
            let mut entries: Vec<_> = map.chunks(entry_bytes).map(stored_color).collect();
            settle_alpha(&mut entries, map_bits, declared_alpha);
            layout.color = ColorType::Indexed;
            layout.palette = [vec![[0, 0, 0, 255]; number(3).into()], entries].concat();
        }
        (MAPPED, ..) => return Err(Error::CannotKeep("a TGA colour map of this size".into())),
        (GRAY, 8 | 16, _) | (TRUE_COLOR, 24, _) => {}
        (TRUE_COLOR, 15 | 16 | 32, _) => {
            layout.color = ColorType::Rgba;
            if bits <= 16 {
                let stored = std::mem::replace(&mut samples, import.samples(&layout)?);
                let pairs = samples.as_chunks_mut().0.iter_mut().zip(stored.chunks(2));
                pairs.for_each(|(color, stored)| *color = stored_color(stored));
            }
            if !settle_alpha(samples.as_chunks_mut().0, bits, declared_alpha) {
                samples = pixels::convert(&layout, &samples, ColorType::Rgb, 8)?.into_owned();
                layout.color = ColorType::Rgb;
            }
        }
        _ => return Err(Format::Tga.damaged(format_args!("image type {kind} at {bits} bits"))),
    }
    import.finish(layout, samples)
}

/// The RGBA form of a colour stored in 2, 3 or 4 bytes.
fn stored_color(stored: &[u8]) -> [u8; 4] {
    if let [blue, green, red, ref alpha @ ..] = *stored {
        return [red, green, blue, *alpha.first().unwrap_or(&255)];
    }
    let bits = u16::from_le_bytes([stored[0], stored[1]]);
    let channel = |shift: u16| (((bits >> shift & 31) * 255 + 15) / 31) as u8;
    [channel(10), channel(5), channel(0), if bits >> 15 == 1 { 255 } else { 0 }]
}

/// Whether the spare bits of these colours are alpha. If they are padding, makes them opaque.
fn settle_alpha(colors: &mut [[u8; 4]], bits: u8, declared: bool) -> bool {
    let in_use = colors.iter().any(|color| color[3] != 0);
    let alpha = match bits {
        32 => declared || in_use,
        16 => declared && in_use,
        _ => false,
    };
    if !alpha {
        colors.iter_mut().for_each(|color| color[3] = 255);
    }
    alpha
}

/// Keeps the text and gamma of a version 2 file.
fn keep_extension_area(bytes: &[u8], import: &mut Import) -> Result<()> {
    let footer = bytes.strip_suffix(FOOTER_SIGNATURE).and_then(|rest| rest.last_chunk::<8>());
    let Some(&[a, b, c, d, ref developer @ ..]) = footer else { return Ok(()) };
    if *developer != [0; 4] {
        import.not_kept("the developer area");
    }
    let start = u32::from_le_bytes([a, b, c, d]) as usize;
    let Some(area) = span(bytes, start, 495).filter(|_| start != 0) else { return Ok(()) };
    if area[494] == PREMULTIPLIED {
        return Err(Error::CannotKeep("premultiplied alpha".into()));
    }
    for (keyword, place) in [("Author", 2..43), ("Description", 43..367), ("Software", 426..467)] {
        import.keep_text(keyword, &area[place])?;
    }
    let number = |at: usize| u32::from(u16::from_le_bytes([area[at], area[at + 1]]));
    import.keep_density([number(476), number(474)].map(f64::from), None)?;
    if number(478) != 0 && number(480) != 0 {
        // TGA has the display's exponent, PNG its inverse.
        let gamma = 100_000.0 * f64::from(number(480)) / f64::from(number(478));
        import.keep(b"gAMA", &(gamma.round() as u32).to_be_bytes())?;
    }
    if area[482..486] != [0; 4] {
        import.not_kept("the colour correction table");
    }
    Ok(())
}

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    use ColorType::{Gray, GrayAlpha, Rgb, Rgba};
    export.size(u16::MAX.into())?;
    // The encoder's runs cross the ends of rows, which some readers refuse.
    export.encode(TgaEncoder::new(out).disable_rle(), &[Gray, GrayAlpha, Rgb, Rgba])
}
