//! Chooses how the value stream is coded: by which model, and in how many bands.

use super::description::describe;
use super::trials::{Job, Plan, Trial};
use crate::base::parallel;
use crate::coding::Matrix;
use crate::coding::equations::Equations;
use crate::coding::near;
use crate::coding::values::{Band, Description, Solved, ValueCoding, stream};
use crate::container::Streams;
use crate::raster::Plane;
use crate::system::{Record, Size};
use crate::{Layout, Result, Solver};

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
/// With more free cells of two colours than this, no model but that of ink is fast enough.
const MAX_PATTERN_CELLS: usize = 1 << 19;
/// Cells in a band. Each band's model learns from nothing, which costs about 0.1% at this size.
const BAND_CELLS: usize = 1 << 19;
/// Bands may cost the equations that cover this fraction of the free cells.
const BAND_SACRIFICE: usize = 400;

/// Codes one band of a matrix.
fn encode_band(
    band: &Band<'_>,
    coding: ValueCoding,
    layout: &Layout,
    matrix: &Plane<'_>,
) -> Result<Vec<u8>> {
    let free = band.free_spans().flatten().map(|at| matrix.get(at));
    band.encode(coding, &describe(coding, layout, free), matrix)
}

/// The photo model's size in percent of the light model's, on patches around some free cells.
fn photo_share(job: &Job<'_>, equations: &Equations) -> Result<usize> {
    let (plane, rows, free) = (&job.subject.plane, job.subject.plane.rows(), equations.free());
    let solved = Solved::new(job.subject.layout, equations, &[], Solver::Auto)?;
    let whole = solved.whole();
    let spans = whole.free_spans().count();
    if 2 * free < plane.cells() && spans * MIN_PHOTO_SPAN.min(plane.cols) > free {
        return Ok(SURELY_OTHER);
    }
    let cols = PATCH_COLS.min(plane.cols);
    let height = (PATCH_CELLS / cols).min(rows);
    let mut bytes = Vec::new();
    let mut cells = whole.free_spans().flatten();
    for patch in 0..PATCHES {
        // The odd stride keeps the patches out of one column.
        let Some(at) = cells.nth(free / (PATCHES + 1) - 61 * patch) else { break };
        let (top, left) =
            ((at / plane.cols).min(rows - height), (at % plane.cols).min(plane.cols - cols));
        (top..top + height).for_each(|row| bytes.extend(plane.span(row * plane.cols + left, cols)));
    }
    let sample = Plane { bytes: &bytes, cols, ..*plane };
    let none = Equations::none(Matrix::new(Size::of(sample.rows(), cols)));
    let solved = Solved::new(job.subject.layout, &none, &[], Solver::Auto)?;
    let size = |coding| {
        encode_band(&solved.whole(), coding, job.subject.layout, &sample).map(|band| band.len() + 1)
    };
    Ok(size(ValueCoding::Photo)? * 100 / size(ValueCoding::Light)?)
}

/// The rows of a band, if a photograph is large enough for bands and few equations join them.
/// Those that do are dropped.
fn cut_into_bands(equations: &mut Equations) -> Option<usize> {
    let free = equations.free();
    let (rows, count) = (equations.matrix.size.rows as usize, free / BAND_CELLS);
    if count < 2 || equations.tiles.is_some() || equations.matrix.known > 0 {
        return None;
    }
    let band_rows = rows.div_ceil(count);
    let band = |row: u32| row as usize / band_rows;
    let (kept, dropped): (Vec<Record>, Vec<Record>) = equations
        .records
        .iter()
        .partition(|record| band(record.source.row) == band(record.bottom() - 1));
    let lost = dropped.iter().map(Record::area).sum::<u64>() as usize;
    (lost * BAND_SACRIFICE <= free).then(|| {
        equations.records = kept;
        band_rows
    })
}

fn write(job: &Job<'_>, mut plan: Plan, coding: ValueCoding, banded: bool) -> Result<Trial> {
    let Plan { equations, patches } = &mut plan;
    let height = if banded && patches.is_empty() { cut_into_bands(equations) } else { None };
    let height = height.unwrap_or(job.subject.plane.rows());
    let mut solved = Solved::new(job.subject.layout, equations, patches, Solver::Auto)?;
    (solved.rehearsal, solved.tracker) = (job.subject.rehearsal, job.tracker);
    let bands = parallel::map(job.threads, solved.bands(height)?, |band| match job.inking {
        Some(inking) if coding == ValueCoding::Ink => band.encode(
            coding,
            &Description { inking, ..Description::default() },
            &job.subject.plane,
        ),
        _ => encode_band(&band, coding, job.subject.layout, &job.subject.plane),
    });
    let bands = bands.into_iter().collect::<Result<Vec<_>>>()?;
    drop(solved);
    let values = stream::join(coding, height, &bands)?;
    let streams = Streams {
        equations: equations.encode(job.recipe.equations)?,
        near_copies: near::encode(patches, equations.matrix)?,
        values,
    };
    Ok(Trial { plan, streams })
}

/// Writes both streams, with `coding` for the values unless they are a photograph.
pub(super) fn encode(job: &Job<'_>, plan: Plan, coding: ValueCoding) -> Result<Trial> {
    let free = plan.equations.free();
    // Known rows may leave no cell free, and a model needs an alphabet.
    let coding = if free == 0 { ValueCoding::Raw } else { coding };
    if job.inking.is_some() && coding != ValueCoding::Raw {
        let inked = write(job, plan.clone(), ValueCoding::Ink, false)?;
        // Trails, which the ink coding lacks, follow patterns such as dithering beyond their records.
        if matches!(coding, ValueCoding::Ink | ValueCoding::Quick) || free > MAX_PATTERN_CELLS {
            return Ok(inked);
        }
        return Ok(std::cmp::min_by_key(inked, write(job, plan, coding, false)?, Trial::bytes));
    }
    // The quick model has no faster rival, but gets bands.
    let enough = match coding {
        ValueCoding::Raw => usize::MAX,
        ValueCoding::Quick => 2 * BAND_CELLS,
        _ => MIN_PHOTO_CELLS,
    };
    let share = if free >= enough { photo_share(job, &plan.equations)? } else { SURELY_OTHER };
    if share >= SURELY_OTHER || coding == ValueCoding::Quick {
        return write(job, plan, coding, share < SURELY_OTHER);
    }
    let mut best = write(job, plan.clone(), ValueCoding::Photo, true)?;
    let mut fewer = plan.clone();
    fewer.equations.records.retain(|record| record.rows * record.cols >= SMALL_RECORD);
    if (plan.equations.records.len() - fewer.equations.records.len()) * 1024 > free {
        best =
            std::cmp::min_by_key(best, write(job, fewer, ValueCoding::Photo, true)?, Trial::bytes);
    }
    if coding == ValueCoding::Full || share >= SURELY_PHOTO {
        let other = write(job, plan, coding, false)?;
        if other.bytes() * (100 + ALLOWANCE) < best.bytes() * 100 {
            return Ok(other);
        }
    }
    Ok(best)
}
