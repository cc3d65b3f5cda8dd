//! Writing PNG and APNG.

use std::io::{self, Write};

use super::frames::{Compressed, compress};
use super::{COLOR_TYPES, DATA_CHUNK, STRUCTURAL, spare, write_chunk, write_start};
use crate::files::change::{Area, Changes};
use crate::files::{Format, Reel, pixels};
use crate::{Delay, Error, Layout, MetadataChunk, Result};

const BEFORE_PALETTE: [&[u8; 4]; 8] =
    [b"cHRM", b"cICP", b"cLLI", b"gAMA", b"iCCP", b"mDCV", b"sBIT", b"sRGB"];
const AFTER_PALETTE: [&[u8; 4]; 2] = [b"bKGD", b"hIST"];

pub fn write(out: &mut dyn Write, layout: &Layout, reel: &mut dyn Reel) -> Result<()> {
    if let Some(chunk) = layout.metadata.iter().find(|chunk| STRUCTURAL.contains(&&chunk.name)) {
        let name = chunk.name.escape_ascii();
        return Err(Error::InvalidImage(format!("a {name} chunk is not metadata")));
    }
    let animation = layout.animation.as_ref();
    let hidden = usize::from(animation.is_some_and(|animation| animation.hidden_first_frame));
    let delays = animation.map_or(&[][..], |animation| &animation.delays[hidden..]);
    let delays = delays.iter().map(|&delay| fraction(delay)).collect::<Result<Vec<_>>>()?;

    let mut layout = layout.clone();
    let spare = spare::lend(&mut layout, reel)?;
    let layout = &layout;

    let code = COLOR_TYPES.iter().find(|known| known.1 == layout.color).map_or(0, |known| known.0);
    write_start(out, layout, code, 0)?;
    write_colors_and_metadata(out, layout)?;
    spare.into_iter().try_for_each(|data| write_chunk(out, spare::CHUNK, &[&[data]]))?;
    if let Some(animation) = animation {
        let count = (delays.len() as u32).to_be_bytes();
        write_chunk(out, b"acTL", &[&count, &animation.plays.to_be_bytes()])?;
    }
    let mut sequence = 0u32;
    let mut next = || (sequence.to_be_bytes(), sequence += 1).0;
    let mut changes = Changes::new(layout, reel, 1);
    for index in 0..layout.frames() {
        let change = changes.next()?;
        let Compressed { stream, blend } = compress(layout, &change)?;
        if let Some(delay) = index.checked_sub(hidden).and_then(|shown| delays.get(shown)) {
            let Area { rows, cols } = &change.area;
            let place = [cols.len(), rows.len(), cols.start, rows.start];
            let place = place.map(|number| (number as u32).to_be_bytes()).concat();
            // Each frame stays on the screen.
            write_chunk(out, b"fcTL", &[&next(), &place, delay, &[0, blend.into()]])?;
        }
        for part in stream.chunks(DATA_CHUNK) {
            match index {
                0 => write_chunk(out, b"IDAT", &[part])?,
                _ => write_chunk(out, b"fdAT", &[&next(), part])?,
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
