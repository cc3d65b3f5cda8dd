//! Windows bitmaps.

use std::io::{Cursor, Write};

use image::codecs::bmp::BmpDecoder;

use super::bytes::{field, span};
use super::{Export, Format, Import, metadata, pixels};
use crate::{ColorType, Error, Image, Layout, Result};

/// The length of the file header, which the bitmap header follows.
const FILE_HEADER: usize = 14;
/// The lengths of the bitmap header's versions.
const CORE: usize = 12;
const INFO: usize = 40;
const V4: usize = 108;
const V5: usize = 124;

/// Values of the compression field.
const UNCOMPRESSED: u32 = 0;
const BIT_FIELDS: u32 = 3;

/// Values of the colour space field.
const CALIBRATED: u32 = 0;
const SRGB: u32 = u32::from_be_bytes(*b"sRGB");
const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
const LINKED_PROFILE: u32 = u32::from_be_bytes(*b"LINK");

/// The fields that all versions of the bitmap header have or imply.
struct Header {
    len: usize,
    width: u32,
    /// Negative if the top row comes first.
    height: i32,
    bits: u16,
    compression: u32,
    colors: u32,
}

fn number(bytes: &[u8], at: usize) -> Result<u32> {
    field(bytes, at).map(u32::from_le_bytes).ok_or_else(|| Format::Bmp.truncated())
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let number = |at| number(bytes, at);
        let len = number(FILE_HEADER)? as usize;
        let (width, height, bits, compression, colors) = match len {
            CORE => (number(18)? & 0xffff, number(18)? >> 16, number(22)? >> 16, UNCOMPRESSED, 0),
            INFO..=V5 => (number(18)?, number(22)?, number(26)? >> 16, number(30)?, number(46)?),
            _ => return Err(Format::Bmp.damaged(format_args!("a header of {len} bytes"))),
        };
        Ok(Self { len, width, height: height as i32, bits: bits as u16, compression, colors })
    }

    /// The file header and a bitmap header of `len` bytes, at least [`INFO`], whose other fields
    /// are 0. A palette of `colors` entries and then `data` bytes are to follow.
    fn to_bytes(&self, data: usize) -> Vec<u8> {
        let start = (FILE_HEADER + self.len) as u32 + 4 * self.colors;
        let fields = [
            start.saturating_add(data as u32),
            0,
            start,
            self.len as u32,
            self.width,
            self.height as u32,
            u32::from(self.bits) << 16 | 1,
            self.compression,
            data as u32,
            0,
            0,
            self.colors,
        ];
        let mut bytes = b"BM".to_vec();
        bytes.extend(fields.into_iter().flat_map(u32::to_le_bytes));
        bytes.resize(FILE_HEADER + self.len, 0);
        bytes
    }
}

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let header = Header::parse(bytes)?;
    // Run-length coding can skip any number of pixels.
    let per_byte =
        if matches!(header.compression, UNCOMPRESSED | BIT_FIELDS) { 8 } else { u64::MAX };
    import.admit_stored([header.width, header.height.unsigned_abs()], bytes.len(), per_byte)?;
    keep_metadata(bytes, &header, import)?;
    let data = bytes.get(number(bytes, 10)? as usize..).ok_or_else(|| Format::Bmp.truncated())?;
    if matches!(header.bits, 1 | 2 | 4 | 8) {
        return read_indexed(bytes, &header, data, import);
    }
    if header.compression == BIT_FIELDS {
        let masks = if header.len >= INFO + 16 { 4 } else { 3 };
        for mask in 0..masks {
            let bits = number(bytes, FILE_HEADER + INFO + 4 * mask)?.count_ones();
            if bits > 8 {
                return Err(Error::CannotKeep(format!("BMP channels of {bits} bits")));
            }
        }
    }
    let (mut layout, mut samples) = import.decode(BmpDecoder::new(Cursor::new(bytes)))?;
    if header.bits == 32 && header.compression == UNCOMPRESSED {
        // Officially the fourth byte is padding, but many programs keep alpha in it.
        let data = &data[..data.len().min(4 * layout.pixels() as usize)];
        let varies = |from: u8| data.chunks_exact(4).any(|pixel| pixel[3] != from);
        if varies(0) && varies(255) {
            import.notice("the fourth byte of each pixel is kept as alpha");
            layout.color = ColorType::Rgba;
            samples = import.samples(&layout)?;
            let stride = 4 * layout.width as usize;
            for (y, row) in data.chunks_exact(stride).enumerate() {
                let y = if header.height < 0 { y } else { layout.height as usize - 1 - y };
                samples[y * stride..][..stride].copy_from_slice(row);
            }
            samples.chunks_exact_mut(4).for_each(|pixel| pixel.swap(0, 2));
        }
    }
    import.finish(layout, samples)
}

