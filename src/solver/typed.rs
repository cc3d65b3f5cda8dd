//! Typed equations: an equation together with the corner by which it is anchored.

use super::offset::{Moving, is_special, special_offset};

/// A corner of a square, numbered anticlockwise as in the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Corner {
    TopLeft,
    BottomLeft,
    BottomRight,
    TopRight,
}

impl Corner {
    pub const ALL: [Self; 4] = [Self::TopLeft, Self::BottomLeft, Self::BottomRight, Self::TopRight];

    pub fn opposite(self) -> Self {
        Self::ALL[(self as usize + 2) % 4]
    }

    pub fn neighbours(self) -> [Self; 2] {
        [1, 3].map(|turn| Self::ALL[(self as usize + turn) % 4])
    }

    fn is_bottom(self) -> bool {
        matches!(self, Self::BottomLeft | Self::BottomRight)
    }

    fn is_right(self) -> bool {
        matches!(self, Self::BottomRight | Self::TopRight)
    }

    /// How far this corner lies from the top left one in raster order, when they are `span` rows
    /// and columns apart in a matrix of `cols` columns.
    fn shift(self, span: u32, cols: u32) -> u32 {
        span * u32::from(self.is_bottom()) * cols + span * u32::from(self.is_right())
    }
}

/// The longest side of a k-short equation: 2 * 16^k.
pub(super) const fn short_side(k: u32) -> u32 {
    2 << (4 * k)
}

/// The paper's (i, j, i', j', l, t), in 12 bytes. Methods take the matrix's columns as `cols`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Typed {
    /// The top left cells of the two squares, as places in raster order.
    pub origins: [u32; 2],
    /// A square in a matrix of under 2^32 cells has a side under 2^16.
    side: u16,
    /// The type.
    pub corner: Corner,
}

impl Typed {
    pub fn new(origins: [u32; 2], side: u32, corner: Corner) -> Self {
        debug_assert!((1..1 << 16).contains(&side));
        Self { origins, side: side as u16, corner }
    }

    pub fn side(self) -> u32 {
        self.side.into()
    }

    pub fn with_type(self, corner: Corner) -> Self {
        Self { corner, ..self }
    }

    /// The reference corners: the ends of this equation's edge in the equation graph.
    pub fn anchors(self, cols: u32) -> [u32; 2] {
        let shift = self.corner.shift(self.side() - 1, cols);
        self.origins.map(|origin| origin + shift)
    }

    /// The paper's i, j, i' and j'.
    fn coordinates(self, cols: u32) -> [u32; 4] {
        let [first, second] = self.anchors(cols);
        [first / cols, first % cols, second / cols, second % cols]
    }

    pub fn is_short(self, k: u32) -> bool {
        self.side() <= short_side(k)
    }

    pub fn is_special(self, k: u32, cols: u32) -> bool {
        self.coordinates(cols).iter().all(|&coordinate| is_special(coordinate, k))
    }

    /// The equation of the same type between the sub-squares of side `side` that lie in the corner
    /// `kept` of this one's squares.
    pub fn part(self, kept: Corner, side: u32, cols: u32) -> Self {
        let shift = kept.shift(self.side() - side, cols);
        Self::new(self.origins.map(|origin| origin + shift), side, self.corner)
    }

    /// The offset lemma for the reference corners: how far to move them along their diagonals,
    /// `inwards` or outwards, to make them k-special. Each of the k digits is in `y..=y + 4`.
    pub fn offset_to_special(self, inwards: bool, y: u32, k: u32, cols: u32) -> u32 {
        let [i, j, other_i, other_j] = self.coordinates(cols);
        let row = |at| Moving { at, forwards: inwards != self.corner.is_bottom() };
        let col = |at| Moving { at, forwards: inwards != self.corner.is_right() };
        special_offset([row(i), col(j), row(other_i), col(other_j)], y, k)
    }
}
