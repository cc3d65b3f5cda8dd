//! Truevision TGA.

mod footer;
mod header;
mod read;

use std::io::Write;

use image::codecs::tga::TgaEncoder;

pub(super) use read::read;

use super::Export;
use crate::{ColorType, Result};

/// Whether these bytes could start a TGA file, which has no signature.
pub fn could_start(bytes: &[u8]) -> bool {
    header::Header::parse(bytes).is_some()
}

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    use ColorType::{Gray, GrayAlpha, Rgb, Rgba};
    export.size(u16::MAX.into())?;
    // The encoder's runs cross the ends of rows, which some readers refuse.
    export.encode(TgaEncoder::new(out).disable_rle(), &[Gray, GrayAlpha, Rgb, Rgba])
}
