//! Images in memory: samples, and the layout that gives them meaning.

mod buffer;
pub(crate) mod color;
mod layout;
mod plane;
pub(crate) mod scale;

pub use buffer::PixelFormat;
pub(crate) use buffer::Rows;
pub use layout::{Animation, ColorType, Delay, Layout, MetadataChunk};
pub(crate) use plane::{Plane, difference};

use crate::{Error, Result};

/// An image: a [`Layout`] and the samples that fill it.
///
/// Samples run frame by frame, row by row, channel by channel, without padding. A sample of up to
/// 8 bits takes one byte and is not scaled; a 16-bit sample takes two, high byte first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    layout: Layout,
    samples: Vec<u8>,
}

impl Image {
    /// Joins a layout and its samples.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] if the layout is inconsistent, the number of samples is wrong, or
    /// a sample is too large for the depth or the palette.
    pub fn new(layout: Layout, samples: Vec<u8>) -> Result<Self> {
        layout.validate()?;
        let expected = layout.pixels() * layout.bytes_per_pixel() as u64;
        if samples.len() as u64 != expected {
            let given = samples.len();
            return Err(Error::InvalidImage(format!(
                "{given} bytes of samples where the layout needs {expected}"
            )));
        }
        layout.check_samples(&samples)?;
        Ok(Self { layout, samples })
    }

    /// Everything about the image but its samples.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The samples of all frames.
    pub fn samples(&self) -> &[u8] {
        &self.samples
    }

    /// Takes the image apart.
    pub fn into_parts(self) -> (Layout, Vec<u8>) {
        (self.layout, self.samples)
    }
}
