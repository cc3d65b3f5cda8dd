//! What every format's reader shares: limits, metadata found so far, and notices.

use std::collections::HashMap;

use super::{Format, Loaded};
use crate::base::filled;
use crate::{ColorType, Error, Image, Layout, Limit, Limits, MetadataChunk, Result};

/// The state of reading one file.
pub(super) struct Import<'a> {
    pub format: Format,
    limits: &'a Limits,
    /// Whether the frames of an animation are given one by one, and never all held.
    pub streams: bool,
    metadata: Vec<MetadataChunk>,
    metadata_bytes: u64,
    /// The data of the metadata that may only come once, by what it is.
    firsts: HashMap<&'static str, Vec<u8>>,
    notices: Vec<String>,
    loss: Option<String>,
}

impl<'a> Import<'a> {
    pub fn new(format: Format, limits: &'a Limits) -> Self {
        let (metadata, firsts, notices) = (Vec::new(), HashMap::new(), Vec::new());
        Self {
            format,
            limits,
            streams: false,
            metadata,
            metadata_bytes: 0,
            firsts,
            notices,
            loss: None,
        }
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

    /// As [`admit`](Self::admit), for frames that are decoded one by one.
    pub fn admit_frames(&self, width: u32, height: u32, frames: usize) -> Result<()> {
        if !self.streams {
            return self.admit(width, height, frames);
        }
        self.admit(width, height, 1)?;
        self.limits.check_streamed(u64::from(width) * u64::from(height), frames as u64)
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

    /// Checks the pixels of a page in tiles, with those that fill up the tiles at its edges.
    pub fn admit_padded(&self, pixels: u64) -> Result<()> {
        /// A small page may lie in one tile of this many pixels, whatever the limits.
        const LARGE_TILE: u64 = 1 << 24;
        /// A page just over one tile wide and high takes four.
        const MOST_PADDING: u64 = 4;
        const MOST_BITS_IN_PIXEL: u64 = 64;
        if pixels > LARGE_TILE {
            self.limits.check(Limit::Pixels, pixels / MOST_PADDING)?;
        }
        let bits = pixels.saturating_mul(MOST_BITS_IN_PIXEL);
        isize::try_from(bits).map(drop).map_err(|_| Error::OutOfMemory { bytes: bits / 8 })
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

    /// As [`keep`](Self::keep), for something that PNG allows once. `what` names it in the notice
    /// on a second one that differs.
    pub fn keep_first(&mut self, what: &'static str, name: &[u8; 4], data: &[u8]) -> Result<()> {
        match self.firsts.get(what) {
            None => {
                self.firsts.insert(what, data.to_vec());
                self.keep(name, data)?;
            }
            Some(first) if first != data => self.not_kept(format_args!("a second {what}")),
            Some(_) => {}
        }
        Ok(())
    }

    /// Takes chunks out of the metadata again, and says so.
    pub fn discard(&mut self, name: &[u8; 4]) {
        if self.metadata.extract_if(.., |chunk| chunk.name == *name).count() > 0 {
            self.not_kept(format_args!("the {} chunk", name.escape_ascii()));
        }
    }

    /// Gives up the metadata that describes pixels in the layout `from`, now that they are in `to`.
    pub fn note_conversion(&mut self, from: &Layout, to: &Layout) {
        if from.color == ColorType::Indexed && to.color != from.color {
            self.remark("the frames need more than 256 palette entries, so colours are stored");
        }
        if (from.color, from.depth) != (to.color, to.depth) {
            self.discard(b"bKGD");
            self.discard(b"sBIT");
        }
        if from.palette.len() != to.palette.len() {
            self.discard(b"hIST");
        }
    }

    pub fn take_metadata(&mut self) -> Vec<MetadataChunk> {
        std::mem::take(&mut self.metadata)
    }

    pub fn notice(&mut self, text: impl ToString) {
        self.loss.get_or_insert_with(|| text.to_string());
        self.remark(text);
    }

    /// Tells of a way of reading the file that loses nothing.
    pub fn remark(&mut self, text: impl ToString) {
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
        layout.metadata = self.take_metadata();
        Image::new(layout, samples)
    }

    pub fn into_notices(self) -> Vec<String> {
        self.notices
    }

    pub fn into_loaded(self, image: Image) -> Loaded {
        Loaded { image, format: self.format, notices: self.notices, loss: self.loss }
    }
}
