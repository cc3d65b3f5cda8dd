//! Refuses a huge matrix of which the input determines little, at a cost that follows the input.
//!
//! A cell is determined if equations lead to it from an assigned cell. So a search that starts at
//! the assignments visits only determined cells, however large the matrix is, and the first cell
//! that it misses is the first undetermined one. A step costs far more than the solver spends on a
//! cell, so the search has a budget, past which it leaves the question to the full check.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use crate::system::{Assignment, Cell, Equation, MacroScheme, Representation, SystemError};

/// Cells of the matrix for each step of the search. It bounds the time lost on a sound input.
const CELLS_PER_STEP: u64 = 256;

/// The same where counting has shown that the input will be refused. It keeps the search's memory
/// below that of the full check.
const CELLS_PER_STEP_IF_REFUSED: u64 = 16;

/// The fault that solving would report, if a short search finds it.
pub(super) fn fault_of(representation: &Representation) -> Option<SystemError> {
    fault_within(representation, budget(representation))
}

/// The first cell that no chain of copies ties to an explicit symbol, if a short search finds it.
pub(super) fn unreachable_in(scheme: &MacroScheme) -> Option<Cell> {
    unreachable_within(scheme, budget(scheme.as_representation()))
}

fn budget(representation: &Representation) -> u64 {
    let system = representation.system();
    let cells = system.cells() as u64;
    // An edge of the position graph removes at most one component, and each needs an assignment.
    let refused = cells.saturating_sub(system.area()) > representation.assignments().len() as u64;
    cells / if refused { CELLS_PER_STEP_IF_REFUSED } else { CELLS_PER_STEP }
}

fn fault_within(representation: &Representation, budget: u64) -> Option<SystemError> {
    let both_ways = representation.system().equations().flat_map(|eq| [eq, reversed(eq)]);
    let mut search = Search::new(both_ways, budget.checked_sub(representation.size())?)?;
    for &assignment in representation.assignments() {
        let earlier = search.spread(assignment)?;
        if earlier.value != assignment.value {
            return Some(SystemError::Contradiction(earlier, assignment));
        }
    }
    search.first_missed(representation).map(SystemError::Undetermined)
}

fn unreachable_within(scheme: &MacroScheme, budget: u64) -> Option<Cell> {
    let representation = scheme.as_representation();
    let source_to_phrase = representation.system().equations().map(reversed);
    let mut search = Search::new(source_to_phrase, budget.checked_sub(scheme.size())?)?;
    for &symbol in scheme.symbols() {
        search.spread(symbol)?;
    }
    search.first_missed(representation)
}

fn reversed(equation: Equation) -> Equation {
    Equation { first: equation.second, second: equation.first, ..equation }
}

/// An aligned square of side 2^`level`.
#[derive(PartialEq, Eq, Hash)]
struct Tile {
    level: u32,
    row: u32,
    col: u32,
}

/// Follows equations from their first square to their second. A method returns `None` when steps or
/// memory run out.
struct Search {
    /// Each equation, under the tiles of its own size that its first square meets: at most four.
    tiles: HashMap<Tile, Vec<Equation>>,
    /// The levels that have a tile.
    levels: Vec<u32>,
    /// Each cell reached, with the index in `origins` of the assignment that it was reached from.
    reached: HashMap<Cell, u32>,
    origins: Vec<Assignment>,
    steps_left: u64,
}

impl Search {
    fn new(equations: impl Iterator<Item = Equation>, mut steps_left: u64) -> Option<Self> {
        let (mut tiles, mut levels) = (HashMap::<_, Vec<_>>::new(), Vec::new());
        for equation in equations {
            let level = equation.side.next_power_of_two().ilog2();
            if !levels.contains(&level) {
                levels.push(level);
            }
            let met = |at: u32| at >> level..=(at + equation.side - 1) >> level;
            for row in met(equation.first.row) {
                for col in met(equation.first.col) {
                    steps_left = steps_left.checked_sub(1)?;
                    tiles.try_reserve(1).ok()?;
                    push(tiles.entry(Tile { level, row, col }).or_default(), equation)?;
                }
            }
        }
        Some(Self { tiles, levels, reached: HashMap::new(), origins: Vec::new(), steps_left })
    }

    /// Reaches all that `assignment` leads to. Returns the first assignment to reach its cell.
    fn spread(&mut self, assignment: Assignment) -> Option<Assignment> {
        if let Some(&origin) = self.reached.get(&assignment.cell) {
            return Some(self.origins[origin as usize]);
        }
        let origin = self.origins.len() as u32;
        push(&mut self.origins, assignment)?;
        let mut pending = vec![assignment.cell];
        while let Some(cell) = pending.pop() {
            self.reached.try_reserve(1).ok()?;
            let Entry::Vacant(entry) = self.reached.entry(cell) else { continue };
            entry.insert(origin);
            for &level in &self.levels {
                let tile = Tile { level, row: cell.row >> level, col: cell.col >> level };
                let near = self.tiles.get(&tile).map_or(&[][..], Vec::as_slice);
                self.steps_left = self.steps_left.checked_sub(1 + near.len() as u64)?;
                for next in near.iter().filter_map(|equation| image_of(cell, equation)) {
                    push(&mut pending, next)?;
                }
            }
        }
        Some(assignment)
    }

    /// The first cell in raster order that was not reached. Only reached cells come before it.
    fn first_missed(&self, representation: &Representation) -> Option<Cell> {
        let (rows, cols) = (representation.system().rows(), representation.system().cols());
        let mut cells = (0..rows).flat_map(|row| (0..cols).map(move |col| Cell { row, col }));
        cells.find(|cell| !self.reached.contains_key(cell))
    }
}

/// The cell of the second square that equals `cell`, if that lies in the first.
fn image_of(cell: Cell, &Equation { first, second, side }: &Equation) -> Option<Cell> {
    let (down, right) = (cell.row.checked_sub(first.row)?, cell.col.checked_sub(first.col)?);
    (down.max(right) < side).then(|| Cell { row: second.row + down, col: second.col + right })
}

fn push<T>(vec: &mut Vec<T>, item: T) -> Option<()> {
    vec.try_reserve(1).ok().map(|()| vec.push(item))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::System;

    #[test]
    fn an_equation_leads_either_way() {
        let cell = |col| Cell { row: 0, col };
        for assigned in [0, 1] {
            let mut system = System::new(1, 4).unwrap();
            system.push(Equation { first: cell(0), second: cell(1), side: 1 }).unwrap();
            let mut representation = Representation::new(system);
            representation.assign(Assignment { cell: cell(assigned), value: 7 }).unwrap();
            let fault = fault_within(&representation, 100);
            assert!(matches!(fault, Some(SystemError::Undetermined(missed)) if missed == cell(2)));
        }
    }
}
