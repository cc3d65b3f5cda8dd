//! From image files to entries, and back.
//!
//! A file becomes an image only if that loses nothing and pays: it is read without a complaint, its
//! own format can be written so that it reads back the same, and its pixels code smaller than it is.

use std::io::{Read, Seek, Write};
use std::path::Path;
use std::time::SystemTime;

use super::entry::FORMATS;
use super::{Added, Archive, Entry, Kind, Storage, WriteOptions, Writer, names};
use crate::files::{self, Format};
use crate::{Effort, EncodeOptions, Error, Image, Result};

/// Enough to tell the format by.
const START: u64 = 32;
/// A longer file is kept byte for byte, which needs no memory.
const MOST_BYTES: u64 = 1 << 30;
/// No shorter file is tested for growth: alone, it would pay for a model's learning, which it shares
/// in a segment.
const LEAST_TESTED: usize = 1 << 12;
/// Nor is one that takes less than a bit for each pixel, or for so many bytes of its samples.
const SAMPLE_BYTES_PER_BIT: u64 = 2;
/// What fills up the colour table of a GIF, whose length is a power of two.
const GIF_PADDING: [u8; 4] = [0, 0, 0, 255];

/// Reads the start of a file, and all of it if it may be an image. Returns its format if it does.
pub(super) fn read_if_image(
    name: &str,
    reader: &mut impl Read,
    bytes: &mut Vec<u8>,
) -> Result<Option<Format>> {
    reader.take(START).read_to_end(bytes)?;
    let extension = Path::new(name).extension();
    let named = extension.and_then(Format::from_extension);
    // Other files start like TGA or PNM by chance, and many formats are built on TIFF.
    let format = Format::detect(bytes).filter(|&format| match format {
        Format::Png | Format::Gif => true,
        Format::Jpeg => false,
        Format::Tga => named == Some(Format::Tga),
        _ => named.is_some() || extension.is_none(),
    });
    if format.is_some() && reader.take(MOST_BYTES).read_to_end(bytes)? as u64 == MOST_BYTES {
        return Ok(None);
    }
    Ok(format)
}

/// An image file in memory.
struct Candidate<'a> {
    bytes: &'a [u8],
    format: Format,
    options: &'a WriteOptions,
}

/// Why a file is kept byte for byte.
struct Objection(String);

impl From<Error> for Objection {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

impl Candidate<'_> {
    /// The pages as they would be stored.
    fn pages(&self) -> Result<impl ExactSizeIterator<Item = Result<Image>>> {
        let pages = files::read_pages(self.bytes, &self.options.limits)?;
        Ok(pages.map(|page| {
            let page = page?;
            if let Some(loss) = page.loss {
                return Err(Error::CannotKeep(format!("it as an image (`encode` notes: {loss})")));
            }
            let (mut layout, samples) = page.image.into_parts();
            // The palette of an animation is merged from the tables of its frames.
            if self.format == Format::Gif && !layout.palette.is_empty() {
                layout.palette.resize(layout.palette.len().next_power_of_two().max(2), GIF_PADDING);
            }
            layout.metadata.retain(|_| !self.options.encode.strip);
            Image::new(layout, samples)
        }))
    }

    /// Examines the file. Returns its image if it has just one, which spares reading it again.
    fn examine(&self, may_grow: bool) -> Result<Option<Image>, Objection> {
        let mut pages = self.pages()?;
        let only = if pages.len() == 1 { pages.next().transpose()? } else { None };
        let each = |visit: &mut dyn FnMut(&Image) -> Result<()>| match &only {
            Some(image) => visit(image),
            None => self.pages()?.try_for_each(|page| visit(&page?)),
        };
        if self.format != Format::Png && !self.comes_back(pages.len().max(1), each)? {
            return Err(Objection(format!("it would not come back the same as {}", self.format)));
        }
        if may_grow && self.grows(each)? {
            return Err(Objection("its pixels take more room than the file".into()));
        }
        Ok(only)
    }

