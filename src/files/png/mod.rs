//! PNG and APNG.
//!
//! The chunks are handled here, so that each is kept as it is. The `png` crate sees one frame at a
//! time, as a PNG of its own in which palette indices pass for grey.

mod read;
mod write;

use std::io::{self, Write};

pub(super) use read::read;
pub(super) use write::write;

use super::Format;
use super::bytes::{field, span};
use crate::{ColorType, Layout, Result};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// Ancillary chunks that the layout's other fields stand for.
const STRUCTURAL: [&[u8; 4]; 4] = [b"tRNS", b"acTL", b"fcTL", b"fdAT"];

/// PNG's numbers for the colour types.
const COLOR_TYPES: [(u8, ColorType); 5] = [
    (0, ColorType::Gray),
    (2, ColorType::Rgb),
    (3, ColorType::Indexed),
    (4, ColorType::GrayAlpha),
    (6, ColorType::Rgba),
];

/// Takes the next chunk's name and data off the front of `rest`.
fn next_chunk<'a>(rest: &mut &'a [u8]) -> Result<([u8; 4], &'a [u8])> {
    let split = || {
        let len = u32::from_be_bytes(field(rest, 0)?) as usize;
        Some((field(rest, 4)?, span(rest, 8, len)?, field(rest, 8 + len)?))
    };
    let (name, data, checksum): ([u8; 4], _, _) = split().ok_or_else(|| Format::Png.truncated())?;
    if crc32fast::hash(&rest[4..8 + data.len()]) != u32::from_be_bytes(checksum) {
        let name = name.escape_ascii();
        return Err(Format::Png.damaged(format_args!("wrong checksum on the {name} chunk")));
    }
    *rest = &rest[12 + data.len()..];
    Ok((name, data))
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
