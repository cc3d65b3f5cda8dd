//! Writing GIF.

use std::collections::HashMap;
use std::io::{self, Write};

use gif::DisposalMethod;

use crate::base::reserve;
use crate::files::{Export, Format, pixels};
use crate::{ColorType, Result};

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
