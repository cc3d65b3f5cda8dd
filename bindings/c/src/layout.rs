//! A layout as a plain C struct. Enums come in as numbers, because C may pass any value.

use sscodec::{Animation, ColorType, PixelFormat};

use crate::status::{Failure, Result};

/// The channels of a pixel.
#[repr(C)]
pub enum Color {
    /// Grey, at 1, 2, 4, 8 or 16 bits.
    Gray = 0,
    /// Grey and alpha, at 8 or 16 bits.
    GrayAlpha = 1,
    /// Red, green and blue, at 8 or 16 bits.
    Rgb = 2,
    /// Red, green, blue and alpha, at 8 or 16 bits.
    Rgba = 3,
    /// An index into the palette, at 1, 2, 4 or 8 bits.
    Indexed = 4,
}

/// In the order of [`Color`].
const COLORS: [ColorType; 5] =
    [ColorType::Gray, ColorType::GrayAlpha, ColorType::Rgb, ColorType::Rgba, ColorType::Indexed];

/// How the pixels in a buffer are written.
#[repr(C)]
pub enum Format {
    /// The layout's own channels. A sample of up to 8 bits takes one byte and is not scaled; one of
    /// 16 bits takes two, high byte first.
    Stored = 0,
    /// Red, green, blue and alpha at 8 bits, not premultiplied, whatever the layout.
    Rgba8 = 1,
}

/// How long a frame shows: `numerator / denominator` seconds.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Delay {
    /// The numerator.
    pub numerator: u32,
    /// The denominator, never 0.
    pub denominator: u32,
}

/// The shape and the colours of an image. To encode, fill it with zeros and set the first four fields.
#[repr(C)]
pub struct Layout {
    /// Pixels in a row.
    pub width: u32,
    /// Rows in one frame.
    pub height: u32,
    /// An `sscodec_color`.
    pub color: u32,
    /// Bits per sample.
    pub depth: u32,
    /// 1 for a still image. 0 is read as 1.
    pub frames: u32,
    /// How many times an animation plays; 0 means for ever.
    pub plays: u32,
    /// The first frame is a still for viewers that cannot animate, and no part of the animation.
    pub hidden_first_frame: bool,
    /// Whether `transparent` counts.
    pub has_transparent: bool,
    /// The one colour of a grey or RGB image that is transparent, as one sample per channel.
    pub transparent: [u16; 3],
    /// The entries of `palette` that count.
    pub palette_len: u32,
    /// Red, green, blue and alpha of each index.
    pub palette: [[u8; 4]; 256],
}

pub(crate) fn pixel_format(format: u32) -> Result<PixelFormat> {
    match format {
        _ if format == Format::Stored as u32 => Ok(PixelFormat::Stored),
        _ if format == Format::Rgba8 as u32 => Ok(PixelFormat::Rgba8),
        _ => Err(Failure::invalid(format!("{format} is no sscodec_format"))),
    }
}

impl Layout {
    pub(crate) fn of(layout: &sscodec::Layout) -> Self {
        let (mut palette, mut transparent) = ([[0; 4]; 256], [0; 3]);
        let key = layout.transparent.as_deref().unwrap_or_default();
        palette[..layout.palette.len()].copy_from_slice(&layout.palette);
        transparent[..key.len()].copy_from_slice(key);
        let animation = layout.animation.as_ref();
        Self {
            width: layout.width,
            height: layout.height,
            color: COLORS.iter().take_while(|&&color| color != layout.color).count() as u32,
            depth: layout.depth.into(),
            frames: layout.frames() as u32,
            plays: animation.map_or(0, |animation| animation.plays),
            hidden_first_frame: animation.is_some_and(|animation| animation.hidden_first_frame),
            has_transparent: !key.is_empty(),
            transparent,
            palette_len: layout.palette.len() as u32,
            palette,
        }
    }

    pub(crate) fn frame_count(&self) -> usize {
        self.frames.max(1) as usize
    }

    /// The library's layout of one frame. The library checks whether the fields fit together.
    pub(crate) fn still(&self) -> Result<sscodec::Layout> {
        let wrong = |field, value| Failure::invalid(format!("the layout's {field} is {value}"));
        let color = COLORS.get(self.color as usize).ok_or_else(|| wrong("color", self.color))?;
        let depth = u8::try_from(self.depth).map_err(|_| wrong("depth", self.depth))?;
        let palette = self.palette.get(..self.palette_len as usize);
        let mut layout = sscodec::Layout::new(self.width, self.height, *color, depth);
        layout.palette = palette.ok_or_else(|| wrong("palette_len", self.palette_len))?.into();
        let key = self.transparent.into_iter().take(color.channels());
        layout.transparent = self.has_transparent.then(|| key.collect());
        Ok(layout)
    }

    pub(crate) fn animation(&self, delays: &[Delay]) -> Animation {
        let delay = |&Delay { numerator, denominator }| sscodec::Delay { numerator, denominator };
        let mut animation = Animation::new(delays.iter().map(delay).collect(), self.plays);
        animation.hidden_first_frame = self.hidden_first_frame;
        animation
    }
}
