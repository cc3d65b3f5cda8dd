//! What every layer needs: errors, limits, memory, threads and positions.

mod bits;
mod cell;
mod error;
mod limits;
mod memory;
pub(crate) mod parallel;
mod system_error;
pub(crate) mod work;

pub(crate) use bits::Bits;
pub use cell::{Assignment, Cell};
pub use error::{Error, Result};
pub use limits::{Limit, Limits};
pub(crate) use memory::{filled, reserve};
pub use system_error::SystemError;
