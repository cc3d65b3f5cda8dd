//! Reading PNG and APNG.

use std::ops::Range;

use super::data::decode;
use super::{COLOR_TYPES, Chunk, SIGNATURE, STRUCTURAL, damaged, next_chunk, spare};
use crate::files::bytes::field;
use crate::files::canvas::{Disposal, Placement};
use crate::files::film::{Content, Film, Patch};
use crate::files::{Format, Import, Source, pixels};
use crate::{Animation, ColorType, Delay, Error, Layout, Result};

/// The bytes of a chunk besides its data: length, name and checksum.
const CHUNK_OVERHEAD: u64 = 12;

/// Offsets into the compressed data, for Apple's decoder: wrong for any other copy.
const APPLE_OFFSETS: &[u8; 4] = b"iDOT";

/// A frame's `fcTL` chunk, and where its compressed data is.
struct Frame {
    width: u32,
    height: u32,
    place: Placement,
    delay: Delay,
    data: Stretch,
}

/// A part of the file, from the first to the last of a frame's chunks of this name.
#[derive(Clone, Default)]
struct Stretch {
    name: [u8; 4],
    bytes: Range<u64>,
}

/// The chunks that make up the pixels.
#[derive(Default)]
struct Parts {
    palette: Vec<u8>,
    transparency: Option<Vec<u8>>,
    spare: Option<Vec<u8>>,
    /// The `acTL` chunk's counts of frames and of plays.
    control: Option<(u32, u32)>,
    still: Stretch,
    /// Whether the image in `IDAT` is the first frame of the animation.
    still_is_frame: bool,
    frames: Vec<Frame>,
}

impl Stretch {
    fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    fn extend(&mut self, name: [u8; 4], chunk: Range<u64>) {
        let start = if self.is_empty() { chunk.start } else { self.bytes.start };
        *self = Self { name, bytes: start..chunk.end };
    }

    /// The compressed data, joined.
    fn read(&self, source: &mut Source) -> Result<Vec<u8>> {
        let sequence_number = if self.name == *b"fdAT" { 4 } else { 0 };
        let mut joined = Vec::new();
        source.go_to(self.bytes.start)?;
        while source.position() < self.bytes.end {
            let stored = stored_chunk(source)?;
            let chunk = next_chunk(&mut &stored[..]).ok_or_else(|| Format::Png.truncated())?;
            if chunk.name == self.name {
                joined.extend_from_slice(chunk.data.get(sequence_number..).unwrap_or_default());
            }
        }
        Ok(joined)
    }
}

/// The bytes of the next chunk, as far as the file has them.
fn stored_chunk(source: &mut Source) -> Result<Vec<u8>> {
    let len = field(&source.peek(4)?, 0).map_or(0, u32::from_be_bytes);
    source.up_to(u64::from(len) + CHUNK_OVERHEAD)
}

fn wrong_checksum(name: [u8; 4]) -> Error {
    damaged(format_args!("wrong checksum on the {} chunk", name.escape_ascii()))
}

pub fn open(source: &mut Source, import: &mut Import) -> Result<Content> {
    if source.up_to(SIGNATURE.len() as u64)? != SIGNATURE {
        return Err(damaged("wrong signature"));
    }
    let first = stored_chunk(source)?;
    let (mut layout, interlace) =
        header(next_chunk(&mut &first[..]).ok_or_else(|| Format::Png.truncated())?)?;
    import.admit(layout.width, layout.height, 1)?;
    let mut parts = collect(source, &layout, import)?;
    set_colors(&mut layout, &parts, import)?;
    let Some((count, plays)) = parts.control else {
        let samples = decode(&layout, interlace, &parts.still.read(source)?, import)?;
        return import.finish(layout, samples).map(Content::Still);
    };
    if count as usize != parts.frames.len() || count == 0 {
        let found = parts.frames.len();
        return Err(damaged(format_args!("it announces {count} frames and has {found}")));
    }
    if parts.still_is_frame {
        parts.frames[0].data = parts.still;
    } else {
        let place = Placement { left: 0, top: 0, blend: false, disposal: Disposal::Clear };
        let (Layout { width, height, .. }, data) = (layout.clone(), parts.still);
        let delay = Delay { numerator: 0, denominator: 1 };
        parts.frames.insert(0, Frame { width, height, place, delay, data });
    }
    import.admit_frames(layout.width, layout.height, parts.frames.len())?;
    let (stored, frames) = (layout.clone(), parts.frames);
    let delays = frames.iter().map(|frame| frame.delay).collect();
    layout.animation = Some(Animation { delays, plays, hidden_first_frame: !parts.still_is_frame });
    if let Some(data) = parts.spare {
        spare::take_back(&mut layout, &data);
    }
    let settled = layout.color != ColorType::Indexed
        && layout.transparent == stored.transparent
        && (frames[0].width, frames[0].height) == (layout.width, layout.height)
        && frames.iter().all(|frame| frame.place.disposal == Disposal::Keep);
    let load = move |nth: usize, source: &mut Source, import: &mut Import| {
        let Frame { width, height, place, ref data, .. } = frames[nth];
        let layout = Layout { width, height, ..stored.clone() };
        let samples = decode(&layout, interlace, &data.read(source)?, import)?;
        Ok(Patch { layout, samples, place })
    };
    Ok(Content::Film(Film { layout, settled, load: Box::new(load) }))
}

