//! Everything about an image but its samples.

use wide::u8x16;

use super::Plane;
use crate::{Error, Result};

/// The channels of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorType {
    /// Grey, at 1, 2, 4, 8 or 16 bits.
    Gray,
    /// Grey and alpha, at 8 or 16 bits.
    GrayAlpha,
    /// Red, green and blue, at 8 or 16 bits.
    Rgb,
    /// Red, green, blue and alpha, at 8 or 16 bits.
    Rgba,
    /// An index into the palette, at 1, 2, 4 or 8 bits.
    Indexed,
}

impl ColorType {
    /// Samples per pixel.
    pub fn channels(self) -> usize {
        match self {
            Self::Gray | Self::Indexed => 1,
            Self::GrayAlpha => 2,
            Self::Rgb => 3,
            Self::Rgba => 4,
        }
    }

    pub(crate) fn depths(self) -> &'static [u8] {
        match self {
            Self::Gray => &[1, 2, 4, 8, 16],
            Self::Indexed => &[1, 2, 4, 8],
            Self::GrayAlpha | Self::Rgb | Self::Rgba => &[8, 16],
        }
    }
}

/// How long a frame shows: `numerator / denominator` seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delay {
    /// The numerator.
    pub numerator: u32,
    /// The denominator, never 0.
    pub denominator: u32,
}

/// The timing of an animation. Every frame is a whole picture.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Animation {
    /// One delay per frame.
    pub delays: Vec<Delay>,
    /// How many times the animation plays; 0 means for ever.
    pub plays: u32,
    /// The first frame is a still for viewers that cannot animate, and no part of the animation.
    pub hidden_first_frame: bool,
}

impl Animation {
    /// An animation that shows all its frames.
    pub fn new(delays: Vec<Delay>, plays: u32) -> Self {
        Self { delays, plays, hidden_first_frame: false }
    }
}

/// A piece of metadata, in the form of an ancillary PNG chunk such as `iCCP`, `eXIf` or `tEXt`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MetadataChunk {
    /// The chunk's type: four ASCII letters, the first in lower case.
    pub name: [u8; 4],
    /// The chunk's data, as PNG defines it.
    pub data: Vec<u8>,
}

/// Everything about an image but its samples.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// Pixels in a row.
    pub width: u32,
    /// Rows in one frame.
    pub height: u32,
    /// The channels of a pixel.
    pub color: ColorType,
    /// Bits per sample.
    pub depth: u8,
    /// RGBA entries: 1 to 2^depth for an indexed image. An RGB or RGBA image may carry up to 256
    /// opaque ones as a suggestion; a grey image has none.
    pub palette: Vec<[u8; 4]>,
    /// The one colour of a grey or RGB image that is transparent, as one sample per channel.
    pub transparent: Option<Vec<u16>>,
    /// The timing of the frames; `None` for a still image.
    pub animation: Option<Animation>,
    /// Colour information, EXIF, text and the like, in order.
    pub metadata: Vec<MetadataChunk>,
}

impl Layout {
    /// The layout of a still image without palette or metadata.
    pub fn new(width: u32, height: u32, color: ColorType, depth: u8) -> Self {
        let (palette, metadata) = (Vec::new(), Vec::new());
        Self { width, height, color, depth, palette, transparent: None, animation: None, metadata }
    }

    /// The number of frames: 1 for a still image.
    pub fn frames(&self) -> usize {
        self.animation.as_ref().map_or(1, |animation| animation.delays.len())
    }

    /// Pixels in all frames together.
    pub fn pixels(&self) -> u64 {
        (u64::from(self.width) * u64::from(self.height)).saturating_mul(self.frames() as u64)
    }

    /// Bytes that one pixel takes in [`Image::samples`](crate::Image::samples).
    pub fn bytes_per_pixel(&self) -> usize {
        self.color.channels() * if self.depth > 8 { 2 } else { 1 }
    }

    /// Bytes of the samples of one frame.
    pub(crate) fn frame_bytes(&self) -> u64 {
        u64::from(self.width) * u64::from(self.height) * self.bytes_per_pixel() as u64
    }

