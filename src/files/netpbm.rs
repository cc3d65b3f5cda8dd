//! PBM, PGM, PPM and PAM.
//!
//! The `image` crate rescales samples without telling from what, and ignores further images, so
//! these few lines of text are parsed here.

use std::io::Write;

use super::bytes::field;
use super::pixels::{rescale, values};
use super::{Export, Format, Import, metadata, pixels};
use crate::{ColorType, Error, Image, Layout, Result};

/// A private chunk with the maximum sample value that the samples were scaled up from.
pub const MAXVAL_CHUNK: &[u8; 4] = b"mxVL";

/// PAM's tuple types for 1 to 4 channels.
const TUPLE_TYPES: [&str; 4] = ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"];

#[derive(Default)]
struct Header {
    width: u32,
    height: u32,
    channels: u32,
    maxval: u32,
}

/// The text of a file, from some point on, and the comments passed so far.
struct Text<'a> {
    format: Format,
    rest: &'a [u8],
    comments: Vec<u8>,
}

impl<'a> Text<'a> {
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let len = self.rest.iter().take_while(|&&byte| wanted(byte)).count();
        self.rest.split_off(..len).unwrap_or_default()
    }

    fn line(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte != b'\n' && byte != b'\r')
    }

    /// Moves past white space and comments.
    fn skip(&mut self) {
        loop {
            self.take_while(|byte| matches!(byte, b'\t'..=b'\r' | b' '));
            let Some(comment) = self.rest.strip_prefix(b"#") else { return };
            self.rest = comment;
            let comment = self.line().trim_ascii();
            self.comments.extend(comment.iter().chain(&[0]));
        }
    }

    fn number(&mut self) -> Result<u32> {
        self.skip();
        if self.rest.is_empty() {
            return Err(self.format.truncated());
        }
        let digits = str::from_utf8(self.take_while(|byte| byte.is_ascii_digit())).ok();
        let number = digits.and_then(|digits| digits.parse().ok());
        number.ok_or_else(|| self.format.damaged("a number is missing or too large"))
    }

    /// A sample of a plain PBM file, which needs no space after it.
    fn bit(&mut self) -> Result<u32> {
        self.skip();
        let digit = self.rest.split_off_first().ok_or_else(|| self.format.truncated())?;
        Ok(digit.wrapping_sub(b'0').into())
    }

    fn pnm_header(&mut self) -> Result<Header> {
        let (width, height) = (self.number()?, self.number()?);
        let maxval = if self.format == Format::Pbm { 1 } else { self.number()? };
        if self.rest.starts_with(b"#") {
            self.line();
        }
        let channels = if self.format == Format::Ppm { 3 } else { 1 };
        Ok(Header { width, height, channels, maxval })
    }

    fn pam_header(&mut self) -> Result<Header> {
        let mut header = Header::default();
        let mut tuple_type = String::new();
        loop {
            self.skip();
            match self.take_while(|byte| byte.is_ascii_uppercase()) {
                b"WIDTH" => header.width = self.number()?,
                b"HEIGHT" => header.height = self.number()?,
                b"DEPTH" => header.channels = self.number()?,
                b"MAXVAL" => header.maxval = self.number()?,
                b"TUPLTYPE" => tuple_type = self.line().trim_ascii().escape_ascii().to_string(),
                b"ENDHDR" => break,
                _ => {
                    return Err(self
                        .format
                        .damaged("its header is incomplete or has an unknown line"));
                }
            }
        }
        self.take_while(|byte| byte != b'\n');
        let channels = header.channels as usize;
        let expected = TUPLE_TYPES.get(channels.wrapping_sub(1));
        let given = tuple_type.replace("BLACKANDWHITE", "GRAYSCALE");
        if !expected.is_some_and(|&expected| given.is_empty() || given == expected) {
            return Err(Error::CannotKeep(format!("{channels} channels of type \"{tuple_type}\"")));
        }
        Ok(header)
    }
}

fn sample_size(maxval: u16) -> usize {
    if maxval > 255 { 2 } else { 1 }
}

