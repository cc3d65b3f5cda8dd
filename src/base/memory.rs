//! Allocation that fails without aborting.

use super::work;
use crate::{Error, Result};

/// Makes room for `more` elements, or fails with [`Error::OutOfMemory`].
pub(crate) fn reserve<T>(vec: &mut Vec<T>, more: usize) -> Result<()> {
    vec.try_reserve(more).map_err(|_| Error::OutOfMemory {
        bytes: (more as u64).saturating_add(vec.len() as u64).saturating_mul(size_of::<T>() as u64),
    })
}

/// `vec![value; len]`, or [`Error::OutOfMemory`].
pub(crate) fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    work::count(len);
    let mut vec = Vec::new();
    reserve(&mut vec, len)?;
    vec.resize(len, value);
    Ok(vec)
}
