//! Turns the partial frames of GIF, APNG and WebP into the whole pictures that a viewer shows.
//!
//! Only the pixels that a frame or its disposal changes are converted to the picture's samples, so
//! the time follows the size of the frames, not that of the screen.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Format;
use super::film::Patch;
use super::pixels::{self, Color, OPAQUE};
use crate::base::{filled, reserve, work};
use crate::{ColorType, Layout, Result};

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
#[derive(Clone, Copy, PartialEq, Eq)]
struct Pixel {
    color: Color,
    index: u8,
}

const BLANK: Pixel = Pixel { color: [0; 4], index: 0 };

/// Indices are looked at in blocks of this many.
const BLOCK: usize = 16;

/// The screen that frames are drawn on, and the picture that it last showed.
///
/// The picture stays in the file's own colour type for as long as that can hold all pictures.
pub(super) struct Canvas {
    layout: Layout,
    format: Format,
    screen: Vec<Pixel>,
    /// Whether there is anything on the screen to blend with.
    drawn: bool,
    picture: Vec<u8>,
    /// The spans of the screen that may differ from the picture.
    stale: Vec<Range<usize>>,
    /// Whether any picture in indices had a pixel that is not opaque.
    showed_alpha: bool,
}

impl Canvas {
    /// A transparent screen. The layout's size must have been admitted.
    pub fn new(layout: Layout, format: Format) -> Result<Self> {
        let screen = filled(BLANK, layout.width as usize * layout.height as usize)?;
        let (picture, stale) = (Vec::new(), Vec::new());
        let mut canvas =
            Self { layout, format, screen, drawn: false, picture, stale, showed_alpha: false };
        canvas.forget_picture()?;
        Ok(canvas)
    }

    pub fn picture(&self) -> &[u8] {
        &self.picture
    }

    /// The layout that holds every picture so far.
    pub fn into_layout(self) -> Layout {
        self.layout
    }

    pub fn holds_any_color(&self) -> bool {
        pixels::has_alpha(self.layout.color)
    }

    pub fn has_pixels_of(&self, other: &Layout) -> bool {
        let own = &self.layout;
        (own.color, own.depth, &own.palette) == (other.color, other.depth, &other.palette)
    }

    /// Draws a frame, which must lie inside the screen, and updates the picture.
    pub fn draw(&mut self, patch: &Patch) -> Result<()> {
        let Patch { layout: frame, place, .. } = patch;
        let (stride, width) = (self.layout.width as usize, frame.width as usize);
        let rows = (place.top..place.top + frame.height)
            .map(|y| y as usize * stride + place.left as usize)
            .map(|start| start..start + width);
        work::count(self.screen.len());
        let mut saved = Vec::new();
        if place.disposal == Disposal::Restore {
            reserve(&mut saved, width * frame.height as usize)?;
            rows.clone().for_each(|row| saved.extend_from_slice(&self.screen[row]));
        }
        self.paint(patch, rows.clone());
        self.record()?;
        for (y, row) in rows.enumerate() {
            match place.disposal {
                Disposal::Keep => break,
                Disposal::Clear => self.screen[row.clone()].fill(BLANK),
                Disposal::Restore => {
                    self.screen[row.clone()].copy_from_slice(&saved[y * width..][..width]);
                }
            }
            self.stale.push(row);
        }
        let whole = (frame.width, frame.height) == (self.layout.width, self.layout.height);
        self.drawn = match place.disposal {
            Disposal::Keep => true,
            Disposal::Clear => self.drawn && !whole,
            Disposal::Restore => self.drawn,
        };
        Ok(())
    }

