//! Writing TIFF: each page is a directory, followed by its strips compressed with Deflate.

use std::borrow::Cow;
use std::io::Write;

use super::{fields, tags};
use crate::files::ifd::{ByteOrder, Directory};
use crate::files::{Export, Format, metadata, pixels};
use crate::{ColorType, Layout, Result};

/// Bytes in a strip before compression: readers hold one at a time, and each starts deflate anew.
const STRIP_SIZE: usize = 1 << 18;

pub fn write(out: &mut dyn Write, export: &mut Export) -> Result<()> {
    Chain::new(1).write(out, export)
}

/// The state between the pages of a file.
pub struct Chain {
    pub pages_left: usize,
    /// The bytes so far.
    offset: usize,
    /// That of the first page.
    order: Option<ByteOrder>,
}

impl Chain {
    pub fn new(pages: usize) -> Self {
        Self { pages_left: pages, offset: 0, order: None }
    }

    /// Writes the next page. The length of its directory does not depend on the offsets in it.
    pub fn write(&mut self, out: &mut dyn Write, export: &mut Export) -> Result<()> {
        let mut directory = fields::from_metadata(export);
        directory.order = *self.order.get_or_insert(directory.order);
        let strips = strips(&mut directory, export)?;
        directory.set_longs(tags::STRIP_BYTES, strips.iter().map(|strip| strip.len() as u32));
        directory.set_longs(tags::STRIP_OFFSETS, vec![0; strips.len()]);
        let mut end = self.offset + directory.to_page(self.offset, 0).len();
        let mut offsets = Vec::new();
        for strip in &strips {
            offsets.push(end as u32);
            end += strip.len();
        }
        u32::try_from(end + 1).map_err(|_| Format::Tiff.would_lose("the pixels beyond 4 GiB"))?;
        directory.set_longs(tags::STRIP_OFFSETS, offsets);
        self.pages_left -= 1;
        // A directory starts at an even offset.
        let next = if self.pages_left > 0 { end.next_multiple_of(2) } else { 0 };
        out.write_all(&directory.to_page(self.offset, next))?;
        strips.iter().try_for_each(|strip| out.write_all(strip))?;
        self.offset = next;
        Ok(out.write_all(&[0][..next.saturating_sub(end)])?)
    }
}

/// Compresses the pixels, and describes them in the directory.
fn strips(directory: &mut Directory, export: &mut Export) -> Result<Vec<Vec<u8>>> {
    use ColorType::{Gray, GrayAlpha, Rgb, Rgba};
    let (layout, mut samples) = if export.has_opaque_palette() {
        (export.layout.clone(), Cow::from(export.samples))
    } else {
        export.direct(&[Gray, GrayAlpha, Rgb, Rgba], &[1, 2, 4, 8, 16])?
    };
    if layout.depth == 16 && directory.order == ByteOrder::Little {
        directory.order.swap(samples.to_mut(), 2);
    }
    let rows = pixels::pack(&samples, layout.width as usize, layout.depth)?;
    let row_bytes = rows.len() / layout.height as usize;
    let rows_per_strip = STRIP_SIZE.div_ceil(row_bytes).min(layout.height as usize);
    let strips = rows.chunks(rows_per_strip * row_bytes).map(metadata::deflate);
    let strips = strips.collect::<Result<Vec<_>>>()?;
    describe_pixels(directory, &layout);
    directory.set_longs(tags::ROWS_PER_STRIP, [rows_per_strip as u32]);
    Ok(strips)
}

fn describe_pixels(directory: &mut Directory, layout: &Layout) {
    let Layout { color, depth, .. } = *layout;
    let photometric = match color {
        ColorType::Gray | ColorType::GrayAlpha => tags::BLACK_IS_ZERO,
        ColorType::Rgb | ColorType::Rgba => tags::RGB,
        ColorType::Indexed => tags::PALETTE,
    };
    directory.set_longs(tags::WIDTH, [layout.width]);
    directory.set_longs(tags::HEIGHT, [layout.height]);
    directory.set_shorts(tags::BITS, vec![depth.into(); color.channels()]);
    directory.set_shorts(tags::COMPRESSION, [tags::DEFLATE as u16]);
    directory.set_shorts(tags::PHOTOMETRIC, [photometric as u16]);
    directory.set_shorts(tags::CHANNELS, [color.channels() as u16]);
    if pixels::has_alpha(color) {
        directory.set_shorts(tags::EXTRA_CHANNELS, [tags::ALPHA as u16]);
    }
    if color == ColorType::Indexed {
        let entries = || (0..1 << depth).map(|index| layout.palette.get(index));
        let plane =
            |at: usize| entries().map(move |entry| entry.map_or(0, |&e| pixels::widen(e)[at]));
        directory.set_shorts(tags::COLOR_MAP, (0..3).flat_map(plane));
    }
}
