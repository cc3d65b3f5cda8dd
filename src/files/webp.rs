//! WebP.
//!
//! The container is handled here, so that every chunk is accounted for and frames are composed as
//! those of the other formats are. The `image-webp` crate sees one frame at a time.

use std::io::{self, Cursor, Write};

use image_webp::{WebPDecoder, WebPEncoder};

use super::bytes::{field, span};
use super::canvas::{Canvas, Disposal, Placement};
use super::{Export, Format, Import, metadata, pixels};
use crate::{Animation, ColorType, Delay, Error, Image, Layout, Result};

/// The bytes before the first chunk.
const RIFF_HEADER: usize = 12;
/// The longest side of a frame.
const LONGEST_SIDE: u32 = 1 << 14;

/// Flags of the `VP8X` chunk.
const ANIMATED: u8 = 0x02;
const HAS_XMP: u8 = 0x04;
const HAS_EXIF: u8 = 0x08;
const HAS_ALPHA: u8 = 0x10;
const HAS_ICC: u8 = 0x20;

/// Flags of the `ANMF` chunk.
const CLEAR_AFTER: u8 = 1;
const REPLACE: u8 = 2;

type Chunk<'a> = ([u8; 4], &'a [u8]);

fn damaged(cause: impl std::fmt::Display) -> Error {
    Format::WebP.damaged(cause)
}

/// The little-endian number of `len` bytes at `at`.
fn number(bytes: &[u8], at: usize, len: usize) -> Result<u32> {
    let bytes = span(bytes, at, len).ok_or_else(|| Format::WebP.truncated())?;
    Ok(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

fn chunks(mut bytes: &[u8]) -> Result<Vec<Chunk<'_>>> {
    let mut chunks = Vec::new();
    while let Some(name) = field(bytes, 0) {
        let len = number(bytes, 4, 4)? as usize;
        chunks.push((name, span(bytes, 8, len).ok_or_else(|| Format::WebP.truncated())?));
        bytes = bytes.get(8 + len.next_multiple_of(2)..).unwrap_or_default();
    }
    Ok(chunks)
}

fn find<'a>(chunks: &[Chunk<'a>], name: &[u8; 4]) -> Option<&'a [u8]> {
    chunks.iter().find(|chunk| chunk.0 == *name).map(|chunk| chunk.1)
}

fn push_chunk(file: &mut Vec<u8>, name: &[u8; 4], data: &[u8]) {
    file.extend(name);
    file.extend((data.len() as u32).to_le_bytes());
    file.extend(data);
    file.resize(file.len().next_multiple_of(2), 0);
}

/// Numbers of 24 bits each.
fn triples(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(3)).collect()
}

/// A whole file: the RIFF header, a `VP8X` chunk, and `chunks`.
fn extended_file(flags: u8, layout: &Layout, chunks: &[u8]) -> Result<Vec<u8>> {
    let len = u32::try_from(chunks.len() + 22);
    let len = len.map_err(|_| Format::WebP.would_lose("the frames beyond 4 GiB"))?;
    let mut file = [b"RIFF", &len.to_le_bytes(), b"WEBP"].map(|part| &part[..]).concat();
    let size = triples(&[layout.width - 1, layout.height - 1]);
    push_chunk(&mut file, b"VP8X", &[&[flags, 0, 0, 0], &size[..]].concat());
    file.extend(chunks);
    Ok(file)
}

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    admit_first_chunk(bytes, import)?;
    let len = (number(bytes, 4, 4)? as usize).saturating_sub(4);
    let body = span(bytes, RIFF_HEADER, len).ok_or_else(|| Format::WebP.truncated())?;
    import.trailing(&bytes[RIFF_HEADER + len..]);
    let chunks = chunks(body)?;
    let mut frames = Vec::new();
    for &(name, data) in &chunks {
        match &name {
            b"ANMF" => frames.push(data),
            b"ICCP" => import.keep_icc(data)?,
            b"EXIF" => import.keep_exif(metadata::bare_exif(data))?,
            b"XMP " => import.keep_xmp(data)?,
            b"VP8X" | b"VP8L" | b"VP8 " | b"ALPH" | b"ANIM" => {}
            _ => import.not_kept(format_args!("the {} chunk", name.escape_ascii())),
        }
    }
    if frames.is_empty() {
        let (layout, samples) = decode(&chunks, import)?;
        return import.finish(layout, samples);
    }
    let (Some(header), Some(control)) = (find(&chunks, b"VP8X"), find(&chunks, b"ANIM")) else {
        return Err(damaged("it has frames but no VP8X or ANIM chunk"));
    };
    let [width, height] = size(b"VP8X", header)?;
    import.admit(width, height, frames.len())?;
    let delay = |frame: &&[u8]| Ok(Delay { numerator: number(frame, 12, 3)?, denominator: 1000 });
    let delays = frames.iter().map(delay).collect::<Result<_>>()?;
    let mut layout = Layout::new(width, height, ColorType::Rgb, 8);
    layout.animation = Some(Animation::new(delays, number(control, 4, 2)?));
    if header[0] & HAS_ALPHA != 0 {
        layout.color = ColorType::Rgba;
    }
    let mut canvas = Canvas::new(layout)?;
    for frame in frames {
        let flags = number(frame, 15, 1)? as u8;
        let (left, top) = (2 * number(frame, 0, 3)?, 2 * number(frame, 3, 3)?);
        let (patch, samples) = decode(&self::chunks(&frame[16..])?, import)?;
        if left + patch.width > width || top + patch.height > height {
            return Err(damaged("a frame lies outside the image"));
        }
        let disposal = if flags & CLEAR_AFTER != 0 { Disposal::Clear } else { Disposal::Keep };
        canvas.draw(
            &patch,
            &samples,
            Placement { left, top, blend: flags & REPLACE == 0, disposal },
        )?;
    }
    canvas.finish(import)
}

