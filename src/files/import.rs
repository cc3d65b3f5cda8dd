//! What every format's reader shares: limits, metadata found so far, and notices.

use image::ImageDecoder;

use super::Format;
use crate::base::filled;
use crate::{ColorType, Error, Image, Layout, Limit, Limits, MetadataChunk, Result};

/// The state of reading one file.
pub(super) struct Import<'a> {
    pub format: Format,
    limits: &'a Limits,
    metadata: Vec<MetadataChunk>,
    metadata_bytes: u64,
    notices: Vec<String>,
}

impl<'a> Import<'a> {
    pub fn new(format: Format, limits: &'a Limits) -> Self {
        Self { format, limits, metadata: Vec::new(), metadata_bytes: 0, notices: Vec::new() }
    }

    /// Checks a size that the file claims. Call it before allocating for that size.
    pub fn admit(&self, width: u32, height: u32, frames: usize) -> Result<()> {
        let pixels = (u64::from(width) * u64::from(height)).saturating_mul(frames as u64);
        if pixels == 0 {
            return Err(self.format.damaged("it has no pixels"));
        }
        self.limits.check(Limit::Frames, frames as u64)?;
        self.limits.check(Limit::Pixels, pixels)?;
        if pixels > u64::from(u32::MAX) {
            return Err(Error::CannotKeep(format!("more than {} pixels", u32::MAX)));
        }
        Ok(())
    }

    /// As [`admit`](Self::admit) for one frame, which `stored` bytes must be enough for if each
    /// gives at most `per_byte` pixels. A bare header thus allocates nothing.
    pub fn admit_stored(
        &self,
        [width, height]: [u32; 2],
        stored: usize,
        per_byte: u64,
    ) -> Result<()> {
        self.admit(width, height, 1)?;
        if u64::from(width) * u64::from(height) > (stored as u64).saturating_mul(per_byte) {
            return Err(self.format.truncated());
        }
        Ok(())
    }

    /// Zeroed samples for a layout, if the limits allow it.
    pub fn samples(&self, layout: &Layout) -> Result<Vec<u8>> {
        self.admit(layout.width, layout.height, layout.frames())?;
        let bytes = layout.pixels() * layout.bytes_per_pixel() as u64;
        filled(0, usize::try_from(bytes).map_err(|_| Error::OutOfMemory { bytes })?)
    }

    /// Checks that `bytes` more of metadata would stay within the limit.
    pub fn admit_metadata(&self, bytes: usize) -> Result<()> {
        self.limits.check(Limit::MetadataBytes, self.metadata_bytes + bytes as u64)
    }

    /// Adds a chunk to the image's metadata.
    pub fn keep(&mut self, name: &[u8; 4], data: &[u8]) -> Result<()> {
        self.admit_metadata(data.len())?;
        self.metadata_bytes += data.len() as u64;
        self.metadata.push(MetadataChunk { name: *name, data: data.to_vec() });
        Ok(())
    }

    /// Takes chunks out of the metadata again, and says so.
    pub fn discard(&mut self, name: &[u8; 4]) {
        if self.metadata.extract_if(.., |chunk| chunk.name == *name).count() > 0 {
            self.not_kept(format_args!("the {} chunk", name.escape_ascii()));
        }
    }

    pub fn notice(&mut self, text: impl ToString) {
        /// More would drown the rest, and a hostile file could ask for millions.
        const MOST: usize = 32;
        let text = text.to_string();
        if self.notices.len() < MOST && !self.notices.contains(&text) {
            self.notices.push(text);
        }
    }

    /// Tells of a part of the file that is neither pixels nor metadata with a place in PNG.
    pub fn not_kept(&mut self, what: impl std::fmt::Display) {
        self.notice(format_args!("not kept: {what}"));
    }

    /// Tells of bytes after the end of the image, unless they are padding.
    pub fn trailing(&mut self, rest: &[u8]) {
        if rest.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
            self.not_kept(format_args!("{} bytes after the end of the image", rest.len()));
        }
    }

    /// Runs one of the `image` crate's decoders for 8-bit samples.
    pub fn decode(
        &self,
        decoder: image::ImageResult<impl ImageDecoder>,
    ) -> Result<(Layout, Vec<u8>)> {
        let failed = |error| match error {
            image::ImageError::Unsupported(error) => {
                Error::CannotKeep(format!("this kind of {} ({error})", self.format))
            }
            image::ImageError::IoError(_) => self.format.truncated(),
            error => self.format.damaged(error),
        };
        let decoder = decoder.map_err(failed)?;
        let (width, height) = decoder.dimensions();
        let color = super::pixels::color_of(decoder.color_type().channel_count().into());
        let layout = Layout::new(width, height, color, 8);
        let mut samples = self.samples(&layout)?;
        decoder.read_image(&mut samples).map_err(failed)?;
        Ok((layout, samples))
    }

    /// Joins layout, samples and the metadata kept so far. Indices past the end of the palette get
    /// black entries, which is how viewers show them.
    pub fn finish(&mut self, mut layout: Layout, samples: Vec<u8>) -> Result<Image> {
        if layout.color == ColorType::Indexed {
            let needed = usize::from(samples.iter().fold(0, |top, &index| index.max(top))) + 1;
            if needed > layout.palette.len() {
                layout.palette.resize(needed, [0, 0, 0, 255]);
                self.notice("pixels point past the end of the palette; black entries were added");
                self.discard(b"hIST");
            }
        }
        layout.metadata = std::mem::take(&mut self.metadata);
        Image::new(layout, samples)
    }

    pub fn into_notices(self) -> Vec<String> {
        self.notices
    }
}
