//! Seeded families of systems, for the tests and the benchmark.

use crate::system::{Cell, Equation, System};

/// Draws systems from a seed.
pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A number in `low..=high`.
    pub fn range(&mut self, low: u32, high: u32) -> u32 {
        self.0.u32(low..=high)
    }

    /// The top left cell of a square that lies in a matrix of this shape.
    pub fn corner(&mut self, (rows, cols): (u32, u32), side: u32) -> Cell {
        Cell { row: self.range(0, rows - side), col: self.range(0, cols - side) }
    }

    /// `count` equations between squares anywhere, with sides in `sides.0..=sides.1`.
    pub fn squares(&mut self, shape: (u32, u32), count: u32, sides: (u32, u32)) -> System {
        self.periodic(shape, count, sides, (1, 1))
    }

    /// As [`squares`](Self::squares), but the two squares of each equation lie a whole number of
    /// periods apart, so that at least `period.0 * period.1` components are left.
    pub fn periodic(
        &mut self,
        shape: (u32, u32),
        count: u32,
        sides: (u32, u32),
        period: (u32, u32),
    ) -> System {
        let mut system = System::new(shape.0, shape.1).expect("the shape is valid");
        for _ in 0..count {
            let side = self.range(sides.0, sides.1);
            let first = self.corner(shape, side);
            let mut in_step = |at: u32, len: u32, period: u32| {
                at % period + period * self.range(0, (len - side - at % period) / period)
            };
            let row = in_step(first.row, shape.0, period.0);
            let second = Cell { row, col: in_step(first.col, shape.1, period.1) };
            system.push(Equation { first, second, side }).expect("the squares are inside");
        }
        system
    }
}
