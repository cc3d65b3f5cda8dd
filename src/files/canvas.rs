//! Turns the partial frames of GIF, APNG and WebP into the whole pictures that a viewer shows.

use std::collections::HashMap;

use super::Import;
use super::pixels::{self, Color, OPAQUE};
use crate::base::{filled, reserve};
use crate::{ColorType, Image, Layout, Result};

/// What becomes of a frame's rectangle before the next frame is drawn.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Disposal {
    #[default]
    Keep,
    Clear,
    Restore,
}

/// Where and how a frame is drawn.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub left: u32,
    pub top: u32,
    /// Whether the frame lies over what is there, instead of replacing it.
    pub blend: bool,
    pub disposal: Disposal,
}

/// A colour, and the palette index that it came from, which tells duplicate entries apart.
#[derive(Clone, Copy)]
struct Pixel {
    color: Color,
    index: u8,
}

const BLANK: Pixel = Pixel { color: [0; 4], index: 0 };

/// The screen that frames are drawn on, and every picture that it has shown.
///
/// The pictures stay in the file's own colour type for as long as that can hold them.
pub(super) struct Canvas {
    layout: Layout,
    /// The colour type, depth and palette size before any picture needed more.
    original: (ColorType, u8, usize),
    screen: Vec<Pixel>,
    /// Whether there is anything on the screen to blend with.
    drawn: bool,
    pictures: Vec<u8>,
}

impl Canvas {
    /// A transparent screen. The layout's size must have been admitted.
    pub fn new(layout: Layout) -> Result<Self> {
        let screen = filled(BLANK, layout.width as usize * layout.height as usize)?;
        let original = (layout.color, layout.depth, layout.palette.len());
        Ok(Self { layout, original, screen, drawn: false, pictures: Vec::new() })
    }

    /// Draws a frame, which must lie inside the screen, and records the picture.
    pub fn draw(&mut self, frame: &Layout, samples: &[u8], place: Placement) -> Result<()> {
        let (stride, width) = (self.layout.width as usize, frame.width as usize);
        let rows = (place.top..place.top + frame.height)
            .map(|y| y as usize * stride + place.left as usize)
            .map(|start| start..start + width);
        let mut saved = Vec::new();
        if place.disposal == Disposal::Restore {
            reserve(&mut saved, width * frame.height as usize)?;
            rows.clone().for_each(|row| saved.extend_from_slice(&self.screen[row]));
        }
        let blend = place.blend && self.drawn;
        let mut source = samples.chunks_exact(frame.bytes_per_pixel());
        for row in rows.clone() {
            for (below, pixel) in self.screen[row].iter_mut().zip(&mut source) {
                let above = Pixel { color: pixels::color(frame, pixel), index: pixel[0] };
                *below = if blend { over(above, *below, frame.depth) } else { above };
            }
        }
        self.record()?;
        for (y, row) in rows.enumerate() {
            match place.disposal {
                Disposal::Keep => {}
                Disposal::Clear => self.screen[row].fill(BLANK),
                Disposal::Restore => self.screen[row].copy_from_slice(&saved[y * width..][..width]),
            }
        }
        let whole = (frame.width, frame.height) == (self.layout.width, self.layout.height);
        self.drawn = match place.disposal {
            Disposal::Keep => true,
            Disposal::Clear => self.drawn && !whole,
            Disposal::Restore => self.drawn,
        };
        Ok(())
    }

    /// The recorded pictures as one image.
    pub fn finish(mut self, import: &mut Import) -> Result<Image> {
        let (color, depth, entries) = self.original;
        if color == ColorType::Indexed && self.layout.color != color {
            import.notice("the frames need more than 256 palette entries, so colours are stored");
            if self.pictures.chunks_exact(4).all(|pixel| pixel[3] == 255) {
                self.convert(ColorType::Rgb)?;
            }
        }
        if (color, depth) != (self.layout.color, self.layout.depth) {
            import.discard(b"bKGD");
            import.discard(b"sBIT");
        }
        if entries != self.layout.palette.len() {
            import.discard(b"hIST");
        }
        import.finish(self.layout, self.pictures)
    }

    fn record(&mut self) -> Result<()> {
        let start = self.pictures.len();
        loop {
            reserve(&mut self.pictures, self.screen.len() * self.layout.bytes_per_pixel())?;
            let recorded = match self.layout.color {
                ColorType::Indexed => self.record_indices(),
                _ => self.record_colors(),
            };
            if recorded.is_some() {
                return Ok(());
            }
            self.pictures.truncate(start);
            let gray = self.layout.color == ColorType::Gray;
            self.convert(if gray { ColorType::GrayAlpha } else { ColorType::Rgba })?;
        }
    }

    /// Fails if the screen needs an alpha channel that the layout lacks.
    fn record_colors(&mut self) -> Option<()> {
        let Layout { color: to, depth, .. } = self.layout;
        let has_alpha = pixels::has_alpha(to);
        let key: Option<Color> = self.layout.transparent.as_ref().map(|key| {
            std::array::from_fn(|channel| key[channel % key.len()] * pixels::step(depth))
        });
        for &Pixel { color, .. } in &self.screen {
            let color = if has_alpha || color[3] == OPAQUE { color } else { key? };
            pixels::push(&mut self.pictures, color, to, depth);
        }
        Some(())
    }

    /// Adds new colours to the end of the palette, and fails if there is no room.
    fn record_indices(&mut self) -> Option<()> {
        let palette = &mut self.layout.palette;
        let mut moved = HashMap::new();
        for &Pixel { color, index } in &self.screen {
            let entry = color.map(|sample| (sample >> 8) as u8);
            if palette.get(usize::from(index)) == Some(&entry) {
                self.pictures.push(index);
                continue;
            }
            let index = *moved.entry(entry).or_insert_with(|| {
                let alike = |other: &[u8; 4]| *other == entry || other[3] | entry[3] == 0;
                palette.iter().position(alike).unwrap_or_else(|| {
                    palette.push(entry);
                    palette.len() - 1
                })
            });
            self.pictures.push(u8::try_from(index).ok()?);
        }
        self.layout.depth = self.layout.depth.max(pixels::index_depth(palette.len()));
        Some(())
    }

    fn convert(&mut self, to: ColorType) -> Result<()> {
        let depth = self.layout.depth.max(8);
        self.pictures = pixels::convert(&self.layout, &self.pictures, to, depth)?.into_owned();
        if self.layout.color == ColorType::Indexed {
            self.layout.palette.clear();
        }
        (self.layout.color, self.layout.depth, self.layout.transparent) = (to, depth, None);
        Ok(())
    }
}

/// Alpha compositing as APNG and WebP define it, rounded to the nearest sample of `depth` bits.
fn over(above: Pixel, below: Pixel, depth: u8) -> Pixel {
    match (above.color[3], below.color[3]) {
        (0, _) => below,
        (OPAQUE, _) | (_, 0) => above,
        (upper, lower) => {
            let (full, step) = (u64::from(OPAQUE), u64::from(pixels::step(depth.max(8))));
            let (upper, lower) = (u64::from(upper), u64::from(lower));
            let (upper, lower) = (upper * full, lower * (full - upper));
            let nearest = |sum: u64, by: u64| ((sum + by * step / 2) / (by * step) * step) as u16;
            let mut color = std::array::from_fn(|at| {
                let sum = u64::from(above.color[at]) * upper + u64::from(below.color[at]) * lower;
                nearest(sum, upper + lower)
            });
            color[3] = nearest(upper + lower, full);
            Pixel { color, index: above.index }
        }
    }
}