    fn paint(&mut self, patch: &Patch, rows: impl Iterator<Item = Range<usize>>) {
        let (frame, size) = (&patch.layout, patch.layout.bytes_per_pixel());
        let blend = patch.place.blend && self.drawn;
        let entries: Vec<Pixel> = match frame.color {
            ColorType::Indexed => (0..=255).map(|index| self.entry(frame, index)).collect(),
            _ => Vec::new(),
        };
        let clear = entries.iter().position(|entry| entry.color[3] == 0).filter(|_| blend);
        let nothing = clear.map(|index| [index as u8; BLOCK]);
        // Some writers store every frame whole. A row that the picture has already changes nothing.
        let comparable = self.stale.is_empty()
            && entries.is_empty()
            && !(blend && pixels::has_alpha(frame.color))
            && (frame.color, frame.depth) == (self.layout.color, self.layout.depth);
        let lines = patch.samples.chunks_exact((frame.width as usize * size).max(1));
        for (row, line) in rows.zip(lines) {
            if comparable && self.picture[row.start * size..row.end * size] == *line {
                continue;
            }
            let (screen, mut changed) = (&mut self.screen[row.clone()], row.len()..0);
            let mut put = |at: usize, above: Pixel| {
                let shown = if blend { over(above, screen[at], frame.depth) } else { above };
                if shown != screen[at] {
                    screen[at] = shown;
                    changed = changed.start.min(at)..at + 1;
                }
            };
            match entries.first_chunk::<256>() {
                // Most of a lean frame is transparent, and is passed over a block at a time.
                Some(entries) => {
                    for (block, at) in line.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
                        if nothing.is_none_or(|nothing| block != nothing) {
                            block
                                .iter()
                                .zip(at..)
                                .for_each(|(&index, at)| put(at, entries[usize::from(index)]));
                        }
                    }
                }
                None => pixels::colors(frame, line)
                    .enumerate()
                    .for_each(|(at, color)| put(at, Pixel { color, index: 0 })),
            }
            if !changed.is_empty() {
                self.stale.push(row.start + changed.start..row.start + changed.end);
            }
        }
    }

    /// A frame's pixel of this index.
    fn entry(&self, frame: &Layout, index: u8) -> Pixel {
        let color = pixels::color(frame, &[index]);
        // A GIF's transparent entry has no colour of its own, and each table may give another.
        let blank = self.format == Format::Gif && self.layout.color != ColorType::Indexed;
        if blank && color[3] == 0 { BLANK } else { Pixel { color, index } }
    }

    /// Brings the picture up to date, in a wider layout if need be.
    fn record(&mut self) -> Result<()> {
        // New palette entries come in raster order.
        self.stale.sort_by_key(|span| span.start);
        loop {
            let recorded = match self.layout.color {
                ColorType::Indexed => self.record_indices(),
                _ => self.record_colors(),
            };
            if recorded.is_some() {
                self.stale.clear();
                return Ok(());
            }
            self.widen()?;
        }
    }

    /// Fails if the screen needs an alpha channel that the layout lacks.
    fn record_colors(&mut self) -> Option<()> {
        let Layout { color: to, depth, .. } = self.layout;
        let (has_alpha, size) = (pixels::has_alpha(to), self.layout.bytes_per_pixel());
        let key: Option<Color> = self.layout.transparent.as_ref().map(|key| {
            std::array::from_fn(|channel| key[channel % key.len()] * pixels::step(depth))
        });
        let mut samples = Vec::new();
        for span in &self.stale {
            let (screen, bytes) = (&self.screen[span.clone()], span.start * size..span.end * size);
            let is_opaque = |pixel: &Pixel| pixel.color[3] == OPAQUE;
            // What a GIF of many colours becomes needs no case for each pixel.
            if (to, depth) == (ColorType::Rgb, 8) && screen.iter().all(is_opaque) {
                for (rgb, pixel) in
                    self.picture[bytes].as_chunks_mut::<3>().0.iter_mut().zip(screen)
                {
                    *rgb = std::array::from_fn(|channel| (pixel.color[channel] >> 8) as u8);
                }
                continue;
            }
            samples.clear();
            for &Pixel { color, .. } in screen {
                let color = if has_alpha || color[3] == OPAQUE { color } else { key? };
                pixels::push(&mut samples, color, to, depth);
            }
            self.picture[bytes].copy_from_slice(&samples);
        }
        Some(())
    }

    /// Adds new colours to the end of the palette, and fails if there is no room.
    fn record_indices(&mut self) -> Option<()> {
        let palette = &mut self.layout.palette;
        let mut moved = FxHashMap::default();
        for at in self.stale.iter().cloned().flatten() {
            let Pixel { color, index } = self.screen[at];
            let entry = color.map(|sample| (sample >> 8) as u8);
            self.showed_alpha |= entry[3] != 255;
            if palette.get(usize::from(index)) == Some(&entry) {
                self.picture[at] = index;
                continue;
            }
            let index = *moved.entry(entry).or_insert_with(|| {
                let alike = |other: &[u8; 4]| *other == entry || other[3] | entry[3] == 0;
                palette.iter().position(alike).unwrap_or_else(|| {
                    palette.push(entry);
                    palette.len() - 1
                })
            });
            self.picture[at] = u8::try_from(index).ok()?;
        }
        self.layout.depth = self.layout.depth.max(pixels::index_depth(palette.len()));
        Some(())
    }

    fn widen(&mut self) -> Result<()> {
        let layout = &mut self.layout;
        if layout.color == ColorType::Indexed {
            layout.palette.clear();
        }
        layout.color = match layout.color {
            ColorType::Gray => ColorType::GrayAlpha,
            ColorType::Indexed if !self.showed_alpha => ColorType::Rgb,
            _ => ColorType::Rgba,
        };
        (layout.depth, layout.transparent) = (layout.depth.max(8), None);
        self.forget_picture()
    }

    fn forget_picture(&mut self) -> Result<()> {
        self.picture = filled(0, self.screen.len().saturating_mul(self.layout.bytes_per_pixel()))?;
        let width = self.layout.width as usize;
        self.stale = (0..self.screen.len()).step_by(width).map(|at| at..at + width).collect();
        Ok(())
    }
}

/// Alpha compositing as APNG and WebP define it, rounded to the nearest sample of `depth` bits.
#[inline]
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