    fn comes_back(
        &self,
        count: usize,
        each: impl Fn(&mut dyn FnMut(&Image) -> Result<()>) -> Result<()>,
    ) -> Result<bool> {
        let mut file = Vec::new();
        let mut writer = files::PageWriter::new(&mut file, self.format, count);
        each(&mut |image| writer.write(image).map(drop))?;
        let (mut again, mut same) = (files::read_pages(&file, &self.options.limits)?, true);
        each(&mut |image| {
            same &= again.next().transpose()?.is_some_and(|page| page.image == *image);
            Ok(())
        })?;
        Ok(same)
    }

    /// Whether the pages take more than the file even at the chosen effort, if the quickest does.
    fn grows(
        &self,
        each: impl Fn(&mut dyn FnMut(&Image) -> Result<()>) -> Result<()>,
    ) -> Result<bool> {
        for effort in [Effort::FASTEST, self.options.encode.effort] {
            let options = EncodeOptions { effort, plain: false, ..self.options.encode.clone() };
            let mut coded = 0;
            each(&mut |image| {
                let of_samples = image.samples().len() as u64 / SAMPLE_BYTES_PER_BIT;
                let dense = 8 * self.bytes.len() as u64 >= image.layout().pixels().max(of_samples);
                if self.bytes.len() >= LEAST_TESTED && (dense || coded > 0) {
                    coded += crate::encode(image, &options)?.len();
                }
                Ok(())
            })?;
            if coded <= self.bytes.len() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl<S: Storage> Writer<S> {
    /// Adds a file: as an image if that loses nothing and makes it smaller, else byte for byte.
    ///
    /// # Errors
    /// As [`add_image`](Self::add_image). A file that cannot be read as an image is no error.
    pub fn add_file(
        &mut self,
        name: &str,
        mut reader: impl Read,
        modified: Option<SystemTime>,
    ) -> Result<Added> {
        names::check(name)?;
        let mut bytes = Vec::new();
        let Some(format) = read_if_image(name, &mut reader, &mut bytes)? else {
            return self.add_bytes(name, bytes.chain(reader), modified);
        };
        let options = &self.options.clone();
        let candidate = Candidate { bytes: &bytes, format, options };
        let number = FORMATS.iter().position(|known| Format::from_extension(known) == Some(format));
        let number = number.unwrap_or_default() as u8;
        // What was an image stays one: it is coded against its last version.
        let may_grow = self.old.newest(name).is_none_or(|last| last.kind != Kind::Image);
        match candidate.examine(may_grow) {
            Ok(Some(image)) => self.add_pages(name, number, [Ok(image)].into_iter(), modified),
            Ok(None) => self.add_pages(name, number, candidate.pages()?, modified),
            Err(Objection(cause)) => {
                Ok(Added { note: Some(cause), ..self.add_bytes(name, &bytes[..], modified)? })
            }
        }
    }
}

impl<R: Read + Seek> Archive<R> {
    /// Writes an entry as a file: an image in the format that it came from, unless another is given,
    /// and any other file as it was. Returns notices as [`files::write`] does. If it fails, what was
    /// written must be thrown away.
    ///
    /// # Errors
    /// As [`read_page`](Self::read_page), [`read_bytes`](Self::read_bytes) and [`files::write`].
    pub fn write_file(
        &self,
        entry: &Entry,
        format: Option<Format>,
        mut out: impl Write,
    ) -> Result<Vec<String>> {
        let Some(own) = entry.format().and_then(Format::from_extension) else {
            return self.read_bytes(entry, out).map(|()| Vec::new());
        };
        let (count, mut notices) = (entry.pages.len(), Vec::new());
        let mut writer = files::PageWriter::new(&mut out, format.unwrap_or(own), count);
        for page in 0..count {
            notices.extend(writer.write(&self.read_page(entry, page)?)?);
        }
        notices.dedup();
        Ok(notices)
    }
}
