//! The metadata chunk: a list of named byte strings.

use std::io::Read;

use super::reader::Reader;
use super::writer::Writer;
use crate::base::reserve;
use crate::{MetadataChunk, Result};

pub(super) fn write(out: &mut Writer, metadata: &[MetadataChunk]) -> Result<()> {
    metadata.iter().try_for_each(|entry| {
        out.bytes(&entry.name)?;
        out.varint(entry.data.len() as u64)?;
        out.bytes(&entry.data)
    })
}

/// Reads one or more entries, up to the end of the chunk.
pub(super) fn read(input: &mut Reader<impl Read>) -> Result<Vec<MetadataChunk>> {
    let mut metadata = Vec::new();
    while metadata.is_empty() || input.remaining() > 0 {
        let name = input.array()?;
        let len = input.varint()?;
        reserve(&mut metadata, 1)?;
        metadata.push(MetadataChunk { name, data: input.bytes(len)? });
    }
    Ok(metadata)
}
