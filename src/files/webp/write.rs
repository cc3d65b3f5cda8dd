//! Writing WebP.

use std::io::{self, Write};

use image_webp::WebPEncoder;

use super::{ANIMATED, HAS_ALPHA, HAS_EXIF, HAS_ICC, HAS_XMP, LONGEST_SIDE, OPAQUE_BACKGROUND};
use super::{REPLACE, RIFF_HEADER, extended_start, lossless, push_chunk, triples};
use crate::files::change::{Area, Change, Changes, Filling};
use crate::files::reel::write_after_trial;
use crate::files::{Export, Reel, metadata, pixels};
use crate::{ColorType, Layout, Result};

/// A frame's left and top are multiples of this.
const STEP: usize = 2;

/// How a frame is compressed.
#[derive(Clone, Copy)]
enum Way {
    /// By copies and a list of colours, which suits screens.
    Copies(Filling),
    /// By prediction, which suits photographs.
    Prediction,
}

pub fn write(out: &mut dyn Write, export: &mut Export, reel: &mut dyn Reel) -> Result<()> {
    let layout = export.layout;
    export.size(LONGEST_SIDE)?;
    let delays = export.delays(1000, (1 << 24) - 1)?;
    let plays = export.plays(u16::MAX.into())? as u16;
    let color = export.direct(&[ColorType::Rgb, ColorType::Rgba], &[8])?.0.color;
    let mut flags = if color == ColorType::Rgba || layout.frames() > 1 { HAS_ALPHA } else { 0 };
    let (mut before, mut after) = (Vec::new(), Vec::new());
    let mut optional = |chunks: &mut Vec<u8>, flag, name, data: Option<&[u8]>| {
        if let Some(data) = data {
            flags |= flag;
            push_chunk(chunks, name, data);
        }
    };
    optional(&mut before, HAS_ICC, b"ICCP", export.take_icc().as_deref());
    let background = if color == ColorType::Rgb { OPAQUE_BACKGROUND } else { [0; 4] };
    let control = [&background[..], &plays.to_le_bytes()].concat();
    optional(&mut before, ANIMATED, b"ANIM", layout.animation.as_ref().map(|_| &control[..]));
    optional(&mut after, HAS_EXIF, b"EXIF", metadata::find(layout, b"eXIf"));
    export.kept(b"eXIf");
    optional(&mut after, HAS_XMP, b"XMP ", export.take_xmp().as_deref());

    let body = |out: &mut dyn Write, reel: &mut dyn Reel| {
        out.write_all(&before)?;
        let mut changes = Changes::new(layout, reel, STEP);
        for &delay in &delays {
            let change = changes.next()?;
            out.write_all(&match layout.animation {
                Some(_) => frame_chunk(layout, color, &change, delay)?,
                None => smallest(layout, color, &change)?.1,
            })?;
        }
        Ok(out.write_all(&after)?)
    };
    write_after_trial(out, reel, |len| extended_start(flags, layout, len), body)
}

/// The best way to compress a change, and its `VP8L` chunk.
fn smallest(layout: &Layout, color: ColorType, change: &Change) -> Result<(Way, Vec<u8>)> {
    let cols = &change.area.cols;
    let mut ways: Vec<_> =
        Filling::choices(change.can_blend(layout)).iter().map(|&f| Way::Copies(f)).collect();
    ways.extend((layout.color != ColorType::Indexed).then_some(Way::Prediction));
    change.smallest(&ways, |way, change| {
        let Way::Copies(filling) = way else { return predicted(layout, color, change) };
        let rgba = pixels::convert(layout, &change.samples, ColorType::Rgba, 8)?;
        let argb =
            |&[red, green, blue, alpha]: &[u8; 4]| u32::from_be_bytes([alpha, red, green, blue]);
        let colors: Vec<u32> = rgba.as_chunks().0.iter().map(argb).collect();
        let has_alpha = color == ColorType::Rgba || filling != Filling::Plain;
        let stream =
            lossless::encode(&filling.apply(&colors, &change.same, 0), cols.len(), has_alpha);
        let mut chunk = Vec::new();
        push_chunk(&mut chunk, b"VP8L", &stream);
        Ok(chunk)
    })
}

/// The `ANMF` chunk that makes a change.
fn frame_chunk(layout: &Layout, color: ColorType, change: &Change, delay: u32) -> Result<Vec<u8>> {
    let (Area { rows, cols }, (way, data)) = (&change.area, smallest(layout, color, change)?);
    let blends = matches!(way, Way::Copies(filling) if filling != Filling::Plain);
    let place = [cols.start / STEP, rows.start / STEP, cols.len() - 1, rows.len() - 1];
    let [left, top, right, bottom] = place.map(|number| number as u32);
    let head = triples(&[left, top, right, bottom, delay]);
    let mut chunk = Vec::new();
    push_chunk(
        &mut chunk,
        b"ANMF",
        &[&head, &[if blends { 0 } else { REPLACE }][..], &data].concat(),
    );
    Ok(chunk)
}

/// The `VP8L` chunk that the `image-webp` crate makes.
fn predicted(layout: &Layout, color: ColorType, change: &Change) -> Result<Vec<u8>> {
    let (width, height, mut alone) = (change.area.cols.len(), change.area.rows.len(), Vec::new());
    let samples = pixels::convert(layout, &change.samples, color, 8)?;
    let color = match color {
        ColorType::Rgba => image_webp::ColorType::Rgba8,
        _ => image_webp::ColorType::Rgb8,
    };
    let encoder = WebPEncoder::new(&mut alone);
    encoder.encode(&samples, width as u32, height as u32, color).map_err(io::Error::other)?;
    alone.drain(..RIFF_HEADER);
    Ok(alone)
}