/// The layout and the interlace method.
fn header(Chunk { name, data, intact }: Chunk) -> Result<(Layout, u8)> {
    if !intact {
        return Err(wrong_checksum(name));
    } else if name == *b"CgBI" {
        return Err(Error::CannotKeep("Apple's premultiplied CgBI variant of PNG".into()));
    }
    let (b"IHDR", Some(&[depth, code, 0, 0, interlace @ (0 | 1)])) = (&name, data.get(8..)) else {
        return Err(damaged("it does not start with a valid IHDR chunk"));
    };
    let known = COLOR_TYPES.iter().find(|known| known.0 == code);
    let (_, color) = *known.ok_or_else(|| damaged(format_args!("unknown colour type {code}")))?;
    if !color.depths().contains(&depth) {
        return Err(damaged(format_args!("colour type {code} has no depth of {depth} bits")));
    }
    Ok((Layout::new(number(data, 0)?, number(data, 4)?, color, depth), interlace))
}

fn number(data: &[u8], at: usize) -> Result<u32> {
    field(data, at).map(u32::from_be_bytes).ok_or_else(|| damaged("a chunk is too short"))
}

/// Sorts the chunks after the header into metadata and parts of the image.
fn collect(source: &mut Source, layout: &Layout, import: &mut Import) -> Result<Parts> {
    let mut parts = Parts::default();
    let mut sequence = 0..;
    loop {
        // By its announced length, so that a long input is refused before all of it is there.
        let (start, head) = (source.position(), source.peek(8)?);
        if field(&head, 4).is_some_and(is_metadata) {
            import.admit_metadata(number(&head, 0)? as usize)?;
        }
        let stored = stored_chunk(source)?;
        let rest = &stored[..];
        let Some(Chunk { name, data, intact }) = next_chunk(&mut { rest }) else {
            source.go_to(start)?;
            // Whether the pixels are all there shows when they are decoded.
            if parts.still.is_empty() || matches!(field(rest, 4).as_ref(), Some(b"IDAT" | b"fdAT"))
            {
                return Err(Format::Png.truncated());
            }
            import.notice("the file ends without an IEND chunk, but after its last pixel");
            break;
        };
        match &name {
            _ if !intact && is_metadata(name) => {
                let name = name.escape_ascii();
                import.not_kept(format_args!("the {name} chunk, whose checksum is wrong"));
            }
            _ if !intact && name != *b"IEND" => return Err(wrong_checksum(name)),
            b"IEND" if parts.still.is_empty() => return Err(damaged("it has no IDAT chunk")),
            b"IEND" => break,
            b"PLTE" if !parts.palette.is_empty() && parts.palette != data => {
                return Err(damaged("it has two palettes"));
            }
            b"PLTE" if layout.color != ColorType::Indexed && !data.len().is_multiple_of(3) => {
                import.not_kept("a suggested palette that is incomplete");
            }
            b"PLTE" => parts.palette = data.into(),
            // libpng and browsers pass over these.
            b"tRNS" if parts.transparency.is_some() || !parts.still.is_empty() => {
                import.not_kept("a tRNS chunk that is repeated or follows the pixels");
            }
            b"tRNS" => parts.transparency = Some(data.into()),
            spare::CHUNK => parts.spare = Some(data.into()),
            b"IDAT" => parts.still.extend(name, start..source.position()),
            b"acTL" => {
                import.admit_frames(
                    layout.width,
                    layout.height,
                    number(data, 0)?.max(1) as usize,
                )?;
                parts.control = Some((number(data, 0)?, number(data, 4)?));
            }
            b"fcTL" | b"fdAT" if Some(number(data, 0)?) != sequence.next() => {
                return Err(damaged("its frames are out of order"));
            }
            b"fcTL" => {
                parts.still_is_frame |= parts.still.is_empty();
                parts.frames.push(frame_control(data, layout)?);
                import.admit_frames(layout.width, layout.height, parts.frames.len())?;
            }
            b"fdAT" => {
                let frame = parts.frames.last_mut().ok_or_else(|| damaged("fdAT before fcTL"))?;
                frame.data.extend(name, start..source.position());
            }
            APPLE_OFFSETS => {}
            _ if is_metadata(name) => import.keep(&name, data)?,
            _ if !name.iter().all(u8::is_ascii_alphabetic) => {
                return Err(damaged("a chunk's name is not four letters"));
            }
            _ => {
                let name = name.escape_ascii();
                return Err(Error::CannotKeep(format!("the critical PNG chunk {name}")));
            }
        }
    }
    if parts.control.is_none() && !parts.frames.is_empty() {
        return Err(damaged("it has frames but no acTL chunk"));
    }
    // Some writers end a file twice.
    let rest = source.rest()?;
    import.trailing(rest.strip_prefix(b"\0\0\0\0IEND\xae\x42\x60\x82").unwrap_or(&rest));
    Ok(parts)
}

