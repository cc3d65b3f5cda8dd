//! Reading TIFF.

use super::colors::Samples;
use super::compression::Compression;
use super::pieces::Pieces;
use super::{cannot_keep, damaged, fields, pages, tags};
use crate::files::Import;
use crate::files::ifd::{Directory, File};
use crate::{Image, Result};

/// A page, as read.
struct Page {
    image: Image,
    /// Where the last of its parts ends in the file.
    end: usize,
}

/// A file whose pages are found, but not yet read.
pub struct Document<'a> {
    file: File<'a>,
    pages: pages::Pages,
    /// Where the parts of the pages that were read end.
    end: usize,
}

impl<'a> Document<'a> {
    pub fn open(bytes: &'a [u8], import: &mut Import) -> Result<Self> {
        let file = File::open(bytes).ok_or_else(|| damaged("wrong signature"))?;
        Ok(Self { file, pages: pages::find(file, import)?, end: 0 })
    }

    /// The number of pages.
    pub fn len(&self) -> usize {
        self.pages.offsets.len()
    }

    /// Reads a page, after all that come before it.
    pub fn read(&mut self, page: usize, import: &mut Import) -> Result<Image> {
        let Page { image, end } = read_page(self.file, self.pages.offsets[page], import)?;
        self.end = self.end.max(end);
        if page + 1 == self.len() && !self.pages.has_other_parts {
            import.trailing(self.file.bytes.get(self.end..).unwrap_or_default());
        }
        Ok(image)
    }
}

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    let mut document = Document::open(bytes, import)?;
    if document.len() > 1 {
        return cannot_keep("the further pages of this TIFF file");
    }
    document.read(0, import)
}

/// Reads the page whose directory is at `offset`.
fn read_page(file: File, offset: usize, import: &mut Import) -> Result<Page> {
    let table = file.table(offset).ok_or_else(|| damaged("its directory is broken"))?;
    let directory = table.load();
    if let Some(tag) = directory.lost.iter().find(|&&tag| tags::is_essential(tag)) {
        return Err(damaged(format_args!("field {tag} lies outside the file")));
    }
    let compression = Compression::of(&directory)?;
    let stored = Samples::of(&directory, &compression, import)?;
    import.admit(stored.width, stored.height, 1)?;
    let pieces = Pieces::of(file, table.place.clone(), &directory, &stored, import)?;
    refuse_stack(&directory, file.bytes.len() / 2 >= pieces.stored_len(), import)?;
    fields::keep_metadata(&directory, import)?;
    let samples = pieces.assemble(&compression, import)?;
    let image = stored.into_image(samples, &directory, import)?;
    Ok(Page { image, end: table.end().max(pieces.end()) })
}

/// Microscopes store a stack as one page with the other slices after it. A page that was taken out
/// of a stack may still describe the stack, but then the file has no room for another slice.
fn refuse_stack(directory: &Directory, has_room: bool, import: &mut Import) -> Result<()> {
    const NUMBERS_PER_SLICE: usize = 6;
    let description = String::from_utf8_lossy(directory.bytes(tags::DESCRIPTION).unwrap_or(&[]));
    let lines = description.split(['\n', '\0']).filter(|_| description.starts_with("ImageJ="));
    let mut counts = lines.filter_map(|line| line.strip_prefix("images=")?.trim().parse().ok());
    let described = counts.any(|images: u64| images > 1)
        // Python's tifffile says so when it leaves out the directories of further slices.
        || description.contains("\"truncated\": true")
        || directory.numbers(tags::METAMORPH_SLICES).count() > NUMBERS_PER_SLICE;
    if directory.number(tags::DEPTH) > Some(1) || (described && has_room) {
        return cannot_keep("the further slices of this TIFF stack");
    } else if described {
        import.notice("the file describes a stack of images, but holds only one");
    }
    Ok(())
}
