//! The near copies of a file, at full size.

use crate::codec::Stored;
use crate::coding::near::{self, Likeness};
use crate::system::{Cell, Size};

/// A rectangle that is like another one.
#[cfg_attr(not(feature = "html"), expect(dead_code))]
pub(super) struct NearCopy {
    pub at: Cell,
    pub size: Size,
    pub original: Cell,
    pub original_size: Size,
    pub likeness: Likeness,
}

/// Together they cover the matrix a few times at most.
pub(super) fn near_copies(stored: &Stored) -> impl Iterator<Item = NearCopy> {
    let (patches, scale) = (stored.patches(), stored.scale());
    near::copies(patches).map(move |(_, copy)| {
        let [(at, size), (original, original_size)] =
            [copy, &patches[copy.original as usize]].map(|it| scale.rectangle(it.at, it.size));
        NearCopy { at, size, original, original_size, likeness: copy.likeness }
    })
}
