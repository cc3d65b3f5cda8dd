//! From the bytes of a file to its image, or to its representation.

use std::io::Read;

use super::scenes;
use crate::base::crc;
use crate::coding::Matrix;
use crate::coding::near::{self, Patch};
use crate::container::{self, Body, Contents};
use crate::decoder::{Coded, Structure, enlarged};
use crate::raster::Plane;
use crate::raster::scale::Scale;
use crate::solver::solve;
use crate::system::{Representation, Size, System};
use crate::{DecodeOptions, Error, Image, Layout, Limits, Progress, Result, Sizes};

/// Decodes a `.sses` file. See [`encode`](crate::encode) for an example, and
/// [`FrameDecoder`](crate::FrameDecoder) for animations that are too long to hold.
///
/// # Errors
/// [`Error::NotSses`], [`Error::Corrupt`], [`Error::Unsupported`], [`Error::LimitExceeded`],
/// [`Error::OutOfMemory`] or [`Error::Cancelled`].
pub fn decode(file: &[u8], options: &DecodeOptions) -> Result<Image> {
    decode_from(file, options)
}

/// As [`decode`], but reads the file from `reader`, which must end where the file ends.
///
/// Reading is buffered, and stops at the first field that breaks a rule or a limit.
///
/// ```
/// use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout};
///
/// let image = Image::new(Layout::new(1, 1, ColorType::Rgb, 8), vec![255, 128, 0])?;
/// let mut file = Vec::new();
/// sscodec::encode_to(&mut file, &image, &EncodeOptions::default())?;
///
/// let mut options = DecodeOptions::default();
/// options.limits.max_pixels = 1_000_000;
/// assert_eq!(sscodec::decode_from(std::io::Cursor::new(file), &options)?, image);
/// # Ok::<(), sscodec::Error>(())
/// ```
///
/// # Errors
/// As [`decode`], and [`Error::Io`].
pub fn decode_from(mut reader: impl Read, options: &DecodeOptions) -> Result<Image> {
    let contents = container::parse(&mut reader, &options.limits)?;
    Progress::around(options.progress.as_ref(), || decode_image(contents, options))
}

/// Reads the layout of a file. It checks the checksum of the stored bytes, but decodes no pixel.
/// [`probe`](crate::probe) needs only the start of the file.
///
/// # Errors
/// As [`decode`].
pub fn read_layout(mut file: &[u8], limits: &Limits) -> Result<Layout> {
    Ok(container::parse(&mut file, limits)?.layout)
}

/// The representation that a file stands for, after a full decode has checked it.
///
/// A plain file gives its records as they are. A modelled file gives one assignment per component,
/// at the component's first cell. A recording gives the system of all its frames, stacked.
///
/// # Errors
/// As [`decode`].
pub fn unpack(file: &[u8], options: &DecodeOptions) -> Result<(Layout, Representation)> {
    unpack_from(file, options)
}

/// As [`unpack`], but reads the file from `reader`, and no further than its first fault.
///
/// # Errors
/// As [`decode_from`].
pub fn unpack_from(
    mut reader: impl Read,
    options: &DecodeOptions,
) -> Result<(Layout, Representation)> {
    let Opened { image, stored, .. } = open(&mut reader, options)?;
    let representation = stored.into_representation(&image, options)?;
    Ok((image.into_parts().0, representation))
}

/// A file that has passed every check.
pub(crate) struct Opened {
    pub image: Image,
    pub stored: Stored,
    pub sizes: Sizes,
    pub near_copies: u64,
    /// 0 unless it is a recording.
    pub scenes: u64,
}

/// The equations behind a decoded image.
pub(crate) enum Stored {
    Plain(Representation),
    /// The structure is that of the matrix reduced by `scale`.
    Modelled {
        scale: Scale,
        structure: Structure,
    },
}

/// Reads and decodes a file.
pub(crate) fn open(input: &mut dyn Read, options: &DecodeOptions) -> Result<Opened> {
    let contents = container::parse(input, &options.limits)?;
    Progress::around(options.progress.as_ref(), || decode_contents(contents, options))
}

/// As [`decode_contents`], but spares a recording the work of stacking its equations.
pub(super) fn decode_image(contents: Contents, options: &DecodeOptions) -> Result<Image> {
    match contents.body {
        Some(_) => Ok(decode_contents(contents, options)?.image),
        None => Ok(scenes::play(&contents, options, |_, _| Ok(()))?.0),
    }
}

/// From streams to pixels and their equations.
pub(super) fn decode_contents(contents: Contents, options: &DecodeOptions) -> Result<Opened> {
    let Contents { version, layout, body: Some(body), samples_checksum, sizes, .. } = contents
    else {
        return scenes::open(&contents, options);
    };
    let (samples, stored) =
        decode_body(body, version, &layout, options).map_err(Error::into_corrupt)?;
    let image = Image::new(layout, samples).map_err(Error::into_corrupt)?;
    check_checksum(image.samples(), samples_checksum)?;
    let near_copies = near::copies(stored.patches()).count() as u64;
    Ok(Opened { image, stored, sizes, near_copies, scenes: 0 })
}

pub(super) fn check_checksum(samples: &[u8], expected: u32) -> Result<()> {
    let actual = crc::hash(samples);
    if actual != expected {
        return Err(Error::corrupt(format!(
            "the samples have the checksum {actual:08x} instead of {expected:08x}"
        )));
    }
    Ok(())
}

fn decode_body(
    body: Body,
    version: u8,
    layout: &Layout,
    options: &DecodeOptions,
) -> Result<(Vec<u8>, Stored)> {
    match body {
        Body::Plain(plain) => {
            Ok((plain.samples(options.solver, layout.bytes_per_pixel())?, Stored::Plain(plain)))
        }
        Body::Modelled { scale, streams } => {
            let size = scale.reduced();
            let coded = Coded { layout, matrix: Matrix::new(size), streams: &streams, version };
            let (mut samples, structure) = coded.decode(Vec::new(), options)?;
            if scale.enlarges() {
                let (size, cols) = (layout.bytes_per_pixel(), size.cols as usize);
                samples = scale.enlarge(&Plane { bytes: &samples, size, cols })?;
            }
            Ok((samples, Stored::Modelled { scale, structure }))
        }
    }
}

impl Stored {
    /// The equations of the reduced matrix.
    pub fn system(&self) -> &System {
        match self {
            Self::Plain(plain) => plain.system(),
            Self::Modelled { structure, .. } => &structure.system,
        }
    }

    /// Its near copies and their originals.
    pub fn patches(&self) -> &[Patch] {
        match self {
            Self::Plain(_) => &[],
            Self::Modelled { structure, .. } => &structure.patches,
        }
    }

    pub fn scale(&self) -> Scale {
        match self {
            Self::Plain(plain) => {
                Scale::square(Size { rows: plain.system().rows(), cols: plain.system().cols() }, 1)
            }
            Self::Modelled { scale, .. } => *scale,
        }
    }

    /// The representation of the full-size `image`.
    fn into_representation(self, image: &Image, options: &DecodeOptions) -> Result<Representation> {
        let (system, components) = match self {
            Self::Plain(plain) => return Ok(plain),
            Self::Modelled { scale, structure } if !scale.enlarges() => {
                (structure.system, structure.components)
            }
            Self::Modelled { scale, structure } => {
                let system = enlarged(&structure, scale, &options.limits)?;
                let components = solve(&system, options.solver)?;
                (system, components)
            }
        };
        let width = image.layout().bytes_per_pixel();
        Representation::canonical(system, &components, image.samples(), width)
    }
}
