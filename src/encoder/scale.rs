//! Detects images that are a smaller one with every pixel enlarged to a block.
//!
//! An *edge* is a row that differs from the one above it, or a column from the one to its left. The
//! factor of an axis is the greatest common divisor of the distances between its edges. An ordinary
//! image has two neighbouring edges almost anywhere, and the search ends with them.

use crate::Result;
use crate::base::filled;
use crate::raster::Plane;
use crate::raster::scale::{Axis, Scale, common_divisor};
use crate::system::Size;

/// The largest side of squares that one byte can state.
const MAX_SIDE: u32 = 255;
/// Fewer edges are evenly spaced by chance, and records describe them in fewer bytes than a scale.
const MIN_EDGES: u32 = 4;

/// The edges of one axis.
#[derive(Clone, Copy, Default)]
struct Edges {
    count: u32,
    /// Any one of them.
    anchor: u32,
    /// The greatest common divisor of their distances; 0 if there is no distance.
    spacing: u32,
}

impl Edges {
    /// Takes edges until it is clear that there is no factor.
    fn among(edges: impl Iterator<Item = usize>) -> Self {
        let mut found = Self::default();
        for edge in edges.map(|edge| edge as u32) {
            found.anchor = if found.count == 0 { edge } else { found.anchor };
            found.spacing = common_divisor(edge.abs_diff(found.anchor), found.spacing);
            found.count += 1;
            if found.spacing == 1 {
                break;
            }
        }
        found
    }

    /// The largest factor that needs no cropping.
    fn whole_factor(self, len: u32) -> u32 {
        common_divisor(common_divisor(self.anchor, self.spacing), len)
    }

    /// The largest blocks, if there are edges enough to show them.
    fn axis(self, len: u32) -> Option<Axis> {
        let factor = self.spacing;
        (self.count >= MIN_EDGES).then(|| Axis {
            len,
            factor,
            cropped: (factor - self.anchor % factor) % factor,
        })
    }
}

/// The scale at which the matrix is best stored. For most it does not enlarge.
pub(super) fn detect(plane: &Plane<'_>) -> Result<Scale> {
    let (size, down, across) = (Size::of(plane.rows(), plane.cols), rows(plane), columns(plane)?);
    let square = Scale::square(size, side(size, down, across));
    Ok(Scale {
        down: down.axis(size.rows).unwrap_or(square.down),
        across: across.axis(size.cols).unwrap_or(square.across),
    })
}

/// The largest side of whole squares by which the matrix is an enlargement: 1 for most.
pub(crate) fn detect_square(plane: &Plane<'_>) -> usize {
    let size = Size::of(plane.rows(), plane.cols);
    columns(plane).map_or(1, |across| side(size, rows(plane), across) as usize)
}

fn side(size: Size, down: Edges, across: Edges) -> u32 {
    let largest = common_divisor(down.whole_factor(size.rows), across.whole_factor(size.cols));
    (1..=largest.min(MAX_SIDE)).rfind(|&side| largest.is_multiple_of(side)).unwrap_or(1)
}

/// The rows that are edges. The middle comes first, since margins are often blank.
fn new_rows(plane: &Plane<'_>) -> impl Iterator<Item = usize> {
    let middle = (plane.rows() / 2).max(1);
    let row = |row: usize| plane.band(row..row + 1).bytes;
    (middle..plane.rows()).chain(1..middle).filter(move |&at| row(at) != row(at - 1))
}

fn rows(plane: &Plane<'_>) -> Edges {
    Edges::among(new_rows(plane))
}

/// Gathers the differences of many rows in one, which vectors do, and looks at that only whenever
/// the number of rows has doubled.
fn columns(plane: &Plane<'_>) -> Result<Edges> {
    let mut differences = filled(0, (plane.cols - 1) * plane.size)?;
    let edges = |differences: &[u8]| {
        let pixels = (1..).zip(differences.chunks(plane.size));
        Edges::among(
            pixels.filter(|(_, bytes)| bytes.iter().any(|&byte| byte != 0)).map(|(col, _)| col),
        )
    };
    for (seen, row) in (1usize..).zip(new_rows(plane).chain([0])) {
        let row = plane.band(row..row + 1).bytes;
        for ((difference, left), right) in differences.iter_mut().zip(row).zip(&row[plane.size..]) {
            *difference |= left ^ right;
        }
        if seen.is_power_of_two() && edges(&differences).spacing == 1 {
            break;
        }
    }
    Ok(edges(&differences))
}
