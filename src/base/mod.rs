//! What every layer needs: errors, limits, memory, progress, threads and positions.

mod bits;
mod cell;
pub(crate) mod crc;
mod error;
mod limits;
mod memory;
pub(crate) mod parallel;
mod progress;
mod system_error;
mod table;
pub(crate) mod work;

pub(crate) use bits::Bits;
pub use cell::{Assignment, Cell};
pub use error::{Error, ErrorKind, Result};
pub use limits::{Limit, Limits};
pub(crate) use memory::{filled, reserve};
pub use progress::Progress;
pub(crate) use progress::Tracker;
pub use system_error::SystemError;
pub(crate) use table::table;
