//! TIFF.

use std::io::{Cursor, Write};

use tiff::TiffError;
use tiff::decoder::Decoder;

use super::ifd::{self, Directory, Field, Parsed};
use super::metadata::{self, INCHES_PER_METRE};
use super::{Format, Reading, Writing, pixels};
use crate::limits::{filled, reserve};
use crate::{ColorType, Error, Image, Layout, Result};

const WIDTH: u16 = 256;
const HEIGHT: u16 = 257;
const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const FILL_ORDER: u16 = 266;
const STRIP_OFFSETS: u16 = 273;
const CHANNELS: u16 = 277;
const ROWS_PER_STRIP: u16 = 278;
const STRIP_BYTES: u16 = 279;
const X_RESOLUTION: u16 = 282;
const Y_RESOLUTION: u16 = 283;
const PLANAR: u16 = 284;
const RESOLUTION_UNIT: u16 = 296;
const COLOR_MAP: u16 = 320;
const TILE_OFFSETS: u16 = 324;
const TILE_BYTES: u16 = 325;
const SUB_IMAGES: u16 = 330;
const EXTRA_CHANNELS: u16 = 338;
const SAMPLE_FORMAT: u16 = 339;
const XMP: u16 = 700;
const ICC: u16 = 34675;

/// Values of [`PHOTOMETRIC`].
const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
const PALETTE: u64 = 3;

/// Values of [`EXTRA_CHANNELS`].
const PREMULTIPLIED_ALPHA: u64 = 1;
const ALPHA: u64 = 2;

/// Values of [`COMPRESSION`].
const JPEG: u64 = 7;
const DEFLATE: u16 = 8;

/// Bytes in a strip before compression: readers hold one at a time, and each starts deflate anew.
const STRIP_SIZE: usize = 1 << 18;

/// Whether a field says how the pixels are stored, or has a PNG chunk of its own. All others are
/// kept as EXIF.
fn is_structural(tag: u16) -> bool {
    matches!(tag, 254..=259 | 262 | 266 | 273 | 277..=284 | 288 | 289 | 292 | 293 | 296 | 317)
        || matches!(tag, 320 | 322..=325 | 330 | 338..=341 | 347 | 512..=532 | XMP | ICC)
}

