//! Counts steps, so that tests and fuzzers can hold an algorithm to its bound without a clock.
//! In any other build it compiles to nothing.
//!
//! A step is one turn of a loop: a decision decoded, a word or record visited, an element set up.

use std::cell::Cell;

thread_local! {
    static STEPS: Cell<u64> = const { Cell::new(0) };
}

#[inline(always)]
pub(crate) fn count(steps: usize) {
    if cfg!(any(test, fuzzing)) {
        STEPS.set(STEPS.get() + steps as u64);
    }
}

/// Runs `work`, and returns its result and the steps that it took on this thread.
#[cfg(any(test, fuzzing))]
pub fn measure<R>(work: impl FnOnce() -> R) -> (R, u64) {
    let before = STEPS.get();
    (work(), STEPS.get() - before)
}
