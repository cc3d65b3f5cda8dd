//! Shows why a file is as small as it is: which pixels it stores, and which squares give the rest.

mod marks;
mod near;
#[cfg(feature = "html")]
mod page;

use std::io::Read;

use marks::{FREE, LEFT_EDGE, Marked, NEAR, NEAR_LEFT_EDGE, NEAR_TOP_EDGE, TOP_EDGE};
use near::near_copies;

use crate::base::reserve;
use crate::codec::{Opened, Stored, open};
use crate::system::{Equation, Size};
use crate::{ColorType, DecodeOptions, Image, Info, Layout, Result};

/// A determined pixel is mixed with a colour that no white page has, by this many parts in 256.
const FADE: ([u8; 3], u32) = ([232, 237, 245], 185);

/// An outline is mixed into the faded pixel in the same way.
const OUTLINE: ([u8; 3], u32) = ([58, 72, 140], 120);

/// A free pixel in a near copy, and the outline of one, are warm where those of equations are cool.
const NEAR_TINT: ([u8; 3], u32) = ([255, 190, 90], 120);
const NEAR_OUTLINE: ([u8; 3], u32) = ([200, 90, 0], 170);

/// A decoded file with its equations, ready to be shown.
///
/// A pixel is *free* if the file stores its value, and *determined* if equations give it. Of an
/// equation's two squares, the later one in raster order is outlined. A free pixel may lie in a
/// *near copy*, which makes it cheap. Frames are stacked, and transparent pixels are shown on white.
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
    Explanation::of(open(&mut reader, options)?)
}

impl Explanation {
    fn of(opened: Opened) -> Result<Self> {
        let (info, pixels) = (Info::of(&opened), marks::unmarked(&opened.image)?);
        let mut explanation = Self { info, stored: opened.stored, pixels };
        explanation.mark()?;
        Ok(explanation)
    }

    /// What [`inspect`](crate::inspect) reports of the file.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The image in 8-bit RGB, with free pixels in full colour, determined ones faded, and the
    /// squares outlined. Near copies are tinted and outlined in orange.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn picture(&self) -> Result<Image> {
        let mut samples = Vec::new();
        reserve(&mut samples, self.pixels.len().saturating_mul(3))?;
        samples.extend(self.pixels.iter().copied().flat_map(shown));
        let layout = &self.info.layout;
        Image::new(Layout::new(layout.width, layout.rows(), ColorType::Rgb, 8), samples)
    }

    fn mark(&mut self) -> Result<()> {
        let (cols, scale) = (self.info.layout.width as usize, self.stored.scale());
        let free = |cell| {
            let (corner, size) = scale.rectangle(cell, Size { rows: 1, cols: 1 });
            marks::fill(&mut self.pixels, cols, corner, size, FREE);
        };
        match &self.stored {
            Stored::Plain(plain) => plain.assignments().iter().map(|at| at.cell).for_each(free),
            Stored::Modelled { structure, .. } => structure.components.free_cells().for_each(free),
        }
        for copy in near_copies(&self.stored) {
            marks::near_copy(&mut self.pixels, cols, copy.at, copy.size);
        }
        marks::outline(&mut self.pixels, cols, || equations(&self.stored))
    }
}

/// The colour of a pixel in the picture. No outline hides a pixel that is stored without help.
fn shown([red, green, blue, marks]: Marked) -> [u8; 3] {
    let has = |mark: u8| marks & mark != 0;
    let color = match (has(FREE), has(NEAR)) {
        (true, false) => return [red, green, blue],
        (true, true) => mix([red, green, blue], NEAR_TINT),
        (false, _) => mix([red, green, blue], FADE),
    };
    match has(NEAR_TOP_EDGE | NEAR_LEFT_EDGE) {
        true => mix(color, NEAR_OUTLINE),
        false if !has(FREE) && has(TOP_EDGE | LEFT_EDGE) => mix(color, OUTLINE),
        false => color,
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::EncodeOptions;
    use crate::coding::near::{Likeness, Patch};
    use crate::system::Cell;

    /// An image of 7 x 3 blocks of `width` x 1 pixels, all free, with one near copy of 3 x 2.
    fn explained(width: u32) -> Result<Explanation> {
        let samples = (0..21 * width).map(|at| (at / width) as u8).collect();
        let image = Image::new(Layout::new(7 * width, 3, ColorType::Gray, 8), samples)?;
        let file =
            crate::encode(&image, &EncodeOptions { equations: false, ..Default::default() })?;
        let mut opened = open(&mut &file[..], &DecodeOptions::default())?;
        let Stored::Modelled { structure, .. } = &mut opened.stored else { unreachable!() };
        let (size, likeness) = (Size { rows: 2, cols: 3 }, Likeness::default());
        let patch = |at| Patch { at, size, original: 0, likeness };
        structure.patches = [Cell { row: 0, col: 0 }, Cell { row: 1, col: 4 }].map(patch).into();
        Explanation::of(Opened { near_copies: 1, ..opened })
    }

    #[test]
    fn a_near_copy_is_tinted_and_outlined_and_its_original_is_not() -> Result<()> {
        for (width, expected) in [
            (1, ["#######", "####+++", "####+oo"]),
            (2, ["##############", "########++++++", "########+ooooo"]),
        ] {
            let explanation = explained(width)?;
            assert_eq!((explanation.info.near_copies, explanation.info.assignments), (1, 21));
            let symbol = |pixel: &[u8]| match pixel[0] {
                0..21 => '#',
                21..150 => 'o',
                _ => '+',
            };
            let picture = explanation.picture()?;
            let rows = picture.samples().chunks(21 * width as usize);
            let drawn: Vec<String> = rows.map(|row| row.chunks(3).map(symbol).collect()).collect();
            assert_eq!(drawn, expected);
        }
        Ok(())
    }
}
