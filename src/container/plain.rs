//! The plain coding: equations and assignments as lists of varints.

use std::io::Read;

use super::max_records;
use super::reader::Reader;
use super::writer::Writer;
use crate::system::{Assignment, Cell, Equation, Representation, System};
use crate::{Error, Layout, Limit, Limits, Result};

pub(super) fn write_equations(out: &mut Writer, system: &System) -> Result<()> {
    out.varint(system.len())?;
    system.equations().try_for_each(|Equation { first, second, side }| {
        let fields = [first.row, first.col, second.row, second.col, side];
        fields.into_iter().try_for_each(|field| out.varint(field))
    })
}

pub(super) fn write_assignments(out: &mut Writer, assignments: &[Assignment]) -> Result<()> {
    out.varint(assignments.len() as u64)?;
    assignments.iter().try_for_each(|&Assignment { cell, value }| {
        let fields = [cell.row.into(), cell.col.into(), value];
        fields.into_iter().try_for_each(|field| out.varint(field))
    })
}

pub(super) fn read_equations(
    input: &mut Reader<impl Read>,
    layout: &Layout,
    limits: &Limits,
) -> Result<System> {
    let count = input.varint()?;
    limits.check(Limit::Equations, count)?;
    check_count(count, "equations", layout).map_err(Error::into_corrupt)?;
    let mut system = System::new(layout.rows(), layout.width)?;
    for _ in 0..count {
        let (first, second, side) = (read_cell(input)?, read_cell(input)?, input.varint()?);
        system.push(Equation { first, second, side }).map_err(Error::into_corrupt)?;
    }
    Ok(system)
}

pub(super) fn read_assignments(
    input: &mut Reader<impl Read>,
    layout: &Layout,
    system: System,
) -> Result<Representation> {
    let count = input.varint()?;
    check_count(count, "assignments", layout).map_err(Error::into_corrupt)?;
    let mut representation = Representation::new(system);
    for _ in 0..count {
        let assignment = Assignment { cell: read_cell(input)?, value: input.varint()? };
        representation.assign(assignment).map_err(Error::into_corrupt)?;
    }
    Ok(representation)
}

/// Fails if a file of this layout may not hold `count` equations, or assignments.
pub(super) fn check_count(count: u64, what: &str, layout: &Layout) -> Result<()> {
    let max = max_records(layout.pixels());
    if count > max {
        let rule = format!("{count} {what}, but a matrix of this size may have {max}");
        return Err(Error::InvalidImage(rule));
    }
    Ok(())
}

fn read_cell(input: &mut Reader<impl Read>) -> Result<Cell> {
    Ok(Cell { row: input.varint()?, col: input.varint()? })
}
