//! From one matrix, or from a representation, to the bytes of a file.
//!
//! Nothing here is part of the format: any release may choose differently.

mod description;
mod effort;
mod glyphs;
mod inking;
mod options;
mod ramp;
mod repeats;
mod scale;
mod search;
mod trials;
mod values;

use std::borrow::Cow;

pub(crate) use effort::Footage;
use effort::Recipe;
pub use options::{Effort, EncodeOptions};
pub(crate) use scale::detect_square as detect_scale;
use search::Survey;
pub(crate) use trials::Subject;

use crate::base::Tracker;
use crate::container::{self, Body};
use crate::raster::Plane;
use crate::solver::solve;
use crate::system::{Representation, System};
use crate::{Error, Image, Layout, Result, Solver};

/// Encodes a matrix whose samples are valid for their layout.
pub(crate) fn encode_plane(
    layout: &Layout,
    plane: Plane<'_>,
    options: &EncodeOptions,
) -> Result<Vec<u8>> {
    let samples = plane.bytes;
    let metadata = if options.strip { &[][..] } else { &layout.metadata };
    if !options.plain {
        let body = modelled_body(layout, plane, options)?;
        return container::assemble(
            layout,
            metadata,
            &body,
            samples,
            Recipe::of(options.effort).hasty,
        );
    }
    let system = plain_system(plane, options)?;
    let components = solve(&system, Solver::Auto)?;
    let plain = Representation::canonical(system, &components, samples, layout.bytes_per_pixel())?;
    container::assemble(layout, metadata, &Body::Plain(&plain), samples, false)
}

fn modelled_body(
    layout: &Layout,
    whole: Plane<'_>,
    options: &EncodeOptions,
) -> Result<Body<&'static Representation>> {
    let scale = scale::detect(&whole)?;
    let bytes =
        if scale.enlarges() { scale.reduce(&whole)?.into() } else { Cow::from(whole.bytes) };
    let plane = Plane { bytes: &bytes, cols: scale.reduced().cols as usize, ..whole };
    let streams = Subject::new(layout, plane).encode(options)?;
    Ok(Body::Modelled { scale, streams })
}

/// Finds equations for the plain coding, where a free cell costs a whole assignment.
fn plain_system(plane: Plane<'_>, options: &EncodeOptions) -> Result<System> {
    if !options.equations {
        return System::new(plane.rows() as u32, plane.cols as u32);
    }
    let tuning = Recipe::of(options.effort).for_plain(plane.size);
    let tracker = Tracker::new(options.progress.as_ref(), 1);
    Survey::new(plane, 0, &tracker, options.threads)?
        .search(None, &tuning, options.threads)?
        .system()
}

/// Stores a representation as it is given, in the plain coding. [`unpack`](crate::unpack) returns
/// the same equations and assignments in the same order.
///
/// ```
/// use sscodec::system::{Assignment, Cell, Equation, Representation, System};
/// use sscodec::{ColorType, DecodeOptions, Layout};
///
/// let (left, right) = (Cell { row: 0, col: 0 }, Cell { row: 0, col: 1 });
/// let mut system = System::new(1, 2)?;
/// system.push(Equation { first: left, second: right, side: 1 })?;
/// let mut representation = Representation::new(system);
/// representation.assign(Assignment { cell: right, value: 97 })?;
///
/// let file = sscodec::pack(&Layout::new(2, 1, ColorType::Gray, 8), &representation)?;
/// assert_eq!(sscodec::decode(&file, &DecodeOptions::default())?.samples(), b"aa");
/// # Ok::<(), sscodec::Error>(())
/// ```
///
/// # Errors
/// [`Error::System`] if the representation has no unique solution, and [`Error::InvalidImage`] if
/// its shape or its values do not fit the layout.
pub fn pack(layout: &Layout, representation: &Representation) -> Result<Vec<u8>> {
    layout.validate()?;
    let (rows, cols) = (representation.system().rows(), representation.system().cols());
    if (rows, cols) != (layout.rows(), layout.width) {
        return Err(Error::InvalidImage(format!(
            "the system has {rows} rows and {cols} columns, but the layout has {} and {}",
            layout.rows(),
            layout.width
        )));
    }
    let samples = representation.samples(Solver::Auto, layout.bytes_per_pixel())?;
    let image = Image::new(layout.clone(), samples)?;
    container::assemble(
        layout,
        &layout.metadata,
        &Body::Plain(representation),
        image.samples(),
        false,
    )
}
