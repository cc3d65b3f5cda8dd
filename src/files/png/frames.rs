//! Compresses the part of a frame that has changed, in the way that takes the fewest bytes.

use std::borrow::Cow;
use std::io;

use super::{Chunk, SIGNATURE, filter, frame_color, next_chunk, spare};
use crate::files::change::{Change, Filling};
use crate::files::pixels;
use crate::{ColorType, Layout, Result};

/// Of zlib's 1 to 9. The next level saves a few percent, and takes twice the time.
const DEFLATE_LEVEL: u8 = 6;
/// The ways to store a frame of an animation compete at a quick level. Unfiltered, it is a drawn
/// picture, on which the highest saves a fifteenth.
const TRIAL_LEVEL: u8 = 4;
const DRAWN_LEVEL: u8 = 9;

#[derive(Clone, Copy)]
struct Way {
    filling: Filling,
    filter: png::Filter,
}

/// The data of a frame.
pub struct Compressed {
    pub stream: Vec<u8>,
    /// Whether it lies over the frame before, instead of replacing its rectangle.
    pub blend: bool,
}

pub fn compress(layout: &Layout, change: &Change) -> Result<Compressed> {
    let clear = spare::clear_pixel(layout).filter(|_| change.can_blend(layout));
    // Differences between indices, or between bytes of several pixels, predict nothing.
    let predictable = layout.color != ColorType::Indexed && layout.depth >= 8;
    let filters: &[_] = match (predictable, &layout.animation) {
        (false, _) => &[png::Filter::NoFilter],
        (true, None) => {
            let cols = change.area.cols.len();
            let deflate = |rows: &[u8], filter| deflate(layout, cols, rows, filter, DEFLATE_LEVEL);
            &[filter::best(&change.samples, cols * layout.bytes_per_pixel(), deflate)?]
        }
        (true, Some(_)) => &[png::Filter::NoFilter, png::Filter::Adaptive],
    };
    let fillings = Filling::choices(clear.is_some()).iter();
    let ways =
        fillings.flat_map(|&filling| filters.iter().map(move |&filter| Way { filling, filter }));
    let store = |way: Way, change: &Change, level| {
        let samples = match layout.bytes_per_pixel() {
            1 => fill::<1>,
            2 => fill::<2>,
            3 => fill::<3>,
            4 => fill::<4>,
            6 => fill::<6>,
            _ => fill::<8>,
        }(change, way.filling, clear.as_deref().unwrap_or_default());
        deflate(layout, change.area.cols.len(), &samples, way.filter, level)
    };
    let way = match &ways.collect::<Vec<_>>()[..] {
        &[only] => only,
        ways => change.smallest(ways, |way, change| store(way, change, TRIAL_LEVEL))?.0,
    };
    let is_drawn = layout.animation.is_some() && matches!(way.filter, png::Filter::NoFilter);
    let stream = store(way, change, if is_drawn { DRAWN_LEVEL } else { DEFLATE_LEVEL })?;
    Ok(Compressed { stream, blend: way.filling != Filling::Plain })
}

/// The samples to store for pixels of `SIZE` bytes.
fn fill<'a, const SIZE: usize>(
    change: &'a Change,
    filling: Filling,
    clear: &[u8],
) -> Cow<'a, [u8]> {
    let pixels = change.samples.as_chunks::<SIZE>().0;
    let clear = clear.first_chunk().unwrap_or(&[0; SIZE]);
    match filling.apply(pixels, &change.same, *clear) {
        Cow::Borrowed(pixels) => pixels.as_flattened().into(),
        Cow::Owned(pixels) => pixels.into_flattened().into(),
    }
}

/// The zlib stream for rows of `cols` pixels, taken out of a PNG of their own.
fn deflate(
    layout: &Layout,
    cols: usize,
    samples: &[u8],
    filter: png::Filter,
    level: u8,
) -> Result<Vec<u8>> {
    let (mut alone, rows) = (Vec::new(), samples.len() / layout.bytes_per_pixel() / cols);
    let mut encoder = png::Encoder::new(&mut alone, cols as u32, rows as u32);
    encoder.set_color(frame_color(layout));
    encoder.set_depth(png::BitDepth::from_u8(layout.depth).unwrap_or(png::BitDepth::Eight));
    encoder.set_deflate_compression(png::DeflateCompression::Level(level));
    encoder.set_filter(filter);
    let packed = pixels::pack(samples, cols, layout.depth)?;
    let mut writer = encoder.write_header().map_err(io::Error::from)?;
    writer.write_image_data(&packed).and_then(|()| writer.finish()).map_err(io::Error::from)?;
    let (mut rest, mut stream) = (&alone[SIGNATURE.len()..], Vec::new());
    while let Some(Chunk { name, data, .. }) = next_chunk(&mut rest) {
        stream.extend_from_slice(if name == *b"IDAT" { data } else { &[] });
    }
    Ok(stream)
}
