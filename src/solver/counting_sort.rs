//! Sorting by small keys in linear time.

use crate::Result;
use crate::base::filled;
use crate::base::work;

/// The items in ascending order of `key`, which is below `keys`. Stable; O(items + keys).
pub(crate) fn sorted_by_key<T: Copy>(
    items: Vec<T>,
    keys: usize,
    key: impl Fn(&T) -> usize,
) -> Result<Vec<T>> {
    work::count(items.len());
    if items.is_sorted_by_key(&key) {
        return Ok(items);
    }
    work::count(keys);
    let mut starts = filled(0, keys + 1)?;
    for item in &items {
        starts[key(item) + 1] += 1;
    }
    for index in 1..keys {
        starts[index] += starts[index - 1];
    }
    let mut sorted = filled(items[0], items.len())?;
    for item in items {
        let start = &mut starts[key(&item)];
        sorted[*start] = item;
        *start += 1;
    }
    Ok(sorted)
}