fn cannot_keep<T>(what: impl ToString) -> Result<T> {
    Err(Error::CannotKeep(what.to_string()))
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Image> {
    let parsed =
        ifd::parse(bytes).ok_or_else(|| Format::Tiff.damaged("its directory is broken"))?;
    let fields = &parsed.directory;
    if parsed.more || fields.0.contains_key(&SUB_IMAGES) {
        return cannot_keep("the further pages of this TIFF file");
    }
    let mut layout = stored_layout(fields)?;
    reading.admit(layout.width, layout.height, 1)?;
    keep_metadata(fields, reading)?;
    if fields.number(COMPRESSION) == Some(JPEG) {
        reading.notice("the decoded pixels are stored, not the JPEG data in this TIFF");
    }
    let mut samples = decode(bytes, &parsed, &layout, reading)?;
    match fields.number(PHOTOMETRIC) {
        Some(WHITE_IS_ZERO) => {
            let (white, size) = (layout.max_sample() as u8, usize::from(layout.depth.div_ceil(8)));
            for pixel in samples.chunks_mut(layout.bytes_per_pixel()) {
                pixel[..size].iter_mut().for_each(|byte| *byte ^= white);
            }
        }
        Some(PALETTE) => samples = apply_color_map(fields, &mut layout, samples, reading)?,
        _ => {}
    }
    // Where every pixel is opaque or clear, premultiplying has changed nothing that shows.
    if fields.number(EXTRA_CHANNELS) == Some(PREMULTIPLIED_ALPHA)
        && pixels::colors(&layout, &samples).any(|color| !matches!(color[3], 0 | pixels::OPAQUE))
    {
        return cannot_keep("premultiplied alpha");
    }
    reading.finish(layout, samples)
}

/// The size, channels and depth of the stored samples, in which indices count as grey.
fn stored_layout(fields: &Directory) -> Result<Layout> {
    match fields.numbers(SAMPLE_FORMAT).into_iter().max() {
        None | Some(1) => {}
        Some(2) => return cannot_keep("signed samples"),
        Some(3) => return cannot_keep("floating-point samples"),
        Some(other) => return cannot_keep(format_args!("samples of format {other}")),
    }
    let required = |tag| {
        let number = fields.number(tag).and_then(|number| u32::try_from(number).ok());
        number.ok_or_else(|| Format::Tiff.damaged(format_args!("field {tag} is missing")))
    };
    let photometric = u64::from(required(PHOTOMETRIC)?);
    let color_channels = match photometric {
        WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE => 1,
        RGB => 3,
        5 => return cannot_keep("CMYK colours"),
        6 => return cannot_keep("YCbCr colours in TIFF"),
        8..=10 => return cannot_keep("Lab colours"),
        other => return cannot_keep(format_args!("TIFF's colour model {other}")),
    };
    let channels = fields.number(CHANNELS).unwrap_or(1);
    let alpha = matches!(fields.numbers(EXTRA_CHANNELS)[..], [] | [PREMULTIPLIED_ALPHA | ALPHA]);
    match channels.checked_sub(color_channels) {
        Some(0) => {}
        Some(1) if alpha && photometric != PALETTE => {}
        Some(_) => return cannot_keep("the extra channels of this TIFF file"),
        None => return Err(Format::Tiff.damaged("it has too few channels for its colour model")),
    }
    let (color, bits) = (pixels::color_of(channels as usize), fields.number(BITS).unwrap_or(1));
    let Some(&depth) = color.depths().iter().find(|&&depth| u64::from(depth) == bits) else {
        return cannot_keep(format_args!("{bits}-bit samples"));
    };
    Ok(Layout::new(required(WIDTH)?, required(HEIGHT)?, color, depth))
}

/// A copy of the file that the `tiff` crate reads as plain channels, with the usual order of bits.
/// It reads no palette, and would drop channels that it does not know.
fn plain_copy(bytes: &[u8], parsed: &Parsed) -> Result<Vec<u8>> {
    let mut copy: Vec<u8> = Vec::new();
    reserve(&mut copy, bytes.len())?;
    copy.extend(bytes);
    let fields = &parsed.directory;
    if fields.number(FILL_ORDER) == Some(2) {
        for (offsets, lens) in [(STRIP_OFFSETS, STRIP_BYTES), (TILE_OFFSETS, TILE_BYTES)] {
            let pieces = fields.numbers(offsets).into_iter().zip(fields.numbers(lens));
            let mut done = 0;
            let mut pieces: Vec<_> = pieces.collect();
            pieces.sort_unstable();
            for (start, len) in pieces {
                let end = start.saturating_add(len).min(bytes.len() as u64) as usize;
                let piece = copy.get_mut((start as usize).max(done)..end).unwrap_or_default();
                piece.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
                done = done.max(end);
            }
        }
    }
    for place in [PHOTOMETRIC, FILL_ORDER].iter().filter_map(|tag| parsed.places.get(tag)) {
        let value = &mut copy[place.clone()];
        value.fill(0);
        if let Some(low) = if bytes[0] == b'I' { value.first_mut() } else { value.last_mut() } {
            *low = 1;
        }
    }
    Ok(copy)
}

fn decode(bytes: &[u8], parsed: &Parsed, layout: &Layout, reading: &Reading) -> Result<Vec<u8>> {
    let failed = |error| match error {
        TiffError::UnsupportedError(error) => {
            Error::CannotKeep(format!("this kind of TIFF ({error})"))
        }
        error => Format::Tiff.damaged(error),
    };
    let mut limits = tiff::decoder::Limits::default();
    limits.intermediate_buffer_size = bytes.len();
    let decoder = Decoder::new(Cursor::new(plain_copy(bytes, parsed)?)).map_err(failed)?;
    let mut samples = reading.samples(layout)?;
    decoder.with_limits(limits).read_image_bytes(&mut samples).map_err(failed)?;
    pixels::unpack(&mut samples, layout.width as usize, layout.depth);
    if layout.depth == 16 {
        pixels::swap_native(&mut samples);
    }
    if parsed.directory.number(PLANAR) != Some(2) {
        return Ok(samples);
    }
    let (channels, size) = (layout.color.channels(), usize::from(layout.depth.div_ceil(8)));
    let mut interleaved = filled(0, samples.len())?;
    for (channel, plane) in samples.chunks(samples.len() / channels).enumerate() {
        let places = interleaved.chunks_mut(size).skip(channel).step_by(channels);
        places.zip(plane.chunks(size)).for_each(|(place, sample)| place.copy_from_slice(sample));
    }
    Ok(interleaved)
}

/// Makes the image indexed if its 16-bit map holds 8-bit colours, else 16-bit RGB.
fn apply_color_map(
    fields: &Directory,
    layout: &mut Layout,
    indices: Vec<u8>,
    reading: &mut Reading,
) -> Result<Vec<u8>> {
    let (map, entries) = (fields.numbers(COLOR_MAP), 1 << layout.depth);
    if layout.depth == 16 {
        return cannot_keep("a palette of 65,536 entries");
    } else if map.len() < 3 * entries {
        return Err(Format::Tiff.damaged("its colour map is incomplete"));
    }
    let entry = |index: usize| [0, 1, 2].map(|channel| map[channel * map.len() / 3 + index] as u16);
    if [257, 256].iter().any(|scale| map.iter().all(|sample| sample % scale == 0)) {
        let high_bytes = (0..entries).flat_map(entry).map(|sample| (sample >> 8) as u8);
        layout.palette = pixels::palette_from_rgb(&high_bytes.collect::<Vec<_>>());
        layout.color = ColorType::Indexed;
        return Ok(indices);
    }
    reading.notice("the palette has 16-bit colours, so colours are stored instead of indices");
    (layout.color, layout.depth) = (ColorType::Rgb, 16);
    let mut samples = reading.samples(layout)?;
    for (pixel, &index) in samples.chunks_mut(6).zip(&indices) {
        pixel.copy_from_slice(entry(index.into()).map(u16::to_be_bytes).as_flattened());
    }
    Ok(samples)
}

fn keep_metadata(fields: &Directory, reading: &mut Reading) -> Result<()> {
    fields.bytes(ICC).map_or(Ok(()), |profile| reading.keep_icc(profile))?;
    let resolution = |tag| match fields.numbers(tag)[..] {
        [above, below] if below > 0 => above as f64 / below as f64,
        _ => 0.0,
    };
    let units_per_metre = match fields.number(RESOLUTION_UNIT) {
        Some(1) => None,
        Some(3) => Some(100.0),
        _ => Some(INCHES_PER_METRE),
    };
    reading.keep_density([X_RESOLUTION, Y_RESOLUTION].map(resolution), units_per_metre)?;
    let mut exif = fields.clone();
    exif.0.retain(|&tag, _| !is_structural(tag));
    if !exif.0.is_empty() {
        reading.keep(b"eXIf", &exif.to_file())?;
    }
    fields.bytes(XMP).map_or(Ok(()), |packet| reading.keep_xmp(packet))
}

pub fn write(out: &mut dyn Write, writing: &mut Writing) -> Result<()> {
    use ColorType::{Gray, GrayAlpha, Rgb, Rgba};
    let layout = writing.layout;
    let mut fields = metadata_fields(writing);
    let (color, depth, samples) = if writing.has_opaque_palette() {
        let entries = || (0..1 << layout.depth).map(|index| layout.palette.get(index));
        let plane =
            |at: usize| entries().map(move |entry| entry.map_or(0, |&e| pixels::widen(e)[at]));
        fields.set_shorts(COLOR_MAP, (0..3).flat_map(plane));
        (layout.color, layout.depth, writing.samples.into())
    } else {
        let (stored, samples) = writing.direct(&[Gray, GrayAlpha, Rgb, Rgba], &[1, 2, 4, 8, 16])?;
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

fn metadata_fields(writing: &mut Writing) -> Directory {
    let mut fields = Directory::default();
    if let Some(exif) = metadata::find(writing.layout, b"eXIf").and_then(ifd::parse) {
        fields = exif.directory;
        fields.0.retain(|&tag, _| !is_structural(tag));
        writing.kept(b"eXIf");
    }
    if let Some([x, y]) = metadata::density(writing.layout) {
        fields.set_fraction(X_RESOLUTION, [x, 100]);
        fields.set_fraction(Y_RESOLUTION, [y, 100]);
        fields.set_shorts(RESOLUTION_UNIT, [3]);
        writing.kept(b"pHYs");
    }
    fields
        .0
        .extend(writing.take_icc().map(|profile| (ICC, Field::Values(ifd::UNDEFINED, profile))));
    fields.0.extend(writing.take_xmp().map(|packet| (XMP, Field::Values(ifd::BYTE, packet))));
    fields
}
