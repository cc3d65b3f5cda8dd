//! Writing TIFF. The `tiff` crate writes no palette, no grey with alpha and no depth under 8.

use std::io::Write;

use super::*;
use crate::files::ifd::{self, Directory, Field};
use crate::files::{Export, Format, metadata, pixels};
use crate::{ColorType, Result};

/// Bytes in a strip before compression: readers hold one at a time, and each starts deflate anew.
const STRIP_SIZE: usize = 1 << 18;

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    use ColorType::{Gray, GrayAlpha, Rgb, Rgba};
    let layout = export.layout;
    let mut fields = metadata_fields(export);
    let (color, depth, samples) = if export.has_opaque_palette() {
        let entries = || (0..1 << layout.depth).map(|index| layout.palette.get(index));
        let plane =
            |at: usize| entries().map(move |entry| entry.map_or(0, |&e| pixels::widen(e)[at]));
        fields.set_shorts(COLOR_MAP, (0..3).flat_map(plane));
        (layout.color, layout.depth, export.samples.into())
    } else {
        let (stored, samples) = export.direct(&[Gray, GrayAlpha, Rgb, Rgba], &[1, 2, 4, 8, 16])?;
        (stored.color, stored.depth, samples)
    };
    let rows = pixels::pack(&samples, layout.width as usize, depth)?;
    let row_bytes = rows.len() / layout.height as usize;
    let rows_per_strip = STRIP_SIZE.div_ceil(row_bytes).min(layout.height as usize);
    let strips = rows.chunks(rows_per_strip * row_bytes).map(metadata::deflate);
    let strips = strips.collect::<Result<Vec<_>>>()?;

    let photometric = match color {
        Gray | GrayAlpha => BLACK_IS_ZERO,
        Rgb | Rgba => RGB,
        ColorType::Indexed => PALETTE,
    };
    fields.set_longs(WIDTH, [layout.width]);
    fields.set_longs(HEIGHT, [layout.height]);
    fields.set_shorts(BITS, vec![depth.into(); color.channels()]);
    fields.set_shorts(COMPRESSION, [DEFLATE]);
    fields.set_shorts(PHOTOMETRIC, [photometric as u16]);
    fields.set_shorts(CHANNELS, [color.channels() as u16]);
    if pixels::has_alpha(color) {
        fields.set_shorts(EXTRA_CHANNELS, [ALPHA as u16]);
    }
    fields.set_longs(ROWS_PER_STRIP, [rows_per_strip as u32]);
    fields.set_longs(STRIP_BYTES, strips.iter().map(|strip| strip.len() as u32));
    // The strips follow the directory, whose length does not depend on their offsets.
    fields.set_longs(STRIP_OFFSETS, vec![0; strips.len()]);
    let mut end = fields.to_file().len();
    let mut offsets = Vec::new();
    for strip in &strips {
        offsets.push(end as u32);
        end += strip.len();
    }
    u32::try_from(end).map_err(|_| Format::Tiff.would_lose("the pixels beyond 4 GiB"))?;
    fields.set_longs(STRIP_OFFSETS, offsets);
    out.write_all(&fields.to_file())?;
    Ok(strips.iter().try_for_each(|strip| out.write_all(strip))?)
}

fn metadata_fields(export: &mut Export) -> Directory {
    let mut fields = Directory::default();
    if let Some(exif) = metadata::find(export.layout, b"eXIf").and_then(ifd::parse) {
        fields = exif.directory;
        fields.0.retain(|&tag, _| !is_structural(tag));
        export.kept(b"eXIf");
    }
    if let Some([x, y]) = metadata::density(export.layout) {
        fields.set_fraction(X_RESOLUTION, [x, 100]);
        fields.set_fraction(Y_RESOLUTION, [y, 100]);
        fields.set_shorts(RESOLUTION_UNIT, [3]);
        export.kept(b"pHYs");
    }
    fields.0.extend(export.take_icc().map(|profile| (ICC, Field::Values(ifd::UNDEFINED, profile))));
    fields.0.extend(export.take_xmp().map(|packet| (XMP, Field::Values(ifd::BYTE, packet))));
    fields
}
