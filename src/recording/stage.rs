//! The pixels that the recorder and the player both hold, and change in the same way.

use std::ops::Range;

use crate::base::{filled, reserve, work};
use crate::entropy::fold;
use crate::raster::Plane;
use crate::system::{Record, Size};
use crate::{Layout, Result};

pub(super) struct Stage {
    pub frame: Size,
    /// Bytes per pixel.
    pub size: usize,
    /// The last frame.
    pub screen: Vec<u8>,
    /// The references of the current scene, and then its strips.
    pub matrix: Vec<u8>,
}

impl Stage {
    pub fn new(layout: &Layout) -> Result<Self> {
        let (frame, size) =
            (Size { rows: layout.height, cols: layout.width }, layout.bytes_per_pixel());
        let screen = filled(0, (frame.area() as usize).saturating_mul(size))?;
        Ok(Self { frame, size, screen, matrix: Vec::new() })
    }

    pub fn row_bytes(&self) -> usize {
        self.frame.cols as usize * self.size
    }

    /// Where some rows lie in the screen, or in the matrix.
    pub fn bytes(&self, rows: &Range<u32>) -> Range<usize> {
        rows.start as usize * self.row_bytes()..rows.end as usize * self.row_bytes()
    }

    pub fn plane<'a>(&self, bytes: &'a [u8]) -> Plane<'a> {
        Plane { bytes, size: self.size, cols: self.frame.cols as usize }
    }

    pub fn matrix_rows(&self) -> u32 {
        (self.matrix.len() / self.row_bytes()) as u32
    }

    /// Starts the matrix of a scene with its references.
    pub fn open(&mut self, kept: Option<&[Range<u32>]>) -> Result<()> {
        let old = std::mem::take(&mut self.matrix);
        let Some(kept) = kept else { return Ok(()) };
        let kept: Vec<_> = kept.iter().map(|rows| &old[self.bytes(rows)]).collect();
        let parts = [&self.screen[..]].into_iter().chain(kept);
        reserve(&mut self.matrix, parts.clone().map(<[u8]>::len).sum())?;
        parts.for_each(|part| self.matrix.extend_from_slice(part));
        work::count(self.matrix.len());
        Ok(())
    }

    /// Moves a rectangle of the screen up or down.
    pub fn scroll(&mut self, scroll: &Record) {
        let (cols, size) = (self.frame.cols as usize, self.size);
        let (to, from) = (scroll.at.number(cols) * size, scroll.source.number(cols) * size);
        for nth in 0..scroll.rows as usize {
            // No row is overwritten before it has been moved.
            let row = if to < from { nth } else { scroll.rows as usize - 1 - nth };
            let offset = row * cols * size;
            let source = from + offset..from + offset + scroll.cols as usize * size;
            self.screen.copy_within(source, to + offset);
        }
    }
}

/// The rows of the references that [`Stage::open`] lays out, in any list with an item for each row.
pub(super) fn references<T: Clone>(screen: &[T], matrix: &[T], kept: &[Range<u32>]) -> Vec<T> {
    let kept = kept.iter().flat_map(|rows| &matrix[rows.start as usize..rows.end as usize]);
    screen.iter().chain(kept).cloned().collect()
}

/// A hash that is the same on every machine, as the recorder's choices must be.
pub(super) fn fingerprint(bytes: &[u8]) -> u32 {
    let (words, rest) = bytes.as_chunks();
    let words = words.iter().map(|&word| u64::from_le_bytes(word));
    (words.chain(rest.iter().map(|&byte| byte.into())).fold(0, fold) >> 32) as u32
}