/// Reads the header, and returns the text from the first sample on.
fn header(bytes: &[u8], format: Format) -> Result<(Header, Text<'_>)> {
    let mut text = Text { format, rest: &bytes[2..], comments: Vec::new() };
    let header = match bytes[1] {
        b'f' | b'F' => return Err(Error::CannotKeep("floating-point samples".into())),
        b'7' => text.pam_header()?,
        _ => text.pnm_header()?,
    };
    text.rest.split_off_first();
    Ok((header, text))
}

/// The length of the image that starts with these bytes, or `None` if its samples are text.
pub fn stored_len(start: &[u8], import: &Import) -> Result<Option<u64>> {
    let (Header { width, height, channels, maxval }, text) = header(start, import.format)?;
    import.admit(width, height, 1)?;
    let row = match start[1] {
        ..=b'3' => return Ok(None),
        b'4' => width.div_ceil(8).into(),
        _ => u64::from(width) * u64::from(channels) * if maxval > 255 { 2 } else { 1 },
    };
    Ok(Some((start.len() - text.rest.len()) as u64 + row * u64::from(height)))
}

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let (format, kind) = (import.format, bytes[1]);
    let (Header { width, height, channels, maxval }, mut text) = header(bytes, format)?;
    let Ok(maxval @ 1..) = u16::try_from(maxval) else {
        return Err(format.damaged(format_args!("a maximum value of {maxval}")));
    };
    import.admit(width, height, 1)?;
    let size = sample_size(maxval);
    let low = channels == 1 && matches!(maxval, 1 | 3 | 15);
    let depth = if low { maxval.count_ones() as u8 } else { 8 * size as u8 };
    let layout = Layout::new(width, height, pixels::color_of(channels as usize), depth);
    let least_bytes = match kind {
        b'4' => u64::from(width.div_ceil(8)) * u64::from(height),
        _ => layout.pixels() * layout.bytes_per_pixel() as u64,
    };
    // The last sample of a plain file needs no space after it.
    if least_bytes > text.rest.len() as u64 + u64::from(matches!(kind, b'2' | b'3')) {
        return Err(format.truncated());
    }

    let mut samples = import.samples(&layout)?;
    let too_large = || format.damaged(format_args!("a sample is over the maximum of {maxval}"));
    if kind <= b'3' {
        for sample in samples.chunks_exact_mut(size) {
            let value = if kind == b'1' { text.bit()? } else { text.number()? };
            let value =
                Some(value).filter(|&value| value <= maxval.into()).ok_or_else(too_large)?;
            sample.copy_from_slice(&value.to_be_bytes()[4 - size..]);
        }
        text.skip();
    } else {
        let stored = text.rest.split_off(..least_bytes as usize).unwrap_or_default();
        samples[..stored.len()].copy_from_slice(stored);
        if kind == b'4' {
            pixels::unpack(&mut samples, width as usize, 1);
        } else if ![u8::MAX.into(), u16::MAX].contains(&maxval)
            && values(&samples, size).any(|value| value > maxval)
        {
            return Err(too_large());
        }
    }
    if format == Format::Pbm {
        samples.iter_mut().for_each(|black| *black ^= 1);
    }
    refuse_further_images(text.rest, format)?;
    import.trailing(text.rest);
    import.keep_text("Comment", &text.comments)?;
    scale_up(&mut samples, maxval, &layout, import)?;
    import.finish(layout, samples)
}

/// Fails if the bytes after an image start another.
pub fn refuse_further_images(rest: &[u8], format: Format) -> Result<()> {
    if matches!(rest.trim_ascii_start(), [b'P', b'1'..=b'7', ..]) {
        return Err(Error::CannotKeep(format!("the further images in this {format} file")));
    }
    Ok(())
}

