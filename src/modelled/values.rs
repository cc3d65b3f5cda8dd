//! Chooses how the value stream is coded: by which model, and in how many bands.

use super::Job;
use crate::model::Plane;
use crate::model::equations::{Equations, Record};
use crate::model::values::{self, Coding, Solved};
use crate::system::solve;
use crate::{Result, Solver};

/// With fewer free cells than this, the time that the photo model saves does not matter.
const MIN_PHOTO_CELLS: usize = 1 << 15;
/// Free cells that come in shorter spans than this, on average, are no photograph.
const MIN_PHOTO_SPAN: usize = 24;
/// The sample that the two models compete on: this many patches of this side.
const PATCHES: usize = 8;
const PATCH_SIDE: usize = 40;
/// The photo model is several times as fast, and wins unless it is this many percent larger.
const PHOTO_ALLOWANCE: usize = 6;
/// Cells in a band. Each band's model learns from nothing, which costs about 0.1% at this size.
const BAND_CELLS: usize = 1 << 19;
/// Bands may cost the equations that cover this fraction of the free cells.
const BAND_SACRIFICE: usize = 400;

/// Runs `work` on the solution of the equations.
fn with_solution<R>(
    equations: &Equations,
    work: impl FnOnce(&Solved<'_>) -> Result<R>,
) -> Result<R> {
    let system = equations.system()?;
    let components = solve(&system, Solver::Auto)?;
    work(&Solved { system: &system, components: &components, records: &equations.records })
}

/// Whether the free cells are mostly a photograph, judged by coding patches around some of them.
fn is_photo(job: &Job<'_>, solved: &Solved<'_>, free: usize) -> Result<bool> {
    let (plane, rows) = (&job.plane, job.plane.rows());
    if free < MIN_PHOTO_CELLS
        || solved.free_spans(0..rows).count() * MIN_PHOTO_SPAN.min(plane.cols) > free
    {
        return Ok(false);
    }
    let cols = PATCH_SIDE.min(plane.cols);
    let height = (PATCH_SIDE * PATCH_SIDE / cols).min(rows);
    let mut bytes = Vec::new();
    let mut cells = solved.free_spans(0..rows).flatten();
    for patch in 0..PATCHES {
        // The odd stride keeps the patches out of one column.
        let Some(at) = cells.nth(free / (PATCHES + 1) - 61 * patch) else { break };
        let (top, left) =
            ((at / plane.cols).min(rows - height), (at % plane.cols).min(plane.cols - cols));
        (top..top + height).for_each(|row| bytes.extend(plane.span(row * plane.cols + left, cols)));
    }
    let sample = Plane { bytes: &bytes, cols, ..*plane };
    with_solution(&Equations::none(sample.rows() as u32, cols as u32), |solved| {
        let size = |coding| {
            values::encode((coding, job.layout), (&sample, solved), sample.rows(), 1)
                .map(|stream| stream.len())
        };
        Ok(size(Coding::Photo)? * 100 < size(Coding::Mixed)? * (100 + PHOTO_ALLOWANCE))
    })
}

/// The rows of a band, if a photograph is large enough for bands and few equations join them.
/// Those that do are dropped.
fn cut_into_bands(equations: &mut Equations, free: usize) -> Option<usize> {
    let (rows, count) = (equations.rows as usize, free / BAND_CELLS);
    if count < 2 || equations.tiles.is_some() {
        return None;
    }
    let band_rows = rows.div_ceil(count);
    let band = |row: u32| row as usize / band_rows;
    let (kept, dropped): (Vec<Record>, Vec<Record>) = equations
        .records
        .iter()
        .partition(|record| band(record.source.row) == band(record.at.row + record.rows - 1));
    let lost: usize =
        dropped.iter().map(|record| record.rows as usize * record.cols as usize).sum();
    (lost * BAND_SACRIFICE <= free).then(|| {
        equations.records = kept;
        band_rows
    })
}

/// The value stream that goes with the equations, and the number of free cells.
pub(super) fn encode(
    job: &Job<'_>,
    equations: &mut Equations,
    coding: Coding,
) -> Result<(Vec<u8>, u64)> {
    let rows = job.plane.rows();
    let write = |solved: &Solved<'_>, coding, band_rows| {
        values::encode((coding, job.layout), (&job.plane, solved), band_rows, job.threads)
    };
    let (free, stream) = with_solution(equations, |solved| {
        let free = solved.count_free(0..rows);
        // Only the default model can give way to the photo model; the quick one just gets bands.
        let matters = coding == Coding::Mixed || coding == Coding::Quick && free >= 2 * BAND_CELLS;
        let photo = matters && is_photo(job, solved, free)?;
        Ok((free, if photo { None } else { Some(write(solved, coding, rows)?) }))
    })?;
    let stream = match stream {
        Some(stream) => stream,
        None => {
            let coding = if coding == Coding::Mixed { Coding::Photo } else { coding };
            let band_rows = cut_into_bands(equations, free);
            with_solution(equations, |solved| write(solved, coding, band_rows.unwrap_or(rows)))?
        }
    };
    Ok((stream, free as u64))
}
