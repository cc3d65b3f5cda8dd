//! The `image` crate's decoder trait.

use std::io::Read;

use image::error::DecodingError;
use image::{ImageDecoder, ImageError, ImageResult, LimitSupport};

use super::{SHARED_COLORS, format_hint, image_error};
use crate::files::{metadata, pixels};
use crate::{ColorType, DecodeOptions, Error, Layout};

/// Reads a `.sses` file as the `image` crate reads a PNG: a palette, a transparent colour and
/// depths under 8 are expanded, and of an animation it gives the first frame.
#[derive(Debug)]
pub struct SsesDecoder {
    file: Vec<u8>,
    layout: Layout,
    options: DecodeOptions,
}

fn failed(error: Error) -> ImageError {
    image_error(error, |error| ImageError::Decoding(DecodingError::new(format_hint(), error)))
}

impl SsesDecoder {
    /// Reads the file and its layout, with the default options. No pixel is decoded yet.
    ///
    /// # Errors
    /// As [`read_layout`](crate::read_layout), and those of the reader.
    pub fn new(reader: impl Read) -> ImageResult<Self> {
        Self::with_options(reader, DecodeOptions::default())
    }

    /// As [`new`](Self::new), with these options.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_options(mut reader: impl Read, options: DecodeOptions) -> ImageResult<Self> {
        let mut file = Vec::new();
        reader.read_to_end(&mut file)?;
        let layout = crate::read_layout(&file, &options.limits).map_err(failed)?;
        Ok(Self { file, layout, options })
    }

    /// The colour type and depth that the pixels are given in.
    fn expanded(&self) -> (ColorType, u8) {
        (pixels::direct_color(&self.layout), self.layout.depth.max(8))
    }

    /// The bytes of one frame as it is stored.
    fn frame_bytes(&self) -> u64 {
        let Layout { width, height, .. } = self.layout;
        u64::from(width) * u64::from(height) * self.layout.bytes_per_pixel() as u64
    }
}

impl ImageDecoder for SsesDecoder {
    fn dimensions(&self) -> (u32, u32) {
        (self.layout.width, self.layout.height)
    }

    fn color_type(&self) -> image::ColorType {
        let shared = SHARED_COLORS.iter().find(|shared| (shared.1, shared.2) == self.expanded());
        shared.expect("the table has every direct colour type at 8 and 16 bits").0
    }

    fn icc_profile(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(metadata::icc(&self.layout))
    }

    fn exif_metadata(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(metadata::find(&self.layout, b"eXIf").map(<[u8]>::to_vec))
    }

    fn xmp_metadata(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(metadata::xmp(&self.layout))
    }

    fn set_limits(&mut self, mut limits: image::Limits) -> ImageResult<()> {
        limits.check_support(&LimitSupport::default())?;
        limits.check_dimensions(self.layout.width, self.layout.height)?;
        // The caller has counted the first frame, but all frames are decoded with it.
        limits.reserve(self.frame_bytes() * (self.layout.frames() as u64 - 1))
    }

    fn read_image(self, buf: &mut [u8]) -> ImageResult<()> {
        let image = crate::decode(&self.file, &self.options).map_err(failed)?;
        let (color, depth) = self.expanded();
        let first_frame = &image.samples()[..self.frame_bytes() as usize];
        buf.copy_from_slice(
            &pixels::convert(&self.layout, first_frame, color, depth).map_err(failed)?,
        );
        if depth == 16 {
            pixels::swap_native(buf);
        }
        Ok(())
    }

    fn read_image_boxed(self: Box<Self>, buf: &mut [u8]) -> ImageResult<()> {
        (*self).read_image(buf)
    }
}
