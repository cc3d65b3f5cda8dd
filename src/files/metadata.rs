//! Other formats' metadata in the form of PNG chunks, and back.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::Import;
use super::bytes::field;
use crate::{Layout, Limits, MetadataChunk, Result};

/// An `iTXt` chunk up to its text: XMP's keyword, no compression, no language.
const XMP_START: &[u8] = b"XML:com.adobe.xmp\0\0\0\0\0";

pub(super) const INCHES_PER_METRE: f64 = 1.0 / 0.0254;

/// Compresses bytes to a zlib stream.
pub(super) fn deflate(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

/// The content of a zlib stream, unless it is damaged or beyond the default limit on metadata.
fn inflate(bytes: &[u8]) -> Option<Vec<u8>> {
    let most = Limits::default().max_metadata_bytes;
    let mut content = Vec::new();
    let len = ZlibDecoder::new(bytes).take(most + 1).read_to_end(&mut content).ok()?;
    (len as u64 <= most).then_some(content)
}

/// The data of the `iCCP` chunk that holds a profile.
pub(crate) fn icc_chunk(profile: &[u8]) -> Result<Vec<u8>> {
    Ok([b"ICC profile\0\0", &deflate(profile)?[..]].concat())
}

/// EXIF data without the prefix that JPEG has and PNG has not.
pub(crate) fn bare_exif(exif: &[u8]) -> &[u8] {
    exif.strip_prefix(b"Exif\0\0").unwrap_or(exif)
}

impl Import<'_> {
    pub fn keep_icc(&mut self, profile: &[u8]) -> Result<()> {
        self.admit_metadata(profile.len())?;
        self.keep_first("ICC profile", b"iCCP", &icc_chunk(profile)?)
    }

    pub fn keep_xmp(&mut self, packet: &[u8]) -> Result<()> {
        self.keep_first("XMP packet", b"iTXt", &[XMP_START, packet].concat())
    }

    pub fn keep_exif(&mut self, exif: &[u8]) -> Result<()> {
        self.keep_first("block of EXIF data", b"eXIf", exif)
    }

    /// Records the bits that each channel had before it was scaled up to `depth`, and says so.
    pub fn keep_significant_bits(&mut self, bits: &[u8], depth: u8) -> Result<()> {
        let most = bits.iter().max().unwrap_or(&depth);
        self.notice(format_args!("samples of {most} bits are stored scaled to {depth} bits"));
        self.keep(b"sBIT", bits)
    }

    /// Keeps text as UTF-8 if it is that and not ASCII, else as Latin-1.
    pub fn keep_text(&mut self, keyword: &str, text: &[u8]) -> Result<()> {
        // PNG allows no NUL in text. Other formats pad or separate their strings with it.
        let parts: Vec<_> = text.split(|&byte| byte == 0).filter(|part| !part.is_empty()).collect();
        let text = parts.join(&b'\n');
        if text.is_empty() {
            Ok(())
        } else if !text.is_ascii() && str::from_utf8(&text).is_ok() {
            self.keep(b"iTXt", &[keyword.as_bytes(), &[0; 5], &text].concat())
        } else {
            self.keep(b"tEXt", &[keyword.as_bytes(), &[0], &text].concat())
        }
    }

    /// Keeps pixels per unit across and down. Without the units in a metre, they give only the
    /// shape of a pixel.
    pub fn keep_density(&mut self, density: [f64; 2], units_per_metre: Option<f64>) -> Result<()> {
        let [x, y] = density.map(|value| (value * units_per_metre.unwrap_or(1.0)).round() as u32);
        if x == 0 || y == 0 || (units_per_metre.is_none() && x == y) {
            return Ok(());
        }
        let unit = u8::from(units_per_metre.is_some());
        let data = [&x.to_be_bytes()[..], &y.to_be_bytes(), &[unit]].concat();
        self.keep_first("density", b"pHYs", &data)
    }
}

/// The data of the first chunk of that name.
pub(crate) fn find<'a>(layout: &'a Layout, name: &[u8; 4]) -> Option<&'a [u8]> {
    layout.metadata.iter().find(|chunk| chunk.name == *name).map(|chunk| &chunk.data[..])
}

/// The ICC profile.
pub(crate) fn icc(layout: &Layout) -> Option<Vec<u8>> {
    inflate(after_nul(find(layout, b"iCCP")?)?.get(1..)?)
}

pub(super) fn is_xmp(chunk: &MetadataChunk) -> bool {
    chunk.name == *b"iTXt" && chunk.data.starts_with(b"XML:com.adobe.xmp\0")
}

/// The XMP packet.
pub(crate) fn xmp(layout: &Layout) -> Option<Vec<u8>> {
    let chunk = layout.metadata.iter().find(|chunk| is_xmp(chunk))?;
    let (&[compressed, _method], rest) = after_nul(&chunk.data)?.split_first_chunk()?;
    let text = after_nul(after_nul(rest)?)?;
    if compressed == 0 { Some(text.to_vec()) } else { inflate(text) }
}

/// Pixels per unit, as a `pHYs` chunk has them.
pub(super) struct Density {
    pub across: u32,
    pub down: u32,
    /// Without a unit, the numbers give only the shape of a pixel.
    pub per_metre: bool,
}

pub(super) fn density(layout: &Layout) -> Option<Density> {
    let data = find(layout, b"pHYs")?;
    let [across, down] = [field(data, 0)?, field(data, 4)?].map(u32::from_be_bytes);
    Some(Density { across, down, per_metre: *data.get(8)? == 1 })
}

fn after_nul(bytes: &[u8]) -> Option<&[u8]> {
    bytes.splitn(2, |&byte| byte == 0).nth(1)
}
