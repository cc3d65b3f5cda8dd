//! The Quite OK Image format.

use std::io::Write;

use image::codecs::qoi::{QoiDecoder, QoiEncoder};

use super::bytes::field;
use super::{Export, Format, Import};
use crate::{ColorType, Image, Result};

/// The header's colour space for linear samples.
const LINEAR: u8 = 1;

/// The most pixels that one byte stands for.
const LONGEST_RUN: u64 = 62;

/// A gamma of 1 in a `gAMA` chunk.
const GAMMA_ONE: u32 = 100_000;

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let side = |at| field(bytes, at).map(u32::from_be_bytes).ok_or_else(|| Format::Qoi.truncated());
    import.admit_stored([side(4)?, side(8)?], bytes.len(), LONGEST_RUN)?;
    let (layout, samples) = import.decode(QoiDecoder::new(bytes))?;
    if bytes.get(13) == Some(&LINEAR) {
        import.keep(b"gAMA", &GAMMA_ONE.to_be_bytes())?;
    }
    import.finish(layout, samples)
}

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    export.encode(QoiEncoder::new(out), &[ColorType::Rgb, ColorType::Rgba])
}