/// Scales samples to fill their depth, as PNG wants them, and records how to undo that.
fn scale_up(samples: &mut [u8], maxval: u16, layout: &Layout, import: &mut Import) -> Result<()> {
    let full = layout.max_sample();
    if maxval == full {
        return Ok(());
    }
    pixels::scale_up(samples, maxval, layout.depth);
    if (maxval + 1).is_power_of_two() {
        import.keep(b"sBIT", &vec![maxval.count_ones() as u8; layout.color.channels()])?;
    }
    import.notice(format_args!(
        "samples up to {maxval} are stored scaled to {full}; with the metadata kept, \
         decoding to PNM or PAM scales them back"
    ));
    import.keep(MAXVAL_CHUNK, &maxval.to_be_bytes())
}

/// Undoes [`scale_up`], if it made these samples: their maximum value, and the samples.
fn scale_back(samples: &[u8], full: u16, layout: &Layout) -> Option<(u16, Vec<u8>)> {
    let maxval = u16::from_be_bytes(field(metadata::find(layout, MAXVAL_CHUNK)?, 0)?);
    let size = sample_size(full);
    if !(1..full).contains(&maxval) || sample_size(maxval) != size {
        return None;
    }
    let mut original = Vec::new();
    for value in values(samples, size) {
        let back = rescale(value, full, maxval);
        (rescale(back, maxval, full) == value).then_some(())?;
        original.extend(&back.to_be_bytes()[2 - size..]);
    }
    Some((maxval, original))
}

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    use ColorType::{Gray, GrayAlpha, Rgb, Rgba};
    let format = export.format;
    let colors: &[ColorType] = match format {
        Format::Pam => &[Gray, GrayAlpha, Rgb, Rgba],
        Format::Pnm => &[Gray, Rgb],
        Format::Ppm => &[Rgb],
        _ => &[Gray],
    };
    let (stored, mut samples) = export.direct(colors, &[1, 2, 4, 8, 16])?;
    let (width, height, channels) = (stored.width, stored.height, stored.color.channels());
    let mut maxval = stored.max_sample();
    if format == Format::Pbm || (format == Format::Pnm && maxval == 1) {
        let black =
            black(&samples, maxval).ok_or_else(|| format.would_lose("the shades of grey"))?;
        write!(out, "P4\n{width} {height}\n")?;
        return Ok(out.write_all(&pixels::pack(&black, width as usize, 1)?)?);
    }
    if let Some((original_maxval, original)) = scale_back(&samples, maxval, export.layout) {
        (maxval, samples) = (original_maxval, original.into());
        export.kept(MAXVAL_CHUNK);
        export.kept(b"sBIT");
    }
    if format == Format::Pam {
        let bilevel = (channels, maxval) == (1, 1);
        let tuple_type = if bilevel { "BLACKANDWHITE" } else { TUPLE_TYPES[channels - 1] };
        write!(out, "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\n")?;
        write!(out, "MAXVAL {maxval}\nTUPLTYPE {tuple_type}\nENDHDR\n")?;
    } else {
        write!(out, "P{}\n{width} {height}\n{maxval}\n", if channels == 1 { 5 } else { 6 })?;
    }
    Ok(out.write_all(&samples)?)
}

/// 1 for each black sample and 0 for each white one, if there are no others.
fn black(samples: &[u8], maxval: u16) -> Option<Vec<u8>> {
    let (wide, white) = (sample_size(maxval) == 2, maxval as u8);
    // Without an early exit, this is vector code.
    let grey = samples.iter().fold(false, |grey, &byte| grey | (byte != 0) & (byte != white));
    if grey || wide && samples.chunks(2).any(|pair| pair[0] != pair[1]) {
        return None;
    }
    let is_black = |&byte: &u8| u8::from(byte == 0);
    Some(match wide {
        true => samples.iter().step_by(2).map(is_black).collect(),
        false => samples.iter().map(is_black).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::black;

    #[test]
    fn only_black_and_white_become_bits_at_any_depth() {
        assert_eq!(black(&[3, 0, 3], 3), Some(vec![0, 1, 0]));
        assert_eq!(black(&[0, 0, 255, 255], 65535), Some(vec![1, 0]));
        assert_eq!(black(&[0, 2], 3), None);
        assert_eq!(black(&[0, 255], 65535), None);
    }
}
