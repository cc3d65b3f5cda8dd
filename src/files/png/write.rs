//! Writing PNG and APNG.

use std::io::{self, Write};

use super::{
    COLOR_TYPES, Chunk, SIGNATURE, STRUCTURAL, frame_color, next_chunk, write_chunk, write_start,
};
use crate::files::{Format, pixels};
use crate::{ColorType, Delay, Error, Image, Layout, MetadataChunk, Result};

/// Of zlib's 1 to 9. Higher levels save a few percent, and take longer than decoding the image.
const DEFLATE_LEVEL: u8 = 4;

/// Bytes in one `IDAT` or `fdAT` chunk: few chunks, and none that a reader would refuse.
const DATA_CHUNK: usize = 1 << 20;

const BEFORE_PALETTE: [&[u8; 4]; 8] =
    [b"cHRM", b"cICP", b"cLLI", b"gAMA", b"iCCP", b"mDCV", b"sBIT", b"sRGB"];
const AFTER_PALETTE: [&[u8; 4]; 2] = [b"bKGD", b"hIST"];

pub fn write(out: &mut dyn Write, image: &Image) -> Result<()> {
    let layout = image.layout();
    if let Some(chunk) = layout.metadata.iter().find(|chunk| STRUCTURAL.contains(&&chunk.name)) {
        let name = chunk.name.escape_ascii();
        return Err(Error::InvalidImage(format!("a {name} chunk is not metadata")));
    }
    let animation = layout.animation.as_ref();
    let hidden = usize::from(animation.is_some_and(|animation| animation.hidden_first_frame));
    let delays = animation.map_or(&[][..], |animation| &animation.delays[hidden..]);
    let delays = delays.iter().map(|&delay| fraction(delay)).collect::<Result<Vec<_>>>()?;

    let code = COLOR_TYPES.iter().find(|known| known.1 == layout.color).map_or(0, |known| known.0);
    write_start(out, layout, code, 0)?;
    write_colors_and_metadata(out, layout)?;
    if let Some(animation) = animation {
        let count = (delays.len() as u32).to_be_bytes();
        write_chunk(out, b"acTL", &[&count, &animation.plays.to_be_bytes()])?;
    }
    let mut sequence = 0u32;
    let mut next = || (sequence.to_be_bytes(), sequence += 1).0;
    let frame_bytes = image.samples().len() / layout.frames();
    for (index, frame) in image.samples().chunks(frame_bytes).enumerate() {
        if let Some(delay) = index.checked_sub(hidden).and_then(|shown| delays.get(shown)) {
            let (width, height) = (layout.width.to_be_bytes(), layout.height.to_be_bytes());
            // At the origin, replacing the frame before.
            write_chunk(out, b"fcTL", &[&next(), &width, &height, &[0; 8], delay, &[0; 2]])?;
        }
        let alone = compress(layout, &pixels::pack(frame, layout.width as usize, layout.depth)?)
            .map_err(io::Error::from)?;
        let mut rest = &alone[SIGNATURE.len()..];
        while let Some(Chunk { name, data, .. }) = next_chunk(&mut rest) {
            for part in data.chunks(DATA_CHUNK).filter(|_| name == *b"IDAT") {
                match index {
                    0 => write_chunk(out, b"IDAT", &[part])?,
                    _ => write_chunk(out, b"fdAT", &[&next(), part])?,
                }
            }
        }
    }
    Ok(write_chunk(out, b"IEND", &[])?)
}

/// A delay as APNG's two 16-bit numbers.
fn fraction(delay: Delay) -> Result<[u8; 4]> {
    let Delay { numerator, denominator } = delay;
    let (mut divisor, mut rest) = (denominator, numerator);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    let fitting = [1, divisor].into_iter().find(|by| numerator.max(denominator) / by <= 0xffff);
    let by = fitting.ok_or_else(|| {
        Format::Png.would_lose(format_args!("a frame delay of {numerator}/{denominator} s"))
    })?;
    Ok((((numerator / by) << 16) | (denominator / by)).to_be_bytes())
}

/// Writes the metadata in its own order, as far as PNG allows, with the palette in its place.
fn write_colors_and_metadata(out: &mut dyn Write, layout: &Layout) -> io::Result<()> {
    let among = |names: &[&[u8; 4]], chunk: &MetadataChunk| names.contains(&&chunk.name);
    let first_late = layout.metadata.iter().position(|chunk| among(&AFTER_PALETTE, chunk));
    let (early, rest) = layout.metadata.split_at(first_late.unwrap_or(layout.metadata.len()));
    let (moved, late): (Vec<_>, Vec<_>) =
        rest.iter().partition(|chunk| !layout.palette.is_empty() && among(&BEFORE_PALETTE, chunk));
    early
        .iter()
        .chain(moved)
        .try_for_each(|chunk| write_chunk(out, &chunk.name, &[&chunk.data]))?;
    if !layout.palette.is_empty() {
        write_chunk(out, b"PLTE", &[&pixels::palette_to_rgb(&layout.palette)])?;
    }
    let transparency: Vec<u8> = match &layout.transparent {
        Some(key) => key.iter().flat_map(|sample| sample.to_be_bytes()).collect(),
        None => {
            let last = layout.palette.iter().rposition(|entry| entry[3] != 255);
            layout.palette[..last.map_or(0, |last| last + 1)].iter().map(|entry| entry[3]).collect()
        }
    };
    if !transparency.is_empty() {
        write_chunk(out, b"tRNS", &[&transparency])?;
    }
    late.iter().try_for_each(|chunk| write_chunk(out, &chunk.name, &[&chunk.data]))
}

/// One frame's packed rows as a PNG of their own.
fn compress(layout: &Layout, rows: &[u8]) -> Result<Vec<u8>, png::EncodingError> {
    let mut alone = Vec::new();
    let mut encoder = png::Encoder::new(&mut alone, layout.width, layout.height);
    encoder.set_color(frame_color(layout));
    encoder.set_depth(png::BitDepth::from_u8(layout.depth).unwrap_or(png::BitDepth::Eight));
    encoder.set_deflate_compression(png::DeflateCompression::Level(DEFLATE_LEVEL));
    // Differences between indices, or between bytes of several pixels, predict nothing.
    let predictable = layout.color != ColorType::Indexed && layout.depth >= 8;
    encoder.set_filter(if predictable { png::Filter::Adaptive } else { png::Filter::NoFilter });
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rows)?;
    writer.finish()?;
    Ok(alone)
}
