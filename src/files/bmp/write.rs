//! Writing Windows bitmaps.

use std::io::Write;

use super::header::{self, FILE_HEADER, INFO, V5};
use crate::files::{Export, Format, metadata, pixels};
use crate::{ColorType, Result};

/// The colour space field's value for sRGB.
const SRGB: u32 = u32::from_be_bytes(*b"sRGB");

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    let layout = export.layout;
    let [width, height] = export.size(i32::MAX as u32)?;
    let (palette, bits, samples) = if export.has_opaque_palette() {
        // Few programs read 2 bits a pixel.
        let bits = if layout.depth == 2 { 4 } else { layout.depth };
        (layout.palette.clone(), bits, pixels::pack(export.samples, width as usize, bits)?)
    } else {
        let colors = [ColorType::Gray, ColorType::Rgb, ColorType::Rgba];
        let (stored, samples) = export.direct(&colors, &[8])?;
        let grays = (0..=255).filter(|_| stored.color == ColorType::Gray);
        let palette = grays.map(|gray| [gray, gray, gray, 255]).collect();
        (palette, 8 * stored.color.channels() as u8, samples)
    };
    let profile = export.take_icc();
    let row_bytes = samples.len() / height as usize;
    let data = row_bytes.next_multiple_of(4) * height as usize;
    let profile_bytes = profile.as_ref().map_or(0, Vec::len);
    let len = if bits == 32 || profile.is_some() { V5 } else { INFO };
    let profile_start = len + 4 * palette.len() + data;
    let total = u32::try_from(FILE_HEADER + profile_start + profile_bytes)
        .map_err(|_| Format::Bmp.would_lose("the pixels beyond 4 GiB"))?;

    let mut start = b"BM".to_vec();
    start.resize(FILE_HEADER + len, 0);
    let mut set = |at: usize, values: &[u32]| {
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        start[at..][..bytes.len()].copy_from_slice(&bytes);
    };
    let compression = if bits == 32 { header::BIT_FIELDS } else { header::UNCOMPRESSED };
    let (data_start, one_plane) = ((FILE_HEADER + profile_start - data) as u32, 1);
    set(header::FILE_LEN_AT, &[total, 0, data_start, len as u32, width, height]);
    set(header::PLANES_AT, &[u32::from(bits) << 16 | one_plane, compression, data as u32]);
    set(header::COLORS_AT, &[palette.len() as u32]);
    if let Some(density) = metadata::density(layout).filter(|density| density.per_metre) {
        set(header::DENSITY_AT, &[density.across, density.down]);
        export.kept(b"pHYs");
    }
    if bits == 32 {
        set(header::MASKS_AT, &[0xff << 16, 0xff << 8, 0xff, 0xff << 24, SRGB]);
    }
    if profile.is_some() {
        set(header::COLOR_SPACE_AT, &[header::EMBEDDED_PROFILE]);
        set(header::PROFILE_AT, &[profile_start as u32, profile_bytes as u32]);
    }
    start.extend(palette.iter().flat_map(|&[red, green, blue, _]| [blue, green, red, 0]));
    out.write_all(&start)?;
    let mut stored = vec![0; row_bytes.next_multiple_of(4)];
    for row in samples.chunks(row_bytes).rev() {
        stored[..row_bytes].copy_from_slice(row);
        if bits > 8 {
            let pixels = stored[..row_bytes].chunks_mut(usize::from(bits / 8));
            pixels.for_each(|pixel| pixel.swap(0, 2));
        }
        out.write_all(&stored)?;
    }
    Ok(out.write_all(&profile.unwrap_or_default())?)
}
