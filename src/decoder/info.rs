//! What a file holds, in numbers.

use std::fmt;
use std::io::Read;

use super::{Opened, Stored, Structure, open};
use crate::coding::near;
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

/// What a file holds. The counts are those of the representation that [`unpack`](crate::unpack)
/// returns.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// Everything about the image but its samples.
    pub layout: Layout,
    /// How equations and assignments are stored.
    pub coding: Coding,
    /// The image is stored reduced by this factor: it is made of flat blocks with this side.
    pub scale: u32,
    /// The number of equations.
    pub equations: u64,
    /// The number of assignments.
    pub assignments: u64,
    /// The number of near copies: rectangles that are like another one, and so have cheap values.
    pub near_copies: u64,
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
        let (coding, scale, equations, assignments) = match &file.stored {
            Stored::Plain(plain) => {
                (Coding::Plain, 1, plain.system().len(), plain.assignments().len() as u64)
            }
            Stored::Modelled { scale, structure: Structure { system, components, .. } } => {
                // At full size, three more equations make the block of each free cell flat.
                let flattening = if *scale > 1 { 3 * components.count() } else { 0 };
                (Coding::Modelled, *scale, system.len() + flattening, components.count())
            }
        };
        let near_copies = match &file.stored {
            Stored::Plain(_) => 0,
            Stored::Modelled { structure, .. } => near::copies(&structure.patches).count() as u64,
        };
        let layout = file.image.layout().clone();
        Self { layout, coding, scale, equations, assignments, near_copies, sizes: file.sizes }
    }
}

/// Describes a file. It decodes the whole image, so success means that the file is sound.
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
    Ok(Info::of(&open(&mut reader, options)?))
}
