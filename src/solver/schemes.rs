//! What needs a solution or a search in a macro scheme: making one, and checking it.

use super::{Solver, validity};
use crate::Result;
use crate::system::{Assignment, MacroScheme, Representation, SystemError};

impl MacroScheme {
    /// A valid scheme for the same matrix, of at most twice the size.
    ///
    /// Each equation becomes two phrases that copy each other, or two explicit symbols if its side
    /// is 1.
    ///
    /// # Errors
    /// As [`Representation::solve`].
    pub fn from_representation(representation: &Representation) -> Result<Self> {
        let (system, values) = (representation.system(), representation.solve(Solver::Auto)?);
        let mut scheme = Self::new(system.rows(), system.cols())?;
        for &assignment in representation.assignments() {
            scheme.assign(assignment)?;
        }
        for &record in system.records() {
            if record.rows.min(record.cols) > 1 {
                scheme.representation.system.push_record(record.reversed())?;
                scheme.representation.system.push_record(record)?;
                continue;
            }
            for cell in record.equations().flat_map(|equation| [equation.first, equation.second]) {
                scheme.assign(Assignment { cell, value: values[system.index(cell) as usize] })?;
            }
        }
        Ok(scheme)
    }

    /// Checks that from every cell some chain of copies leads to an explicit symbol.
    ///
    /// Copies are followed from phrase to source only, so a scheme can be invalid although its
    /// equations determine every cell. Whether the symbols agree with each other is found by
    /// [solving](Representation::solve).
    ///
    /// Takes O(b + mn) memory, and O(b + mn log min(m, n) + the summed areas of the phrases) time.
    ///
    /// # Errors
    /// [`SystemError::Unreachable`].
    pub fn validate(&self) -> Result<()> {
        validity::first_unreachable(self)?
            .map_or(Ok(()), |cell| Err(SystemError::Unreachable(cell).into()))
    }
}
