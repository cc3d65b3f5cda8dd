//! Files of several pages, a page at a time. Only TIFF has more than one.

use std::io::Write;

use super::{Export, Format, Import, Loaded, tiff};
use crate::{Image, Limit, Limits, Result};

/// The pages of an image file. Each is read, within the limits, when it is asked for.
pub(crate) fn read_pages<'a>(
    bytes: &'a [u8],
    limits: &'a Limits,
) -> Result<impl ExactSizeIterator<Item = Result<Loaded>> + 'a> {
    let mut import = Import::new(Format::Tiff, limits);
    let is_tiff = Format::detect(bytes) == Some(Format::Tiff);
    let mut document = is_tiff.then(|| tiff::Document::open(bytes, &mut import)).transpose()?;
    let count = document.as_ref().map_or(1, tiff::Document::len);
    limits.check(Limit::Frames, count as u64)?;
    Ok((0..count).map(move |page| {
        let Some(document) = &mut document else { return super::read(bytes, limits) };
        let mut import = std::mem::replace(&mut import, Import::new(Format::Tiff, limits));
        let image = document.read(page, &mut import)?;
        Ok(import.into_loaded(image))
    }))
}

/// Writes an image file whose number of pages is known beforehand.
pub(crate) struct PageWriter<W> {
    out: W,
    format: Format,
    chain: tiff::Chain,
}

impl<W: Write> PageWriter<W> {
    pub fn new(out: W, format: Format, pages: usize) -> Self {
        Self { out, format, chain: tiff::Chain::new(pages) }
    }

    /// Writes the next page as [`write`](super::write) does.
    pub fn write(&mut self, image: &Image) -> Result<Vec<String>> {
        if self.format != Format::Tiff {
            return match self.chain.pages_left {
                1 => super::write(&mut self.out, image, self.format),
                pages => Err(self.format.would_lose(format_args!("all but one of {pages} pages"))),
            };
        }
        let mut export = Export::new(image.layout(), self.format)?;
        export.samples = image.samples();
        self.chain.write(&mut self.out, &mut export)?;
        self.out.flush()?;
        Ok(export.into_notices())
    }
}
