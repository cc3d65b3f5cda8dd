//! Reading bitmaps.

use std::ops::Range;

use super::header::{self, Header, number};
use super::{direct, indexed};
use crate::files::bytes::span;
use crate::files::{Format, Import, film, jpeg, png};
use crate::{Error, Image, Result};

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let header = Header::parse(bytes)?;
    import.admit(header.width, header.height, 1)?;
    let start = data_start(&header, import);
    let mut data = bytes.get(start..).ok_or_else(|| Format::Bmp.truncated())?;
    let table = &bytes[header.end()..start];
    let (layout, samples) = match (header.compression, header.bits) {
        (header::UNCOMPRESSED, 1 | 2 | 4 | 8)
        | (header::RUNS_OF_BYTES, 8)
        | (header::RUNS_OF_NIBBLES, 4) => indexed::decode(&header, table, &mut data, import)?,
        (header::UNCOMPRESSED | header::BIT_FIELDS | header::ALPHA_BIT_FIELDS, 16 | 24 | 32) => {
            direct::decode(&header, bytes, &mut data, import)?
        }
        (header::JPEG | header::PNG, _) => return read_embedded(data, import),
        (header::UNCOMPRESSED, 64) => return Err(Error::CannotKeep("64-bit BMP".into())),
        (compression, bits) => {
            let kind = format!("BMP of compression {compression} at {bits} bits");
            return Err(Error::CannotKeep(kind));
        }
    };
    let profile = keep_metadata(bytes, &header, import)?;
    let end = bytes.len() - data.len();
    import.trailing(bytes.get(end..profile.start).unwrap_or_default());
    import.trailing(&bytes[end.max(profile.end)..]);
    import.finish(layout, samples)
}

/// Some writers give no offset, or one that leaves no room for the palette or the masks.
fn data_start(header: &Header, import: &mut Import) -> usize {
    let least = header.end() + direct::masks_after(header);
    let table_len = indexed::table_len(header);
    if header.data_start >= least + table_len.min(1) {
        return header.data_start;
    }
    import.notice("the offset of the pixels is wrong, so they are read from after the headers");
    least + table_len
}

/// A bitmap for a printer may wrap a whole file of another format.
fn read_embedded(data: &[u8], import: &mut Import) -> Result<Image> {
    import.not_kept("the BMP header around the image");
    match Format::detect(data) {
        Some(Format::Png) => film::read(data, import, png::open),
        Some(Format::Jpeg) => jpeg::read(data, import),
        _ => Err(Format::Bmp.damaged("it lacks the PNG or JPEG data that it announces")),
    }
}

/// Returns where the colour profile is in the file.
fn keep_metadata(bytes: &[u8], header: &Header, import: &mut Import) -> Result<Range<usize>> {
    let pair = |at| Ok::<_, Error>([number(bytes, at)?, number(bytes, at + 4)?]);
    if header.len >= header::INFO {
        let density = pair(header::DENSITY_AT)?.map(|value| f64::from(value as i32));
        import.keep_density(density, Some(1.0))?;
    }
    if header.len < header::V4 {
        return Ok(0..0);
    }
    match pair(header::COLOR_SPACE_AT)? {
        [header::EMBEDDED_PROFILE, _] if header.len == header::V5 => {
            let [offset, len] = pair(header::PROFILE_AT)?.map(|number| number as usize);
            let start = offset.saturating_add(header::FILE_HEADER);
            if let Some(profile) = span(bytes, start, len) {
                import.keep_icc(profile)?;
                return Ok(start..start + len);
            }
            import.not_kept("a colour profile that lies outside the file");
        }
        [header::LINKED_PROFILE, _] => import.not_kept("the link to a colour profile"),
        [header::CALIBRATED, 1..=u32::MAX] => import.not_kept("the header's colour calibration"),
        _ => {}
    }
    Ok(0..0)
}
