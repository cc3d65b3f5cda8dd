//! Segments: new pictures coded as one system, against pictures that the decoder already has.
//!
//! The *references* and then the new pictures are laid out in one matrix. The rows of the
//! references are known, so they cost nothing, and yet every equation, near copy and model may draw
//! on them. Archives and long animations are both chains of segments. Which pictures are the
//! references, and the format of the pixels, are for them to store.
//!
//! The bytes and the layout are frozen: `docs/format/segments.md` specifies them.

mod read;
mod shelves;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use read::{Segment, Solution};
pub(crate) use write::{Draft, Encoded, Hint, cells};

use crate::base::crc;
use crate::raster::Plane;
use crate::system::Size;

/// The most new pictures in one segment.
pub(crate) const MAX_PICTURES: usize = 1 << 16;

/// A rectangle of pixels that owns its bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Picture {
    /// It has at least one pixel.
    pub size: Size,
    pub samples: Vec<u8>,
}

impl Picture {
    pub fn plane(&self) -> Plane<'_> {
        let size = self.samples.len() / self.size.area() as usize;
        Plane { bytes: &self.samples, size, cols: self.size.cols as usize }
    }
}

fn size_of_plane(plane: &Plane<'_>) -> Size {
    Size::of(plane.rows(), plane.cols)
}

/// The CRC-32 of the samples of some pictures, one after the other.
fn checksum<'a>(pictures: impl IntoIterator<Item = &'a [u8]>) -> u32 {
    let mut hasher = crc::Hasher::new();
    pictures.into_iter().for_each(|samples| hasher.update(samples));
    hasher.finalize()
}
