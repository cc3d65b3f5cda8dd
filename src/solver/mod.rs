//! From a system to the connected components of its position graph.
//!
//! Each lemma of the paper has a module of its name. `docs/solver.md` lists where they depart from
//! the paper's text.

mod components;
mod counting_sort;
mod forest;
mod halving;
mod offset;
mod position_graph;
mod probe;
mod reach;
mod reduce;
mod schemes;
mod shorten;
mod simple_split;
mod solution;
mod special_split;
mod typed;
mod union_find;
mod validity;

#[cfg(test)]
pub(crate) mod families;
#[cfg(test)]
mod lemma_tests;
#[cfg(test)]
mod tests;

pub use components::Components;
pub(crate) use components::{RowRuns, Run};
pub(crate) use counting_sort::sorted_by_key;

use crate::Result;
use crate::system::System;

/// The algorithm that solves a system. All give the same solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The position graph where it is small, else Shorten: O(|E| + mn) on every input.
    #[default]
    Auto,
    /// The paper's Shorten, even where the position graph would be small.
    Shorten,
    /// A baseline: power-of-two doubling, O(|E| + mn log min(m, n)).
    Doubling,
    /// A baseline: the whole position graph, in time proportional to the sum of squared sides.
    Naive,
}

/// Summed areas per cell up to which the position graph is built directly. Around this, its edges
/// cost as much as Shorten's passes over the matrix.
const DIRECT_AREA: u64 = 56;

/// Finds which cells the equations make equal: the paper's generic solution.
///
/// # Errors
/// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
pub fn solve(system: &System, solver: Solver) -> Result<Components> {
    if solver == Solver::Auto
        && let Some(forest) = forest::Forest::of(system)?
    {
        return Ok(Components::of_forest(system, forest));
    }
    let sets = match solver {
        Solver::Auto if system.area() <= DIRECT_AREA * system.cells() as u64 => {
            position_graph::naive(system)
        }
        Solver::Auto | Solver::Shorten => shorten::solve(system),
        Solver::Doubling => halving::doubling(system),
        Solver::Naive => position_graph::naive(system),
    }?;
    Ok(Components::of_sets(system, sets))
}
