//! PNG and APNG.
//!
//! The chunks are handled here, so that each is kept as it is. The `png` crate sees one frame at a
//! time, as a PNG of its own in which palette indices pass for grey.

mod data;
mod filter;
mod frames;
mod read;
mod spare;
mod write;

use std::io::{self, Write};

pub(super) use read::open;
pub(super) use write::write;

use super::Format;
use super::bytes::{field, span};
use crate::{ColorType, Error, Layout};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// Bytes in one `IDAT` or `fdAT` chunk: few chunks, and none that a reader would refuse.
const DATA_CHUNK: usize = 1 << 20;

/// Ancillary chunks that the layout's other fields stand for.
const STRUCTURAL: [&[u8; 4]; 5] = [b"tRNS", b"acTL", b"fcTL", b"fdAT", spare::CHUNK];

/// PNG's numbers for the colour types.
const COLOR_TYPES: [(u8, ColorType); 5] = [
    (0, ColorType::Gray),
    (2, ColorType::Rgb),
    (3, ColorType::Indexed),
    (4, ColorType::GrayAlpha),
    (6, ColorType::Rgba),
];

fn damaged(cause: impl std::fmt::Display) -> Error {
    Format::Png.damaged(cause)
}

/// A chunk as a file has it.
struct Chunk<'a> {
    name: [u8; 4],
    data: &'a [u8],
    /// Whether its checksum is right.
    intact: bool,
}

/// Takes the next chunk off the front of `rest`, if all of it is there.
fn next_chunk<'a>(rest: &mut &'a [u8]) -> Option<Chunk<'a>> {
    let len = u32::from_be_bytes(field(rest, 0)?) as usize;
    let (name, data, checksum) = (field(rest, 4)?, span(rest, 8, len)?, field(rest, 8 + len)?);
    let intact = crc32fast::hash(&rest[4..8 + len]) == u32::from_be_bytes(checksum);
    *rest = &rest[12 + len..];
    Some(Chunk { name, data, intact })
}

/// Writes a chunk whose data is `parts`, joined.
fn write_chunk(out: &mut dyn Write, name: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
    let len: usize = parts.iter().map(|part| part.len()).sum();
    out.write_all(&i32::try_from(len).map_err(io::Error::other)?.to_be_bytes())?;
    let mut checksum = crc32fast::Hasher::new();
    for part in [&name[..]].iter().chain(parts) {
        checksum.update(part);
        out.write_all(part)?;
    }
    out.write_all(&checksum.finalize().to_be_bytes())
}

/// Writes the signature and the header.
fn write_start(out: &mut dyn Write, layout: &Layout, color: u8, interlace: u8) -> io::Result<()> {
    out.write_all(SIGNATURE)?;
    let (width, height) = (layout.width.to_be_bytes(), layout.height.to_be_bytes());
    write_chunk(out, b"IHDR", &[&width, &height, &[layout.depth, color, 0, 0, interlace]])
}

/// The colour type under which the `png` crate sees a frame.
fn frame_color(layout: &Layout) -> png::ColorType {
    match layout.color {
        ColorType::Gray | ColorType::Indexed => png::ColorType::Grayscale,
        ColorType::GrayAlpha => png::ColorType::GrayscaleAlpha,
        ColorType::Rgb => png::ColorType::Rgb,
        ColorType::Rgba => png::ColorType::Rgba,
    }
}
