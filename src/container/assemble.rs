//! Writes a file, chunk by chunk.

use super::deflate::deflate;
use super::writer::Writer;
use super::{
    Body, NO_EQUATIONS, VERSION, animation, chunk, header, metadata, palette, plain, scale,
};
use crate::base::crc;
use crate::coding;
use crate::system::Representation;
use crate::{Layout, MetadataChunk, Result};

/// The file for a valid `layout`, with `metadata` in place of the layout's own, and a `body` that
/// decodes to `samples`. A `hasty` file has no modelled palette, which can take longer to read than
/// the pixels of a small image.
pub(crate) fn assemble(
    layout: &Layout,
    metadata: &[MetadataChunk],
    body: &Body<&Representation>,
    samples: &[u8],
    hasty: bool,
) -> Result<Vec<u8>> {
    let mut out = Writer::default();
    let version = if matches!(body, Body::Plain(_)) { 1 } else { VERSION };
    header::write(&mut out, version, layout)?;
    match *body {
        // In version 1, the scale is the last byte of the header.
        Body::Plain(_) => out.bytes(&[1])?,
        Body::Modelled { scale, .. } if scale.enlarges() => {
            out.chunk(chunk::SCALE, |out| scale::write(out, scale))?;
        }
        Body::Modelled { .. } => {}
    }
    if let Some(animation) = &layout.animation {
        out.chunk(chunk::ANIMATION, |out| animation::write(out, animation))?;
    }
    write_colors_and_metadata(&mut out, version, hasty, layout, metadata)?;
    match body {
        Body::Plain(representation) => {
            let (system, assignments) = (representation.system(), representation.assignments());
            plain::check_count(system.len(), "equations", layout)?;
            plain::check_count(assignments.len() as u64, "assignments", layout)?;
            out.chunk(chunk::PLAIN_EQUATIONS, |out| plain::write_equations(out, system))?;
            out.chunk(chunk::PLAIN_ASSIGNMENTS, |out| plain::write_assignments(out, assignments))?;
        }
        Body::Modelled { streams, .. } => {
            if streams.equations.len() > NO_EQUATIONS.len() {
                out.chunk(chunk::MODELLED_EQUATIONS, |out| out.bytes(&streams.equations))?;
            }
            if !streams.near_copies.is_empty() {
                out.chunk(chunk::NEAR_COPIES, |out| out.bytes(&streams.near_copies))?;
            }
            out.chunk(chunk::MODELLED_VALUES, |out| out.bytes(&streams.values))?;
        }
    }
    out.bytes(&[chunk::END])?;
    out.checksum(crc::hash(samples))?;
    out.finish()
}

/// Writes the chunks between the timing and the pixels.
pub(super) fn write_colors_and_metadata(
    out: &mut Writer,
    version: u8,
    hasty: bool,
    layout: &Layout,
    metadata: &[MetadataChunk],
) -> Result<()> {
    if !layout.palette.is_empty() {
        write_palette(out, version > 1 && !hasty, &layout.palette)?;
    }
    if let Some(key) = &layout.transparent {
        out.chunk(chunk::TRANSPARENT, |out| key.iter().try_for_each(|&sample| out.varint(sample)))?;
    }
    if !metadata.is_empty() {
        write_metadata(out, version, metadata)?;
    }
    Ok(())
}

/// Writes a palette in runs, or by the model if it `may_model` and that is shorter.
fn write_palette(out: &mut Writer, may_model: bool, entries: &[[u8; 4]]) -> Result<()> {
    let mut runs = Writer::default();
    palette::write(&mut runs, entries)?;
    let modelled = may_model.then(|| coding::palette::encode(entries));
    match modelled.filter(|stream| stream.len() < runs.written().len()) {
        Some(stream) => out.chunk(chunk::MODELLED_PALETTE, |out| out.bytes(&stream)),
        None => out.chunk(chunk::PALETTE, |out| out.bytes(runs.written())),
    }
}

/// Writes the shorter of the chunks that the version has for metadata.
fn write_metadata(out: &mut Writer, version: u8, entries: &[MetadataChunk]) -> Result<()> {
    let mut list = Writer::default();
    metadata::write(&mut list, entries)?;
    match if version > 1 { deflate(list.written())? } else { None } {
        Some(deflated) => out.chunk(chunk::DEFLATED_METADATA, |out| out.bytes(&deflated)),
        None => out.chunk(chunk::METADATA, |out| out.bytes(list.written())),
    }
}
