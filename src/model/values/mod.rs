//! The value stream: one pixel for each component, at its first cell in raster order.

mod alphabet;
mod description;
pub(super) mod guess;
mod guessing;
mod linear;
mod novelty;
mod photo;
mod quick;
mod residual;
mod scan;
mod sketch;
mod slope;
mod spell;
mod stream;
mod trail;

use std::ops::Range;

use description::Description;
use guessing::Guessing;
use photo::Photo;
use quick::{Lanes, Quick};
use scan::Pixels;
pub(crate) use scan::Solved;
pub(crate) use stream::{decode, encode};

use super::Plane;
use super::range::{Coder, Meter};
use crate::{Layout, Result};

/// The codings of the value stream, by their numbers in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    /// The samples as they are.
    Raw = 0,
    Quick = 1,
    Photo = 2,
    Light = 3,
    Full = 4,
}

impl Coding {
    const ALL: [Self; 5] = [Self::Raw, Self::Quick, Self::Photo, Self::Light, Self::Full];
}

/// Predicts and codes one pixel at a time.
trait ValueModel {
    /// Notes that an equation starts in this row, in `len` columns from `col` on.
    fn follow(&mut self, _col: usize, _len: usize, _distance: u32) {}

    /// Codes the pixel at `place`: its number and its column. All earlier pixels are in `plane`.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: (usize, usize),
        actual: u64,
    ) -> u64;
}

/// The model of [`Coding::Raw`].
struct Raw {
    /// Bits that matter in each byte.
    bits: u32,
}

impl ValueModel for Raw {
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        _: (usize, usize),
        actual: u64,
    ) -> u64 {
        let byte = |index: usize| {
            u64::from(coder.raw(u32::from((actual >> (8 * index)) as u8), self.bits)) << (8 * index)
        };
        (0..plane.size).map(byte).sum()
    }
}

/// Codes the free pixels of some rows. An encoder passes them in `free` as well.
fn code_band(
    coder: &mut impl Coder,
    (coding, layout): (Coding, &Layout),
    (solved, rows): (&Solved<'_>, Range<usize>),
    pixels: &mut impl Pixels,
    free: Option<impl Iterator<Item = u64>>,
) -> Result<()> {
    let shape = (solved.system.cols() as usize, solved.count_free(rows.clone()));
    match coding {
        Coding::Raw => {
            solved.scan(rows, &mut Raw { bits: layout.depth.min(8).into() }, coder, pixels)
        }
        Coding::Quick => {
            let lanes = Lanes::code(coder, layout, free);
            solved.scan(rows, &mut Quick::new(lanes, layout, shape)?, coder, pixels)
        }
        Coding::Photo | Coding::Light | Coding::Full => {
            let description =
                free.map_or_else(Description::default, |free| Description::of(layout, free));
            let alphabet = description.code(coder, layout)?;
            if coding == Coding::Photo {
                return solved.scan(rows, &mut Photo::new(&alphabet, shape.0)?, coder, pixels);
            }
            solved.scan(
                rows,
                &mut Guessing::new(coding == Coding::Full, &alphabet, shape)?,
                coder,
                pixels,
            )
        }
    }
}

/// Lends `work` a function that writes what each cell of a row costs the light model, in 1/16 bit.
/// It must be called for each row in turn.
pub(crate) fn with_costs<R>(
    layout: &Layout,
    plane: &Plane<'_>,
    work: impl FnOnce(&mut dyn FnMut(usize, &mut [u32])) -> Result<R>,
) -> Result<R> {
    let mut meter = Meter::<true>::default();
    let alphabet = Description::of(layout, (0..plane.cells()).map(|at| plane.get(at)))
        .code(&mut meter, layout)?;
    let mut model = Guessing::new(false, &alphabet, (plane.cols, plane.cells()))?;
    work(&mut |row, costs| {
        for (col, cost) in costs.iter_mut().enumerate() {
            let (at, before) = (row * plane.cols + col, meter.cost / 16);
            model.code(&mut meter, plane, (at, col), plane.get(at));
            *cost = (meter.cost / 16 - before) as u32;
        }
    })
}
