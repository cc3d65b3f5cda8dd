//! Equations plus character assignments.

use super::{Assignment, System, SystemError};
use crate::Result;
use crate::base::reserve;

/// A system with assignments: the paper's (m, n, Eq, Ch).
#[derive(Clone, Debug)]
pub struct Representation {
    pub(crate) system: System,
    pub(crate) assignments: Vec<Assignment>,
}

impl Representation {
    /// A representation without assignments yet.
    pub fn new(system: System) -> Self {
        Self { system, assignments: Vec::new() }
    }

    /// Adds an assignment.
    ///
    /// # Errors
    /// [`SystemError::CellOutside`].
    pub fn assign(&mut self, assignment: Assignment) -> Result<()> {
        let cell = assignment.cell;
        if cell.row >= self.system.rows() || cell.col >= self.system.cols() {
            return Err(SystemError::CellOutside(cell).into());
        }
        reserve(&mut self.assignments, 1)?;
        self.assignments.push(assignment);
        Ok(())
    }

    /// The shape and the equations.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The assignments, in the order in which they were added.
    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    /// The number of equations plus the number of assignments.
    pub fn size(&self) -> u64 {
        self.system.len() + self.assignments.len() as u64
    }
}
