//! Disjoint sets of cells: union by rank with path halving.

use crate::Result;
use crate::base::work;
use crate::base::{filled, reserve};

/// Unions whose cells are fetched together: enough to overlap their cache misses, and few enough
/// to stay in the nearest cache.
pub(super) const BATCH: usize = 64;

/// A partition of the cells, each named by its place in raster order.
pub(super) struct UnionFind {
    parents: Vec<u32>,
    ranks: Vec<u8>,
}

impl UnionFind {
    /// Every cell in a set of its own.
    pub fn new(cells: usize) -> Result<Self> {
        work::count(cells);
        let mut parents = Vec::new();
        reserve(&mut parents, cells)?;
        parents.extend(0..cells as u32);
        Ok(Self { parents, ranks: filled(0, cells)? })
    }

    #[inline]
    fn find(&mut self, mut cell: u32) -> u32 {
        loop {
            work::count(1);
            let parent = self.parents[cell as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[cell as usize] = grandparent;
            cell = grandparent;
        }
    }

    /// Joins the sets of two cells, and tells whether they were apart. On a tie the root of `a`
    /// stays the root.
    #[inline(always)]
    pub fn union(&mut self, a: u32, b: u32) -> bool {
        work::count(1);
        // In a heavily overlapping system nearly every call ends at this comparison.
        self.parents[a as usize] != self.parents[b as usize] && self.union_of_roots(a, b)
    }

    #[inline]
    fn union_of_roots(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return false;
        }
        let (rank_a, rank_b) = (self.ranks[a as usize], self.ranks[b as usize]);
        let (root, child) = if rank_a < rank_b { (b, a) } else { (a, b) };
        self.parents[child as usize] = root;
        if rank_a == rank_b {
            self.ranks[root as usize] += 1;
        }
        true
    }

    /// Loads the entries of scattered cells, so that their cache misses overlap. Between unions,
    /// whose branches are unpredictable, they would come one after another.
    pub fn fetch(&self, cells: impl Iterator<Item = u32>) {
        let entry = |cell| self.parents[cell as usize] ^ u32::from(self.ranks[cell as usize]);
        std::hint::black_box(cells.map(entry).fold(0, |all, entry| all ^ entry));
    }

    /// Puts a cell back in a set of its own. The caller does the same for the rest of its set.
    pub fn reset(&mut self, cell: u32) {
        work::count(1);
        self.parents[cell as usize] = cell;
        self.ranks[cell as usize] = 0;
    }

    /// For each cell its parent, or itself if it is a root. These edges span each set.
    pub fn parents(&self) -> &[u32] {
        &self.parents
    }

    /// For each cell, the first cell of its set.
    pub fn into_firsts(mut self) -> Vec<u32> {
        for cell in 0..self.parents.len() as u32 {
            // A root after `cell` means that `cell` is the first of its set, and takes over.
            let root = self.find(cell);
            let first = root.min(cell);
            self.parents[root as usize] = first;
            self.parents[cell as usize] = first;
        }
        self.parents
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_rise_only_when_equals_meet() {
        let (mut pairs, mut chain) = (UnionFind::new(256).unwrap(), UnionFind::new(256).unwrap());
        for step in (0..8).map(|level| 1 << level) {
            (0..256)
                .step_by(2 * step)
                .for_each(|cell| assert!(pairs.union(cell, cell + step as u32)));
        }
        (1..256).for_each(|cell| assert!(chain.union(cell, cell - 1)));
        assert_eq!([pairs, chain].map(|sets| sets.ranks.into_iter().max()), [Some(8), Some(1)]);
    }
}
