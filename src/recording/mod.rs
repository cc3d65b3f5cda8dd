//! Long animations, in memory that follows the size of a frame.
//!
//! A *recording* is a chain of *scenes*. Of each frame only the *strips* of rows that change enter
//! a matrix, after the part that merely scrolls has been moved. The strips of a scene are the one
//! new picture of a segment, whose references are the screen as the scene finds it and rows that
//! are kept from the matrix before. A *key* scene has no references, so playing can start there.
//!
//! `docs/format/recordings.md` specifies what the [`Player`] does. The [`Recorder`] is free to
//! choose differently in any release.

mod keep;
mod player;
mod recorder;
mod scroll;
mod stage;
mod strips;
#[cfg(test)]
mod tests;
mod ties;

pub(crate) use player::Player;
pub(crate) use recorder::Recorder;
pub(crate) use ties::Ties;

/// A cell that goes through a model takes about as long to decode as this many that are copied.
const COPIED_PER_MODELLED: u64 = 32;
