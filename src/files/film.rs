//! The frames of a GIF, APNG or WebP, which stay in their file until they are wanted.
//!
//! A format's reader walks over the file once, and notes where each frame lies. What colour type
//! and palette the whole pictures need may show only in the last of them, so a film is first played
//! to no audience, unless its reader knows better.

use std::io::Cursor;

use super::canvas::{Canvas, Placement};
use super::{Frame, Import, Source};
use crate::base::reserve;
use crate::{Image, Layout, Result};

/// A frame as its file has it.
pub(super) struct Patch {
    pub layout: Layout,
    pub samples: Vec<u8>,
    pub place: Placement,
}

/// Decodes the frame of this number.
type Loader = Box<dyn Fn(usize, &mut Source, &mut Import) -> Result<Patch>>;

/// What a walk over a file has found.
pub(super) enum Content {
    Still(Image),
    Film(Film),
}

pub(super) struct Film {
    /// The size and timing, and the least colour type and palette.
    pub layout: Layout,
    /// Whether no picture can need more than that.
    pub settled: bool,
    pub load: Loader,
}

/// A film whose layout is final.
pub(super) struct Projector {
    pub layout: Layout,
    load: Loader,
    canvas: Canvas,
    shown: usize,
}

/// Reads all frames of a file with its format's `open`.
pub(super) fn read(
    bytes: &[u8],
    import: &mut Import,
    open: fn(&mut Source, &mut Import) -> Result<Content>,
) -> Result<Image> {
    let source = &mut Source::new(Cursor::new(bytes));
    match open(source, import)? {
        Content::Still(image) => Ok(image),
        Content::Film(film) => film.prepare(source, import)?.into_image(source, import),
    }
}

impl Film {
    pub fn prepare(self, source: &mut Source, import: &mut Import) -> Result<Projector> {
        let Self { layout: least, settled, load } = self;
        let mut canvas = Canvas::new(least.clone(), import.format)?;
        for nth in 0..least.frames() {
            if settled || canvas.holds_any_color() {
                break;
            }
            canvas.draw(&load(nth, source, import)?)?;
        }
        let mut layout = canvas.into_layout();
        import.note_conversion(&least, &layout);
        let canvas = Canvas::new(layout.clone(), import.format)?;
        layout.metadata = import.take_metadata();
        Ok(Projector { layout, load, canvas, shown: 0 })
    }
}

impl Projector {
    /// The next picture.
    pub fn next(&mut self, source: &mut Source, import: &mut Import) -> Result<Option<Frame<'_>>> {
        let nth = self.shown;
        if nth == self.layout.frames() {
            return Ok(None);
        }
        self.canvas.draw(&(self.load)(nth, source, import)?)?;
        if !self.canvas.has_pixels_of(&self.layout) {
            return Err(import.format.damaged("it changed while it was read"));
        }
        self.shown += 1;
        Ok(Some(Frame::nth(nth, &self.layout, self.canvas.picture())))
    }

    /// All pictures, of which none has been shown yet.
    pub fn into_image(mut self, source: &mut Source, import: &mut Import) -> Result<Image> {
        import.admit(self.layout.width, self.layout.height, self.layout.frames())?;
        let mut samples = Vec::new();
        while let Some(Frame { samples: picture, .. }) = self.next(source, import)? {
            reserve(&mut samples, picture.len())?;
            samples.extend_from_slice(picture);
        }
        Image::new(self.layout, samples)
    }
}
