//! Comments and application segments: the metadata of a JPEG file.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::segments::{COMMENT, FIRST_APPLICATION, Segment};
use crate::files::metadata::INCHES_PER_METRE;
use crate::files::{Import, ifd};
use crate::{Error, Result};

/// The multi-picture field that lists a file's images, 16 bytes each.
const PICTURE_LIST: u16 = 0xb002;

/// What the segments say about the meaning of the components.
#[derive(Default)]
pub struct Hints {
    pub jfif: bool,
    /// 0 if the components are stored as they are, else they are YCbCr.
    pub adobe_transform: Option<u8>,
}

pub fn keep_metadata(segments: &[Segment], import: &mut Import) -> Result<Hints> {
    let mut hints = Hints::default();
    let mut profile_parts = BTreeMap::new();
    for &Segment { marker, data } in segments {
        match (marker - FIRST_APPLICATION, data.strip_prefix(b"ICC_PROFILE\0")) {
            _ if marker == COMMENT => import.keep_text("Comment", data)?,
            (2, Some([number, _count, part @ ..])) => {
                if *profile_parts.entry(number).or_insert(part) != part {
                    import.not_kept("a second ICC profile");
                }
            }
            (number, _) => application_segment(number, data, &mut hints, import)?,
        }
    }
    if !profile_parts.is_empty() {
        import.keep_icc(&profile_parts.into_values().collect::<Vec<_>>().concat())?;
    }
    Ok(hints)
}

fn application_segment(
    number: u8,
    data: &[u8],
    hints: &mut Hints,
    import: &mut Import,
) -> Result<()> {
    if let (14, Some(&[_, _, _, _, _, _, transform, ..])) = (number, data.strip_prefix(b"Adobe")) {
        hints.adobe_transform = Some(transform);
        return Ok(());
    }
    let mut parts = data.splitn(2, |&byte| byte == 0);
    let (name, content) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    match (number, name, content) {
        (0, b"JFIF", &[_, _, unit, x1, x0, y1, y0, ref thumbnail @ ..]) => {
            // libjpeg passes over a segment that stops before the thumbnail's width and height.
            hints.jfif |= thumbnail.len() >= 2;
            if thumbnail.iter().any(|&byte| byte != 0) {
                import.not_kept("the JFIF thumbnail");
            }
            let density = [[x1, x0], [y1, y0]].map(|value| u16::from_be_bytes(value).into());
            let units = [None, Some(INCHES_PER_METRE), Some(100.0)];
            import.keep_density(density, units.get(usize::from(unit)).copied().flatten())?;
        }
        (1, b"Exif", [_, exif @ ..]) => import.keep_exif(exif)?,
        (1, b"http://ns.adobe.com/xap/1.0/", packet) => import.keep_xmp(packet)?,
        (2, b"MPF", index) if has_further_pictures(index) => {
            let what = "the further images of this JPEG file (a stereo view or an HDR gain map)";
            return Err(Error::CannotKeep(what.into()));
        }
        // The index of previews, which follow the end of the image.
        (2, b"MPF", _) => {}
        (13, b"Photoshop 3.0", resources) => keep_photoshop_resources(resources, import)?,
        _ => {
            let name = name[..name.len().min(40)].escape_ascii();
            import.not_kept(format_args!("the APP{number} segment \"{name}\""));
        }
    }
    Ok(())
}

/// IPTC captions are among them. ExifTool and ImageMagick look for them in this form.
fn keep_photoshop_resources(resources: &[u8], import: &mut Import) -> Result<()> {
    const BYTES_IN_LINE: usize = 36;
    let mut text = format!("\n8bim\n{:8}\n", resources.len());
    for line in resources.chunks(BYTES_IN_LINE) {
        line.iter().for_each(|byte| _ = write!(text, "{byte:02x}"));
        text.push('\n');
    }
    import.keep_text("Raw profile type 8bim", text.as_bytes())
}

/// Whether a multi-picture index lists more than the image and previews of it.
fn has_further_pictures(index: &[u8]) -> bool {
    const PREVIEW_CLASS: u8 = 1;
    let Some(directory) = ifd::first_directory(index) else { return false };
    let class = if directory.order == ifd::ByteOrder::Little { 2 } else { 1 };
    let pictures = directory.bytes(PICTURE_LIST).unwrap_or_default().chunks_exact(16);
    pictures.skip(1).any(|picture| picture[class] != PREVIEW_CLASS)
}
