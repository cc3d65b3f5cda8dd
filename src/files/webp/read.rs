//! Reading WebP.

use std::io::Cursor;

use image_webp::WebPDecoder;

use super::{CLEAR_AFTER, HAS_ALPHA, LONGEST_SIDE, OPAQUE_BACKGROUND, REPLACE, RIFF_HEADER};
use super::{extended_start, push_chunk};
use crate::files::bytes::{field, span};
use crate::files::canvas::{Disposal, Placement};
use crate::files::film::{Content, Film, Patch};
use crate::files::{Format, Import, Source, metadata, pixels};
use crate::{Animation, ColorType, Delay, Error, Layout, Result};

/// The bytes of a chunk's name and length.
const CHUNK_HEADER: usize = 8;
/// The bytes of an `ANMF` chunk before the chunks inside it.
const FRAME_HEADER: usize = 16;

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

/// Where the data of an `ANMF` chunk lies.
struct Mark {
    position: u64,
    len: u64,
    delay: Delay,
}

/// What a walk over the chunks finds, besides metadata.
#[derive(Default)]
struct Outline {
    /// The first chunk of each name that describes the image, or holds a still.
    chunks: Vec<([u8; 4], Vec<u8>)>,
    frames: Vec<Mark>,
}

fn exactly(source: &mut Source, len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.append(&mut bytes, len)?.then_some(bytes).ok_or_else(|| Format::WebP.truncated())
}

pub fn open(source: &mut Source, import: &mut Import) -> Result<Content> {
    let Outline { chunks, frames } = Outline::of(source, import)?;
    let chunks: Vec<Chunk> = chunks.iter().map(|(name, data)| (*name, &data[..])).collect();
    if frames.is_empty() {
        let (layout, samples) = decode(&chunks, import)?;
        return import.finish(layout, samples).map(Content::Still);
    }
    let (Some(header), Some(control)) = (find(&chunks, b"VP8X"), find(&chunks, b"ANIM")) else {
        return Err(damaged("it has frames but no VP8X or ANIM chunk"));
    };
    let [width, height] = size(b"VP8X", header)?;
    import.admit_frames(width, height, frames.len())?;
    let mut layout = Layout::new(width, height, ColorType::Rgb, 8);
    let delays = frames.iter().map(|mark| mark.delay).collect();
    layout.animation = Some(Animation::new(delays, number(control, 4, 2)?));
    // Frames that only leave pixels as they were need the flag too, but make no picture clear.
    let starts_opaque = control.starts_with(&OPAQUE_BACKGROUND)
        && frames[0].load([width, height], source, import)?.layout.color == ColorType::Rgb;
    if header[0] & HAS_ALPHA != 0 && !starts_opaque {
        layout.color = ColorType::Rgba;
    }
    let load = move |nth: usize, source: &mut Source, import: &mut Import| {
        frames[nth].load([width, height], source, import)
    };
    Ok(Content::Film(Film { layout, settled: false, load: Box::new(load) }))
}

impl Outline {
    fn of(source: &mut Source, import: &mut Import) -> Result<Self> {
        let start = source.peek(RIFF_HEADER as u64 + 32)?;
        admit_first_chunk(&start, import)?;
        let end = RIFF_HEADER as u64 + u64::from(number(&start, 4, 4)?.saturating_sub(4));
        let mut outline = Self::default();
        exactly(source, RIFF_HEADER as u64)?;
        // Less than a name after the last chunk is padding.
        while let left @ 4.. = end - source.position() {
            let head = exactly(source, left.min(CHUNK_HEADER as u64))?;
            let (position, len) = (source.position(), u64::from(number(&head, 4, 4)?));
            let name = field(&head, 0).filter(|_| len <= end - position);
            let name = name.ok_or_else(|| Format::WebP.truncated())?;
            outline.add(name, exactly(source, len)?, position, import)?;
            exactly(source, (len % 2).min(end - position - len))?;
        }
        exactly(source, end - source.position())?;
        import.trailing(&source.rest()?);
        Ok(outline)
    }

    fn add(&mut self, name: [u8; 4], data: Vec<u8>, at: u64, import: &mut Import) -> Result<()> {
        match &name {
            b"ANMF" => {
                let delay = Delay { numerator: number(&data, 12, 3)?, denominator: 1000 };
                self.frames.push(Mark { position: at, len: data.len() as u64, delay });
                import.admit_frames(1, 1, self.frames.len())?;
            }
            b"ICCP" => import.keep_icc(&data)?,
            b"EXIF" => import.keep_exif(metadata::bare_exif(&data))?,
            b"XMP " => import.keep_xmp(&data)?,
            _ if self.chunks.iter().any(|earlier| earlier.0 == name) => {}
            b"VP8X" | b"VP8L" | b"VP8 " | b"ALPH" | b"ANIM" => self.chunks.push((name, data)),
            _ => import.not_kept(format_args!("the {} chunk", name.escape_ascii())),
        }
        Ok(())
    }
}

impl Mark {
    fn load(&self, screen: [u32; 2], source: &mut Source, import: &mut Import) -> Result<Patch> {
        source.go_to(self.position)?;
        let frame = &exactly(source, self.len)?;
        let flags = number(frame, FRAME_HEADER - 1, 1)? as u8;
        let (left, top) = (2 * number(frame, 0, 3)?, 2 * number(frame, 3, 3)?);
        let (layout, samples) = decode(&chunks(&frame[FRAME_HEADER..])?, import)?;
        if left + layout.width > screen[0] || top + layout.height > screen[1] {
            return Err(damaged("a frame lies outside the image"));
        }
        let disposal = if flags & CLEAR_AFTER != 0 { Disposal::Clear } else { Disposal::Keep };
        let place = Placement { left, top, blend: flags & REPLACE == 0, disposal };
        Ok(Patch { layout, samples, place })
    }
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
    let file = [extended_start(flags, &layout, alone.len() as u64)?, alone].concat();
    WebPDecoder::new(Cursor::new(file))
        .and_then(|mut decoder| decoder.read_image(&mut samples))
        .map_err(damaged)?;
    if alpha && !alpha_announced && samples.chunks_exact(4).all(|pixel| pixel[3] == 255) {
        samples = pixels::convert(&layout, &samples, ColorType::Rgb, 8)?.into_owned();
        layout.color = ColorType::Rgb;
    }
    Ok((layout, samples))
}
