//! What near copies tell a value model about each cell.

use std::ops::Range;

use super::recolouring::{Asker, Recolouring};
use super::{Crossing, Mapping, Patch, copies};
use crate::Result;
use crate::base::{filled, reserve, work};
use crate::raster::Plane;
use crate::system::Size;

/// Marks a column that no copy covers.
const NONE: u32 = u32::MAX;

/// The cell of an original that a free cell corresponds to. It is earlier in raster order.
#[derive(Clone, Copy)]
pub(crate) struct Guide {
    /// Its pixel.
    pub reference: u64,
    /// What the free cell has if the copy is right: that pixel, recoloured.
    pub pixel: u64,
    pub recoloured: bool,
    /// Whether `pixel` is more than a guess at how the copy changes a colour that is new to it.
    pub known: bool,
    /// The numbers of the reference and of the free cell.
    at: usize,
    end: usize,
    mapping: Mapping,
}

impl Guide {
    /// The pixel that lies to the reference as the cell `down` and `right` of the free cell does to
    /// that, or the reference if it is not decoded yet. It is not recoloured.
    #[inline(always)]
    pub fn neighbour(&self, plane: &Plane<'_>, down: i64, right: i64) -> u64 {
        let at = self.at as i64 + down * self.mapping.row_step + right * self.mapping.col_step;
        plane.get(if (at as u64) < self.end as u64 { at as usize } else { self.at })
    }
}

/// Columns of the current row that one copy covers.
pub(crate) struct Stretch {
    pub exact: bool,
    asker: Asker,
    recoloured: bool,
    mapping: Mapping,
    row: usize,
}

/// A walk down the rows that knows which copy covers each cell: of several, the last from the left.
pub(crate) struct Guides<'a> {
    patches: &'a [Patch],
    crossing: Crossing<'a>,
    /// For each column, the index of its copy. Empty if there are no copies.
    owners: Vec<u32>,
    recolouring: Recolouring,
    row: u32,
}

impl<'a> Guides<'a> {
    /// A walk over the exact copies, and over the `loose` ones too if that is set. A pixel has
    /// `size` bytes.
    pub fn new(patches: &'a [Patch], matrix: Size, size: usize, loose: bool) -> Result<Self> {
        let mut indices = Vec::new();
        reserve(&mut indices, patches.len())?;
        indices.extend(
            copies(patches).filter(|(_, it)| loose || it.likeness.exact).map(|(index, _)| index),
        );
        let recoloured = patches.iter().filter(|patch| patch.likeness.recoloured);
        Ok(Self {
            patches,
            owners: filled(NONE, if indices.is_empty() { 0 } else { matrix.cols as usize })?,
            crossing: Crossing::new(patches, indices, matrix)?,
            recolouring: Recolouring::new(recoloured.map(|patch| patch.size.area()).sum(), size)?,
            row: 0,
        })
    }

    /// Moves on to `row`, the next one.
    pub fn enter(&mut self, row: u32) {
        self.row = row;
        if self.crossing.changes_at(row) {
            self.paint(|_| NONE);
            self.crossing.enter(row);
            self.paint(|index| index);
        }
    }

    fn paint(&mut self, owner: impl Fn(u32) -> u32) {
        for &index in &self.crossing.current {
            let patch = &self.patches[index as usize];
            work::count(patch.size.cols as usize);
            self.owners[patch.at.col as usize..patch.right() as usize].fill(owner(index));
        }
    }

    /// Where the first of these columns stops having the same copy or none, and that copy.
    #[inline(always)]
    pub fn stretch(&self, cols: Range<usize>) -> (usize, Option<Stretch>) {
        if self.crossing.current.is_empty() {
            return (cols.end, None);
        }
        let (owners, index) = (&self.owners[cols.clone()], self.owners[cols.start]);
        let end = cols.start + owners.iter().take_while(|&&owner| owner == index).count();
        let stretch = self.patches.get(index as usize).map(|copy| {
            let source = self.patches[copy.original as usize].at;
            Stretch {
                exact: copy.likeness.exact,
                asker: Asker { index, cells: copy.size.area() as u32 },
                recoloured: copy.likeness.recoloured,
                mapping: Mapping::new(copy, source, self.owners.len()),
                row: self.row as usize,
            }
        });
        (end, stretch)
    }

    /// The guide of the cell in column `col`, whose number is `at`, if its reference is earlier.
    #[inline(always)]
    pub fn guide(&self, of: &Stretch, plane: &Plane<'_>, at: usize, col: usize) -> Option<Guide> {
        let (source, recoloured) = (of.mapping.reference(of.row, col), of.recoloured);
        (source < at).then(|| {
            let reference = plane.get(source);
            let (pixel, known) = match recoloured {
                true => self.recolouring.guess(of.asker, reference),
                false => (reference, true),
            };
            Guide { reference, pixel, recoloured, known, at: source, end: at, mapping: of.mapping }
        })
    }

    /// Learns the pixel that a cell with this guide turned out to have.
    #[inline(always)]
    pub fn learn(&mut self, of: &Stretch, guide: &Guide, pixel: u64) {
        if guide.recoloured && (!guide.known || guide.pixel != pixel) {
            self.recolouring.learn(of.asker, guide.reference, pixel, !guide.known);
        }
    }
}
