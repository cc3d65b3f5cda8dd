//! Shorten: the paper's Algorithm 1, and the steps around it that prove its Theorem 1.

use super::halving::{self, Rectangles};
use super::probe;
use super::reduce::Reducer;
use super::simple_split::simple_split;
use super::special_split::special_split;
use super::typed::{Corner, Typed, short_side};
use super::union_find::UnionFind;
use crate::Result;
use crate::base::reserve;
use crate::system::{Record, System};

/// Summed areas per cell above which a system is heavy. Level 1 cuts a system into pieces of about
/// 16 x 16 cells; in a heavy one they are so many that four more halvings cost less than sorting
/// them.
const HEAVY_AREA: u64 = 8;

/// The components of the position graph, in O(|E| + mn) time.
pub(super) fn solve(system: &System) -> Result<UnionFind> {
    let heavy = system.area() > HEAVY_AREA * system.cells() as u64;
    solve_from_level(system, if heavy { 2 } else { 1 })
}

/// Runs the recursion from `level` upwards, which leaves sides under 4 * 16^level. Halving
/// then does the work of the levels below: at level 0 it is exactly SimpleSplit and Reduce.
pub(super) fn solve_from_level(system: &System, level: u32) -> Result<UnionFind> {
    let is_short = |record: &&Record| record.rows.min(record.cols) <= short_side(level);
    let mut long = Vec::new();
    for record in system.records().iter().filter(|record| !is_short(record)) {
        reserve(&mut long, record.count() as usize)?;
        long.extend(record.equations().map(|equation| {
            let origins = [equation.first, equation.second].map(|cell| system.index(cell));
            Typed::new(origins, equation.side, Corner::TopLeft)
        }));
    }

    let mut short = Vec::new();
    if !long.is_empty() {
        let mut reducer = Reducer::new(system)?;
        let long = reducer.reduce(long)?;
        // Halving covers sides just under twice the short ones in the same number of rounds.
        let pieces = split_and_recurse(long, level - 1, 2 * short_side(level) - 1, &mut reducer)?;
        reserve(&mut short, pieces.len())?;
        short.extend(pieces.into_iter().map(Rectangles::from));
    }
    reserve(&mut short, system.records().len())?;
    short.extend(system.records().iter().filter(is_short).map(|s| Rectangles::of(s, system)));
    halving::solve(system, short)
}

/// Algorithm 1. Turns k-special, type-acyclic equations into equivalent ones that are also k-short,
/// or have sides up to `longest` if the caller can take more.
///
/// Its last Reduce is left to what follows, since SimpleSplit reduces what it is about to halve, and
/// the final halving puts all it gets into a union-find.
pub(super) fn shorten(
    equations: Vec<Typed>,
    k: u32,
    longest: u32,
    reducer: &mut Reducer,
) -> Result<Vec<Typed>> {
    if equations.is_empty() {
        return Ok(equations);
    }
    debug_assert!(equations.iter().all(|equation| equation.is_special(k, reducer.cols())));
    probe::reached(k);
    let pieces = split_and_recurse(equations, k, short_side(k + 1), reducer)?;
    simple_split(pieces, k, longest, reducer)
}

/// The first half of Algorithm 1: returns E1, which is (k+1)-short, and F, with sides up to
/// `longest`.
fn split_and_recurse(
    equations: Vec<Typed>,
    k: u32,
    longest: u32,
    reducer: &mut Reducer,
) -> Result<Vec<Typed>> {
    let (short, special) = special_split(equations, k, reducer.cols())?;
    let special = reducer.reduce(special)?;
    let mut pieces = shorten(special, k + 1, longest, reducer)?;
    reserve(&mut pieces, short.len())?;
    pieces.extend(short);
    Ok(pieces)
}
