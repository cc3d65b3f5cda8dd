//! Reading TGA.

use super::footer::{Attribute, Footer};
use super::header::{self, Header, Kind};
use crate::base::reserve;
use crate::files::{Format, Import, pixels};
use crate::{ColorType, Error, Image, Layout, Result};

/// The bit of a packet's first byte for a run of one pixel. The others count the pixels less one.
const REPEATED: u8 = 0x80;

const BLACK: [u8; 4] = [0, 0, 0, 255];

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let header = Header::parse(bytes).ok_or(Error::UnknownImageFormat)?;
    let footer = Footer::find(bytes);
    import.admit(header.width, header.height, 1)?;
    let mut rest = &bytes[header::LEN..];
    let mut take = |len| rest.split_off(..len).ok_or_else(|| Format::Tga.truncated());
    let (id, map) = (take(header.id_len)?, take(header.map.entries * header.map.entry_len())?);
    let mut stored = take_pixels(&header, &mut rest)?;
    let end = footer.as_ref().map_or(bytes.len(), |footer| footer.start);
    let trailing = bytes.get(bytes.len() - rest.len()..end).unwrap_or_default();
    if footer.is_none() && !header.tidy && !trailing.is_empty() {
        return Err(Format::Tga.damaged("its header is irregular and does not fit its length"));
    }
    import.trailing(trailing);
    import.keep_text("Comment", id)?;
    footer.as_ref().map_or(Ok(()), |footer| footer.keep_metadata(import))?;
    turn_upright(&header, &mut stored);
    let attribute = footer.map_or(Attribute::Unstated, |footer| footer.attribute());
    let colors = Colors { header: &header, attribute };
    let (layout, samples) = match header.kind {
        Kind::Mapped => colors.mapped(map, stored, import)?,
        Kind::TrueColor => colors.direct(&stored, ColorType::Rgb, import)?,
        Kind::Gray => colors.direct(&stored, ColorType::Gray, import)?,
    };
    if attribute == Attribute::PremultipliedAlpha && pixels::has_partial_alpha(&layout, &samples) {
        return Err(Error::CannotKeep("premultiplied alpha".into()));
    }
    import.finish(layout, samples)
}

/// Takes the pixels off the front of `data`, and undoes their run-length coding.
fn take_pixels(header: &Header, data: &mut &[u8]) -> Result<Vec<u8>> {
    let mut take = |len| data.split_off(..len).ok_or_else(|| Format::Tga.truncated());
    let pixel_len = header.pixel_len();
    let len = (header.width as usize * header.height as usize).saturating_mul(pixel_len);
    let mut stored = Vec::new();
    while stored.len() < len {
        let (bytes, times) = match header.in_runs.then(|| take(1)).transpose()? {
            None => (take(len)?, 1),
            Some(&[packet @ REPEATED..=u8::MAX]) => {
                (take(pixel_len)?, usize::from(packet - REPEATED) + 1)
            }
            Some(packet) => {
                let literal = (usize::from(packet[0]) + 1) * pixel_len;
                (take(literal.min(len - stored.len()))?, 1)
            }
        };
        reserve(&mut stored, bytes.len() * times)?;
        (0..times).for_each(|_| stored.extend_from_slice(bytes));
    }
    stored.truncate(len);
    Ok(stored)
}

/// Puts the top row first, and the left pixel first in each row.
fn turn_upright(header: &Header, stored: &mut [u8]) {
    let reverse_order = |bytes: &mut [u8], part_len: usize| {
        bytes.reverse();
        bytes.chunks_mut(part_len).for_each(<[u8]>::reverse);
    };
    let row_len = header.width as usize * header.pixel_len();
    if !header.top_to_bottom {
        reverse_order(stored, row_len);
    }
    if header.right_to_left {
        stored.chunks_mut(row_len).for_each(|row| reverse_order(row, header.pixel_len()));
    }
}

/// Gives stored pixels their meaning.
struct Colors<'a> {
    header: &'a Header,
    attribute: Attribute,
}

