//! Decoding for callers that bring their own memory: first the layout, then the pixels.

use std::io::{self, Read};

use super::decode::decode_image;
use super::scenes;
use crate::raster::Rows;
use crate::{DecodeOptions, Error, Layout, Limits, PixelFormat, Progress, Result, container};

/// Reads the layout from the first bytes of a file. It gives `None` if it needs more of them.
///
/// The layout takes about a dozen bytes, and those of the palette, the frame delays and the
/// metadata. Nothing after it is looked at, so no checksum vouches for it yet. A long animation
/// has its delays among its frames, and so needs all but its last eight bytes.
///
/// # Errors
/// As [`decode`](crate::decode).
pub fn probe(start: &[u8], limits: &Limits) -> Result<Option<Layout>> {
    match container::parse_layout(&mut start.chain(NotYet), limits) {
        Err(Error::Io(_)) => Ok(None),
        result => result.map(Some),
    }
}

/// The bytes that have not arrived.
struct NotYet;

impl Read for NotYet {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::WouldBlock.into())
    }
}

/// Decodes a file into `buffer`, and returns its layout.
///
/// A row starts every `stride` bytes, and frames lie one below the other. The last row needs no gap
/// after it. Gaps keep their bytes, and after an error so does the whole buffer: the image is
/// decoded and checked in memory of the library's own before it is written there.
///
/// ```
/// use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout, PixelFormat};
/// # let image = Image::new(Layout::new(2, 1, ColorType::Gray, 1), vec![0, 1])?;
/// # let file = sscodec::encode(&image, &EncodeOptions::default())?;
///
/// let options = DecodeOptions::default();
/// let layout = sscodec::probe(&file, &options.limits)?.expect("the file is whole");
/// let stride = PixelFormat::Rgba8.row_bytes(&layout) as usize;
/// let mut pixels = vec![0; stride * layout.height as usize * layout.frames()];
/// sscodec::decode_into(&file, &mut pixels, stride, PixelFormat::Rgba8, &options)?;
/// assert_eq!(pixels, [0, 0, 0, 255, 255, 255, 255, 255]);
/// # Ok::<(), sscodec::Error>(())
/// ```
///
/// # Errors
/// As [`decode`](crate::decode), and [`Error::InvalidBuffer`], before any pixel is decoded, if the
/// stride is less than a row or the buffer ends before the last row does.
pub fn decode_into(
    mut file: &[u8],
    buffer: &mut [u8],
    stride: usize,
    format: PixelFormat,
    options: &DecodeOptions,
) -> Result<Layout> {
    let contents = container::parse(&mut file, &options.limits)?;
    scenes::check_holdable(&contents.layout)?;
    let rows = Rows::new(&contents.layout, format, stride, buffer.len())?;
    let work = || decode_image(contents, options);
    let image = Progress::around(options.progress.as_ref(), work)?;
    rows.fill(buffer, image.layout(), image.samples());
    Ok(image.into_parts().0)
}
