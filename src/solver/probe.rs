//! Lets the tests see which parts of Shorten a system reaches. Outside them it compiles to nothing.

use std::cell::Cell;

use super::typed::Corner;

/// What the solvers have done on this thread.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reached {
    /// Bit k is set if Shorten had equations at depth k.
    pub depths: u32,
    /// Bit t is set if Reduce had equations of type t.
    pub types: u32,
}

thread_local! {
    pub(super) static REACHED: Cell<Reached> = const {
        Cell::new(Reached { depths: 0, types: 0 })
    };
}

#[inline]
fn record(change: impl FnOnce(&mut Reached)) {
    if cfg!(test) {
        let mut reached = REACHED.get();
        change(&mut reached);
        REACHED.set(reached);
    }
}

pub(super) fn reached(depth: u32) {
    record(|reached| reached.depths |= 1 << depth);
}

pub(super) fn reduced(corner: Corner) {
    record(|reached| reached.types |= 1 << corner as u32);
}
