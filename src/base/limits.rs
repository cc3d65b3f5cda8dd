//! Bounds on what an input may ask for.

use std::fmt;

use crate::{Error, Result};

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_pixels`].
    Pixels,
    /// [`Limits::max_equations`].
    Equations,
    /// [`Limits::max_frames`].
    Frames,
    /// [`Limits::max_metadata_bytes`].
    MetadataBytes,
    /// [`Limits::max_entries`].
    Entries,
    /// [`Limits::max_output_bytes`].
    OutputBytes,
    /// [`Limits::max_pixels`], for the pixels of a streamed recording that are not mere copies. Only
    /// those count that are beyond what the bytes of the file make plausible.
    ModelledPixels,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pixels => "pixels",
            Self::Equations => "equations",
            Self::Frames => "frames",
            Self::MetadataBytes => "bytes of metadata",
            Self::Entries => "entries",
            Self::OutputBytes => "bytes of output",
            Self::ModelledPixels => "modelled pixels in so few bytes",
        })
    }
}

/// The most that an input may ask for. Each is checked before memory is allocated for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Pixels in all frames together. The default is 2^29, twice 16,384 x 16,384.
    pub max_pixels: u64,
    /// Pixels in all frames together, where frames pass one by one and are never all in memory.
    /// The default is 2^35: 27 minutes of 1920 x 1080 at 10 frames a second.
    ///
    /// It applies only while [`max_pixels`](Self::max_pixels) has its default, which then bounds
    /// what is held at once. Any other `max_pixels` counts all frames, streamed or not.
    pub max_streamed_pixels: u64,
    /// Equations in the system. The default is 2^29.
    pub max_equations: u64,
    /// Frames in an animation. The default is 100,000.
    pub max_frames: u64,
    /// Bytes of metadata. The default is 32 MiB.
    pub max_metadata_bytes: u64,
    /// Entries in an archive, with their earlier versions. The default is 1,000,000.
    pub max_entries: u64,
    /// Bytes that one call takes from an archive, with images counted as their samples in memory.
    /// The default is 256 GiB.
    pub max_output_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_pixels: 1 << 29,
            max_streamed_pixels: 1 << 35,
            max_equations: 1 << 29,
            max_frames: 100_000,
            max_metadata_bytes: 32 << 20,
            max_entries: 1_000_000,
            max_output_bytes: 256 << 30,
        }
    }
}

impl Limits {
    /// Fails if so many frames of `pixels` each may not pass one by one.
    pub(crate) fn check_streamed(&self, pixels: u64, frames: u64) -> Result<()> {
        self.check(Limit::Frames, frames)?;
        let chosen = self.max_pixels != Self::default().max_pixels;
        let max_pixels = if chosen { self.max_pixels } else { self.max_streamed_pixels };
        Self { max_pixels, ..*self }.check(Limit::Pixels, pixels.saturating_mul(frames))
    }

    /// Fails if `given` is more than `limit` allows.
    pub(crate) fn check(&self, limit: Limit, given: u64) -> Result<()> {
        let max = match limit {
            Limit::Pixels | Limit::ModelledPixels => self.max_pixels,
            Limit::Equations => self.max_equations,
            Limit::Frames => self.max_frames,
            Limit::MetadataBytes => self.max_metadata_bytes,
            Limit::Entries => self.max_entries,
            Limit::OutputBytes => self.max_output_bytes,
        };
        if given > max {
            return Err(Error::LimitExceeded { limit, given, max });
        }
        Ok(())
    }
}
