//! Reading GIF.

use weezl::BitOrder;
use weezl::decode::Configuration;

use super::blocks::{Frame, Mark, Outline};
use crate::files::canvas::Placement;
use crate::files::film::{Content, Film, Patch};
use crate::files::{Format, Import, Source, lzw, pixels};
use crate::{Animation, ColorType, Delay, Layout, Result};

/// The rows of an interlaced frame come in these passes.
const PASSES: [Pass; 4] = [
    Pass { first: 0, step: 8 },
    Pass { first: 4, step: 8 },
    Pass { first: 2, step: 4 },
    Pass { first: 1, step: 2 },
];

struct Pass {
    first: usize,
    step: usize,
}

pub fn open(source: &mut Source, import: &mut Import) -> Result<Content> {
    let outline = Outline::of(source, import)?;
    let Outline { width, height, ref frames, plays, .. } = outline;
    if frames.is_empty() {
        return Err(Format::Gif.damaged("it has no frames"));
    }
    let (first, indices) = decode(&outline.frame(0, source)?, import)?;
    if frames.len() == 1 && (first.width, first.height) == (width, height) {
        return import.finish(first, indices).map(Content::Still);
    }
    let delay = |mark: &Mark| Delay { numerator: mark.control.delay, denominator: 100 };
    let animation =
        (frames.len() > 1).then(|| Animation::new(frames.iter().map(delay).collect(), plays));
    let load = move |nth, source: &mut Source, import: &mut Import| {
        let frame = outline.frame(nth, source)?;
        let (mut layout, mut samples) = decode(&frame, import)?;
        let (left, top) = (frame.left.min(width), frame.top.min(height));
        clip(&mut layout, &mut samples, width - left, height - top);
        let place = Placement { left, top, blend: true, disposal: frame.control.disposal };
        Ok(Patch { layout, samples, place })
    };
    let layout = Layout { width, height, animation, ..first };
    Ok(Content::Film(Film { layout, settled: false, load: Box::new(load) }))
}

/// A frame's own layout and indices.
fn decode(frame: &Frame, import: &Import) -> Result<(Layout, Vec<u8>)> {
    if frame.table.is_empty() {
        return Err(Format::Gif.damaged("a frame has no colour table"));
    }
    let mut patch = Layout::new(frame.width, frame.height, ColorType::Indexed, 8);
    patch.palette = pixels::palette_from_rgb(&frame.table);
    if let Some(index) = frame.control.transparent.map(usize::from) {
        patch.palette.resize(patch.palette.len().max(index + 1), [0, 0, 0, 255]);
        patch.palette[index][3] = 0;
    }
    let mut indices = Vec::new();
    if patch.pixels() > 0 {
        import.admit(patch.width, patch.height, 1)?;
        indices = decompress(frame, patch.pixels() as usize)?;
        if frame.interlaced {
            let stored = std::mem::replace(&mut indices, import.samples(&patch)?);
            put_rows_in_order(&stored, &mut indices, frame.width as usize);
        }
    }
    let largest = indices.iter().fold(0, |largest, &index| index.max(largest));
    patch.depth = pixels::index_depth(patch.palette.len().max(usize::from(largest) + 1));
    Ok((patch, indices))
}

fn decompress(frame: &Frame, pixels: usize) -> Result<Vec<u8>> {
    /// Codes have at most 12 bits, and start with one more than a literal.
    const MOST_LITERAL_BITS: u8 = 11;
    let bits = frame.literal_bits;
    if !(1..=MOST_LITERAL_BITS).contains(&bits) {
        return Err(Format::Gif.damaged(format_args!("a code size of {bits} bits")));
    }
    let indices =
        lzw::decode(Configuration::new(BitOrder::Lsb, bits), &frame.compressed(), pixels)?;
    indices.ok_or_else(|| Format::Gif.damaged("it ends too early, or a frame's data is invalid"))
}

fn put_rows_in_order(interlaced: &[u8], ordered: &mut [u8], width: usize) {
    let height = interlaced.len() / width;
    let places = PASSES.iter().flat_map(|pass| (pass.first..height).step_by(pass.step));
    for (y, row) in places.zip(interlaced.chunks(width)) {
        ordered[y * width..][..width].copy_from_slice(row);
    }
}

/// Cuts a frame down to at most this size.
fn clip(patch: &mut Layout, indices: &mut Vec<u8>, most_width: u32, most_height: u32) {
    let stride = patch.width as usize;
    (patch.width, patch.height) = (patch.width.min(most_width), patch.height.min(most_height));
    let (width, height) = (patch.width as usize, patch.height as usize);
    for y in 0..height {
        indices.copy_within(y * stride..y * stride + width, y * width);
    }
    indices.truncate(width * height);
}
