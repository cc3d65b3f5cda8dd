//! The fields that are metadata, to PNG chunks and back.

use super::tags;
use crate::Result;
use crate::files::ifd::{self, Directory};
use crate::files::metadata::{self, INCHES_PER_METRE};
use crate::files::{Export, Import};

/// The share by which a resolution may be rounded to fit a `pHYs` chunk.
const RESOLUTION_TOLERANCE: f64 = 0.00099;
/// What programs write when they know of no resolution.
const PLACEHOLDERS: [[f64; 2]; 2] = [[1.0; 2], [72.0; 2]];
const CENTIMETRES_PER_METRE: u32 = 100;

const MAKER_NOTE_MOVED: &str = "the maker note has moved, so offsets within it may be wrong";

/// Keeps what has a chunk of its own as that, and the other fields as EXIF.
pub fn keep_metadata(directory: &Directory, import: &mut Import) -> Result<()> {
    for tag in directory.lost.iter().filter(|&&tag| tag != tags::SUB_IMAGES) {
        import.not_kept(format_args!("field {tag}, which is damaged or points elsewhere"));
    }
    directory.bytes(tags::ICC).map_or(Ok(()), |profile| import.keep_icc(profile))?;
    let mut exif = directory.clone();
    exif.fields.retain(|&tag, _| !tags::is_structural(tag));
    if keep_density(directory, import)? {
        exif.fields.retain(|tag, _| !tags::RESOLUTION.contains(tag));
    }
    if exif.has_maker_note() {
        import.notice(MAKER_NOTE_MOVED);
    }
    if !exif.fields.is_empty() {
        exif.settle_order();
        import.keep_exif(&exif.to_file())?;
    }
    directory.bytes(tags::XMP).map_or(Ok(()), |packet| import.keep_xmp(packet))
}

/// Keeps the resolution as a `pHYs` chunk, if that holds it. Returns whether nothing more is needed.
fn keep_density(directory: &Directory, import: &mut Import) -> Result<bool> {
    let density = [tags::X_RESOLUTION, tags::Y_RESOLUTION];
    let density = density.map(|tag| directory.real(tag).unwrap_or(0.0));
    let units_per_metre = match directory.number(tags::RESOLUTION_UNIT) {
        Some(tags::NO_UNIT) => None,
        Some(tags::CENTIMETRE) => Some(CENTIMETRES_PER_METRE.into()),
        _ => Some(INCHES_PER_METRE),
    };
    if density == [0.0; 2] {
        return Ok(true);
    } else if units_per_metre.is_none() && density[0] == density[1] {
        // The chunk would only say that pixels are square. ImageJ's description names the unit.
        let description = directory.bytes(tags::DESCRIPTION).unwrap_or_default();
        let has_unit = description.windows(6).any(|text| text == b"\nunit=");
        return Ok(PLACEHOLDERS.contains(&density) && !has_unit);
    }
    let fits = |value: &f64| {
        let exact = value * units_per_metre.unwrap_or(1.0);
        (f64::from(exact.round() as u32) - exact).abs() < exact * RESOLUTION_TOLERANCE
    };
    let held = density.iter().all(fits);
    if held {
        import.keep_density(density, units_per_metre)?;
    }
    Ok(held)
}

/// The fields for an image's metadata, in the byte order that they need.
pub fn from_metadata(export: &mut Export) -> Directory {
    let mut directory = Directory::default();
    if let Some(exif) = metadata::find(export.layout, b"eXIf").and_then(ifd::first_directory) {
        directory = exif;
        directory.fields.retain(|&tag, _| !tags::is_structural(tag));
        directory.settle_order();
        if directory.has_maker_note() {
            export.notice(MAKER_NOTE_MOVED);
        }
        if directory.lost.is_empty() {
            export.kept(b"eXIf");
        }
    }
    set_resolution(&mut directory, export);
    if let Some(profile) = export.take_icc() {
        directory.set_bytes(tags::ICC, ifd::UNDEFINED, profile);
    }
    if let Some(packet) = export.take_xmp() {
        directory.set_bytes(tags::XMP, ifd::BYTE, packet);
    }
    directory
}

/// A density in metres outranks the resolution in the EXIF data, and that the shape of a pixel.
fn set_resolution(directory: &mut Directory, export: &mut Export) {
    let Some(density) = metadata::density(export.layout) else { return };
    let (unit, divisor) = match density.per_metre {
        true => (tags::CENTIMETRE, CENTIMETRES_PER_METRE),
        false if directory.has(tags::X_RESOLUTION) => return,
        false => (tags::NO_UNIT, 1),
    };
    directory.set_fraction(tags::X_RESOLUTION, [density.across, divisor]);
    directory.set_fraction(tags::Y_RESOLUTION, [density.down, divisor]);
    directory.set_shorts(tags::RESOLUTION_UNIT, [unit as u16]);
    export.kept(b"pHYs");
}
