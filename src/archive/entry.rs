//! What the index says about one version of one name.

use std::time::SystemTime;

use crate::base::crc;
use crate::{ColorType, Layout};

/// The file formats that an image can have come from, by their numbers in the index.
pub(super) const FORMATS: [&str; 11] =
    ["png", "gif", "bmp", "tiff", "webp", "tga", "qoi", "pam", "pbm", "pgm", "ppm"];

/// What an [`Entry`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// One or more [`Page`]s.
    Image,
    /// A file that is kept byte for byte.
    File,
    /// A folder that was empty.
    Folder,
    /// A mark that the name is gone.
    Removed,
}

/// One version of one name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// A relative path with `/` between its parts. None of them is empty, `.` or `..`.
    pub name: String,
    /// Counts the entries of this name, from 1.
    pub version: u32,
    /// The update that wrote it: 1 made the archive, and each later one was appended.
    pub update: u32,
    /// When the file was last changed, if that was kept.
    pub modified: Option<SystemTime>,
    /// What it is.
    pub kind: Kind,
    /// The pages of an image. Only a document, such as a TIFF file, has more than one.
    pub pages: Vec<Page>,
    /// Of an image: an index into [`FORMATS`].
    pub(super) format: u8,
    /// Of a file.
    pub(super) bytes: Vec<Span>,
    pub(super) bytes_hash: u32,
}

/// An image in an [`Entry`], as far as it is known without decoding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// Pixels in a row.
    pub width: u32,
    /// Rows in one frame.
    pub height: u32,
    /// The channels of a pixel.
    pub color: ColorType,
    /// Bits per sample.
    pub depth: u8,
    /// The number of entries in the palette.
    pub palette_len: u16,
    /// The CRC-32 of all frames as RGBA, at 16 bits if that is the depth and else at 8.
    pub hash: u32,
    /// One for each frame.
    pub(super) pictures: Vec<Address>,
    /// Empty, unless the only picture is to be recoloured.
    pub(super) shifts: Vec<Span>,
    pub(super) palette: Vec<Span>,
    pub(super) details: Vec<Span>,
}

/// A picture: the offset of a segment's block, and an index into its new pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Address {
    pub part: u64,
    pub item: u32,
}

/// Some of the bytes that the blob at the offset `part` unpacks to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub part: u64,
    pub start: u32,
    pub len: u32,
}

pub(super) fn total_len(spans: &[Span]) -> u64 {
    spans.iter().map(|span| u64::from(span.len)).sum()
}

impl Entry {
    /// An entry that holds nothing yet.
    pub(super) fn new(name: String, kind: Kind, modified: Option<SystemTime>) -> Self {
        let (pages, bytes) = (Vec::new(), Vec::new());
        Self { name, version: 0, update: 0, modified, kind, pages, format: 0, bytes, bytes_hash: 0 }
    }

    /// The file format that an image came from, as its usual extension, such as `png`.
    pub fn format(&self) -> Option<&'static str> {
        (self.kind == Kind::Image).then(|| FORMATS[usize::from(self.format)])
    }

    /// The bytes of a file, or those of an image's samples and metadata in memory.
    pub fn size(&self) -> u64 {
        self.pages.iter().map(Page::size).fold(total_len(&self.bytes), u64::saturating_add)
    }

    /// The CRC-32 of a file's bytes, or the [hash](Page::hash) of an image's only page. For several
    /// pages it is the CRC-32 of their hashes, each with its lowest byte first.
    pub fn hash(&self) -> Option<u32> {
        let hashes = self.pages.iter().flat_map(|page| page.hash.to_le_bytes());
        match &self.pages[..] {
            [] => (self.kind == Kind::File).then_some(self.bytes_hash),
            [page] => Some(page.hash),
            _ => Some(crc::hash(&hashes.collect::<Vec<_>>())),
        }
    }

    /// Whether the two are made of the same pieces.
    pub(super) fn holds_the_same(&self, other: &Self) -> bool {
        (self.kind, self.format, &self.pages, &self.bytes)
            == (other.kind, other.format, &other.pages, &other.bytes)
    }

    /// Entries that are read in the order of this key decode each part about once.
    pub(super) fn place(&self) -> Option<Address> {
        let start = self.bytes.first().map(|span| Address { part: span.part, item: span.start });
        self.pages.first().map(|page| page.pictures[0]).or(start)
    }

    pub(super) fn spans(&self) -> impl Iterator<Item = &Span> {
        let of_pages = self.pages.iter().flat_map(|it| [&it.shifts, &it.palette, &it.details]);
        of_pages.flatten().chain(&self.bytes)
    }

    pub(super) fn spans_mut(&mut self) -> impl Iterator<Item = &mut Span> {
        let pages = self.pages.iter_mut();
        let of_pages = pages.flat_map(|it| [&mut it.shifts, &mut it.palette, &mut it.details]);
        of_pages.flatten().chain(&mut self.bytes)
    }

    pub(super) fn pictures(&self) -> impl Iterator<Item = &Address> {
        self.pages.iter().flat_map(|page| &page.pictures)
    }
}

impl Page {
    /// The number of frames: 1 for a still image.
    pub fn frames(&self) -> usize {
        self.pictures.len()
    }

    /// Pixels in all frames together.
    pub fn pixels(&self) -> u64 {
        self.layout().pixels().saturating_mul(self.frames() as u64)
    }

    /// The shape and the pixel format of one frame.
    pub(super) fn layout(&self) -> Layout {
        Layout::new(self.width, self.height, self.color, self.depth)
    }

    fn size(&self) -> u64 {
        let samples = self.pixels().saturating_mul(self.layout().bytes_per_pixel() as u64);
        samples.saturating_add(total_len(&self.details))
    }
}
