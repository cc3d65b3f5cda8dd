//! Lets the tests see how much work a solver does, and where. Outside them it compiles to nothing.

use std::cell::Cell;

use super::typed::Corner;

/// What the solvers have done on this thread.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work {
    /// Cells visited, equations sorted, digits chosen, unions tried and parent links followed.
    pub operations: u64,
    /// Bit k is set if Shorten had equations at depth k.
    pub depths: u32,
    /// Bit t is set if Reduce had equations of type t.
    pub types: u32,
}

thread_local! {
    pub(super) static WORK: Cell<Work> = const {
        Cell::new(Work { operations: 0, depths: 0, types: 0 })
    };
}

#[inline]
fn record(change: impl FnOnce(&mut Work)) {
    if cfg!(test) {
        let mut work = WORK.get();
        change(&mut work);
        WORK.set(work);
    }
}

#[inline]
pub(super) fn count(operations: usize) {
    record(|work| work.operations += operations as u64);
}

pub(super) fn reached(depth: u32) {
    record(|work| work.depths |= 1 << depth);
}

pub(super) fn reduced(corner: Corner) {
    record(|work| work.types |= 1 << corner as u32);
}
