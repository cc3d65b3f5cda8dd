//! Systems, representations and macro schemes as text, one record a line.
//!
//! `docs/text-format.md` describes the records.
//!
//! ```
//! use sscodec::{Limits, Solver, text};
//!
//! let typed = "sses 2 3     # rows columns
//!              eq 0 0 0 1 2 # i j i' j' side
//!              ch 0 0 97    # i j value
//!              ch 1 2 98";
//! let document = text::parse(typed.as_bytes(), &Limits::default())?;
//! assert_eq!(document.representation().solve(Solver::Auto)?, [97, 97, 97, 98, 98, 98]);
//!
//! let mut written = Vec::new();
//! text::write(&document, &mut written)?;
//! assert_eq!(written, b"sses 2 3\neq 0 0 0 1 2\nch 0 0 97\nch 1 2 98\n");
//! # Ok::<(), sscodec::Error>(())
//! ```

mod lines;
mod parse;
mod record;
mod write;

pub use parse::parse;
pub use write::write;

use crate::system::{MacroScheme, Representation, SystemError};
use crate::{ColorType, Error, Layout, Result};

/// The name of each colour type on the header line.
const COLOR_NAMES: [(ColorType, &str); 5] = [
    (ColorType::Gray, "gray"),
    (ColorType::GrayAlpha, "gray-alpha"),
    (ColorType::Rgb, "rgb"),
    (ColorType::Rgba, "rgba"),
    (ColorType::Indexed, "indexed"),
];

/// How a [`Document`] describes its matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Body {
    /// The header says `sses`. There may be no assignments at all.
    Representation(Representation),
    /// The header says `macro`.
    MacroScheme(MacroScheme),
}

/// The contents of a text file: a matrix, and the layout that makes an image of it.
///
/// The matrix has the layout's shape and every value is one of its pixels. Nothing else is
/// promised: there may be no unique solution, and a macro scheme may be invalid.
#[derive(Clone, Debug)]
pub struct Document {
    layout: Layout,
    body: Body,
}

impl Document {
    /// Joins a layout and the description of its stacked frames.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] if the layout is inconsistent or has another shape than the matrix,
    /// and [`SystemError::ValueTooLarge`] if a value is none of its pixels.
    pub fn new(layout: Layout, body: Body) -> Result<Self> {
        layout.validate()?;
        let document = Self { layout, body };
        let (layout, representation) = (&document.layout, document.representation());
        let (rows, cols) = (representation.system().rows(), representation.system().cols());
        if (rows, cols) != (layout.rows(), layout.width) {
            return Err(Error::InvalidImage(format!(
                "the matrix is {rows} x {cols}, but the layout needs {} x {}",
                layout.rows(),
                layout.width
            )));
        }
        let is_pixel = |value: u64| {
            value.unbounded_shr(8 * layout.bytes_per_pixel() as u32) == 0
                && samples_of(value, layout).all(|sample| sample <= layout.max_sample())
        };
        if let Some(&wide) = representation.assignments().iter().find(|ch| !is_pixel(ch.value)) {
            return Err(SystemError::ValueTooLarge(wide).into());
        }
        Ok(document)
    }

    /// Everything about the image but its samples.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The representation or macro scheme.
    pub fn body(&self) -> &Body {
        &self.body
    }

    /// The equations and assignments. For a macro scheme these are its copies and symbols, valid
    /// or not: see [`MacroScheme::validate`].
    pub fn representation(&self) -> &Representation {
        match &self.body {
            Body::Representation(representation) => representation,
            Body::MacroScheme(scheme) => scheme.as_representation(),
        }
    }
}

/// The bits that one sample takes in an assignment's value.
fn sample_bits(layout: &Layout) -> usize {
    if layout.depth > 8 { 16 } else { 8 }
}

/// The samples of the pixel `value`, channel by channel.
fn samples_of(value: u64, layout: &Layout) -> impl Iterator<Item = u16> {
    let (bits, channels) = (sample_bits(layout), 0..layout.color.channels());
    channels.rev().map(move |after| (value >> (after * bits) & ((1 << bits) - 1)) as u16)
}
