//! What the samples of a page stand for.

use super::compression::Compression;
use super::{cannot_keep, damaged, tags};
use crate::files::ifd::Directory;
use crate::files::{Import, pixels};
use crate::{ColorType, Image, Layout, Result};

const EXTRA_CHANNELS: &str = "the extra channels of this TIFF file";

/// The samples of a page, as they are stored.
#[derive(Clone, Copy)]
pub struct Samples {
    pub width: u32,
    pub height: u32,
    /// 1 to 4.
    pub channels: usize,
    /// 1 to 16.
    pub bits: u8,
    pub photometric: u64,
}

impl Samples {
    pub fn of(
        directory: &Directory,
        compression: &Compression,
        import: &mut Import,
    ) -> Result<Self> {
        let side = |tag| {
            let side = directory.number(tag).and_then(|side| u32::try_from(side).ok());
            side.ok_or_else(|| damaged(format_args!("field {tag} is missing or too large")))
        };
        let bits = bits(directory)?;
        let channels = directory.number(tags::CHANNELS).unwrap_or(1);
        let photometric = directory.number(tags::PHOTOMETRIC).unwrap_or_else(|| {
            import.notice("the file names no colour model, so the usual one is assumed");
            match compression {
                Compression::Fax(_) => tags::WHITE_IS_ZERO,
                _ if directory.has(tags::COLOR_MAP) => tags::PALETTE,
                _ if channels < 3 => tags::BLACK_IS_ZERO,
                _ => tags::RGB,
            }
        });
        let interleaved_jpeg = compression.is_jpeg() && directory.number(tags::PLANAR) != Some(2);
        let color_channels = match photometric {
            tags::WHITE_IS_ZERO | tags::BLACK_IS_ZERO | tags::PALETTE => 1,
            tags::RGB => 3,
            tags::YCBCR if compression.is_jpeg() && channels == 1 => 1,
            tags::YCBCR if interleaved_jpeg && channels == 3 => 3,
            tags::YCBCR => return cannot_keep("YCbCr colours outside JPEG"),
            tags::CMYK => return cannot_keep("CMYK colours"),
            8..=10 => return cannot_keep("Lab colours"),
            other => return cannot_keep(format_args!("TIFF's colour model {other}")),
        };
        let extra = directory.number(tags::EXTRA_CHANNELS);
        match (channels.checked_sub(color_channels), extra) {
            (Some(0), _) | (Some(1), None | Some(tags::UNSPECIFIED..=tags::ALPHA)) => {}
            (Some(_), _) => return cannot_keep(EXTRA_CHANNELS),
            (None, _) => return Err(damaged("it has too few channels for its colour model")),
        }
        let (width, height) = (side(tags::WIDTH)?, side(tags::HEIGHT)?);
        Ok(Self { width, height, channels: channels as usize, bits, photometric })
    }

    /// The bytes that hold one unpacked sample.
    pub fn sample_len(&self) -> usize {
        self.bits.div_ceil(8).into()
    }

    fn largest(&self) -> u16 {
        u16::MAX >> (16 - self.bits)
    }

    /// Makes an image of the unpacked samples.
    pub fn into_image(
        mut self,
        mut samples: Vec<u8>,
        directory: &Directory,
        import: &mut Import,
    ) -> Result<Image> {
        let has_extra = self.channels.is_multiple_of(2);
        if has_extra && directory.number(tags::EXTRA_CHANNELS) == Some(tags::UNSPECIFIED) {
            self.drop_padding(&mut samples)?;
            import.not_kept("a channel of padding");
        }
        if self.photometric == tags::WHITE_IS_ZERO {
            import.remark("the samples are inverted, so that zero is black and not white");
            let white = &self.largest().to_be_bytes()[2 - self.sample_len()..];
            for pixel in samples.chunks_mut(self.channels * self.sample_len()) {
                pixel.iter_mut().zip(white).for_each(|(byte, white)| *byte ^= white);
            }
        }
        let layout = if self.photometric == tags::PALETTE {
            self.apply_color_map(&mut samples, directory, import)?
        } else {
            self.fill_depth(&mut samples, import)?
        };
        // Where every pixel is opaque or clear, premultiplying has changed nothing that shows.
        if directory.number(tags::EXTRA_CHANNELS) == Some(tags::PREMULTIPLIED_ALPHA)
            && pixels::has_partial_alpha(&layout, &samples)
        {
            return cannot_keep("premultiplied alpha");
        }
        import.finish(layout, samples)
    }