/// The `image` crate gives colours only, so it gets a palette in which each index is its own grey.
fn read_indexed(bytes: &[u8], header: &Header, data: &[u8], import: &mut Import) -> Result<Image> {
    let colors = 1 << header.bits;
    let mut disguised = Header { len: INFO, colors, ..*header }.to_bytes(data.len());
    disguised.extend((0..colors).flat_map(|index| [index as u8; 4]));
    disguised.extend(data);
    let (gray, samples) = import.decode(BmpDecoder::new(Cursor::new(disguised)))?;
    let indices = pixels::convert(&gray, &samples, ColorType::Gray, 8)?.into_owned();

    let table = bytes.get(FILE_HEADER + header.len..bytes.len() - data.len()).unwrap_or_default();
    let entries = if header.colors == 0 { colors } else { header.colors.min(colors) };
    let palette = table
        .chunks_exact(if header.len == CORE { 3 } else { 4 })
        .take(entries as usize)
        .map(|entry| [entry[2], entry[1], entry[0], 255])
        .collect();
    let layout = Layout { color: ColorType::Indexed, depth: header.bits as u8, palette, ..gray };
    import.finish(layout, indices)
}

fn keep_metadata(bytes: &[u8], header: &Header, import: &mut Import) -> Result<()> {
    let number = |at| number(bytes, FILE_HEADER + at);
    if header.len >= INFO {
        let density = [number(24)?, number(28)?].map(|value| f64::from(value as i32));
        import.keep_density(density, Some(1.0))?;
    }
    if header.len < V4 {
        return Ok(());
    }
    match number(56)? {
        EMBEDDED_PROFILE if header.len == V5 => {
            let profile = span(&bytes[FILE_HEADER..], number(112)? as usize, number(116)? as usize);
            import.keep_icc(profile.ok_or_else(|| Format::Bmp.truncated())?)?;
        }
        LINKED_PROFILE => import.not_kept("the link to a colour profile"),
        CALIBRATED if number(60)? != 0 => import.not_kept("the header's colour calibration"),
        _ => {}
    }
    Ok(())
}

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    let layout = export.layout;
    let [width, height] = export.size(i32::MAX as u32)?;
    let (palette, bits, samples) = if export.has_opaque_palette() {
        // Few programs read 2 bits a pixel.
        let bits = if layout.depth == 2 { 4 } else { layout.depth };
        (layout.palette.clone(), bits, pixels::pack(export.samples, width as usize, bits)?)
    } else {
        let colors = [ColorType::Gray, ColorType::Rgb, ColorType::Rgba];
        let (stored, samples) = export.direct(&colors, &[8])?;
        let grays = (0..=255).filter(|_| stored.color == ColorType::Gray);
        let palette = grays.map(|gray| [gray, gray, gray, 255]).collect();
        (palette, 8 * stored.color.channels() as u8, samples)
    };
    let profile = export.take_icc();
    let row_bytes = samples.len() / height as usize;
    let data = row_bytes.next_multiple_of(4) * height as usize;
    let profile_bytes = profile.as_ref().map_or(0, Vec::len);
    let len = if bits == 32 || profile.is_some() { V5 } else { INFO };
    let profile_start = len + 4 * palette.len() + data;
    let total = u32::try_from(FILE_HEADER + profile_start + profile_bytes)
        .map_err(|_| Format::Bmp.would_lose("the pixels beyond 4 GiB"))?;

    let compression = if bits == 32 { BIT_FIELDS } else { UNCOMPRESSED };
    let (height, colors) = (height as i32, palette.len() as u32);
    let mut start =
        Header { len, width, height, bits: bits.into(), compression, colors }.to_bytes(data);
    let mut set = |at: usize, values: &[u32]| {
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        start[at..][..bytes.len()].copy_from_slice(&bytes);
    };
    set(2, &[total]);
    if let Some(density) = metadata::density(layout) {
        set(FILE_HEADER + 24, &density);
        export.kept(b"pHYs");
    }
    if bits == 32 {
        set(FILE_HEADER + INFO, &[0xff << 16, 0xff << 8, 0xff, 0xff << 24, SRGB]);
    }
    if profile.is_some() {
        set(FILE_HEADER + 56, &[EMBEDDED_PROFILE]);
        set(FILE_HEADER + 112, &[profile_start as u32, profile_bytes as u32]);
    }
    start.extend(palette.iter().flat_map(|&[red, green, blue, _]| [blue, green, red, 0]));
    out.write_all(&start)?;
    let mut stored = vec![0; row_bytes.next_multiple_of(4)];
    for row in samples.chunks(row_bytes).rev() {
        stored[..row_bytes].copy_from_slice(row);
        if bits > 8 {
            let pixels = stored[..row_bytes].chunks_mut(usize::from(bits / 8));
            pixels.for_each(|pixel| pixel.swap(0, 2));
        }
        out.write_all(&stored)?;
    }
    Ok(out.write_all(&profile.unwrap_or_default())?)
}
