//! Finds the glyphs of a two-colour page, and lists them as near copies in the order of reading.

mod classes;
mod lines;
mod marks;
mod shape;

use classes::{Class, Sorter};
use marks::Mark;
pub(super) use marks::Page;

use crate::Result;
use crate::coding::Matrix;
use crate::coding::near::{Likeness, MAX_COVER, Patch};
use crate::system::{Cell, Size};

/// The cells in which a mark may differ from its class, for each 256 of its outline. Without noise,
/// a class is worth most if it never varies.
const SCANNED: u32 = 135;
const RENDERED: u32 = 24;

/// A patch, before it has its place in the list.
#[derive(Clone, Copy)]
struct Glyph {
    at: Cell,
    size: Size,
    class: usize,
}

impl Page {
    /// The patches of all marks that have a like. More `passes` sort them better.
    pub fn glyphs(&self, matrix: Matrix, passes: usize) -> Result<Vec<Patch>> {
        if passes == 0 {
            return Ok(Vec::new());
        }
        let (marks, strokes) = self.marks()?;
        let tolerance = if self.is_scan { SCANNED } else { RENDERED };
        let classes = Sorter::new(&marks, &strokes, tolerance, passes).classes;
        let (mut glyphs, mut room) = (Vec::new(), MAX_COVER * matrix.size.area());
        for (number, class) in classes.iter().enumerate() {
            let members = glyphs_of(class, number, &marks, matrix);
            let area: u64 = members.iter().map(|glyph| glyph.size.area()).sum();
            if members.len() > 1 && area <= room {
                room -= area;
                glyphs.extend(members);
            }
        }
        let mut originals = vec![None; classes.len()];
        let patch = |(index, Glyph { at, size, class }): (u32, Glyph)| {
            let original = *originals[class].get_or_insert(index);
            Patch { at, size, original, likeness: Likeness::default() }
        };
        Ok((0..).zip(lines::in_reading_order(glyphs)).map(patch).collect())
    }
}

/// The members of a class, each in a rectangle that would hold any of them. Of those in known rows,
/// only the last is kept: they cost bits and save none, and one will do as an original.
fn glyphs_of(class: &Class, number: usize, marks: &[Mark], matrix: Matrix) -> Vec<Glyph> {
    let known = class.members.partition_point(|member| marks[member.mark].at.row < matrix.known);
    let members = &class.members[known.saturating_sub(1)..];
    let (mut top, mut left, mut bottom, mut right) = (i32::MAX, i32::MAX, 0, 0);
    for member in members {
        let (shift, size) = (member.shift, marks[member.mark].size);
        (top, bottom) = (top.min(shift.down), bottom.max(shift.down + size.rows as i32));
        (left, right) = (left.min(shift.right), right.max(shift.right + size.cols as i32));
    }
    // A blank row on top, so that the row above a glyph knows of it.
    let top = top - 1;
    let glyph = |member: &classes::Member| {
        let (corner, size) = (
            marks[member.mark].at,
            Size { rows: (bottom - top) as u32, cols: (right - left) as u32 },
        );
        let row = corner.row.checked_add_signed(top - member.shift.down)?;
        let col = corner.col.checked_add_signed(left - member.shift.right)?;
        let inside = size.rows <= matrix.size.rows - row && size.cols <= matrix.size.cols - col;
        inside.then_some(Glyph { at: Cell { row, col }, size, class: number })
    };
    members.iter().filter_map(glyph).collect()
}
