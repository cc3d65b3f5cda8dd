//! The `image` crate's encoder trait.

use std::io::Write;

use image::error::{EncodingError, UnsupportedError, UnsupportedErrorKind};
use image::{ExtendedColorType, ImageEncoder, ImageError, ImageResult};

use super::{SHARED_COLORS, format_hint, image_error, unsupported};
use crate::base::reserve;
use crate::files::{metadata, pixels};
use crate::{EncodeOptions, Image, Layout, MetadataChunk, Result};

/// Writes a `.sses` file from grey or RGB samples of 8 or 16 bits, with or without alpha.
#[derive(Debug)]
pub struct SsesEncoder<W> {
    writer: W,
    options: EncodeOptions,
    icc: Option<Vec<u8>>,
    exif: Option<Vec<u8>>,
}

impl<W: Write> SsesEncoder<W> {
    /// An encoder with the default options.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, EncodeOptions::default())
    }

    /// An encoder with these options.
    pub fn with_options(writer: W, options: EncodeOptions) -> Self {
        Self { writer, options, icc: None, exif: None }
    }

    fn encode(self, mut layout: Layout, native_samples: &[u8]) -> Result<()> {
        let icc = self.icc.map(|profile| metadata::icc_chunk(&profile)).transpose()?;
        for (name, data) in [(*b"iCCP", icc), (*b"eXIf", self.exif)] {
            layout.metadata.extend(data.map(|data| MetadataChunk { name, data }));
        }
        let mut samples = Vec::new();
        reserve(&mut samples, native_samples.len())?;
        samples.extend(native_samples);
        if layout.depth == 16 {
            pixels::swap_native(&mut samples);
        }
        crate::encode_to(self.writer, &Image::new(layout, samples)?, &self.options)
    }
}

impl<W: Write> ImageEncoder for SsesEncoder<W> {
    fn write_image(
        self,
        buf: &[u8],
        width: u32,
        height: u32,
        color_type: ExtendedColorType,
    ) -> ImageResult<()> {
        let shared = SHARED_COLORS.iter().find(|shared| color_type == shared.0.into());
        let &(_, color, depth) =
            shared.ok_or_else(|| unsupported(UnsupportedErrorKind::Color(color_type)))?;
        self.encode(Layout::new(width, height, color, depth), buf).map_err(|error| {
            image_error(error, |error| {
                ImageError::Encoding(EncodingError::new(format_hint(), error))
            })
        })
    }

    fn set_icc_profile(&mut self, icc_profile: Vec<u8>) -> Result<(), UnsupportedError> {
        self.icc = Some(icc_profile);
        Ok(())
    }

    fn set_exif_metadata(&mut self, exif: Vec<u8>) -> Result<(), UnsupportedError> {
        self.exif = Some(metadata::bare_exif(&exif).to_vec());
        Ok(())
    }
}
