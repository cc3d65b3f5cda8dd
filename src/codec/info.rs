//! What a file holds, in numbers.

use std::fmt;
use std::io::Read;

use super::decode::{Opened, Stored};
use super::scenes;
use crate::decoder::count_equations;
use crate::raster::scale::Scale;
use crate::{DecodeOptions, Layout, Result, Sizes};

/// How a file stores its equations and assignments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coding {
    /// As lists of varints.
    Plain,
    /// As two streams from statistical models.
    Modelled,
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Plain => "plain",
            Self::Modelled => "modelled",
        })
    }
}

/// The flat blocks that an image is made of. The file stores one pixel for each.
///
/// They lie on a regular grid over the stacked frames. The image may end anywhere in the last ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blocks {
    /// The columns of a whole block.
    pub width: u32,
    /// The rows of a whole block.
    pub height: u32,
    /// The columns that the leftmost blocks lack.
    pub cropped_left: u32,
    /// The rows that the top blocks lack.
    pub cropped_top: u32,
}

impl Blocks {
    fn of(Scale { down, across }: Scale) -> Self {
        Self {
            width: across.factor,
            height: down.factor,
            cropped_left: across.cropped,
            cropped_top: down.cropped,
        }
    }
}

impl fmt::Display for Blocks {
    /// Writes `4 x 2 pixels`, and what is cropped.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} x {} pixels", self.width, self.height)?;
        match (self.cropped_left, self.cropped_top) {
            (0, 0) => Ok(()),
            (left, top) => write!(f, ", cropped by {left} at the left and {top} at the top"),
        }
    }
}

/// What a file holds. The counts are those of the representation that [`unpack`](crate::unpack)
/// returns.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// Everything about the image but its samples.
    pub layout: Layout,
    /// How equations and assignments are stored.
    pub coding: Coding,
    /// The image is stored reduced by at least this factor: it is made of whole flat squares with
    /// this side. [`blocks`](Self::blocks) says more where they are oblong or cropped.
    pub scale: u32,
    /// The blocks that are stored as one pixel each, if the image is stored reduced.
    pub blocks: Option<Blocks>,
    /// The number of equations.
    pub equations: u64,
    /// The number of assignments.
    pub assignments: u64,
    /// The number of near copies: rectangles that are like another one, and so have cheap values.
    pub near_copies: u64,
    /// The number of scenes that a long animation is stored in, or 0 if the image is one matrix.
    pub scenes: u64,
    /// Where the bytes go.
    pub sizes: Sizes,
}

impl Info {
    /// Equations plus assignments: an upper bound on the paper's measure s(A) of the image.
    pub fn representation_size(&self) -> u64 {
        self.equations + self.assignments
    }

    /// An upper bound on the size of the image's smallest square bidirectional macro scheme: two
    /// phrases for each equation and one for each assignment.
    pub fn macro_scheme_bound(&self) -> u64 {
        2 * self.equations + self.assignments
    }

    pub(crate) fn of(file: &Opened) -> Self {
        let (coding, equations, assignments) = match &file.stored {
            Stored::Plain(plain) => {
                (Coding::Plain, plain.system().len(), plain.assignments().len() as u64)
            }
            Stored::Modelled { scale, structure } => {
                (Coding::Modelled, count_equations(structure, *scale), structure.components.count())
            }
        };
        let scale = file.stored.scale();
        Self {
            layout: file.image.layout().clone(),
            coding,
            scale: scale.side(),
            blocks: scale.enlarges().then(|| Blocks::of(scale)),
            equations,
            assignments,
            near_copies: file.near_copies,
            scenes: file.scenes,
            sizes: file.sizes,
        }
    }
}

/// Describes a file. It decodes the whole image, so success means that the file is sound. A long
/// animation is streamed, under [`max_streamed_pixels`](crate::Limits::max_streamed_pixels).
///
/// ```
/// use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout};
///
/// let image = Image::new(Layout::new(1, 1, ColorType::Gray, 8), vec![7])?;
/// let file = sscodec::encode(&image, &EncodeOptions::default())?;
/// let info = sscodec::inspect(&file, &DecodeOptions::default())?;
/// assert_eq!((info.equations, info.assignments), (0, 1));
/// assert_eq!(info.sizes.total(), file.len() as u64);
/// # Ok::<(), sscodec::Error>(())
/// ```
///
/// # Errors
/// As [`decode`](crate::decode).
pub fn inspect(file: &[u8], options: &DecodeOptions) -> Result<Info> {
    inspect_from(file, options)
}

/// As [`inspect`], but reads the file from `reader`, and no further than its first fault.
///
/// # Errors
/// As [`decode_from`](crate::decode_from).
pub fn inspect_from(mut reader: impl Read, options: &DecodeOptions) -> Result<Info> {
    scenes::inspect(&mut reader, options)
}