/// Holds the size at the start of the file against the limits, whatever follows it.
fn admit_first_chunk(bytes: &[u8], import: &Import) -> Result<()> {
    match (field(bytes, RIFF_HEADER).as_ref(), bytes.get(RIFF_HEADER + 8..)) {
        (Some(name @ (b"VP8X" | b"VP8L" | b"VP8 ")), Some(data)) => {
            let [width, height] = size(name, data)?;
            import.admit(width, height, 1)
        }
        _ => Ok(()),
    }
}

/// The width and height in a `VP8X`, `VP8L` or `VP8 ` chunk.
fn size(name: &[u8; 4], data: &[u8]) -> Result<[u32; 2]> {
    Ok(match name {
        b"VP8X" => [number(data, 4, 3)? + 1, number(data, 7, 3)? + 1],
        b"VP8L" => {
            let header = number(data, 1, 4)?;
            [header, header >> 14].map(|side| side % LONGEST_SIDE + 1)
        }
        _ => [number(data, 6, 2)?, number(data, 8, 2)?].map(|side| side % LONGEST_SIDE),
    })
}

/// Decodes the chunks of one frame.
fn decode(chunks: &[Chunk], import: &mut Import) -> Result<(Layout, Vec<u8>)> {
    let mut alone = Vec::new();
    let (size, alpha, alpha_announced) = if let Some(lossless) = find(chunks, b"VP8L") {
        push_chunk(&mut alone, b"VP8L", lossless);
        (size(b"VP8L", lossless)?, true, number(lossless, 1, 4)? >> 28 & 1 == 1)
    } else {
        let lossy = find(chunks, b"VP8 ").ok_or_else(|| damaged("it has no image data"))?;
        import.notice("the decoded pixels are stored, not the lossy WebP");
        let alpha = find(chunks, b"ALPH").inspect(|alpha| push_chunk(&mut alone, b"ALPH", alpha));
        push_chunk(&mut alone, b"VP8 ", lossy);
        (size(b"VP8 ", lossy)?, alpha.is_some(), alpha.is_some())
    };
    let (color, flags) = if alpha { (ColorType::Rgba, HAS_ALPHA) } else { (ColorType::Rgb, 0) };
    let mut layout = Layout::new(size[0], size[1], color, 8);
    let mut samples = import.samples(&layout)?;
    WebPDecoder::new(Cursor::new(extended_file(flags, &layout, &alone)?))
        .and_then(|mut decoder| decoder.read_image(&mut samples))
        .map_err(damaged)?;
    if alpha && !alpha_announced && samples.chunks_exact(4).all(|pixel| pixel[3] == 255) {
        samples = pixels::convert(&layout, &samples, ColorType::Rgb, 8)?.into_owned();
        layout.color = ColorType::Rgb;
    }
    Ok((layout, samples))
}

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    let layout = export.layout;
    let [width, height] = export.size(LONGEST_SIDE)?;
    let delays = export.delays(1000, (1 << 24) - 1)?;
    let plays = export.plays(u16::MAX.into())? as u16;
    let (stored, samples) = export.direct(&[ColorType::Rgb, ColorType::Rgba], &[8])?;
    let (color, mut flags) = match stored.color {
        ColorType::Rgba => (image_webp::ColorType::Rgba8, HAS_ALPHA),
        _ => (image_webp::ColorType::Rgb8, 0),
    };
    let mut body = Vec::new();
    let mut optional = |body: &mut Vec<u8>, flag, name, data: Option<&[u8]>| {
        if let Some(data) = data {
            flags |= flag;
            push_chunk(body, name, data);
        }
    };
    optional(&mut body, HAS_ICC, b"ICCP", export.take_icc().as_deref());
    let control = [&[0; 4][..], &plays.to_le_bytes()].concat();
    optional(&mut body, ANIMATED, b"ANIM", layout.animation.as_ref().map(|_| &control[..]));
    for (frame, delay) in samples.chunks(samples.len() / layout.frames()).zip(delays) {
        let mut alone = Vec::new();
        WebPEncoder::new(&mut alone)
            .encode(frame, width, height, color)
            .map_err(io::Error::other)?;
        if layout.animation.is_some() {
            let place = triples(&[0, 0, width - 1, height - 1, delay]);
            push_chunk(
                &mut body,
                b"ANMF",
                &[&place, &[REPLACE][..], &alone[RIFF_HEADER..]].concat(),
            );
        } else {
            body.extend(&alone[RIFF_HEADER..]);
        }
    }
    optional(&mut body, HAS_EXIF, b"EXIF", metadata::find(layout, b"eXIf"));
    export.kept(b"eXIf");
    optional(&mut body, HAS_XMP, b"XMP ", export.take_xmp().as_deref());
    Ok(out.write_all(&extended_file(flags, layout, &body)?)?)
}
