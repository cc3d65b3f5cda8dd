//! Writes a file, chunk by chunk.

use super::writer::Writer;
use super::{Body, VERSION, animation, chunk, header, metadata, palette, plain};
use crate::system::Representation;
use crate::{Layout, MetadataChunk, Result};

/// The file for a valid `layout`, with `metadata` in place of the layout's own, and a `body` that
/// decodes to `samples`.
pub(crate) fn assemble(
    layout: &Layout,
    metadata: &[MetadataChunk],
    body: &Body<&Representation>,
    samples: &[u8],
) -> Result<Vec<u8>> {
    let mut out = Writer::default();
    match body {
        Body::Plain(_) => header::write(&mut out, 1, layout, 1)?,
        Body::Modelled { scale, .. } => header::write(&mut out, VERSION, layout, *scale)?,
    }
    if let Some(animation) = &layout.animation {
        out.chunk(chunk::ANIMATION, |out| animation::write(out, animation))?;
    }
    if !layout.palette.is_empty() {
        out.chunk(chunk::PALETTE, |out| palette::write(out, &layout.palette))?;
    }
    if let Some(key) = &layout.transparent {
        out.chunk(chunk::TRANSPARENT, |out| key.iter().try_for_each(|&sample| out.varint(sample)))?;
    }
    if !metadata.is_empty() {
        out.chunk(chunk::METADATA, |out| metadata::write(out, metadata))?;
    }
    match body {
        Body::Plain(representation) => {
            let (system, assignments) = (representation.system(), representation.assignments());
            plain::check_count(system.len(), "equations", layout)?;
            plain::check_count(assignments.len() as u64, "assignments", layout)?;
            out.chunk(chunk::PLAIN_EQUATIONS, |out| plain::write_equations(out, system))?;
            out.chunk(chunk::PLAIN_ASSIGNMENTS, |out| plain::write_assignments(out, assignments))?;
        }
        Body::Modelled { streams, .. } => {
            out.chunk(chunk::MODELLED_EQUATIONS, |out| out.bytes(&streams.equations))?;
            if !streams.near_copies.is_empty() {
                out.chunk(chunk::NEAR_COPIES, |out| out.bytes(&streams.near_copies))?;
            }
            out.chunk(chunk::MODELLED_VALUES, |out| out.bytes(&streams.values))?;
        }
    }
    out.bytes(&[chunk::END])?;
    out.checksum(crc32fast::hash(samples))?;
    out.finish()
}
