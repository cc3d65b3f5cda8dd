//! GIF.

use std::collections::HashMap;
use std::io::{self, Write};

use gif::DisposalMethod;

use super::bytes::{field, span};
use super::canvas::{Canvas, Disposal, Placement};
use super::{Export, Format, Import, pixels};
use crate::base::reserve;
use crate::{Animation, ColorType, Delay, Error, Image, Layout, Result};

/// The most pixels that one LZW code stands for. A code of that many takes more than a byte.
const LONGEST_STRING: u64 = 4096;

/// What must be known of a file before its frames are decoded.
struct Outline {
    /// The screen, enlarged to hold every frame as browsers do for the first.
    size: [u32; 2],
    delays: Vec<Delay>,
    plays: u32,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Format::Gif.damaged(cause)
}

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let Outline { size: [width, height], delays, plays } = outline(bytes, import)?;
    let count = delays.len();
    let mut animation = (count > 1).then(|| Animation::new(delays, plays));
    let mut options = gif::DecodeOptions::new();
    options.set_memory_limit(gif::MemoryLimit::Unlimited);
    let mut decoder = options.read_info(bytes).map_err(damaged)?;
    let mut canvas = None;
    for _ in 0..count {
        let frame = decoder.next_frame_info().map_err(damaged)?;
        let frame = frame.ok_or_else(|| Format::Gif.truncated())?.clone();
        let mut patch = Layout::new(frame.width.into(), frame.height.into(), ColorType::Indexed, 8);
        patch.palette = pixels::palette_from_rgb(decoder.palette().map_err(damaged)?);
        if let Some(index) = frame.transparent.map(usize::from) {
            patch.palette.resize(patch.palette.len().max(index + 1), [0, 0, 0, 255]);
            patch.palette[index][3] = 0;
        }
        let mut indices = Vec::new();
        if patch.pixels() > 0 {
            import.admit_stored([patch.width, patch.height], bytes.len(), LONGEST_STRING)?;
            indices = import.samples(&patch)?;
            decoder.read_into_buffer(&mut indices).map_err(damaged)?;
        }
        let largest = indices.iter().fold(0, |largest, &index| index.max(largest));
        patch.depth = pixels::index_depth(patch.palette.len().max(usize::from(largest) + 1));
        if count == 1 && (patch.width, patch.height) == (width, height) {
            return import.finish(patch, indices);
        }
        let canvas = match &mut canvas {
            Some(canvas) => canvas,
            None => {
                let animation = animation.take();
                canvas.insert(Canvas::new(Layout { width, height, animation, ..patch.clone() })?)
            }
        };
        let disposal = match frame.dispose {
            DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
            DisposalMethod::Background => Disposal::Clear,
            DisposalMethod::Previous => Disposal::Restore,
        };
        let (left, top) = (frame.left.into(), frame.top.into());
        canvas.draw(&patch, &indices, Placement { left, top, blend: true, disposal })?;
    }
    canvas.ok_or_else(|| damaged("it has no frames"))?.finish(import)
}

/// Walks over the blocks without decompressing any, and keeps the metadata among them.
fn outline(bytes: &[u8], import: &mut Import) -> Result<Outline> {
    let truncated = || Format::Gif.truncated();
    let number = |at| field(bytes, at).map(u16::from_le_bytes).map(u32::from).ok_or_else(truncated);
    let table = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let [flags, _background, aspect] = field(bytes, 10).ok_or_else(truncated)?;
    if aspect != 0 {
        import.keep_density([64.0, f64::from(aspect) + 15.0], None)?;
    }
    let mut outline = Outline { size: [number(6)?, number(8)?], delays: Vec::new(), plays: 1 };
    let mut delay = 0;
    let mut at = 13 + table(flags);
    loop {
        match bytes.get(at..).ok_or_else(truncated)? {
            [b',', _, _, _, _, _, _, _, _, flags, ..] => {
                for (size, at) in outline.size.iter_mut().zip([at + 1, at + 3]) {
                    *size = (number(at)? + number(at + 4)?).max(*size);
                }
                let numerator = std::mem::take(&mut delay);
                outline.delays.push(Delay { numerator, denominator: 100 });
                import.admit(outline.size[0], outline.size[1], outline.delays.len())?;
                at += 11 + table(*flags);
                sub_blocks(bytes, &mut at)?;
            }
            [b'!', label, ..] => {
                at += 2;
                let start = at;
                match (label, &sub_blocks(bytes, &mut at)?[..]) {
                    (0xf9, _) => delay = number(start + 2)?,
                    (0xfe, text) => import.keep_text("Comment", &text.concat())?,
                    (0xff, [b"NETSCAPE2.0" | b"ANIMEXTS1.0", [1, low, high], ..]) => {
                        // GIF counts the repeats after the first play.
                        let repeats = u32::from(u16::from_le_bytes([*low, *high]));
                        outline.plays = if repeats == 0 { 0 } else { repeats + 1 };
                    }
                    (0xff, [b"ICCRGBG1012", parts @ ..]) => import.keep_icc(&parts.concat())?,
                    (0xff, [b"XMP DataXMP", ..]) => {
                        // The packet is stored whole. A ramp of bytes after it ends the sub-blocks.
                        let stored = &bytes[start + 12..at];
                        let ramp = stored.windows(2).rposition(|pair| pair == [1, 0xff]);
                        import.keep_xmp(&stored[..ramp.unwrap_or(stored.len())])?;
                    }
                    (0xff, [name, ..]) => {
                        import.not_kept(format_args!("the extension {}", name.escape_ascii()));
                    }
                    (0x01, _) => return Err(Error::CannotKeep("GIF's plain-text frames".into())),
                    _ => import.not_kept(format_args!("the extension {label:#04x}")),
                }
            }
            [b';', rest @ ..] => break import.trailing(rest),
            [] | [b'!' | b',', ..] => return Err(truncated()),
            [other, ..] => return Err(damaged(format_args!("unknown block type {other:#04x}"))),
        }
    }
    Ok(outline)
}

