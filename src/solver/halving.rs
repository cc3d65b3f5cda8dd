//! Solving by squares whose sides are powers of two.
//!
//! This takes O(|E| + mn log s) time for sides up to s. On a whole system it is the doubling
//! baseline. Shorten ends with it once sides are under a constant, where it is linear.

use super::counting_sort::sorted_by_key;
use super::typed::Typed;
use super::union_find::{BATCH, UnionFind};
use crate::Result;
use crate::base::reserve;
use crate::base::work;
use crate::system::{Record, System};

/// Two equal rectangles, whose top left cells are given as places in raster order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rectangles {
    origins: [u32; 2],
    rows: u32,
    cols: u32,
}

impl Rectangles {
    pub fn of(record: &Record, system: &System) -> Self {
        let origins = [record.source, record.at].map(|cell| system.index(cell));
        Self { origins, rows: record.rows, cols: record.cols }
    }

    /// The exponent of the largest power-of-two square that fits.
    fn exponent(&self) -> u32 {
        self.rows.min(self.cols).ilog2()
    }
}

impl From<Typed> for Rectangles {
    fn from(equation: Typed) -> Self {
        Self { origins: equation.origins, rows: equation.side(), cols: equation.side() }
    }
}

/// The doubling baseline.
pub(super) fn doubling(system: &System) -> Result<UnionFind> {
    let mut all = Vec::new();
    reserve(&mut all, system.records().len())?;
    all.extend(system.records().iter().map(|record| Rectangles::of(record, system)));
    solve(system, all)
}

/// The components of the position graph of `equal`, in a matrix of the shape of `system`.
pub(super) fn solve(system: &System, equal: Vec<Rectangles>) -> Result<UnionFind> {
    let mut equal = sorted_by_key(equal, 16, |pair| pair.exponent() as usize)?;
    // Two cells share a set when the squares of the current side that start at them are equal.
    let mut sets = UnionFind::new(system.cells())?;
    let (mut snapshot, mut batch) = (Vec::new(), Vec::with_capacity(BATCH));
    for exponent in (0..=equal.last().map_or(0, Rectangles::exponent)).rev() {
        let side = 1 << exponent;
        let starts = |len: u32| (0..len.div_ceil(side)).map(move |i| (i * side).min(len - side));
        while let Some(pair) = equal.pop_if(|pair| pair.exponent() == exponent) {
            for down in starts(pair.rows) {
                for shift in starts(pair.cols).map(|right| down * system.cols() + right) {
                    batch.push(pair.origins.map(|origin| origin + shift));
                    if batch.len() == BATCH {
                        join_batch(&mut sets, &mut batch);
                    }
                }
            }
        }
        join_batch(&mut sets, &mut batch);
        if exponent > 0 {
            // The upper halves of equal squares are in one set already; join the lower halves, and
            // then the right halves of both. That is two unions per cell rather than four.
            join_shifted(&mut sets, side / 2 * system.cols(), &mut snapshot)?;
            join_shifted(&mut sets, side / 2, &mut snapshot)?;
        }
    }
    Ok(sets)
}

fn join_batch(sets: &mut UnionFind, batch: &mut Vec<[u32; 2]>) {
    sets.fetch(batch.as_flattened().iter().copied());
    for [a, b] in batch.drain(..) {
        sets.union(a, b);
    }
}

/// For every two cells that now share a set, joins the cells `shift` places after them.
fn join_shifted(sets: &mut UnionFind, shift: u32, snapshot: &mut Vec<u32>) -> Result<()> {
    snapshot.clear();
    reserve(snapshot, sets.parents().len())?;
    snapshot.extend_from_slice(sets.parents());
    work::count(snapshot.len());
    for (&parent, cell) in snapshot.iter().zip(0..) {
        if parent != cell {
            sets.union(parent + shift, cell + shift);
        }
    }
    Ok(())
}