impl Colors<'_> {
    fn layout(&self, color: ColorType) -> Layout {
        Layout::new(self.header.width, self.header.height, color, 8)
    }

    /// `opaque` is the colour type to use if there is no alpha.
    fn direct(
        &self,
        stored: &[u8],
        opaque: ColorType,
        import: &mut Import,
    ) -> Result<(Layout, Vec<u8>)> {
        let colors = stored.chunks_exact(self.header.pixel_len()).map(|pixel| self.color(pixel));
        let color = match self.has_alpha(colors.clone(), self.header.bits, import) {
            true => pixels::color_of(opaque.channels() + 1),
            false => opaque,
        };
        self.collect(colors, color, import)
    }

    /// Keeps the indices if they are bytes, else puts colours in their place.
    fn mapped(
        &self,
        map: &[u8],
        indices: Vec<u8>,
        import: &mut Import,
    ) -> Result<(Layout, Vec<u8>)> {
        let shape = self.header.map;
        let mut entries: Vec<_> = map.chunks(shape.entry_len()).map(|at| self.color(at)).collect();
        let has_alpha = self.has_alpha(entries.iter().copied(), shape.bits, import);
        entries.iter_mut().filter(|_| !has_alpha).for_each(|entry| entry[3] = 255);
        let mut palette = [vec![BLACK; shape.first], entries].concat();
        if self.header.bits == 8 && shape.entries > 0 && shape.first < 256 {
            if palette.len() > 256 {
                import.not_kept("palette entries that no index can reach");
                palette.truncate(256);
            }
            return Ok((Layout { palette, ..self.layout(ColorType::Indexed) }, indices));
        }
        let indices = indices.as_chunks().0.iter().map(|&index| u16::from_le_bytes(index).into());
        let is_mapped = |index| (shape.first..palette.len()).contains(&index);
        if self.header.bits == 8 || !indices.clone().all(is_mapped) {
            return Err(Format::Tga.damaged("pixels point outside the colour map"));
        }
        import.notice("no palette holds these pixels, so colours are stored instead of indices");
        let color = if has_alpha { ColorType::Rgba } else { ColorType::Rgb };
        self.collect(indices.map(|index: usize| palette[index]), color, import)
    }

    fn collect(
        &self,
        colors: impl Iterator<Item = [u8; 4]>,
        to: ColorType,
        import: &Import,
    ) -> Result<(Layout, Vec<u8>)> {
        let layout = self.layout(to);
        let mut samples = import.samples(&layout)?;
        samples.clear();
        colors.for_each(|color| pixels::push(&mut samples, pixels::widen(color), to, 8));
        Ok((layout, samples))
    }

    /// The RGBA form of a stored colour, with its spare bits as alpha.
    fn color(&self, stored: &[u8]) -> [u8; 4] {
        match *stored {
            [gray] => [gray, gray, gray, 255],
            [gray, spare] if self.header.kind == Kind::Gray => [gray, gray, gray, spare],
            [low, high] => {
                let bits = u16::from_le_bytes([low, high]);
                let channel = |shift: u16| pixels::rescale(bits >> shift & 31, 31, 255) as u8;
                [channel(10), channel(5), channel(0), if bits >> 15 == 1 { 255 } else { 0 }]
            }
            [blue, green, red] => [red, green, blue, 255],
            [blue, green, red, spare, ..] => [red, green, blue, spare],
            [] => BLACK,
        }
    }

    /// Whether the spare bits of colours of this size are alpha. Says so where the file is unclear.
    fn has_alpha(
        &self,
        colors: impl Iterator<Item = [u8; 4]> + Clone,
        bits: u8,
        import: &mut Import,
    ) -> bool {
        if !matches!(bits, 16 | 32) {
            return false;
        }
        let all_are = |value: u8| colors.clone().all(|color| color[3] == value);
        let (all_clear, all_set) = (all_are(0), all_are(255));
        let whole_byte = bits == 32 || self.header.kind == Kind::Gray;
        let declared = self.header.alpha_bits != 0 || self.attribute != Attribute::Unstated;
        let has_alpha = match (self.attribute, whole_byte) {
            // A spare byte that is 255 throughout shows the same either way.
            (Attribute::NotAlpha, _) => all_set && (whole_byte || self.header.alpha_bits != 0),
            (_, true) => declared || !all_clear,
            (_, false) => declared && !all_clear,
        };
        match (has_alpha, all_clear, all_set) {
            (true, true, _) => import.remark("every pixel is transparent, as the file declares"),
            (true, _, false) if !declared => {
                import.notice("the spare byte of each pixel is kept as alpha, though not declared");
            }
            (false, false, false) => {
                import.not_kept("the spare bits of each pixel, which are not alpha")
            }
            _ => {}
        }
        has_alpha
    }
}
