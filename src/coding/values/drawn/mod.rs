//! The value model for drawn images of up to 8 bits a sample: maps, sprites, screens and text.
//!
//! It has the stages of the light model, but each is one decision among several symbols where that
//! has a chain of yes and no. A pixel is picked from a slate of proposals. Failing that, its first
//! part is spelt, which mostly brings a known colour to mind. Failing that too, the rest is spelt.

mod complete;
mod digits;
mod parts;
mod propose;
mod slate;
mod slope;
mod spell;

use complete::Completer;
use parts::{Around, Splitter};
use propose::{Proposer, Seen};
use slate::{NONE, Slate};
use spell::Speller;

use super::ValueModel;
use super::alphabet::Alphabet;
use crate::Result;
use crate::coding::Extent;
use crate::coding::near::Guide;
use crate::coding::neighbours::{Neighbourhood, Place};
use crate::entropy::Coder;
use crate::raster::Plane;

pub(super) struct DrawnModel<'a> {
    splitter: Splitter<'a>,
    neighbourhood: Neighbourhood,
    proposer: Proposer,
    speller: Speller,
    /// For pixels of several parts.
    completer: Option<Completer>,
}

impl<'a> DrawnModel<'a> {
    pub fn new(alphabet: &'a Alphabet, indexed: bool, extent: Extent) -> Result<Self> {
        let splitter = Splitter::new(alphabet, indexed);
        Ok(Self {
            neighbourhood: Neighbourhood::new(extent.cols),
            proposer: Proposer::new(extent, splitter.symbolic)?,
            speller: Speller::new(extent, alphabet.len())?,
            completer: (alphabet.len() > 1).then(|| Completer::new(extent)).transpose()?,
            splitter,
        })
    }

    #[inline(always)]
    fn code_pixel(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        guide: Option<&Guide>,
        actual: u32,
    ) -> u32 {
        let near = self.neighbourhood.narrow(plane, place.at);
        let seen = self.proposer.look_around(plane, place, near, guide);
        let obvious = self.proposer.is_obvious(&seen);
        let cheap = match obvious {
            true => self.proposer.code_obvious(coder, &seen, actual),
            false => self.proposer.code_sloping(coder, &seen, actual),
        };
        if let Some(pixel) = cheap {
            return pixel;
        }
        let mut proposals = self.proposer.propose(&seen);
        let symbol = self.proposer.code(coder, &seen, &mut proposals, obvious, actual);
        let pixel = match symbol {
            NONE => self.spell(coder, plane, &seen, &proposals.slate, guide, actual),
            _ => proposals.slate.pixels[symbol],
        };
        self.proposer.learn(&seen, &proposals, obvious, symbol, pixel);
        pixel
    }

    /// Codes a pixel that is none of the `refused`.
    #[inline(never)]
    fn spell<C: Coder>(
        &mut self,
        coder: &mut C,
        plane: &Plane<'_>,
        seen: &Seen,
        refused: &Slate,
        guide: Option<&Guide>,
        actual: u32,
    ) -> u32 {
        let splitter = &self.splitter;
        if splitter.count == 0 {
            return splitter.join([0; 4]);
        }
        let mut around = Around::new(splitter, &seen.near, seen.place);
        if let Some(guide) = guide {
            around.follow(plane, guide);
        }
        let [given] = if C::DECODES { [[0; 4]] } else { splitter.split([actual]) };
        let refused = (splitter.count == 1).then(|| refused.only_parts(splitter));
        let first = self.speller.first(coder, &around, refused, given[0]);
        let Some(completer) = &mut self.completer else { return splitter.join([first, 0, 0, 0]) };
        let blend = around.blend(first);
        let offer = completer.offer(&around, first, splitter.join(blend.parts), blend.misfit());
        let pixel = match completer.code(coder, &around, &offer, actual) {
            Some(pixel) => pixel,
            None => splitter.join(self.speller.later(coder, &around, &blend, given)),
        };
        completer.learn(&offer, pixel);
        pixel
    }
}

impl ValueModel for DrawnModel<'_> {
    fn follow(&mut self, col: usize, len: usize, distance: u32) {
        self.proposer.follow(col, len, distance);
    }

    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        actual: u64,
    ) -> u64 {
        self.code_pixel(coder, plane, place, None, actual as u32).into()
    }

    #[inline(never)]
    fn code_guided(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: Place,
        guide: &Guide,
        actual: u64,
    ) -> u64 {
        self.code_pixel(coder, plane, place, Some(guide), actual as u32).into()
    }
}