fn is_metadata(name: [u8; 4]) -> bool {
    let ancillary = name[0].is_ascii_lowercase() && name.iter().all(u8::is_ascii_alphabetic);
    ancillary && !STRUCTURAL.contains(&&name) && name != *APPLE_OFFSETS
}

fn frame_control(data: &[u8], layout: &Layout) -> Result<Frame> {
    let Some(&[disposal @ 0..=2, blend @ 0..=1]) = data.get(24..) else {
        return Err(damaged("an fcTL chunk is invalid"));
    };
    let (width, height) = (number(data, 4)?, number(data, 8)?);
    let (left, top) = (number(data, 12)?, number(data, 16)?);
    let fits = |at: u32, len: u32, end| len > 0 && at < end && len <= end - at;
    if !fits(left, width, layout.width) || !fits(top, height, layout.height) {
        return Err(damaged("a frame lies outside the image"));
    }
    let fraction = number(data, 20)?;
    let denominator = if fraction & 0xffff == 0 { 100 } else { fraction & 0xffff };
    let delay = Delay { numerator: fraction >> 16, denominator };
    let disposal = [Disposal::Keep, Disposal::Clear, Disposal::Restore][usize::from(disposal)];
    let place = Placement { left, top, blend: blend == 1, disposal };
    Ok(Frame { width, height, place, delay, data: Stretch::default() })
}

/// Applies `PLTE` and `tRNS`. Like libpng, it passes over the parts that no pixel can refer to.
fn set_colors(layout: &mut Layout, parts: &Parts, import: &mut Import) -> Result<()> {
    let indexed = layout.color == ColorType::Indexed;
    if !parts.palette.len().is_multiple_of(3) || (indexed && parts.palette.is_empty()) {
        return Err(damaged("its palette is missing or incomplete"));
    }
    let room = match layout.color {
        ColorType::Indexed => 1 << layout.depth,
        ColorType::Rgb | ColorType::Rgba => 256,
        ColorType::Gray | ColorType::GrayAlpha => 0,
    };
    layout.palette = pixels::palette_from_rgb(&parts.palette);
    if layout.palette.len() > room {
        layout.palette.truncate(room);
        import.not_kept("palette entries beyond what the colour type and depth allow");
    }
    let Some(data) = &parts.transparency else { return Ok(()) };
    match layout.color {
        ColorType::Indexed => {
            layout.palette.iter_mut().zip(data).for_each(|(entry, &alpha)| entry[3] = alpha);
        }
        ColorType::Gray | ColorType::Rgb if data.len() == 2 * layout.color.channels() => {
            let sample = |&pair| u16::from_be_bytes(pair) & layout.max_sample();
            layout.transparent = Some(data.as_chunks().0.iter().map(sample).collect());
        }
        _ => import.not_kept("a tRNS chunk that does not fit the colour type"),
    }
    Ok(())
}
