//! Where pictures lie in the matrix of a segment.
//!
//! They stand side by side on a *shelf* as long as they fit, and the next shelf starts below the
//! tallest. So pictures as wide as the matrix simply stack. The new pictures start a shelf, since
//! only whole rows can be known.

use super::Picture;
use crate::base::{filled, reserve};
use crate::raster::Plane;
use crate::system::{Cell, Size};
use crate::{Error, Result};

/// The places of the references and then of the new pictures.
pub(super) struct Shelves {
    /// The top left cell of each.
    pub corners: Vec<Cell>,
    pub size: Size,
    /// The rows that the references take.
    pub known: u32,
}

impl Shelves {
    /// Fails with [`Error::InvalidImage`] if a picture is too wide or the matrix too large.
    pub fn new(cols: u32, references: &[Size], new: &[Size]) -> Result<Self> {
        let mut shelves = Self { corners: Vec::new(), size: Size { rows: 0, cols }, known: 0 };
        shelves.add(references)?;
        shelves.known = shelves.size.rows;
        shelves.add(new)?;
        Ok(shelves)
    }

    fn add(&mut self, pictures: &[Size]) -> Result<()> {
        let cols = self.size.cols;
        let mut next = Cell { row: self.size.rows, col: 0 };
        for picture in pictures {
            if picture.cols > cols {
                return Err(Error::InvalidImage("a picture is wider than its segment".into()));
            }
            if picture.cols > cols - next.col {
                next = Cell { row: self.size.rows, col: 0 };
            }
            let bottom = next.row.checked_add(picture.rows);
            let bottom =
                bottom.filter(|rows| rows.checked_mul(cols).is_some()).ok_or_else(|| {
                    Error::InvalidImage(format!("a segment has more than {} cells", u32::MAX))
                })?;
            self.size.rows = self.size.rows.max(bottom);
            self.corners.push(next);
            next.col += picture.cols;
        }
        Ok(())
    }

    /// The first `rows` rows of the matrix, which hold these first pictures. Other cells are 0.
    pub fn paint<'a>(
        &self,
        rows: u32,
        pixel_bytes: usize,
        pictures: impl IntoIterator<Item = &'a Plane<'a>>,
    ) -> Result<Vec<u8>> {
        let cols = self.size.cols as usize;
        let mut bytes = filled(0, (rows as usize * cols).saturating_mul(pixel_bytes))?;
        for (picture, corner) in pictures.into_iter().zip(&self.corners) {
            let lines = bytes[corner.number(cols) * pixel_bytes..].chunks_mut(cols * pixel_bytes);
            for (line, row) in lines.zip(picture.bytes.chunks(picture.cols * pixel_bytes)) {
                line[..row.len()].copy_from_slice(row);
            }
        }
        Ok(bytes)
    }

    /// Copies the new pictures, which have these sizes, out of the whole matrix.
    pub fn cut(&self, matrix: &Plane<'_>, new: &[Size]) -> Result<Vec<Picture>> {
        let corners = &self.corners[self.corners.len() - new.len()..];
        let cut_one = |(corner, &size): (&Cell, &Size)| {
            let mut samples = Vec::new();
            reserve(&mut samples, size.area() as usize * matrix.size)?;
            for row in 0..size.rows as usize {
                let start = corner.number(matrix.cols) + row * matrix.cols;
                samples.extend_from_slice(matrix.span(start, size.cols as usize));
            }
            Ok(Picture { size, samples })
        };
        corners.iter().zip(new).map(cut_one).collect()
    }
}
