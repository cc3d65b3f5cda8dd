//! JPEG, for reading only.

use std::fmt::Write;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::bytes::{field, span};
use super::metadata::INCHES_PER_METRE;
use super::{Format, Import, ifd};
use crate::{ColorType, Error, Image, Layout, Result};

const END_OF_IMAGE: u8 = 0xd9;

/// The multi-picture field that lists a file's images, 16 bytes each.
const PICTURE_LIST: u16 = 0xb002;

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    import.notice("the decoded pixels are stored, not the JPEG");
    let layout = survey(bytes, import)?;
    let mut samples = import.samples(&layout)?;
    let space = if layout.color == ColorType::Gray { ColorSpace::Luma } else { ColorSpace::RGB };
    // Unless it is strict, the decoder fills what it cannot read with grey.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(space);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_into(&mut samples).map_err(|error| Format::Jpeg.damaged(error))?;
    import.finish(layout, samples)
}

/// Walks over the segments: finds the layout, and keeps the metadata.
fn survey(bytes: &[u8], import: &mut Import) -> Result<Layout> {
    let truncated = || Format::Jpeg.truncated();
    let (mut layout, mut profile) = (None, Vec::new());
    let mut rest = &bytes[2..];
    loop {
        // Stuffed bytes, restart markers and padding belong to the coded data.
        let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xd0..=0xd7 | 0xff);
        let at = rest.windows(2).position(is_marker).ok_or_else(truncated)?;
        let marker = rest[at + 1];
        rest = &rest[at + 2..];
        if marker == END_OF_IMAGE {
            break;
        }
        let len = usize::from(u16::from_be_bytes(field(rest, 0).ok_or_else(truncated)?)).max(2);
        let data = span(rest, 2, len - 2).ok_or_else(truncated)?;
        rest = &rest[len..];
        match (marker, data.strip_prefix(b"ICC_PROFILE\0")) {
            (0xc0..=0xc2, _) => layout = layout.or(Some(frame_header(data, import)?)),
            (0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf, _) => {
                let kind = "lossless, hierarchical or arithmetic-coded JPEG";
                return Err(Error::CannotKeep(kind.into()));
            }
            (0xe2, Some([number, _count, part @ ..])) => profile.push((number, part)),
            (0xe0..=0xef, _) => application_segment(marker - 0xe0, data, import)?,
            (0xfe, _) => import.keep_text("Comment", data)?,
            _ => {}
        }
    }
    if !profile.is_empty() {
        profile.sort_by_key(|(number, _)| **number);
        import
            .keep_icc(&profile.iter().flat_map(|(_, part)| *part).copied().collect::<Vec<_>>())?;
    }
    import.trailing(rest);
    layout.ok_or_else(|| Format::Jpeg.damaged("it has no frame header"))
}

fn frame_header(data: &[u8], import: &Import) -> Result<Layout> {
    let [bits, h1, h0, w1, w0, channels] =
        field(data, 0).ok_or_else(|| Format::Jpeg.truncated())?;
    let color = match (bits, channels) {
        (8, 1) => ColorType::Gray,
        (8, 3) => ColorType::Rgb,
        (_, 4) => return Err(Error::CannotKeep("CMYK colours".into())),
        _ => return Err(Error::CannotKeep(format!("JPEG with {channels} {bits}-bit channels"))),
    };
    let [width, height] = [[w1, w0], [h1, h0]].map(|side| u16::from_be_bytes(side).into());
    import.admit(width, height, 1)?;
    Ok(Layout::new(width, height, color, 8))
}

fn application_segment(number: u8, data: &[u8], import: &mut Import) -> Result<()> {
    let mut parts = data.splitn(2, |&byte| byte == 0);
    let (name, content) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    match (number, name, content) {
        (0, b"JFIF", &[_, _, unit, x1, x0, y1, y0, ..]) => {
            let density = [[x1, x0], [y1, y0]].map(|value| u16::from_be_bytes(value).into());
            let units = [None, Some(INCHES_PER_METRE), Some(100.0)];
            import.keep_density(density, units.get(usize::from(unit)).copied().flatten())?;
        }
        (1, b"Exif", [_, exif @ ..]) => import.keep(b"eXIf", exif)?,
        (1, b"http://ns.adobe.com/xap/1.0/", packet) => import.keep_xmp(packet)?,
        (2, b"MPF", index) if has_further_pictures(index) => {
            let what = "the further images of this JPEG file (a stereo view or an HDR gain map)";
            return Err(Error::CannotKeep(what.into()));
        }
        (13, b"Photoshop 3.0", resources) => {
            // IPTC captions among them. ExifTool and ImageMagick look for them in this form.
            let mut text = format!("\n8bim\n{:8}\n", resources.len());
            for line in resources.chunks(36) {
                line.iter().for_each(|byte| _ = write!(text, "{byte:02x}"));
                text.push('\n');
            }
            import.keep_text("Raw profile type 8bim", text.as_bytes())?;
        }
        // The colour transform, which decoding undoes, and the index of previews.
        (14, b"Adobe", _) | (2, b"MPF", _) => {}
        _ => {
            let name = name[..name.len().min(40)].escape_ascii();
            import.not_kept(format_args!("the APP{number} segment \"{name}\""));
        }
    }
    Ok(())
}

/// Whether a multi-picture index lists more than the image and previews of it.
fn has_further_pictures(index: &[u8]) -> bool {
    const PREVIEW_CLASS: u8 = 1;
    let Some(parsed) = ifd::parse(index) else { return false };
    let class = if index[0] == b'I' { 2 } else { 1 };
    let pictures = parsed.directory.bytes(PICTURE_LIST).unwrap_or_default().chunks_exact(16);
    pictures.skip(1).any(|picture| picture[class] != PREVIEW_CLASS)
}
