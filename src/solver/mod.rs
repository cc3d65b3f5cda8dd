//! From a system to the connected components of its position graph.

mod components;
mod counting_sort;
mod forest;
mod position_graph;
mod union_find;

pub use components::Components;
pub(crate) use components::{RowRuns, Run};

use crate::system::System;
use crate::{Result, Solver};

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
    Ok(Components::of_sets(system, position_graph::naive(system)?))
}
