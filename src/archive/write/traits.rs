//! What the writer knows of a picture, and what it takes a segment to cost.
//!
//! Decoding is counted as *work*: one for each cell, and more for each that goes through the value
//! model.

use std::sync::Arc;

use super::fingerprint::Fingerprint;
use crate::archive::entry::Address;
use crate::archive::form::{Canvas, Form};
use crate::archive::parts::{Head, MAX_ANCESTORS};
use crate::system::Size;

/// The most work behind one picture, unless it is alone in its segment: about a second.
pub(super) const MAX_REACH: u64 = 1 << 27;
/// The work that a segment is filled to. The rest of the reach is for its references, and for those
/// that later updates base on it.
pub(super) const SEGMENT_WORK: u64 = MAX_REACH / 4;
/// The cells that a segment is filled to. Memory follows this.
pub(super) const SEGMENT_CELLS: u64 = 1 << 24;
/// The time to plan a segment grows with the square of its pictures.
pub(super) const SEGMENT_PICTURES: usize = 1 << 12;
/// The least work of a segment, which bounds the number in a chain.
const LEAST_WORK: u64 = MAX_REACH / (MAX_ANCESTORS as u64 - 1) + 1;

/// The work of a modelled cell, and of one in black and white, most of which are skipped in runs.
const MODELLED_WORK: u64 = 32;
const BILEVEL_WORK: u64 = 2;
/// What it is worth in bins to have a picture's size.
const SAME_SIZE_BONUS: u32 = 1;
/// A picture with fewer pixels than this does not get a class of its own.
const SMALL: u64 = 1 << 16;

/// Pictures of different classes need different models, and do not share a segment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::archive) enum Class {
    Small,
    Plain,
    Bilevel,
    Deep,
    /// Like a photograph. It is coded alone.
    Busy,
}

/// What planning knows of a picture.
#[derive(Clone, Copy)]
pub(in crate::archive) struct Traits {
    pub size: Size,
    pub class: Class,
    pub print: Fingerprint,
}

impl Traits {
    pub fn of(canvas: &Canvas) -> crate::Result<Self> {
        let (size, print) = (canvas.picture.size, Fingerprint::of(canvas)?);
        let class = match canvas.form.depth {
            16 if size.area() < SMALL => Class::Deep,
            _ if size.area() < SMALL => Class::Small,
            _ if 2 * print.busy > size.area() => Class::Busy,
            16 => Class::Deep,
            1 => Class::Bilevel,
            _ => Class::Plain,
        };
        Ok(Self { size, class, print })
    }

    /// Whether the two may share a segment.
    pub(super) fn goes_with(&self, other: &Self) -> bool {
        self.class.max(Class::Plain) == other.class.max(Class::Plain) && self.class != Class::Busy
    }

    /// How good a reference the other would be.
    pub(super) fn score(&self, other: &Self) -> u32 {
        self.print.likeness(&other.print) + SAME_SIZE_BONUS * u32::from(self.size == other.size)
    }
}

/// A picture that is in the archive, and may become a reference.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub address: Address,
    pub traits: Traits,
}

/// A picture that waits for its segment.
pub(super) struct Waiting {
    pub canvas: Arc<Canvas>,
    pub traits: Traits,
    /// The same picture in the last version of its entry.
    pub last: Option<Address>,
}

pub(super) fn work(form: Form, cells: u64, modelled: u64) -> u64 {
    let weight = if form.depth == 1 { BILEVEL_WORK } else { MODELLED_WORK };
    LEAST_WORK.max(cells + weight * modelled)
}

pub(super) fn work_of(head: &Head) -> u64 {
    work(head.form, head.cells, head.modelled)
}
