//! Bounds on what an input may ask for, and allocation that fails without aborting.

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
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pixels => "pixels",
            Self::Equations => "equations",
            Self::Frames => "frames",
            Self::MetadataBytes => "bytes of metadata",
        })
    }
}

/// The most that an input may ask for. Each is checked before memory is allocated for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Pixels in all frames together. The default is 2^29, twice 16,384 x 16,384.
    pub max_pixels: u64,
    /// Equations in the system. The default is 2^29.
    pub max_equations: u64,
    /// Frames in an animation. The default is 100,000.
    pub max_frames: u64,
    /// Bytes of metadata. The default is 32 MiB.
    pub max_metadata_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_pixels: 1 << 29,
            max_equations: 1 << 29,
            max_frames: 100_000,
            max_metadata_bytes: 32 << 20,
        }
    }
}

impl Limits {
    /// Fails if `given` is more than `limit` allows.
    pub(crate) fn check(&self, limit: Limit, given: u64) -> Result<()> {
        let max = match limit {
            Limit::Pixels => self.max_pixels,
            Limit::Equations => self.max_equations,
            Limit::Frames => self.max_frames,
            Limit::MetadataBytes => self.max_metadata_bytes,
        };
        if given > max {
            return Err(Error::LimitExceeded { limit, given, max });
        }
        Ok(())
    }
}

/// The most equations, and the most assignments, that the format allows a matrix of `cells` cells.
/// The constant leaves room for redundant hand-written systems on small matrices.
pub(crate) fn max_records(cells: u64) -> u64 {
    4 * cells + (1 << 24)
}

/// Makes room for `more` elements, or fails with [`Error::OutOfMemory`].
pub(crate) fn reserve<T>(vec: &mut Vec<T>, more: usize) -> Result<()> {
    vec.try_reserve(more).map_err(|_| Error::OutOfMemory {
        bytes: (more as u64).saturating_add(vec.len() as u64).saturating_mul(size_of::<T>() as u64),
    })
}

/// `vec![value; len]`, or [`Error::OutOfMemory`].
pub(crate) fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut vec = Vec::new();
    reserve(&mut vec, len)?;
    vec.resize(len, value);
    Ok(vec)
}
