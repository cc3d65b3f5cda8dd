//! The two sorts of parts: segments, with what is needed to decode them, and blobs.
//!
//! A segment's block names its own references, so it does not depend on any index.

use super::entry::Address;
use super::form::Form;
use crate::container::{Reader, Writer};
use crate::segment::MAX_PICTURES;
use crate::{ColorType, Error, Result};

/// The most bytes that a blob unpacks to.
pub(super) const MAX_BLOB_LEN: usize = 1 << 22;
/// The most segments that one depends on, with itself.
pub(super) const MAX_ANCESTORS: usize = 1 << 10;

/// What comes before the bytes of a segment in its block.
pub(super) struct Head {
    pub form: Form,
    /// The cells of the matrix, so that a reader can add up a chain before it decodes any of it.
    pub cells: u64,
    /// The cells that go through the value model. It only informs a later writer.
    pub modelled: u64,
    pub references: Vec<Address>,
}

impl Head {
    /// The data of a block at `offset`.
    pub fn write(&self, offset: u64, segment: &[u8]) -> Result<Vec<u8>> {
        let mut out = Writer::default();
        out.bytes(&[self.form.byte()])?;
        let numbers = [self.cells, self.modelled, self.references.len() as u64];
        numbers.into_iter().try_for_each(|number| out.varint(number))?;
        let mut last = offset;
        for &Address { part, item } in &self.references {
            out.varint(if part == last { 0 } else { offset - part })?;
            out.varint(item)?;
            last = part;
        }
        out.bytes(segment)?;
        Ok(out.into_written())
    }

    /// The head and the segment in the data of the block at `offset`.
    pub fn read(offset: u64, data: &[u8]) -> Result<(Self, &[u8])> {
        let damaged = || Error::corrupt("the head of a segment is out of range");
        let mut input = Reader::new(data);
        let form = Form::from_byte(input.byte()?)?;
        let (cells, modelled) = (input.varint::<u32>()?.into(), input.varint::<u32>()?.into());
        let count: usize = input.varint()?;
        if form.color == ColorType::Indexed || matches!(form.depth, 2 | 4) || count > MAX_PICTURES {
            return Err(damaged());
        }
        let (mut references, mut last) = (Vec::new(), None);
        for _ in 0..count {
            last = match input.varint()? {
                0 => last,
                back => offset.checked_sub(back),
            };
            references.push(Address { part: last.ok_or_else(damaged)?, item: input.varint()? });
        }
        Ok((Self { form, cells, modelled, references }, &data[input.position() as usize..]))
    }
}
