//! Reading and writing the common image formats without losing anything.
//!
//! [`read`] keeps samples, depth, palette, frames and metadata as the file has them, and refuses
//! by name what an [`Image`] cannot hold. [`write()`] refuses a format that would change a pixel.
//! [`FrameReader`] and [`write_frames`] do the same for animations that are too long to hold.
//!
//! ```
//! use sscodec::files::{self, Format};
//! use sscodec::{ColorType, Image, Layout, Limits};
//!
//! let image = Image::new(Layout::new(2, 1, ColorType::Gray, 2), vec![0, 3])?;
//! let mut png = Vec::new();
//! files::write(&mut png, &image, Format::Png)?;
//! assert_eq!(files::read(&png, &Limits::default())?.image, image);
//! # Ok::<(), sscodec::Error>(())
//! ```

mod bmp;
mod bytes;
mod canvas;
mod change;
mod export;
mod film;
mod format;
mod frames_in;
mod frames_out;
mod gif;
mod ifd;
mod import;
mod jpeg;
mod lzw;
pub(crate) mod metadata;
mod netpbm;
mod pages;
pub(crate) mod pixels;
mod png;
mod qoi;
mod reel;
mod source;
mod stream;
mod tga;
mod tiff;
mod webp;

use std::io::{Read, Write};

use export::Export;
pub use format::Format;
pub use frames_in::{Frame, FrameReader};
pub use frames_out::{write_frames, write_netpbm_stream};
use import::Import;
pub(crate) use pages::{PageWriter, read_pages};
use reel::Reel;
use source::Source;

use crate::{Error, Image, Layout, Limits, Result};

/// An image as read from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The image.
    pub image: Image,
    /// The format that the file was in.
    pub format: Format,
    /// What the file's owner should be told before deleting it, one line each.
    pub notices: Vec<String>,
    /// The first notice that tells of damage, or of something that the image lacks.
    pub(crate) loss: Option<String>,
}

/// Reads an image file, whose format is recognised by its content.
///
/// # Errors
/// [`Error::UnknownImageFormat`], [`Error::BadImageFile`], [`Error::CannotKeep`], or
/// [`Error::LimitExceeded`] before the pixels are allocated.
pub fn read(bytes: &[u8], limits: &Limits) -> Result<Loaded> {
    let format = Format::detect(bytes).ok_or(Error::UnknownImageFormat)?;
    let mut import = Import::new(format, limits);
    let image = match format {
        Format::Png => film::read(bytes, &mut import, png::open),
        Format::Gif => film::read(bytes, &mut import, gif::open),
        Format::Bmp => bmp::read(bytes, &mut import),
        Format::Tiff => tiff::read(bytes, &mut import),
        Format::WebP => film::read(bytes, &mut import, webp::open),
        Format::Tga => tga::read(bytes, &mut import),
        Format::Qoi => qoi::read(bytes, &mut import),
        Format::Jpeg => jpeg::read(bytes, &mut import),
        Format::Pam | Format::Pbm | Format::Pgm | Format::Ppm | Format::Pnm => {
            netpbm::read(bytes, &mut import)
        }
    }?;
    Ok(import.into_loaded(image))
}

/// As [`read`], but from a reader. A long input that is no image, or whose header asks for more
/// than the limits allow, is refused without being read to its end.
///
/// # Errors
/// As [`read`], and [`Error::Io`].
pub fn read_from(mut reader: impl Read, limits: &Limits) -> Result<Loaded> {
    /// Enough for the header and the metadata that may come before it.
    const START: u64 = 1 << 20;
    let mut bytes = Vec::new();
    if reader.by_ref().take(START).read_to_end(&mut bytes)? as u64 == START {
        if let Err(error @ (Error::UnknownImageFormat | Error::LimitExceeded { .. })) =
            read(&bytes, limits)
        {
            return Err(error);
        }
        reader.read_to_end(&mut bytes)?;
    }
    read(&bytes, limits)
}

/// Writes an image file. Returns notices, one line each, on metadata or a palette that the format
/// has no place for. PNG has a place for all of it.
///
/// # Errors
/// [`Error::WouldLose`], before anything is written, if the format cannot hold the image's depth,
/// alpha, colours or frames; [`Error::Io`] from the writer.
pub fn write(mut writer: impl Write, image: &Image, format: Format) -> Result<Vec<String>> {
    write_file(&mut writer, image.layout(), &mut &*image, format)
}

fn write_file(
    out: &mut dyn Write,
    layout: &Layout,
    reel: &mut dyn Reel,
    format: Format,
) -> Result<Vec<String>> {
    let mut export = Export::new(layout, format)?;
    match format {
        Format::Png => png::write(out, layout, reel)?,
        Format::Gif => gif::write(out, &mut export, reel)?,
        Format::WebP => webp::write(out, &mut export, reel)?,
        _ => {
            export.samples = reel.frame(0)?;
            write_still(out, &mut export)?;
        }
    }
    out.flush()?;
    Ok(export.into_notices())
}

fn write_still(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    match export.format {
        Format::Bmp => bmp::write(out, export),
        Format::Tiff => tiff::write(out, export),
        Format::Tga => tga::write(out, export),
        Format::Qoi => qoi::write(out, export),
        Format::Jpeg => Err(export.format.would_lose("the exact colours")),
        _ => netpbm::write(out, export),
    }
}
