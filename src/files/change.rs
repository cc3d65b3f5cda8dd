//! What differs from one frame to the next, which is all that a written animation needs to store.
//!
//! The changed pixels lie in a rectangle. The others in it can be stored as they are, or as a
//! transparent pixel that leaves the screen alone. Which compresses better depends on the picture,
//! so a writer tries each [`Filling`].

use std::borrow::Cow;
use std::ops::Range;

use super::{Reel, pixels};
use crate::base::reserve;
use crate::raster::difference;
use crate::{Layout, Result};

/// Ways to store a rectangle are compared on all of it up to this many bytes. Of a larger one, that
/// many bands of about that many bytes are taken.
const WHOLE_BYTES: usize = 1 << 20;
const BANDS: usize = 24;
const BAND_BYTES: usize = 1 << 14;

/// A rectangle of the screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Area {
    pub rows: Range<usize>,
    pub cols: Range<usize>,
}

impl Area {
    /// What stands for a frame that changes nothing, since no format has empty frames.
    pub const CORNER: Self = Self { rows: 0..1, cols: 0..1 };

    pub fn union(&self, other: &Self) -> Self {
        let join = |a: &Range<usize>, b: &Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        Self { rows: join(&self.rows, &other.rows), cols: join(&self.cols, &other.cols) }
    }

    /// The smallest area that holds these spans of columns, each with its row.
    pub fn around(spans: impl Iterator<Item = (usize, Range<usize>)>) -> Option<Self> {
        spans.map(|(row, cols)| Self { rows: row..row + 1, cols }).reduce(|a, b| a.union(&b))
    }

    /// The numbers of its pixels, row by row, on a screen of this width.
    pub fn spans(&self, width: usize) -> impl Iterator<Item = Range<usize>> + Clone + use<> {
        let Range { start, end } = self.cols;
        self.rows.clone().map(move |row| row * width + start..row * width + end)
    }
}

/// The part of a frame that differs from the frame before.
pub(super) struct Change<'a> {
    pub area: Area,
    pub samples: Cow<'a, [u8]>,
    /// For each pixel, whether it is as it was. Empty for a frame that is stored whole.
    pub same: Vec<bool>,
}

impl Change<'_> {
    /// The way in which it takes the fewest bytes, and those bytes. `compress` may be given a
    /// change that has only some of the rows.
    pub fn smallest<W: Copy>(
        &self,
        ways: &[W],
        compress: impl Fn(W, &Change) -> Result<Vec<u8>>,
    ) -> Result<(W, Vec<u8>)> {
        let sample = (ways.len() > 1 && self.samples.len() > WHOLE_BYTES).then(|| self.sample());
        let tried = sample.as_ref().unwrap_or(self);
        let mut best = (ways[0], compress(ways[0], tried)?);
        for &way in &ways[1..] {
            best =
                std::cmp::min_by_key(best, (way, compress(way, tried)?), |(_, bytes)| bytes.len());
        }
        if sample.is_some() {
            best.1 = compress(best.0, self)?;
        }
        Ok(best)
    }

    fn sample(&self) -> Change<'static> {
        let (rows, cols) = (self.area.rows.len(), self.area.cols.len());
        let stride = self.samples.len() / rows;
        let taken =
            (0..rows).filter(|row| row % rows.div_ceil(BANDS) < BAND_BYTES.div_ceil(stride));
        let (mut samples, mut same) = (Vec::new(), Vec::new());
        for row in taken {
            samples.extend_from_slice(&self.samples[row * stride..][..stride]);
            same.extend_from_slice(self.same.get(row * cols..(row + 1) * cols).unwrap_or_default());
        }
        let area = Area { rows: 0..samples.len() / stride, cols: 0..cols };
        Change { area, samples: samples.into(), same }
    }

    /// Whether the frame may be blended over the one before: each pixel is opaque, or as it was.
    pub fn can_blend(&self, layout: &Layout) -> bool {
        let alphas = pixels::colors(layout, &self.samples).map(|color| color[3]);
        self.same.contains(&true)
            && (!pixels::has_alpha(pixels::direct_color(layout))
                || alphas.zip(&self.same).all(|(alpha, &same)| same || alpha == pixels::OPAQUE))
    }
}

/// Goes through the frames of a reel.
pub(super) struct Changes<'a> {
    layout: &'a Layout,
    reel: &'a mut dyn Reel,
    /// The left and top of an area are multiples of this.
    step: usize,
    screen: Vec<u8>,
    nth: usize,
}

impl<'a> Changes<'a> {
    pub fn new(layout: &'a Layout, reel: &'a mut dyn Reel, step: usize) -> Self {
        Self { layout, reel, step, screen: Vec::new(), nth: 0 }
    }

    /// The change that the next frame makes. The first that a viewer plays is whole.
    pub fn next(&mut self) -> Result<Change<'_>> {
        let (layout, nth) = (self.layout, self.nth);
        let (width, size) = (layout.width as usize, layout.bytes_per_pixel());
        let frame = self.reel.frame(nth)?;
        self.nth += 1;
        let hidden = layout.animation.as_ref().is_some_and(|timing| timing.hidden_first_frame);
        if nth <= usize::from(hidden) {
            if self.nth < layout.frames() {
                self.screen.clear();
                reserve(&mut self.screen, frame.len())?;
                self.screen.extend_from_slice(frame);
            }
            let area = Area { rows: 0..layout.height as usize, cols: 0..width };
            return Ok(Change { area, samples: frame.into(), same: Vec::new() });
        }
        let lines = self.screen.chunks(width * size).zip(frame.chunks(width * size)).enumerate();
        let spans = lines.filter_map(|(row, (old, new))| Some((row, difference(old, new, size)?)));
        let mut area = Area::around(spans).unwrap_or(Area::CORNER);
        area.rows.start -= area.rows.start % self.step;
        area.cols.start -= area.cols.start % self.step;
        let (mut samples, mut same) = (Vec::new(), Vec::new());
        reserve(&mut samples, area.rows.len() * area.cols.len() * size)?;
        reserve(&mut same, area.rows.len() * area.cols.len())?;
        for span in area.spans(width) {
            let bytes = span.start * size..span.end * size;
            let (old, new) = (&mut self.screen[bytes.clone()], &frame[bytes]);
            if old == new {
                same.resize(same.len() + span.len(), true);
            } else {
                let pixels = old.chunks_exact(size).zip(new.chunks_exact(size));
                same.extend(pixels.map(|(old, new)| old.iter().eq(new)));
                old.copy_from_slice(new);
            }
            samples.extend_from_slice(new);
        }
        Ok(Change { area, samples: samples.into(), same })
    }
}

/// How the pixels of a rectangle that are as they were get stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filling {
    /// As they are.
    Plain,
    /// As transparent, unless they continue a run of one colour.
    Runs,
}

impl Filling {
    /// The fillings that are worth trying.
    pub fn choices(can_blend: bool) -> &'static [Self] {
        if can_blend { &[Self::Plain, Self::Runs] } else { &[Self::Plain] }
    }

    /// The pixels to store, where `clear` is the transparent one.
    pub fn apply<'a, P: Copy + Eq>(self, pixels: &'a [P], same: &[bool], clear: P) -> Cow<'a, [P]> {
        if self == Self::Plain {
            return pixels.into();
        }
        let mut last = clear;
        let store = |(&pixel, &same): (&P, &bool)| {
            last = if same && pixel != last { clear } else { pixel };
            last
        };
        pixels.iter().zip(same).map(store).collect()
    }
}
