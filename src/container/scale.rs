//! The scale chunk: the size of the blocks, and what cropping has taken from the first ones.

use std::io::Read;

use super::reader::Reader;
use super::writer::Writer;
use crate::raster::scale::{Axis, Scale};
use crate::{Error, Layout, Result};

/// The fields of the chunk, not yet checked against the matrix.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    /// Each pair is across, then down.
    factors: [u32; 2],
    cropped: [u32; 2],
}

impl Fields {
    pub fn square(factor: u32) -> Self {
        Self { factors: [factor; 2], cropped: [0; 2] }
    }

    /// Whether they say that the matrix is stored as it is.
    pub fn are_plain(self) -> bool {
        self.factors == [1; 2]
    }

    /// The scale of an image with this valid layout.
    pub fn check(self, version: u8, layout: &Layout) -> Result<Scale> {
        let lens = [layout.width, layout.rows()];
        if version == 1 && !lens.iter().all(|len| len.is_multiple_of(self.factors[0])) {
            return Err(Error::corrupt("the scale does not divide the matrix"));
        }
        let [across, down] = [0, 1].map(|at| Axis {
            len: lens[at],
            factor: self.factors[at],
            cropped: self.cropped[at],
        });
        if !across.is_valid() || !down.is_valid() {
            return Err(Error::corrupt("the blocks of the scale do not fit the matrix"));
        }
        Ok(Scale { down, across })
    }
}

pub(super) fn write(out: &mut Writer, Scale { down, across }: Scale) -> Result<()> {
    let fields = [across.factor, down.factor, across.cropped, down.cropped];
    let needed = match fields {
        [width, height, 0, 0] if width == height => 1,
        [.., 0, 0] => 2,
        _ => 4,
    };
    fields[..needed].iter().try_for_each(|&field| out.varint(field))
}

/// Reads one, two or four numbers.
pub(super) fn read(input: &mut Reader<impl Read>) -> Result<Fields> {
    let mut fields = Fields::square(input.varint()?);
    if input.remaining() > 0 {
        fields.factors[1] = input.varint()?;
    }
    if input.remaining() > 0 {
        fields.cropped = [input.varint()?, input.varint()?];
    }
    Ok(fields)
}
