//! The naive solver: one edge for every pair of cells that an equation makes equal.

use super::union_find::UnionFind;
use crate::Result;
use crate::system::System;

/// The components of the position graph, in time proportional to mn plus the summed areas.
pub(super) fn naive(system: &System) -> Result<UnionFind> {
    let mut sets = UnionFind::new(system.cells())?;
    for record in system.records() {
        let (first, second) = (system.index(record.source), system.index(record.at));
        for row_start in (0..record.rows).map(|row| row * system.cols()) {
            for offset in row_start..row_start + record.cols {
                sets.union(first + offset, second + offset);
            }
        }
    }
    Ok(sets)
}
