//! Chooses how the value stream is coded: by which model, and in how many bands.

use super::{Job, Trial};
use crate::model::Plane;
use crate::model::equations::{Equations, Record};
use crate::model::values::{self, Coding, Solved};
use crate::system::solve;
use crate::{Result, Solver};

/// With fewer free cells than this, the time that the photo model saves does not matter.
const MIN_PHOTO_CELLS: usize = 1 << 15;
/// Free cells that are the minority, and come in shorter spans than this, are no photograph.
const MIN_PHOTO_SPAN: usize = 24;
/// The sample that the two models compete on: this many patches of this many cells and columns.
const PATCHES: usize = 6;
const PATCH_CELLS: usize = 2048;
const PATCH_COLS: usize = 96;
/// The photo model's size on the sample, in percent of the light model's: below the first figure the
/// light model is not tried on the whole image, and from the second on the photo model is not.
const SURELY_PHOTO: usize = 102;
const SURELY_OTHER: usize = 160;
/// The photo model is faster, and wins unless it is this many percent larger.
const ALLOWANCE: u64 = 4;
/// In the smooth parts of a photograph, the search overrates records of fewer cells than this.
const SMALL_RECORD: u32 = 96;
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

/// The photo model's size in percent of the light model's, on patches around some free cells.
fn photo_share(job: &Job<'_>, solved: &Solved<'_>, free: usize) -> Result<usize> {
    let (plane, rows) = (&job.plane, job.plane.rows());
    let spans = solved.free_spans(0..rows).count();
    if 2 * free < plane.cells() && spans * MIN_PHOTO_SPAN.min(plane.cols) > free {
        return Ok(SURELY_OTHER);
    }
    let cols = PATCH_COLS.min(plane.cols);
    let height = (PATCH_CELLS / cols).min(rows);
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
        Ok(size(Coding::Photo)? * 100 / size(Coding::Light)?)
    })
}

/// The rows of a band, if a photograph is large enough for bands and few equations join them.
/// Those that do are dropped.
fn cut_into_bands(equations: &mut Equations) -> Option<usize> {
    let free = equations.free();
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

fn write(job: &Job<'_>, mut equations: Equations, coding: Coding, banded: bool) -> Result<Trial> {
    let rows = job.plane.rows();
    let band_rows = if banded { cut_into_bands(&mut equations) } else { None };
    let values = with_solution(&equations, |solved| {
        values::encode(
            (coding, job.layout),
            (&job.plane, solved),
            band_rows.unwrap_or(rows),
            job.threads,
        )
    })?;
    let streams = [equations.encode(job.recipe.tuning.coding)?, values];
    Ok(Trial { equations, streams })
}

/// Writes both streams, with `coding` for the values unless they are a photograph.
pub(super) fn encode(job: &Job<'_>, equations: Equations, coding: Coding) -> Result<Trial> {
    let free = equations.free();
    // The quick model has no faster rival, but gets bands.
    let enough = match coding {
        Coding::Raw => usize::MAX,
        Coding::Quick => 2 * BAND_CELLS,
        _ => MIN_PHOTO_CELLS,
    };
    let share = match free >= enough {
        true => with_solution(&equations, |solved| photo_share(job, solved, free))?,
        false => SURELY_OTHER,
    };
    if share >= SURELY_OTHER || coding == Coding::Quick {
        return write(job, equations, coding, share < SURELY_OTHER);
    }
    let mut best = write(job, equations.clone(), Coding::Photo, true)?;
    let mut fewer = equations.clone();
    fewer.records.retain(|record| record.rows * record.cols >= SMALL_RECORD);
    if (equations.records.len() - fewer.records.len()) * 1024 > free {
        best = std::cmp::min_by_key(best, write(job, fewer, Coding::Photo, true)?, Trial::bytes);
    }
    if coding == Coding::Full || share >= SURELY_PHOTO {
        let other = write(job, equations, coding, false)?;
        if other.bytes() * (100 + ALLOWANCE) < best.bytes() * 100 {
            return Ok(other);
        }
    }
    Ok(best)
}
