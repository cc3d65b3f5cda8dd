//! The start of a file: magic bytes, version, shape and pixel format.

use std::io::Read;

use super::VERSION;
use super::reader::Reader;
use super::writer::Writer;
use crate::{ColorType, Error, Layout, Limit, Limits, Result};

/// The bytes that every `.sses` file starts with.
// "SSES" with the top bit of the first byte set, so that no text file starts like this.
pub const MAGIC: [u8; 4] = *b"\xd3SES";

/// The pixel format byte holds the depth in this many low bits, and the colour type above them.
const DEPTH_BITS: u32 = 5;

/// The colour types, by their number in a file.
const COLOR_TYPES: [ColorType; 5] =
    [ColorType::Gray, ColorType::GrayAlpha, ColorType::Rgb, ColorType::Rgba, ColorType::Indexed];

pub(super) fn write(out: &mut Writer, version: u8, layout: &Layout) -> Result<()> {
    let color = COLOR_TYPES.iter().position(|&color| color == layout.color);
    let color = color.expect("every colour type has a number") as u8;
    out.bytes(&MAGIC)?;
    out.bytes(&[version])?;
    out.varint(layout.width)?;
    out.varint(layout.height)?;
    out.bytes(&[color << DEPTH_BITS | layout.depth])
}

/// Returns the version, and the layout as far as the header gives it, not yet validated.
pub(super) fn read(input: &mut Reader<impl Read>, limits: &Limits) -> Result<(u8, Layout)> {
    for expected in MAGIC {
        if input.at_end()? || input.byte()? != expected {
            return Err(Error::NotSses);
        }
    }
    let version = match input.byte()? {
        0 => return Err(Error::corrupt("the format version is 0")),
        known @ 1..=VERSION => known,
        newer => return Err(Error::Unsupported(format!("format version {newer}"))),
    };
    let (width, height): (u32, u32) = (input.varint()?, input.varint()?);
    limits.check(Limit::Pixels, u64::from(width) * u64::from(height))?;
    let format = input.byte()?;
    let color = COLOR_TYPES
        .get(usize::from(format >> DEPTH_BITS))
        .ok_or_else(|| Error::corrupt("the colour type is unknown"))?;
    Ok((version, Layout::new(width, height, *color, format % (1 << DEPTH_BITS))))
}
