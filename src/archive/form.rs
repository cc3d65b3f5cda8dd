//! Pixel formats, and the conversions between them.
//!
//! A segment holds colours, never an image's own samples, so that an indexed sprite matches its
//! RGBA twin. Each picture is first brought to the narrowest form that holds its colours. Widening
//! is exact, and narrowing undoes it.

use std::borrow::Cow;

use crate::base::{crc, filled, reserve};
use crate::raster::color::{self, Color, OPAQUE};
use crate::segment::Picture;
use crate::{ColorType, Error, Layout, Result};

/// The colour types, by their numbers. Below 4, bit 0 stands for alpha and bit 1 for colour.
const COLOR_TYPES: [ColorType; 5] =
    [ColorType::Gray, ColorType::GrayAlpha, ColorType::Rgb, ColorType::Rgba, ColorType::Indexed];
/// A form's byte holds the depth in this many low bits, and the colour type above them.
const DEPTH_BITS: u32 = 5;
/// Pixels that are converted at a time for a hash.
const HASHED_AT_ONCE: usize = 1 << 12;

/// A colour type and one of its depths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Form {
    pub color: ColorType,
    pub depth: u8,
}

/// A picture that knows its form, which is not an indexed one.
#[derive(Debug)]
pub(super) struct Canvas {
    pub form: Form,
    pub picture: Picture,
}

impl Form {
    pub const RGBA: Self = Self { color: ColorType::Rgba, depth: 8 };
    pub const GRAY: Self = Self { color: ColorType::Gray, depth: 8 };

    pub fn of(layout: &Layout) -> Self {
        Self { color: layout.color, depth: layout.depth }
    }

    fn number(self) -> usize {
        COLOR_TYPES.iter().position(|&color| color == self.color).unwrap_or_default()
    }

    pub fn byte(self) -> u8 {
        (self.number() as u8) << DEPTH_BITS | self.depth
    }

    pub fn from_byte(byte: u8) -> Result<Self> {
        let depth = byte % (1 << DEPTH_BITS);
        match COLOR_TYPES.get(usize::from(byte >> DEPTH_BITS)) {
            Some(&color) if color.depths().contains(&depth) => Ok(Self { color, depth }),
            _ => Err(Error::corrupt("a pixel format is unknown")),
        }
    }

    /// A layout that says nothing but the form.
    pub fn layout(self) -> Layout {
        Layout::new(1, 1, self.color, self.depth)
    }

    /// The narrowest form that holds the colours of both, if each is the narrowest of some.
    pub fn join(self, other: Self) -> Self {
        let color = COLOR_TYPES[self.number() | other.number()];
        Self { color, depth: self.depth.max(other.depth) }
    }

    /// The narrowest form of 1, 8 or 16 bits that holds the colours of these samples.
    pub fn narrowest(layout: &Layout, samples: &[u8]) -> Self {
        let (size, mut form) = (layout.bytes_per_pixel(), Self { depth: 1, ..Self::GRAY });
        let mut meet = |pixel: &[u8]| form = form.join(Self::holding(color::color(layout, pixel)));
        match (size, layout.depth, &layout.transparent) {
            (1, ..) => {
                let mut seen = [false; 256];
                samples.iter().for_each(|&sample| seen[usize::from(sample)] = true);
                (0..=255).filter(|&it| seen[usize::from(it)]).for_each(|sample| meet(&[sample]));
            }
            (3, 8, None) => witnesses::<3>(samples).for_each(meet),
            (4, 8, None) => witnesses::<4>(samples).for_each(meet),
            _ => samples.chunks_exact(size).for_each(meet),
        }
        form
    }

    fn holding(color: Color) -> Self {
        let [red, green, blue, alpha] = color;
        let number = usize::from(alpha != OPAQUE) + 2 * usize::from(red != green || red != blue);
        let depth = match red {
            0 | u16::MAX if number == 0 => 1,
            _ if color.iter().all(|sample| sample % color::step(8) == 0) => 8,
            _ => 16,
        };
        Self { color: COLOR_TYPES[number], depth }
    }

    /// The samples of a colour: red stands for grey, and each keeps its highest bits.
    fn put(self, color: Color, pixel: &mut [u8]) {
        let channels = self.color.channels();
        for channel in 0..channels {
            let sample = color[source_channel(channel, channels)];
            match self.depth {
                16 => pixel[2 * channel..][..2].copy_from_slice(&sample.to_be_bytes()),
                depth => pixel[channel] = (sample >> (16 - depth)) as u8,
            }
        }
    }

