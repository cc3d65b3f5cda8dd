//! Reduce: drops the equations that longer ones of the same type imply.

use super::counting_sort::sorted_by_key;
use super::probe;
use super::typed::Typed;
use super::union_find::{BATCH, UnionFind};
use crate::Result;
use crate::system::System;

/// The working memory of Reduce, set up once in O(mn) time and left clean by every call.
pub(super) struct Reducer {
    vertices: UnionFind,
    cols: u32,
}

impl Reducer {
    pub fn new(system: &System) -> Result<Self> {
        Ok(Self { vertices: UnionFind::new(system.cells())?, cols: system.cols() })
    }

    /// The columns of the matrix.
    pub fn cols(&self) -> u32 {
        self.cols
    }

    /// An equivalent, type-acyclic subset of `equations`: for each type, a maximum spanning forest
    /// of the equation graph, by Kruskal's algorithm after a counting sort.
    pub fn reduce(&mut self, equations: Vec<Typed>) -> Result<Vec<Typed>> {
        let longest = equations.iter().map(|equation| equation.side()).max().unwrap_or(0) as usize;
        let mut equations = sorted_by_key(equations, 4 * longest, |equation| {
            equation.corner as usize * longest + longest - equation.side() as usize
        })?;
        let (mut read, mut kept) = (0, 0);
        while let Some(&Typed { corner, .. }) = equations.get(read) {
            probe::reduced(corner);
            let forest_start = kept;
            while let Some(&equation) = equations.get(read).filter(|next| next.corner == corner) {
                if read % BATCH == 0 {
                    let batch = equations[read..].iter().take(BATCH);
                    self.vertices.fetch(batch.flat_map(|next| next.anchors(self.cols)));
                }
                let [first, second] = equation.anchors(self.cols);
                equations[kept] = equation;
                kept += usize::from(self.vertices.union(first, second));
                read += 1;
            }
            for equation in &equations[forest_start..kept] {
                for vertex in equation.anchors(self.cols) {
                    self.vertices.reset(vertex);
                }
            }
        }
        equations.truncate(kept);
        equations.shrink_to_fit();
        Ok(equations)
    }
}
