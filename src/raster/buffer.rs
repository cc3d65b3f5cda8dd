//! Pixels in a caller's buffer, whose rows may have gaps between them.

use std::borrow::Cow;

use super::color::{Color, color};
use super::{ColorType, Layout};
use crate::base::{filled, reserve};
use crate::{Error, Result};

/// How the pixels in a buffer are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelFormat {
    /// As in [`Image::samples`](crate::Image::samples).
    Stored,
    /// Red, green, blue and alpha at 8 bits, not premultiplied. A palette and a transparent colour
    /// are applied, and other depths are scaled, 16 bits to the nearest value.
    Rgba8,
}

impl PixelFormat {
    /// The bytes that the pixels of one row take: the least stride.
    pub fn row_bytes(self, layout: &Layout) -> u64 {
        let pixel = match self {
            Self::Stored => layout.bytes_per_pixel() as u64,
            Self::Rgba8 => 4,
        };
        pixel * u64::from(layout.width)
    }

    /// Turns stored pixels of this layout, such as a row or a frame, into this format.
    ///
    /// ```
    /// use sscodec::{ColorType, Layout, PixelFormat};
    ///
    /// let layout = Layout::new(2, 1, ColorType::Gray, 2);
    /// let rgba = PixelFormat::Rgba8.convert(&layout, &[1, 3])?;
    /// assert_eq!(*rgba, [85, 85, 85, 255, 255, 255, 255, 255]);
    /// assert!(PixelFormat::Rgba8.convert(&layout, &[4]).is_err());
    /// assert!(PixelFormat::Rgba8.convert(&Layout::new(1, 1, ColorType::Rgb, 8), &[1, 3]).is_err());
    /// # Ok::<(), sscodec::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidImage`] if the layout is inconsistent, a sample is too large for it, or the
    /// last pixel is not whole; or [`Error::OutOfMemory`].
    pub fn convert<'a>(self, layout: &Layout, samples: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        let (layout, size) = (&layout.bare(), layout.bytes_per_pixel());
        layout.validate()?;
        layout.check_samples(samples)?;
        if !samples.len().is_multiple_of(size) {
            return Err(Error::InvalidImage("the samples end within a pixel".into()));
        }
        let is_rgba = (layout.color, layout.depth) == (ColorType::Rgba, 8);
        if self == Self::Stored || is_rgba || samples.is_empty() {
            return Ok(samples.into());
        }
        let len = (samples.len() / size).saturating_mul(4);
        let mut buffer = filled(0, len)?;
        Rows { format: self, count: 1, len, stride: len }.fill(&mut buffer, layout, samples);
        Ok(buffer.into())
    }
}

/// Where the rows of an image lie in a buffer that is known to hold them.
#[derive(Clone, Copy)]
pub(crate) struct Rows {
    format: PixelFormat,
    count: usize,
    /// The bytes of a row's pixels.
    len: usize,
    stride: usize,
}

impl Rows {
    /// The rows of a valid layout, if a buffer of `bytes` bytes has room for them.
    pub fn new(layout: &Layout, format: PixelFormat, stride: usize, bytes: usize) -> Result<Self> {
        let (count, len) = (layout.rows(), format.row_bytes(layout));
        if (stride as u64) < len {
            return Err(Error::InvalidBuffer(format!(
                "a stride of {stride} for rows of {len} bytes"
            )));
        }
        let needed = u128::from(count - 1) * stride as u128 + u128::from(len);
        if (bytes as u128) < needed {
            return Err(Error::InvalidBuffer(format!("{bytes} bytes where {needed} are needed")));
        }
        Ok(Self { format, count: count as usize, len: len as usize, stride })
    }

    /// The rows without their gaps. They are copied only if there are gaps.
    pub fn gather(self, buffer: &[u8]) -> Result<Cow<'_, [u8]>> {
        if self.stride == self.len {
            return Ok(buffer[..self.count * self.len].into());
        }
        let mut samples = Vec::new();
        reserve(&mut samples, self.count * self.len)?;
        let rows = buffer.chunks(self.stride).take(self.count);
        rows.for_each(|row| samples.extend_from_slice(&row[..self.len]));
        Ok(samples.into())
    }

    /// Writes the image into the rows, and leaves the gaps alone.
    pub fn fill(self, buffer: &mut [u8], layout: &Layout, samples: &[u8]) {
        let stored = samples.chunks(samples.len() / self.count);
        let rows = stored.zip(buffer.chunks_mut(self.stride).map(|row| &mut row[..self.len]));
        match (self.format, layout.color, layout.bytes_per_pixel()) {
            (PixelFormat::Stored, ..) | (_, ColorType::Rgba, 4) => {
                rows.for_each(|(from, to)| to.copy_from_slice(from));
            }
            (.., 1) => {
                let mut table = [[0; 4]; 256];
                for sample in 0..=layout.max_sample() as u8 {
                    table[usize::from(sample)] = narrow(color(layout, &[sample]));
                }
                rows.for_each(|(from, to)| look_up(from, to, &table));
            }
            (.., 3) if layout.transparent.is_none() => {
                rows.for_each(|(from, to)| make_opaque(from, to));
            }
            (.., size) => {
                rows.for_each(|(from, to)| convert(from, to, size, |it| narrow(color(layout, it))));
            }
        }
    }
}

/// Turns each pixel of `size` bytes into four bytes.
#[inline(always)]
fn convert(from: &[u8], to: &mut [u8], size: usize, rgba: impl Fn(&[u8]) -> [u8; 4]) {
    for (pixel, to) in from.chunks_exact(size).zip(to.as_chunks_mut().0) {
        *to = rgba(pixel);
    }
}

/// The same for pixels of one byte, eight at a time.
fn look_up(from: &[u8], to: &mut [u8], table: &[[u8; 4]; 256]) {
    let ((blocks, rest), (rooms, last)) = (from.as_chunks::<8>(), to.as_chunks_mut::<32>());
    for (block, room) in blocks.iter().zip(rooms) {
        convert(block, room, 1, |pixel| table[usize::from(pixel[0])]);
    }
    convert(rest, last, 1, |pixel| table[usize::from(pixel[0])]);
}

/// The same for RGB, four pixels at a time, each taken from one load of a word.
fn make_opaque(from: &[u8], to: &mut [u8]) {
    let ((blocks, rest), (rooms, last)) = (from.as_chunks::<12>(), to.as_chunks_mut::<16>());
    for (block, room) in blocks.iter().zip(rooms) {
        let word = |at: usize| u32::from_le_bytes(block[at..at + 4].try_into().unwrap_or_default());
        let pixels = [word(0), word(3), word(6), word(8) >> 8];
        for (pixel, to) in pixels.into_iter().zip(room.as_chunks_mut().0) {
            *to = (pixel | 0xFF << 24).to_le_bytes();
        }
    }
    convert(rest, last, 3, |pixel| [pixel[0], pixel[1], pixel[2], 255]);
}

fn narrow(color: Color) -> [u8; 4] {
    color.map(|sample| ((u32::from(sample) + 128) / 257) as u8)
}
