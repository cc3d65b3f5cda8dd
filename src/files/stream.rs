//! Netpbm images that follow each other in a pipe, as ffmpeg's `image2pipe` has them.

use std::io::Read;

use super::{Format, Import, metadata, netpbm};
use crate::{Error, Image, Layout, Limits, Result};

/// A header, with its comments, ends within this many bytes.
pub(super) const HEADER_BYTES: u64 = 1 << 12;

/// The frames of a stream.
pub(super) struct Stream<'a> {
    input: Box<dyn Read + 'a>,
    limits: &'a Limits,
    /// What has been read beyond the last frame.
    ahead: Vec<u8>,
    frames: u64,
}

impl<'a> Stream<'a> {
    pub fn new(input: impl Read + 'a, limits: &'a Limits) -> Self {
        Self { input: Box::new(input), limits, ahead: Vec::new(), frames: 0 }
    }

    /// The next image, unless the stream has ended. `notes` takes its format and its notices.
    pub fn next(&mut self, notes: &mut Import) -> Result<Option<Image>> {
        self.fill(HEADER_BYTES)?;
        self.ahead.drain(..self.ahead.len() - self.ahead.trim_ascii_start().len());
        self.fill(HEADER_BYTES)?;
        if self.ahead.is_empty() {
            return Ok(None);
        }
        let Some(format) = Format::detect(&self.ahead).filter(|format| format.is_netpbm()) else {
            let cause = format_args!("frame {} is no PAM, PPM, PGM or PBM image", self.frames);
            return Err(notes.format.damaged(cause));
        };
        let mut import = Import::new(format, self.limits);
        let len = netpbm::stored_len(&self.ahead, &import)?
            .ok_or_else(|| Error::CannotKeep("a stream of images whose samples are text".into()))?;
        self.fill(len)?;
        let stored = self.ahead.get(..len as usize).ok_or_else(|| format.truncated())?;
        let image = netpbm::read(stored, &mut import)?;
        self.ahead.drain(..len as usize);
        self.frames += 1;
        self.limits.check_streamed(image.layout().pixels(), self.frames)?;
        notes.format = format;
        import.into_notices().iter().for_each(|notice| notes.notice(notice));
        Ok(Some(image))
    }

    /// Fails unless the last image can be a frame of an animation that started with `first`.
    pub fn check_alike(&self, first: &Layout, last: &Layout, notes: &mut Import) -> Result<()> {
        let kind = |layout| {
            let &Layout { width, height, color, depth, .. } = layout;
            (width, height, color, depth, metadata::find(layout, netpbm::MAXVAL_CHUNK))
        };
        if kind(first) != kind(last) {
            let frame = self.frames - 1;
            let what = format!("frame {frame}, whose size or channels differ from the first's,");
            return Err(Error::CannotKeep(what));
        }
        if first.metadata != last.metadata {
            notes.not_kept("the comments of later frames");
        }
        Ok(())
    }

    fn fill(&mut self, len: u64) -> Result<()> {
        let missing = len.saturating_sub(self.ahead.len() as u64);
        self.input.by_ref().take(missing).read_to_end(&mut self.ahead)?;
        Ok(())
    }
}
