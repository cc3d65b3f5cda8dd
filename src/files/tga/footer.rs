//! What version 2 of TGA puts after the pixels: an extension area, a developer area and a footer.

use std::ops::Range;

use crate::Result;
use crate::files::Import;
use crate::files::bytes::span;

const SIGNATURE: &[u8] = b"TRUEVISION-XFILE.\0";

/// The extension area's length, and places in it.
const AREA_LEN: usize = 495;
const TEXTS: [(&str, Range<usize>); 3] =
    [("Author", 2..43), ("Description", 43..367), ("Software", 426..467)];
const PIXEL_SHAPE_AT: usize = 474;
const GAMMA_AT: usize = 478;
const COLOR_CORRECTION: Range<usize> = 482..486;
const THUMBNAIL: Range<usize> = 486..490;
const ATTRIBUTE_AT: usize = 494;

/// What the extension area says that the bits beside the colour are.
#[derive(Clone, Copy, PartialEq)]
pub enum Attribute {
    Unstated,
    NotAlpha,
    Alpha,
    PremultipliedAlpha,
}

pub struct Footer<'a> {
    area: Option<&'a [u8]>,
    has_developer_area: bool,
    /// Where the first part that the footer accounts for starts in the file.
    pub start: usize,
}

impl<'a> Footer<'a> {
    pub fn find(file: &'a [u8]) -> Option<Self> {
        let (rest, developer) = file.strip_suffix(SIGNATURE)?.split_last_chunk()?;
        let (rest, area_start) = rest.split_last_chunk()?;
        let area_start = u32::from_le_bytes(*area_start) as usize;
        let area = span(rest, area_start, AREA_LEN).filter(|_| area_start != 0);
        let has_developer_area = *developer != [0; 4];
        // The tables and the developer's fields may lie anywhere, and have notes of their own.
        let has_tables =
            area.is_some_and(|area| area[COLOR_CORRECTION.start..ATTRIBUTE_AT] != [0; 12]);
        let start = match area {
            _ if has_tables || has_developer_area => 0,
            Some(_) => area_start,
            None => rest.len(),
        };
        Some(Self { area, has_developer_area, start })
    }

    pub fn attribute(&self) -> Attribute {
        match self.area.map(|area| area[ATTRIBUTE_AT]) {
            Some(0..=2) => Attribute::NotAlpha,
            Some(3) => Attribute::Alpha,
            Some(4) => Attribute::PremultipliedAlpha,
            _ => Attribute::Unstated,
        }
    }

    /// Keeps the text, the shape of a pixel and the gamma.
    pub fn keep_metadata(&self, import: &mut Import) -> Result<()> {
        if self.has_developer_area {
            import.not_kept("the developer area");
        }
        let Some(area) = self.area else { return Ok(()) };
        for (keyword, place) in TEXTS {
            import.keep_text(keyword, &area[place])?;
        }
        let number = |at: usize| f64::from(u16::from_le_bytes([area[at], area[at + 1]]));
        import.keep_density([number(PIXEL_SHAPE_AT + 2), number(PIXEL_SHAPE_AT)], None)?;
        let (above, below) = (number(GAMMA_AT), number(GAMMA_AT + 2));
        if above != 0.0 && below != 0.0 {
            // TGA has the display's exponent, PNG its inverse.
            let gamma = 100_000.0 * below / above;
            import.keep(b"gAMA", &(gamma.round() as u32).to_be_bytes())?;
        }
        if area[COLOR_CORRECTION] != [0; 4] {
            import.not_kept("the colour correction table");
        }
        if area[THUMBNAIL] != [0; 4] {
            import.not_kept("the thumbnail");
        }
        Ok(())
    }
}