    /// Removes the last channel, if it is zero throughout or full throughout.
    fn drop_padding(&mut self, samples: &mut Vec<u8>) -> Result<()> {
        let (channels, len) = (self.channels, self.sample_len());
        let last = || pixels::values(samples, len).skip(channels - 1).step_by(channels);
        if ![0, self.largest()].iter().any(|&fill| last().all(|value| value == fill)) {
            return cannot_keep(EXTRA_CHANNELS);
        }
        let mut channel_of_byte = (0..channels * len).map(|at| at / len).cycle();
        samples.retain(|_| channel_of_byte.next() != Some(channels - 1));
        self.channels -= 1;
        Ok(())
    }

    /// Scales samples up to a depth that an image can have.
    fn fill_depth(&self, samples: &mut [u8], import: &mut Import) -> Result<Layout> {
        let color = pixels::color_of(self.channels);
        let depth = color.depths().iter().copied().find(|&depth| depth >= self.bits).unwrap_or(16);
        if depth != self.bits {
            pixels::scale_up(samples, self.largest(), depth);
            import.keep_significant_bits(&vec![self.bits; self.channels], depth)?;
        }
        Ok(Layout::new(self.width, self.height, color, depth))
    }

    /// Keeps the indices if a palette can hold the map, else puts colours in their place.
    fn apply_color_map(
        &self,
        samples: &mut Vec<u8>,
        directory: &Directory,
        import: &mut Import,
    ) -> Result<Layout> {
        let ColorMap { entries, depth } = ColorMap::of(directory, 1 << self.bits, import)?;
        if depth == 8 && self.bits <= 8 && self.channels == 1 {
            let depth = pixels::index_depth(entries.len());
            let mut layout = Layout::new(self.width, self.height, ColorType::Indexed, depth);
            layout.palette = entries.iter().map(|entry| entry.map(|at| (at >> 8) as u8)).collect();
            return Ok(layout);
        }
        import.notice("no palette holds these pixels, so colours are stored instead of indices");
        let has_alpha = self.channels == 2;
        let color = if has_alpha { ColorType::Rgba } else { ColorType::Rgb };
        let depth = if has_alpha && self.bits > 8 { 16 } else { depth };
        let layout = Layout::new(self.width, self.height, color, depth);
        let stored = std::mem::replace(samples, import.samples(&layout)?);
        samples.clear();
        let mut values = pixels::values(&stored, self.sample_len());
        while let Some(index) = values.next() {
            let mut entry = entries[usize::from(index)];
            if let Some(alpha) = has_alpha.then(|| values.next()).flatten() {
                entry[3] = pixels::rescale(alpha, self.largest(), pixels::OPAQUE);
            }
            pixels::push(samples, entry, color, depth);
        }
        Ok(layout)
    }
}

/// The bits of every sample.
fn bits(directory: &Directory) -> Result<u8> {
    for format in directory.numbers(tags::SAMPLE_FORMAT) {
        match format {
            // Unsigned, and undefined, which the standard says to read as unsigned.
            1 | 4 => {}
            2 => return cannot_keep("signed samples"),
            3 => return cannot_keep("floating-point samples"),
            other => return cannot_keep(format_args!("samples of format {other}")),
        }
    }
    let bits = directory.number(tags::BITS).unwrap_or(1);
    let channels = directory.number(tags::CHANNELS).unwrap_or(1) as usize;
    if directory.numbers(tags::BITS).take(channels).any(|other| other != bits) {
        return cannot_keep("channels of different depths");
    } else if !(1..=16).contains(&bits) {
        return cannot_keep(format_args!("{bits}-bit samples"));
    }
    Ok(bits as u8)
}

struct ColorMap {
    entries: Vec<pixels::Color>,
    /// The bits of a channel that are in use: 8 or 16.
    depth: u8,
}

impl ColorMap {
    fn of(directory: &Directory, len: usize, import: &mut Import) -> Result<Self> {
        let mut map: Vec<u16> = directory.numbers(tags::COLOR_MAP).map(|at| at as u16).collect();
        if map.len() < 3 * len {
            return Err(damaged("its colour map is incomplete"));
        }
        // Early programs wrote bytes in the map, and libtiff reads such a map as they meant it.
        if map.iter().max().is_some_and(|brightest| (1..256).contains(brightest)) {
            import.remark("the colour map has no value over 255, so it is read as 8-bit colours");
            map.iter_mut().for_each(|sample| *sample *= 257);
        }
        let narrow = [257, 256].iter().any(|scale| map.iter().all(|sample| sample % scale == 0));
        let (red, rest) = map.split_at(map.len() / 3);
        let (green, blue) = rest.split_at(red.len());
        let entries = (0..len).map(|at| [red[at], green[at], blue[at], pixels::OPAQUE]).collect();
        Ok(Self { entries, depth: if narrow { 8 } else { 16 } })
    }
}
