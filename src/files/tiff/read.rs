//! Reading TIFF.

use std::io::Cursor;

use tiff::decoder::Decoder;
use tiff::{TiffError, TiffResult};

use super::*;
use crate::base::reserve;
use crate::files::ifd::{self, Directory, Parsed};
use crate::files::metadata::INCHES_PER_METRE;
use crate::files::{Format, Import, pixels};
use crate::{ColorType, Error, Image, Layout, Result};

fn cannot_keep<T>(what: impl ToString) -> Result<T> {
    Err(Error::CannotKeep(what.to_string()))
}

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let parsed =
        ifd::parse(bytes).ok_or_else(|| Format::Tiff.damaged("its directory is broken"))?;
    let fields = &parsed.directory;
    if parsed.more || fields.0.contains_key(&SUB_IMAGES) {
        return cannot_keep("the further pages of this TIFF file");
    }
    let mut layout = stored_layout(fields)?;
    import.admit(layout.width, layout.height, 1)?;
    keep_metadata(fields, import)?;
    if fields.number(COMPRESSION) == Some(JPEG) {
        import.notice("the decoded pixels are stored, not the JPEG data in this TIFF");
    }
    let mut samples = decode(bytes, &parsed, &layout, import)?;
    match fields.number(PHOTOMETRIC) {
        Some(WHITE_IS_ZERO) => {
            let (white, size) = (layout.max_sample() as u8, usize::from(layout.depth.div_ceil(8)));
            for pixel in samples.chunks_mut(layout.bytes_per_pixel()) {
                pixel[..size].iter_mut().for_each(|byte| *byte ^= white);
            }
        }
        Some(PALETTE) => samples = apply_color_map(fields, &mut layout, samples, import)?,
        _ => {}
    }
    // Where every pixel is opaque or clear, premultiplying has changed nothing that shows.
    if fields.number(EXTRA_CHANNELS) == Some(PREMULTIPLIED_ALPHA)
        && pixels::colors(&layout, &samples).any(|color| !matches!(color[3], 0 | pixels::OPAQUE))
    {
        return cannot_keep("premultiplied alpha");
    }
    import.finish(layout, samples)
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

fn decode(bytes: &[u8], parsed: &Parsed, layout: &Layout, import: &Import) -> Result<Vec<u8>> {
    let failed = |error| match error {
        TiffError::UnsupportedError(error) => {
            Error::CannotKeep(format!("this kind of TIFF ({error})"))
        }
        error => Format::Tiff.damaged(error),
    };
    let mut limits = tiff::decoder::Limits::default();
    limits.intermediate_buffer_size = bytes.len();
    let mut samples = import.samples(layout)?;
    limits.decoding_buffer_size = limits.decoding_buffer_size.max(samples.len());
    let decoder = Decoder::new(Cursor::new(plain_copy(bytes, parsed)?)).map_err(failed)?;
    let mut decoder = decoder.with_limits(limits);
    if parsed.directory.number(PLANAR) == Some(2) && layout.color.channels() > 1 {
        read_planes(&mut decoder, layout, &mut samples).map_err(failed)?;
    } else {
        decoder.read_image_bytes(&mut samples).map_err(failed)?;
    }
    pixels::unpack(&mut samples, layout.width as usize, layout.depth);
    if layout.depth == 16 {
        pixels::swap_native(&mut samples);
    }
    Ok(samples)
}

/// Interleaves channels that are stored one after the other. It goes piece by piece, since the
/// crate overlooks the padding of the bottom tiles in all planes but the first.
fn read_planes(
    decoder: &mut Decoder<Cursor<Vec<u8>>>,
    layout: &Layout,
    samples: &mut [u8],
) -> TiffResult<()> {
    let (piece_width, piece_height) = decoder.chunk_dimensions();
    let (size, pixel) = (usize::from(layout.depth / 8), layout.bytes_per_pixel());
    let stride = layout.width as usize * pixel;
    let mut index = 0;
    for channel in 0..layout.color.channels() {
        for band in samples.chunks_mut(stride * piece_height.min(layout.height) as usize) {
            for left in (0..layout.width).step_by(piece_width as usize) {
                let mut piece = decoder.read_chunk(index)?;
                let piece = piece.as_buffer(0);
                let rows =
                    piece.as_bytes().chunks(piece_width.min(layout.width - left) as usize * size);
                for (row, stored) in band.chunks_mut(stride).zip(rows) {
                    let pixels = row[left as usize * pixel..].chunks_mut(pixel);
                    for (pixel, sample) in pixels.zip(stored.chunks(size)) {
                        pixel[channel * size..][..size].copy_from_slice(sample);
                    }
                }
                index += 1;
            }
        }
    }
    Ok(())
}

/// Makes the image indexed if its 16-bit map holds 8-bit colours, else 16-bit RGB.
fn apply_color_map(
    fields: &Directory,
    layout: &mut Layout,
    indices: Vec<u8>,
    import: &mut Import,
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
    import.notice("the palette has 16-bit colours, so colours are stored instead of indices");
    (layout.color, layout.depth) = (ColorType::Rgb, 16);
    let mut samples = import.samples(layout)?;
    for (pixel, &index) in samples.chunks_mut(6).zip(&indices) {
        pixel.copy_from_slice(entry(index.into()).map(u16::to_be_bytes).as_flattened());
    }
    Ok(samples)
}

fn keep_metadata(fields: &Directory, import: &mut Import) -> Result<()> {
    fields.bytes(ICC).map_or(Ok(()), |profile| import.keep_icc(profile))?;
    let resolution = |tag| match fields.numbers(tag)[..] {
        [above, below] if below > 0 => above as f64 / below as f64,
        _ => 0.0,
    };
    let units_per_metre = match fields.number(RESOLUTION_UNIT) {
        Some(1) => None,
        Some(3) => Some(100.0),
        _ => Some(INCHES_PER_METRE),
    };
    import.keep_density([X_RESOLUTION, Y_RESOLUTION].map(resolution), units_per_metre)?;
    let mut exif = fields.clone();
    exif.0.retain(|&tag, _| !is_structural(tag));
    if !exif.0.is_empty() {
        import.keep(b"eXIf", &exif.to_file())?;
    }
    fields.bytes(XMP).map_or(Ok(()), |packet| import.keep_xmp(packet))
}
