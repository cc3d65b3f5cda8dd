//! From a document to records.

use std::io::{BufWriter, Write};

use super::{Body, COLOR_NAMES, Document, samples_of};
use crate::system::Equation;
use crate::{ColorType, Layout, Result};

/// Bytes of metadata on one line, which then fits 80 columns.
const DATA_PER_LINE: usize = 32;

/// Writes a document as ASCII text that [`parse`](super::parse) reads back unchanged.
///
/// # Errors
/// [`Error::Io`](crate::Error::Io).
pub fn write(document: &Document, writer: impl Write) -> Result<()> {
    let mut out = BufWriter::new(writer);
    let (layout, representation) = (document.layout(), document.representation());
    let (header, squares) = match document.body() {
        Body::Representation(_) => ("sses", "eq"),
        Body::MacroScheme(_) => ("macro", "copy"),
    };
    write!(out, "{header} {} {}", layout.rows(), layout.width)?;
    if (layout.color, layout.depth) != (ColorType::Gray, 8)
        && let Some((_, name)) = COLOR_NAMES.iter().find(|(color, _)| *color == layout.color)
    {
        write!(out, " {name} {}", layout.depth)?;
    }
    writeln!(out)?;
    write_layout(layout, &mut out)?;
    for Equation { first, second, side } in representation.system().equations() {
        write_record(&mut out, squares, [first.row, first.col, second.row, second.col, side])?;
    }
    for assignment in representation.assignments() {
        let samples = samples_of(assignment.value, layout).map(u32::from);
        let cell = [assignment.cell.row, assignment.cell.col];
        write_record(&mut out, "ch", cell.into_iter().chain(samples))?;
    }
    Ok(out.flush()?)
}

fn write_layout(layout: &Layout, out: &mut impl Write) -> Result<()> {
    for entry in &layout.palette {
        write_record(out, "palette", entry.map(u32::from))?;
    }
    if let Some(key) = &layout.transparent {
        write_record(out, "transparent", key.iter().map(|&sample| sample.into()))?;
    }
    if let Some(animation) = &layout.animation {
        for delay in &animation.delays {
            write_record(out, "frame", [delay.numerator, delay.denominator])?;
        }
        write_record(out, "plays", [animation.plays])?;
        if animation.hidden_first_frame {
            writeln!(out, "hidden")?;
        }
    }
    for chunk in &layout.metadata {
        writeln!(out, "meta {}", chunk.name.escape_ascii())?;
        for line in chunk.data.chunks(DATA_PER_LINE) {
            writeln!(out, "data {}", hex::encode(line))?;
        }
    }
    Ok(())
}

fn write_record(
    out: &mut impl Write,
    keyword: &str,
    numbers: impl IntoIterator<Item = u32>,
) -> Result<()> {
    out.write_all(keyword.as_bytes())?;
    numbers.into_iter().try_for_each(|number| write!(out, " {number}"))?;
    Ok(writeln!(out)?)
}
