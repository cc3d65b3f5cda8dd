//! The `image` crate's decoder trait.

use std::io::{Cursor, Read};

use image::error::DecodingError;
use image::{ImageDecoder, ImageError, ImageResult, LimitSupport};

use super::{SHARED_COLORS, format_hint, image_error};
use crate::files::{metadata, pixels};
use crate::{ColorType, DecodeOptions, Error, FrameDecoder, Layout, Result, container};

/// Reads a `.sses` file as the `image` crate reads a PNG: a palette, a transparent colour and
/// depths under 8 are expanded, and of an animation it gives the first frame. Its
/// [`AnimationDecoder`](image::AnimationDecoder) gives them all.
#[derive(Debug)]
pub struct SsesDecoder {
    file: Vec<u8>,
    pub(super) layout: Layout,
    /// The most rows that are decoded at once.
    held_rows: u64,
    options: DecodeOptions,
}

pub(super) fn failed(error: Error) -> ImageError {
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
        let mut largest_scene = None;
        let contents =
            container::parse_streaming(&mut &file[..], &options.limits, &mut |layout, scene, _| {
                let rows = scene.script.known_rows(layout.height) + scene.script.new_rows();
                largest_scene = largest_scene.max(Some(rows));
                Ok(())
            });
        let layout = contents.map_err(failed)?.layout;
        let held_rows = largest_scene.unwrap_or_else(|| layout.rows().into());
        Ok(Self { file, layout, held_rows, options })
    }

    pub(super) fn into_frame_decoder(self) -> Result<FrameDecoder<Cursor<Vec<u8>>>> {
        FrameDecoder::new(Cursor::new(self.file), &self.options)
    }

    /// The colour type and depth that the pixels are given in.
    fn expanded(&self) -> (ColorType, u8) {
        (pixels::direct_color(&self.layout), self.layout.depth.max(8))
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
        // The caller has counted the first frame, but other rows are decoded with it.
        let row_bytes = u64::from(self.layout.width) * self.layout.bytes_per_pixel() as u64;
        limits.reserve(row_bytes.saturating_mul(self.held_rows - u64::from(self.layout.height)))
    }

    fn read_image(self, buf: &mut [u8]) -> ImageResult<()> {
        let ((color, depth), layout) = (self.expanded(), self.layout.bare());
        let mut frames = self.into_frame_decoder().map_err(failed)?;
        let first = frames.frame(0).and_then(|first| pixels::convert(&layout, first, color, depth));
        buf.copy_from_slice(&first.map_err(failed)?);
        if depth == 16 {
            pixels::swap_native(buf);
        }
        Ok(())
    }

    fn read_image_boxed(self: Box<Self>, buf: &mut [u8]) -> ImageResult<()> {
        (*self).read_image(buf)
    }
}
