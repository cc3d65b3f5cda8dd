//! Systems and assignments from a fuzzer's bytes.

use arbitrary::{Result, Unstructured};
use sscodec::system::{Assignment, Cell, Equation, System};

fn corner(input: &mut Unstructured, system: &System, side: u32) -> Result<Cell> {
    let row = input.int_in_range(0..=system.rows() - side)?;
    Ok(Cell { row, col: input.int_in_range(0..=system.cols() - side)? })
}

/// Up to `most` equations, of side `least_side` or more, in a matrix of this shape.
pub fn system(
    input: &mut Unstructured,
    shape: (u32, u32),
    least_side: u32,
    most: u32,
) -> Result<System> {
    let mut system = System::new(shape.0, shape.1).unwrap();
    let mut pushed = Vec::new();
    for _ in 0..input.int_in_range(0..=most)? {
        let side = input.int_in_range(least_side..=shape.0.min(shape.1))?;
        let (first, second) = (corner(input, &system, side)?, corner(input, &system, side)?);
        system.push(Equation { first, second, side }).unwrap();
        pushed.push(Equation { first, second, side });
    }
    assert!(system.equations().eq(pushed));
    Ok(system)
}

/// An assignment of 0 or 1 to a cell of the system's matrix.
pub fn assignment(input: &mut Unstructured, system: &System) -> Result<Assignment> {
    Ok(Assignment { cell: corner(input, system, 1)?, value: input.int_in_range(0..=1)? })
}
