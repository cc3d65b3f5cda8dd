//! Puts an image together from its pictures, its palette and its details.

use std::io::{Read, Seek};
use std::sync::Arc;

use super::entry::{Address, total_len};
use super::form::{self, Canvas, Form};
use super::palette::{self, Indexer};
use super::store::Store;
use super::{Page, details, recolouring};
use crate::system::Size;
use crate::{ColorType, Error, Image, Layout, Limit, Result};

/// A mode, and for each entry a number and a colour.
const MAX_STORED_PALETTE: u64 = 1 + 5 * 256;

impl<R: Read + Seek> Store<R> {
    /// The image of a page, within the limits and with the right hash.
    pub fn image(&mut self, page: &Page) -> Result<Image> {
        let limits = self.options.limits;
        limits.check(Limit::Frames, page.frames() as u64)?;
        limits.check(Limit::Pixels, page.pixels())?;
        details::admit(total_len(&page.details), page.frames(), &limits)?;
        let mut layout = page.layout();
        details::read(&self.bytes(&page.details)?, page.frames(), &mut layout, &limits)?;
        let samples = self.samples(page, &mut layout)?;
        let image = Image::new(layout, samples).map_err(Error::into_corrupt)?;
        if form::hash(image.layout(), image.samples())? != page.hash {
            return Err(Error::corrupt("the pixels have the wrong hash"));
        }
        Ok(image)
    }

    /// Returns the samples, and gives the layout its palette.
    fn samples(&mut self, page: &Page, layout: &mut Layout) -> Result<Vec<u8>> {
        if total_len(&page.palette) > MAX_STORED_PALETTE {
            return Err(Error::corrupt("a palette is too long"));
        }
        let (stored, len) = (self.bytes(&page.palette)?, usize::from(page.palette_len));
        let (indexed, mut samples) = (page.color == ColorType::Indexed, Vec::new());
        if indexed && !palette::keeps_indices(&stored) {
            let mut indexer = Indexer::default();
            for &address in &page.pictures {
                indexer.add(&self.frame(page, address)?.to(Form::RGBA)?)?;
            }
            (layout.palette, samples) = indexer.finish(&stored, len)?;
            return Ok(samples);
        }
        if len > 0 {
            layout.palette = palette::read_listed(&stored, len)?;
        }
        let form = if indexed { Form::GRAY } else { Form::of(layout) };
        for &address in &page.pictures {
            self.frame(page, address)?.append_to(&mut samples, form)?;
        }
        Ok(samples)
    }

    fn frame(&mut self, page: &Page, address: Address) -> Result<Arc<Canvas>> {
        let canvas = self.picture(address)?;
        if canvas.picture.size != (Size { rows: page.height, cols: page.width }) {
            return Err(Error::corrupt("a picture has not the size of its image"));
        }
        match total_len(&page.shifts) {
            0 => Ok(canvas),
            1..=recolouring::MAX_LEN => {
                Ok(Arc::new(recolouring::apply(&canvas, &self.bytes(&page.shifts)?)?))
            }
            _ => Err(Error::corrupt("a recolouring is too long")),
        }
    }
}
