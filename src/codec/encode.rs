//! From an image to the bytes of a file.

use std::io::Write;

use super::frame_encoder::{FrameEncoder, is_long};
use crate::encoder::encode_plane;
use crate::raster::Rows;
use crate::{EncodeOptions, Image, Layout, PixelFormat, Progress, Result};

/// Encodes an image as a `.sses` file. The same image and options always give the same bytes.
///
/// ```
/// use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout};
///
/// let stripes = [0, 255].repeat(32 * 64);
/// let image = Image::new(Layout::new(64, 64, ColorType::Gray, 8), stripes)?;
/// let file = sscodec::encode(&image, &EncodeOptions::default())?;
/// assert_eq!(sscodec::decode(&file, &DecodeOptions::default())?, image);
/// # Ok::<(), sscodec::Error>(())
/// ```
///
/// # Errors
/// [`Error::OutOfMemory`](crate::Error::OutOfMemory) or
/// [`Error::Cancelled`](crate::Error::Cancelled).
pub fn encode(image: &Image, options: &EncodeOptions) -> Result<Vec<u8>> {
    encode_samples(image.layout(), image.samples(), options)
}

/// As [`encode`], but borrows the pixels, and gives the same bytes.
///
/// A row starts every `stride` bytes, and holds samples as [`Image::samples`] does. Frames lie one
/// below the other. The last row needs no gap after it. Rows without gaps are not copied.
///
/// ```
/// use sscodec::{ColorType, DecodeOptions, EncodeOptions, Layout};
///
/// // The right half of a picture of 4 x 2 pixels.
/// let (picture, half) = (b"abcdefgh", Layout::new(2, 2, ColorType::Gray, 8));
/// let file = sscodec::encode_pixels(&half, &picture[2..], 4, &EncodeOptions::default())?;
/// assert_eq!(sscodec::decode(&file, &DecodeOptions::default())?.samples(), b"cdgh");
/// # Ok::<(), sscodec::Error>(())
/// ```
///
/// # Errors
/// As [`encode`] and [`Image::new`], and [`Error::InvalidBuffer`](crate::Error::InvalidBuffer) if
/// the stride is less than a row or `pixels` ends before the last row does.
pub fn encode_pixels(
    layout: &Layout,
    pixels: &[u8],
    stride: usize,
    options: &EncodeOptions,
) -> Result<Vec<u8>> {
    layout.validate()?;
    let samples = Rows::new(layout, PixelFormat::Stored, stride, pixels.len())?.gather(pixels)?;
    layout.check_samples(&samples)?;
    encode_samples(layout, &samples, options)
}

/// Encodes samples that are valid for their layout.
fn encode_samples(layout: &Layout, samples: &[u8], options: &EncodeOptions) -> Result<Vec<u8>> {
    let Some(timing) = layout.animation.as_ref().filter(|_| is_long(layout, options)) else {
        let work = || encode_plane(layout, layout.plane(samples), options);
        return Progress::around(options.progress.as_ref(), work);
    };
    let mut encoder = FrameEncoder::new(Vec::new(), layout, options)?;
    let mut frames = samples.chunks(layout.frame_bytes() as usize).zip(&timing.delays);
    frames.try_for_each(|(frame, &delay)| encoder.push(frame, delay))?;
    encoder.finish()
}

/// As [`encode`], but writes the file to `writer` and flushes it.
///
/// # Errors
/// As [`encode`], and [`Error::Io`](crate::Error::Io).
pub fn encode_to(mut writer: impl Write, image: &Image, options: &EncodeOptions) -> Result<()> {
    writer.write_all(&encode(image, options)?)?;
    Ok(writer.flush()?)
}
