//! Images that are another picture in other colours, as the skins of a sprite sheet are.
//!
//! A segment would find that too, but only by going through every cell. Here such an image names
//! the other picture and a *shift* for each of its colours, and needs no cells at all.

use super::form::{Canvas, Form};
use super::palette::{Indexer, Rgba};
use crate::base::reserve;
use crate::segment::Picture;
use crate::{Error, Result};

/// The most bytes of shifts: four for each colour.
pub(super) const MAX_LEN: u64 = 4 * 256;

/// A picture, with its colours apart from where they are.
pub(super) struct Pattern {
    /// In the order in which they first appear.
    pub colors: Vec<Rgba>,
    /// For each pixel, the place of its colour.
    pub places: Vec<u8>,
}

impl Pattern {
    /// Fails if the picture has more than 256 colours.
    pub fn of(canvas: &Canvas) -> Result<Self> {
        let (mut indexer, plane) = (Indexer::default(), canvas.picture.plane());
        let layout = canvas.form.layout();
        for row in plane.bytes.chunks(plane.cols * plane.size) {
            indexer.add(&Form::RGBA.convert(&layout, row)?)?;
        }
        let (colors, places) = indexer.into_first_seen();
        Ok(Self { colors, places })
    }

    /// What turns `base` into this, if they differ in nothing but colours.
    pub fn shifts_from(&self, base: &Self) -> Option<Vec<u8>> {
        let samples = self.colors.as_flattened().iter().zip(base.colors.as_flattened());
        (self.places == base.places)
            .then(|| samples.map(|(own, base)| own.wrapping_sub(*base)).collect())
    }
}

/// The picture with each of its colours shifted.
pub(super) fn apply(base: &Canvas, shifts: &[u8]) -> Result<Canvas> {
    let Pattern { mut colors, places } = Pattern::of(base)?;
    if shifts.len() != colors.as_flattened().len() {
        return Err(Error::corrupt("a recolouring does not fit its picture"));
    }
    for (sample, &shift) in colors.as_flattened_mut().iter_mut().zip(shifts) {
        *sample = sample.wrapping_add(shift);
    }
    let mut pixels = Vec::new();
    reserve(&mut pixels, places.len())?;
    pixels.extend(places.iter().map(|&place| colors[usize::from(place)]));
    let picture = Picture { size: base.picture.size, samples: pixels.into_flattened() };
    Ok(Canvas { form: Form::RGBA, picture })
}
