//! Square-submatrix equation systems, apart from any image or file.

mod equations;

pub(crate) use equations::Strip;
pub use equations::{Cell, Equation, System};
