//! What every format's writer shares: fitting an image to the format, or refusing to.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io;

use image::ImageEncoder;

use super::pixels::{self, OPAQUE, has_alpha};
use super::{Format, metadata};
use crate::{ColorType, Layout, MetadataChunk, Result};

/// The state of writing one file.
pub(super) struct Export<'a> {
    pub format: Format,
    pub layout: &'a Layout,
    /// Empty in a format that has frames, which come from a [`Reel`](super::Reel).
    pub samples: &'a [u8],
    /// The metadata that has not found a place in the file.
    left: Vec<&'a MetadataChunk>,
    palette_expanded: bool,
    notices: Vec<String>,
}

impl<'a> Export<'a> {
    /// Fails if the format cannot hold the image's frames.
    pub fn new(layout: &'a Layout, format: Format) -> Result<Self> {
        if format != Format::Png && layout.frames() > 1 {
            if !format.is_animated() {
                let frames = layout.frames();
                return Err(format.would_lose(format_args!("all but one of {frames} frames")));
            }
            if layout.animation.as_ref().is_some_and(|animation| animation.hidden_first_frame) {
                return Err(format.would_lose("the still that stands in for the frames"));
            }
        }
        let left = layout.metadata.iter().filter(|_| format != Format::Png).collect();
        Ok(Self {
            format,
            layout,
            samples: &[],
            left,
            palette_expanded: false,
            notices: Vec::new(),
        })
    }

    /// Width and height, if neither is more than `most`.
    pub fn size(&self, most: u32) -> Result<[u32; 2]> {
        let Layout { width, height, .. } = *self.layout;
        if width.max(height) > most {
            return Err(self.format.would_lose(format_args!("the pixels beyond {most} a side")));
        }
        Ok([width, height])
    }

    /// Each frame's delay, if all are whole numbers of ticks up to `most`.
    pub fn delays(&self, ticks_per_second: u64, most: u64) -> Result<Vec<u32>> {
        let Some(animation) = &self.layout.animation else { return Ok(vec![0]) };
        let ticks = animation.delays.iter().map(|delay| {
            let (above, below) = (u64::from(delay.numerator), u64::from(delay.denominator));
            let ticks = above * ticks_per_second / below;
            if ticks * below != above * ticks_per_second || ticks > most {
                let what = format_args!("a frame delay of {above}/{below} s");
                return Err(self.format.would_lose(what));
            }
            Ok(ticks as u32)
        });
        ticks.collect()
    }

    /// How often the frames play, if no more than `most`.
    pub fn plays(&self, most: u32) -> Result<u32> {
        let plays = self.layout.animation.as_ref().map_or(1, |animation| animation.plays);
        if plays > most {
            return Err(self.format.would_lose(format_args!("a loop count of {plays}")));
        }
        Ok(plays)
    }

    pub fn has_opaque_palette(&self) -> bool {
        self.layout.color == ColorType::Indexed && !has_alpha(pixels::direct_color(self.layout))
    }

    /// The samples in the first of `colors` that holds them, and their layout. `depths` rise, and
    /// those under 8 are for grey only.
    pub fn direct(
        &mut self,
        colors: &[ColorType],
        depths: &[u8],
    ) -> Result<(Layout, Cow<'a, [u8]>)> {
        let layout = self.layout;
        let color = self.fitting_color(colors)?;
        let low = layout.color == ColorType::Gray && color == ColorType::Gray;
        let least = if low { layout.depth } else { layout.depth.max(8) };
        let depth = *depths.iter().find(|&&depth| depth >= least).ok_or_else(|| {
            self.format.would_lose(format_args!("the depth of {} bits", layout.depth))
        })?;
        self.palette_expanded = layout.color == ColorType::Indexed;
        let samples = pixels::convert(layout, self.samples, color, depth)?;
        Ok((Layout::new(layout.width, layout.height, color, depth), samples))
    }

    fn fitting_color(&self, colors: &[ColorType]) -> Result<ColorType> {
        let first_with = |rgb: bool, alpha: bool| {
            let holds = |to: &ColorType| (!rgb || to.channels() >= 3) && (!alpha || has_alpha(*to));
            colors.iter().copied().find(holds)
        };
        let own = pixels::direct_color(self.layout);
        if let Some(color) = first_with(own.channels() >= 3, has_alpha(own)) {
            return Ok(color);
        }
        // A channel that the format lacks is no loss if no pixel makes use of it.
        let used = || pixels::colors(self.layout, self.samples);
        let rgb = used().any(|[red, green, blue, _]| red != green || red != blue);
        let alpha = used().any(|color| color[3] != OPAQUE);
        first_with(rgb, alpha).ok_or_else(|| {
            self.format.would_lose(first_with(rgb, false).map_or("the colours", |_| "alpha"))
        })
    }

    /// Runs one of the `image` crate's encoders on 8-bit samples in one of `colors`.
    pub fn encode(&mut self, encoder: impl ImageEncoder, colors: &[ColorType]) -> Result<()> {
        use image::ExtendedColorType::{L8, La8, Rgb8, Rgba8};
        let (stored, samples) = self.direct(colors, &[8])?;
        let color = [L8, La8, Rgb8, Rgba8][stored.color.channels() - 1];
        encoder.write_image(&samples, stored.width, stored.height, color).map_err(|error| {
            match error {
                image::ImageError::IoError(error) => error.into(),
                error => io::Error::other(error).into(),
            }
        })
    }

    /// Notes that the chunks of this name are in the file.
    pub fn kept(&mut self, name: &[u8; 4]) {
        self.left.retain(|chunk| chunk.name != *name);
    }

    /// The XMP packet, which the caller puts in the file.
    pub fn take_xmp(&mut self) -> Option<Vec<u8>> {
        metadata::xmp(self.layout).inspect(|_| self.left.retain(|chunk| !metadata::is_xmp(chunk)))
    }

    /// The ICC profile, which the caller puts in the file.
    pub fn take_icc(&mut self) -> Option<Vec<u8>> {
        metadata::icc(self.layout).inspect(|_| self.kept(b"iCCP"))
    }

    pub fn notice(&mut self, text: &str) {
        self.notices.push(text.into());
    }

    pub fn into_notices(self) -> Vec<String> {
        let (format, mut notices) = (self.format, self.notices);
        if self.palette_expanded {
            notices
                .push(format!("the {format} file has the colours, but not the palette's indices"));
        }
        let names: BTreeSet<_> = self.left.iter().map(|chunk| chunk.name).collect();
        if !names.is_empty() {
            let names: Vec<_> = names.iter().map(|name| name.escape_ascii().to_string()).collect();
            let names = names.join(", ");
            notices.push(format!("the {format} file lacks metadata that PNG would keep: {names}"));
        }
        notices
    }
}
