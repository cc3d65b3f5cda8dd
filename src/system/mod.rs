//! Square-submatrix equation systems, apart from any image or file.
//!
//! The paper's example, a 4 x 4 matrix whose upper left quarter equals two others:
//!
//! ```
//! use sscodec::Solver;
//! use sscodec::system::{Cell, Equation, System, solve};
//!
//! let mut system = System::new(4, 4)?;
//! let first = Cell { row: 0, col: 0 };
//! system.push(Equation { first, second: Cell { row: 0, col: 2 }, side: 2 })?;
//! system.push(Equation { first, second: Cell { row: 2, col: 0 }, side: 2 })?;
//!
//! let components = solve(&system, Solver::Auto)?;
//! assert_eq!(components.count(), 8);
//! assert_eq!(components.labels()?, [0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 4, 5, 2, 3, 6, 7]);
//! # Ok::<(), sscodec::Error>(())
//! ```

mod equations;
mod macro_scheme;
mod record;
mod representation;

pub use equations::{Equation, System};
pub use macro_scheme::{MacroScheme, Phrase};
pub(crate) use record::{Record, Size};
pub use representation::Representation;

pub use crate::base::{Assignment, Cell, SystemError};
// For the public path alone: nothing in this folder uses the solver.
pub use crate::solver::{Components, solve};
