//! Shows why a file is as small as it is: which pixels it stores, and which squares give the rest.

mod marks;
#[cfg(feature = "html")]
mod page;

use std::io::Read;

use marks::{FREE, LEFT_EDGE, Marked, TOP_EDGE};

use crate::base::reserve;
use crate::codec::{Stored, open};
use crate::system::{Equation, Size};
use crate::{ColorType, DecodeOptions, Image, Info, Layout, Result};

/// A determined pixel is mixed with a colour that no white page has, by this many parts in 256.
const FADE: ([u8; 3], u32) = ([232, 237, 245], 185);

/// An outline is mixed into the faded pixel in the same way.
const OUTLINE: ([u8; 3], u32) = ([58, 72, 140], 120);

/// A decoded file with its equations, ready to be shown.
///
/// A pixel is *free* if the file stores its value, and *determined* if equations give it. Of an
/// equation's two squares, the later one in raster order is outlined. Frames are stacked, and
/// transparent pixels are shown on white.
pub struct Explanation {
    info: Info,
    stored: Stored,
    pixels: Vec<Marked>,
}

/// Decodes a file in order to show its equations.
///
/// ```
/// use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout};
///
/// let image = Image::new(Layout::new(64, 64, ColorType::Gray, 8), [0, 255].repeat(32 * 64))?;
/// let file = sscodec::encode(&image, &EncodeOptions::default())?;
/// let picture = sscodec::explain(&file, &DecodeOptions::default())?.picture()?;
/// // The first pixel is free, so it keeps its colour.
/// assert_eq!(picture.samples()[..3], [0, 0, 0]);
/// # Ok::<(), sscodec::Error>(())
/// ```
///
/// # Errors
/// As [`decode`](crate::decode).
pub fn explain(file: &[u8], options: &DecodeOptions) -> Result<Explanation> {
    explain_from(file, options)
}

/// As [`explain`], but reads the file from `reader`, and no further than its first fault.
///
/// # Errors
/// As [`decode_from`](crate::decode_from).
pub fn explain_from(mut reader: impl Read, options: &DecodeOptions) -> Result<Explanation> {
    let opened = open(&mut reader, options)?;
    let (info, pixels) = (Info::of(&opened), marks::unmarked(&opened.image)?);
    let mut explanation = Explanation { info, stored: opened.stored, pixels };
    explanation.mark()?;
    Ok(explanation)
}

impl Explanation {
    /// What [`inspect`](crate::inspect) reports of the file.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The image in 8-bit RGB, with free pixels in full colour, determined ones faded, and the
    /// squares outlined.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn picture(&self) -> Result<Image> {
        let mut samples = Vec::new();
        reserve(&mut samples, self.pixels.len().saturating_mul(3))?;
        samples.extend(self.pixels.iter().flat_map(|&[red, green, blue, marks]| {
            let color = [red, green, blue];
            match marks {
                _ if marks & FREE != 0 => color,
                _ if marks & (TOP_EDGE | LEFT_EDGE) != 0 => mix(mix(color, FADE), OUTLINE),
                _ => mix(color, FADE),
            }
        }));
        let layout = &self.info.layout;
        Image::new(Layout::new(layout.width, layout.rows(), ColorType::Rgb, 8), samples)
    }

    fn mark(&mut self) -> Result<()> {
        let (cols, scale) = (self.info.layout.width as usize, self.stored.scale());
        let free = |cell| {
            let (corner, size) = scale.rectangle(cell, Size { rows: 1, cols: 1 });
            marks::free(&mut self.pixels, cols, corner, size);
        };
        match &self.stored {
            Stored::Plain(plain) => plain.assignments().iter().map(|at| at.cell).for_each(free),
            Stored::Modelled { structure, .. } => structure.components.free_cells().for_each(free),
        }
        marks::outline(&mut self.pixels, cols, || equations(&self.stored))
    }
}

/// The stored equations at full size, each with its earlier square first.
fn equations(stored: &Stored) -> impl Iterator<Item = Equation> {
    let (records, scale) = (stored.system().records().iter(), stored.scale());
    let equations = records.flat_map(move |&record| scale.record(record).equations());
    equations.map(|Equation { first, second, side }| Equation {
        first: first.min(second),
        second: first.max(second),
        side,
    })
}

/// `color` with `parts` in 256 of `other`.
fn mix(color: [u8; 3], (other, parts): ([u8; 3], u32)) -> [u8; 3] {
    std::array::from_fn(|channel| {
        ((u32::from(color[channel]) * (256 - parts) + u32::from(other[channel]) * parts) >> 8) as u8
    })
}
