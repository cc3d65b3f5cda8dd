//! The Quite OK Image format.

use std::io::Write;

use image::ImageDecoder;
use image::codecs::qoi::{QoiDecoder, QoiEncoder};

use super::bytes::field;
use super::{Export, Format, Import, pixels};
use crate::{ColorType, Image, Layout, Result};

const HEADER_LEN: usize = 14;
const END_MARKER_LEN: usize = 8;

/// The header's colour space for linear samples.
const LINEAR: u8 = 1;

/// The most pixels that one byte stands for.
const LONGEST_RUN: u64 = 62;

/// A gamma of 1 in a `gAMA` chunk.
const GAMMA_ONE: u32 = 100_000;

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let side = |at| field(bytes, at).map(u32::from_be_bytes).ok_or_else(|| Format::Qoi.truncated());
    let (width, height) = (side(4)?, side(8)?);
    import.admit_stored([width, height], bytes.len(), LONGEST_RUN)?;
    let decoder = QoiDecoder::new(bytes).map_err(|error| Format::Qoi.damaged(error))?;
    let color = pixels::color_of(decoder.color_type().channel_count().into());
    let layout = Layout::new(width, height, color, 8);
    let end = end_of_image(bytes, layout.pixels()).ok_or_else(|| Format::Qoi.truncated())?;
    let mut samples = import.samples(&layout)?;
    decoder.read_image(&mut samples).map_err(|error| Format::Qoi.damaged(error))?;
    import.trailing(&bytes[end..]);
    if bytes.get(13) == Some(&LINEAR) {
        import.keep(b"gAMA", &GAMMA_ONE.to_be_bytes())?;
    }
    import.finish(layout, samples)
}

/// Where the end marker ends, if the file has that many pixels and room for the marker.
fn end_of_image(bytes: &[u8], mut pixels: u64) -> Option<usize> {
    let mut at = HEADER_LEN;
    while pixels > 0 {
        let (len, covered) = match *bytes.get(at)? {
            0xff => (5, 1),
            0xfe => (4, 1),
            run @ 0xc0.. => (1, run - 0xc0 + 1),
            0x80.. => (2, 1),
            _ => (1, 1),
        };
        at += len;
        pixels = pixels.saturating_sub(covered.into());
    }
    Some(at + END_MARKER_LEN).filter(|&end| end <= bytes.len())
}

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    export.encode(QoiEncoder::new(out), &[ColorType::Rgb, ColorType::Rgba])
}
