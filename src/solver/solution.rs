//! The one matrix that a representation describes.

use super::{Components, Solver, reach, solve};
use crate::Result;
use crate::base::{filled, reserve};
use crate::system::{Assignment, Representation, System, SystemError};

impl Representation {
    /// The representation with one assignment per component, at its first cell. `components` are
    /// those of `system`, and `samples` is a solution with `width` bytes per cell.
    pub(crate) fn canonical(
        system: System,
        components: &Components,
        samples: &[u8],
        width: usize,
    ) -> Result<Self> {
        let mut assignments = Vec::new();
        reserve(&mut assignments, components.count() as usize)?;
        assignments.extend(components.free_cells().map(|cell| {
            let pixel = &samples[system.index(cell) as usize * width..][..width];
            let value = pixel.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
            Assignment { cell, value }
        }));
        Ok(Self { system, assignments })
    }

    /// The values of the unique solution, in raster order.
    ///
    /// # Errors
    /// [`SystemError::Contradiction`] if there is no solution, and otherwise
    /// [`SystemError::Undetermined`] if there are several.
    pub fn solve(&self, solver: Solver) -> Result<Vec<u64>> {
        self.solution(solver, 1, |value, cell| cell[0] = value)
    }

    /// As [`solve`](Self::solve), but as big-endian samples of `width` bytes (1 to 8) per cell.
    pub(crate) fn samples(&self, solver: Solver, width: usize) -> Result<Vec<u8>> {
        let max = u64::MAX >> (64 - 8 * width);
        if let Some(&wide) = self.assignments.iter().find(|assignment| assignment.value > max) {
            return Err(SystemError::ValueTooLarge(wide).into());
        }
        self.solution(solver, width, |value, cell| {
            cell.copy_from_slice(&value.to_be_bytes()[8 - width..]);
        })
    }

    /// The unique solution with `width` elements per cell, into which `put` writes a value.
    fn solution<T: Copy + Default>(
        &self,
        solver: Solver,
        width: usize,
        put: impl Fn(u64, &mut [T]),
    ) -> Result<Vec<T>> {
        if let Some(fault) = reach::fault_of(self) {
            return Err(fault.into());
        }
        let components = solve(&self.system, solver)?;
        // Canonical assignments need no check, and so no array with an entry per cell.
        let assigned = self.assignments.iter().map(|assignment| assignment.cell);
        let chosen = match assigned.eq(components.free_cells()) {
            true => None,
            false => Some(self.one_per_component(&components)?),
        };
        let mut matrix = filled(T::default(), self.system.cells().saturating_mul(width))?;
        for (component, cell) in components.free_cells().enumerate() {
            let index = chosen.as_ref().map_or(component, |chosen| chosen[component]);
            let start = self.system.index(cell) as usize * width;
            put(self.assignments[index].value, &mut matrix[start..][..width]);
        }
        components.spread(&mut matrix, width);
        Ok(matrix)
    }

    /// The uniqueness check. Returns the index of each component's first assignment.
    fn one_per_component(&self, components: &Components) -> Result<Vec<usize>> {
        const NONE: usize = usize::MAX;
        let labels = components.labels()?;
        let mut chosen = filled(NONE, components.count() as usize)?;
        for (index, &assignment) in self.assignments.iter().enumerate() {
            let slot = &mut chosen[labels[self.system.index(assignment.cell) as usize] as usize];
            *slot = index.min(*slot);
            let earlier = self.assignments[*slot];
            if earlier.value != assignment.value {
                return Err(SystemError::Contradiction(earlier, assignment).into());
            }
        }
        match components.free_cells().zip(&chosen).find(|&(_, &index)| index == NONE) {
            Some((cell, _)) => Err(SystemError::Undetermined(cell).into()),
            None => Ok(chosen),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;
    use crate::system::Cell;

    #[test]
    fn samples_are_big_endian_and_never_truncated() {
        let mut representation = Representation::new(System::new(1, 1).unwrap());
        let assignment = Assignment { cell: Cell { row: 0, col: 0 }, value: 0x0100 };
        representation.assign(assignment).unwrap();
        assert_eq!(representation.samples(Solver::Auto, 3).unwrap(), [0, 1, 0]);
        let error = representation.samples(Solver::Auto, 1).unwrap_err();
        assert!(matches!(error, Error::System(SystemError::ValueTooLarge(_))));
    }
}