    /// The layout of one frame, without metadata.
    pub(crate) fn bare(&self) -> Self {
        let (palette, transparent) = (self.palette.clone(), self.transparent.clone());
        Self { palette, transparent, ..Self::new(self.width, self.height, self.color, self.depth) }
    }

    /// Rows of the matrix in which the frames are stacked. The layout must be valid.
    pub(crate) fn rows(&self) -> u32 {
        self.height * self.frames() as u32
    }

    /// The largest sample that depth and palette allow. The layout must be valid.
    pub(crate) fn max_sample(&self) -> u16 {
        match self.color {
            ColorType::Indexed => self.palette.len() as u16 - 1,
            _ => u16::MAX >> (16 - self.depth),
        }
    }

    /// The matrix of these samples.
    pub(crate) fn plane<'a>(&self, samples: &'a [u8]) -> Plane<'a> {
        Plane { bytes: samples, size: self.bytes_per_pixel(), cols: self.width as usize }
    }

    /// Checks that no sample is too large for the depth or the palette. The layout must be valid.
    pub(crate) fn check_samples(&self, samples: &[u8]) -> Result<()> {
        let allowed = self.max_sample();
        if allowed < 255 {
            let (blocks, rest) = samples.as_chunks::<16>();
            let lanes = blocks.iter().fold(u8x16::ZERO, |most, &block| most.max(block.into()));
            let largest = rest.iter().fold(lanes.reduce_max(), |most, &sample| most.max(sample));
            if u16::from(largest) > allowed {
                return Err(Error::InvalidImage(format!(
                    "a sample is {largest}, but the depth and palette allow at most {allowed}"
                )));
            }
        }
        Ok(())
    }

    /// Checks that the fields fit together.
    pub(crate) fn validate(&self) -> Result<()> {
        self.broken_rule().map_or(Ok(()), |rule| Err(Error::InvalidImage(rule)))
    }

    fn broken_rule(&self) -> Option<String> {
        let Self { color, depth, .. } = *self;
        if !(1..=u64::from(u32::MAX)).contains(&self.pixels()) {
            return Some(format!("{} pixels; an image has 1 to {}", self.pixels(), u32::MAX));
        }
        if !color.depths().contains(&depth) {
            return Some(format!("colour type {color:?} has no depth of {depth} bits"));
        }
        let entries = match color {
            ColorType::Indexed => 1..=1 << depth,
            ColorType::Rgb | ColorType::Rgba => 0..=256,
            ColorType::Gray | ColorType::GrayAlpha => 0..=0,
        };
        if !entries.contains(&self.palette.len()) {
            let given = self.palette.len();
            return Some(format!("{given} palette entries for {color:?} at {depth} bits"));
        }
        if color != ColorType::Indexed && self.palette.iter().any(|entry| entry[3] != 255) {
            return Some("a suggested palette has an entry that is not opaque".into());
        }
        if let Some(key) = &self.transparent {
            let keyed = matches!(color, ColorType::Gray | ColorType::Rgb);
            let fits = key.iter().all(|&sample| sample <= self.max_sample());
            if !keyed || !fits || key.len() != color.channels() {
                return Some(format!("the transparent colour is no {depth}-bit grey or RGB pixel"));
            }
        }
        if let Some(animation) = &self.animation {
            if animation.delays.iter().any(|delay| delay.denominator == 0) {
                return Some("a frame delay has the denominator 0".into());
            }
            if animation.hidden_first_frame && animation.delays.len() < 2 {
                return Some("the only frame is hidden".into());
            }
        }
        let ancillary = |name: [u8; 4]| {
            name.iter().all(u8::is_ascii_alphabetic) && name[0].is_ascii_lowercase()
        };
        let misnamed = self.metadata.iter().find(|chunk| !ancillary(chunk.name))?;
        Some(format!("\"{}\" is no ancillary PNG chunk type", misnamed.name.escape_ascii()))
    }
}