/// The run of sub-blocks at `at`, which moves past them.
fn sub_blocks<'a>(bytes: &'a [u8], at: &mut usize) -> Result<Vec<&'a [u8]>> {
    let mut blocks = Vec::new();
    loop {
        let block = bytes.get(*at).and_then(|&len| span(bytes, *at + 1, len.into()));
        let block = block.ok_or_else(|| Format::Gif.truncated())?;
        *at += 1 + block.len();
        if block.is_empty() {
            return Ok(blocks);
        }
        blocks.push(block);
    }
}

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    let layout = export.layout;
    let [width, height] = export.size(u16::MAX.into())?.map(|side| side as u16);
    let delays = export.delays(100, u16::MAX.into())?;
    let plays = export.plays(1 << 16)?;
    let (palette, indices) = to_palette(export)?;
    let mut see_through = (0..=255).zip(&palette).filter(|(_, entry)| entry[3] != 255);
    let transparent = see_through.next().map(|(index, _)| index);
    if palette.iter().any(|entry| !matches!(entry[3], 0 | 255)) {
        return Err(Format::Gif.would_lose("partial alpha"));
    } else if see_through.next().is_some() {
        return Err(Format::Gif.would_lose("the colours under transparent pixels"));
    }

    let failed = |error| match error {
        gif::EncodingError::Io(error) => error,
        error => io::Error::other(error),
    };
    let table = pixels::palette_to_rgb(&palette);
    let mut encoder = gif::Encoder::new(out, width, height, &table).map_err(failed)?;
    match plays {
        0 => encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?,
        1 => {}
        _ => encoder.set_repeat(gif::Repeat::Finite((plays - 1) as u16)).map_err(failed)?,
    }
    let dispose = transparent.map_or(DisposalMethod::Keep, |_| DisposalMethod::Background);
    for (indices, delay) in indices.chunks(indices.len() / layout.frames()).zip(delays) {
        let (delay, buffer) = (delay as u16, indices.into());
        let frame =
            gif::Frame { width, height, delay, dispose, transparent, buffer, ..Default::default() };
        encoder.write_frame(&frame).map_err(failed)?;
    }
    encoder.into_inner().map_err(failed)?;
    Ok(())
}

/// The image's own palette and indices if GIF can hold them, else its colours by first use.
fn to_palette(export: &mut Export) -> Result<(Vec<[u8; 4]>, Vec<u8>)> {
    let Export { layout, samples, .. } = *export;
    let mut indices = Vec::new();
    reserve(&mut indices, layout.pixels() as usize)?;
    let see_through = layout.palette.iter().filter(|entry| entry[3] != 255).count();
    if layout.color == ColorType::Indexed && see_through <= 1 {
        indices.extend(samples);
        return Ok((layout.palette.clone(), indices));
    }
    let (_, colors) = export.direct(&[ColorType::Rgba], &[8])?;
    let (mut palette, mut known) = (Vec::new(), HashMap::new());
    for &color in colors.as_chunks().0 {
        let index = *known.entry(color).or_insert_with(|| {
            palette.push(color);
            palette.len() - 1
        });
        let too_many = |_| Format::Gif.would_lose("colours: the image has more than 256");
        indices.push(u8::try_from(index).map_err(too_many)?);
    }
    Ok((palette, indices))
}