    /// The colours of `samples` in this form, which is not an indexed one.
    pub fn convert<'a>(self, layout: &Layout, samples: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        let direct = layout.color != ColorType::Indexed && layout.transparent.is_none();
        if direct && Self::of(layout) == self {
            return Ok(samples.into());
        }
        let (from, to) = (layout.bytes_per_pixel(), self.layout().bytes_per_pixel());
        let mut out = filled(0, (samples.len() / from).saturating_mul(to))?;
        match (from, to, direct && layout.depth == 8 && self.depth == 8) {
            (1, 3, true) => rearrange::<1, 3>(samples, &mut out),
            (1, 4, true) => rearrange::<1, 4>(samples, &mut out),
            (1, 1, _) => self.look_up::<1>(layout, samples, &mut out),
            (1, 3, _) => self.look_up::<3>(layout, samples, &mut out),
            (1, 4, _) => self.look_up::<4>(layout, samples, &mut out),
            (3, 4, true) => rearrange::<3, 4>(samples, &mut out),
            (4, 3, true) => rearrange::<4, 3>(samples, &mut out),
            (3, 1, true) => rearrange::<3, 1>(samples, &mut out),
            (4, 1, true) => rearrange::<4, 1>(samples, &mut out),
            _ => (color::colors(layout, samples).zip(out.chunks_exact_mut(to)))
                .for_each(|(color, pixel)| self.put(color, pixel)),
        }
        Ok(out.into())
    }

    /// Converts pixels of one byte through a table.
    fn look_up<const TO: usize>(self, layout: &Layout, samples: &[u8], out: &mut [u8]) {
        let mut table = [[0; TO]; 256];
        for (sample, pixel) in (0..=layout.max_sample() as u8).zip(&mut table) {
            self.put(color::color(layout, &[sample]), pixel);
        }
        let pixels = out.as_chunks_mut().0.iter_mut().zip(samples);
        pixels.for_each(|(pixel, &sample)| *pixel = table[usize::from(sample)]);
    }
}

/// Which of red, green, blue and alpha a channel holds.
fn source_channel(channel: usize, channels: usize) -> usize {
    if channels == 2 { 3 * channel } else { channel }
}

/// Converts 8-bit grey, RGB or RGBA without going through 16 bits.
fn rearrange<const FROM: usize, const TO: usize>(samples: &[u8], out: &mut [u8]) {
    for (to, from) in out.as_chunks_mut::<TO>().0.iter_mut().zip(samples.as_chunks::<FROM>().0) {
        *to = std::array::from_fn(|channel| match channel {
            3 if FROM < 4 => u8::MAX,
            _ => from[channel.min(FROM - 1)],
        });
    }
}

/// Of 8-bit RGB or RGBA pixels, the few that decide the form: one that is coloured, one that is not
/// opaque, and one that is neither black nor white.
fn witnesses<const SIZE: usize>(samples: &[u8]) -> impl Iterator<Item = &[u8]> {
    let pixels = || samples.as_chunks::<SIZE>().0.iter();
    let coloured = pixels().find(|pixel| pixel[0] != pixel[1] || pixel[0] != pixel[2]);
    let clear = pixels().find(|pixel| pixel.get(3).is_some_and(|&alpha| alpha != u8::MAX));
    let shaded = coloured.or_else(|| pixels().find(|pixel| !matches!(pixel[0], 0 | u8::MAX)));
    [shaded, clear].into_iter().flatten().map(|pixel| &pixel[..])
}

impl Canvas {
    /// The samples in another form.
    pub fn to(&self, form: Form) -> Result<Cow<'_, [u8]>> {
        form.convert(&self.form.layout(), &self.picture.samples)
    }

    /// Appends the samples in another form.
    pub fn append_to(&self, samples: &mut Vec<u8>, form: Form) -> Result<()> {
        let converted = self.to(form)?;
        reserve(samples, converted.len())?;
        samples.extend_from_slice(&converted);
        Ok(())
    }

    /// Whether the two show the same colours.
    pub fn equals(&self, other: &Self) -> Result<bool> {
        let form = self.form.join(other.form);
        Ok(self.picture.size == other.picture.size && self.to(form)? == other.to(form)?)
    }
}

/// The [hash](super::Page::hash) of an image.
pub(super) fn hash(layout: &Layout, samples: &[u8]) -> Result<u32> {
    let form = Form { depth: layout.depth.max(8), ..Form::RGBA };
    let mut hasher = crc::Hasher::new();
    for pixels in samples.chunks(HASHED_AT_ONCE * layout.bytes_per_pixel()) {
        hasher.update(&form.convert(layout, pixels)?);
    }
    Ok(hasher.finalize())
}
