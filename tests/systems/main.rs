//! Systems, representations, macro schemes and their text format, through the public API.

mod brute_force;
#[path = "../../src/solver/families.rs"]
mod families;
mod representations;
mod sparse;
mod text;

use sscodec::system;
