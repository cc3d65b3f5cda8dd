//! The value stream: one pixel for each component, at its first cell in raster order.

mod alphabet;
mod band;
mod bell;
mod deep;
mod description;
mod drawn;
mod guessed;
mod ink;
mod linear;
mod photo;
mod pixels;
mod quick;
mod raw;
mod residual;
mod scan;
pub(crate) mod smooth;
mod split;
pub(crate) mod stream;
pub(crate) mod tabled;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use alphabet::{Channel, ColourTable, Packing};
pub(crate) use band::{Band, Solved};
use deep::Deep;
pub(crate) use description::{Description, MAX_COLOURS};
use drawn::DrawnModel;
use guessed::GuessedModel;
use ink::InkModel;
pub(crate) use ink::{Care, Inking};
use photo::Photo;
use pixels::Pixels;
pub(crate) use quick::ByteSummary;
use quick::{Lanes, Quick};
use raw::Raw;

use super::near::Guide;
use super::neighbours::Place;
use super::{Extent, Strength};
use crate::entropy::{Coder, Meter};
use crate::raster::Plane;
use crate::{ColorType, Error, Layout, Result};

/// The codings of the value stream, by their numbers in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueCoding {
    Raw = 0,
    Quick = 1,
    Photo = 2,
    Light = 3,
    Full = 4,
    Smooth = 5,
    Deep = 6,
    Ink = 7,
    Drawn = 8,
    Tabled = 9,
}

/// Predicts and codes one pixel at a time.
trait ValueModel {
    /// Whether it wants a [`Guide`] in near copies that are not exact.
    const TAKES_GUIDES: bool = true;

    /// Moves on to the next row of `plane`, whose earlier rows are all there.
    fn enter_row(&mut self, _plane: &Plane<'_>, _row: usize) {}

    /// Notes that a record starts in this row, in `len` columns from `col` on.
    fn follow(&mut self, _col: usize, _len: usize, _distance: u32) {}

    /// Codes the pixel at `place`. All earlier pixels are in `plane`.
    fn code(&mut self, coder: &mut impl Coder, plane: &Plane<'_>, place: Place, actual: u64)
    -> u64;

    /// The same for a pixel in a near copy.
    #[inline(always)]
    fn code_guided(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        _guide: &Guide,
        actual: u64,
    ) -> u64 {
        self.code(coder, plane, place, actual)
    }

    /// Codes the columns `cols` of the row that begins at number `start`. None has a guide.
    #[inline(always)]
    fn code_span<C: Coder>(
        &mut self,
        coder: &mut C,
        pixels: &mut impl Pixels,
        start: usize,
        cols: Range<usize>,
    ) {
        for col in cols {
            let (plane, at) = (pixels.plane(), start + col);
            let actual = if C::DECODES { 0 } else { plane.get(at) };
            let pixel = self.code(coder, &plane, Place { at, col }, actual);
            pixels.set(at, pixel);
        }
    }
}

impl ValueCoding {
    const ALL: [Self; 10] = [
        Self::Raw,
        Self::Quick,
        Self::Photo,
        Self::Light,
        Self::Full,
        Self::Smooth,
        Self::Deep,
        Self::Ink,
        Self::Drawn,
        Self::Tabled,
    ];
    /// The codings of format version 1 are the first so many.
    const IN_VERSION_1: usize = 5;

    /// Codes a description of the free pixels of a band, and then those pixels.
    fn code(
        self,
        coder: &mut impl Coder,
        band: &Band<'_>,
        description: &Description,
        pixels: &mut impl Pixels,
    ) -> Result<()> {
        let (layout, extent) = (band.solved.layout, band.extent());
        let strength = if self == Self::Full { Strength::Full } else { Strength::Light };
        match self {
            Self::Raw => band.scan(&mut Raw::new(layout), coder, pixels),
            Self::Quick => {
                let lanes = Lanes::code(coder, layout, description.bytes);
                band.scan(&mut Quick::new(lanes, layout, extent)?, coder, pixels)
            }
            Self::Ink => {
                let inking = description.inking.code(coder, layout.bytes_per_pixel())?;
                band.scan(&mut InkModel::new(inking, band)?, coder, pixels)
            }
            Self::Drawn if layout.depth > 8 => {
                Err(Error::corrupt("the drawn coding has 16-bit samples"))
            }
            Self::Drawn => {
                let alphabet = band.code_alphabet(coder, description)?;
                band.scan(
                    &mut DrawnModel::new(&alphabet, layout.color == ColorType::Indexed, extent)?,
                    coder,
                    pixels,
                )
            }
            Self::Photo => {
                let alphabet = band.code_alphabet(coder, description)?;
                band.scan(&mut Photo::new(&alphabet, extent.cols)?, coder, pixels)
            }
            Self::Tabled => tabled::code(coder, band, pixels),
            Self::Smooth => smooth::code(coder, band, description, pixels),
            Self::Deep => {
                let alphabet = band.code_alphabet(coder, description)?.among_strangers();
                band.scan(&mut Deep::new(&alphabet, band)?, coder, pixels)
            }
            Self::Light | Self::Full => {
                let alphabet = band.code_alphabet(coder, description)?;
                band.scan(&mut GuessedModel::new(strength, &alphabet, extent)?, coder, pixels)
            }
        }
    }
}

/// Lends `work` a function that writes what each cell of a row costs the light model, in 1/16 bit.
/// It must be called for each row in turn.
pub(crate) fn with_costs<R>(
    layout: &Layout,
    description: &Description,
    plane: &Plane<'_>,
    work: impl FnOnce(&mut dyn FnMut(usize, &mut [u32])) -> Result<R>,
) -> Result<R> {
    let mut meter = Meter::<true>::default();
    let alphabet = description.code(&mut meter, layout)?;
    let extent = Extent { cols: plane.cols, count: plane.cells() };
    let mut model = GuessedModel::new(Strength::Light, &alphabet, extent)?;
    work(&mut |row, costs| {
        for (col, cost) in costs.iter_mut().enumerate() {
            let (at, before) = (row * plane.cols + col, meter.cost / 16);
            model.code(&mut meter, plane, Place { at, col }, plane.get(at));
            *cost = (meter.cost / 16 - before) as u32;
        }
    })
}
