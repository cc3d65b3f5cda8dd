//! Chooses how the value stream is coded: by which model, and in how many bands.

use std::ops::Range;

use super::description::describe;
use super::ramp::is_ramp;
use super::trials::{Job, Plan, Subject, Trial};
use crate::base::parallel;
use crate::coding::Matrix;
use crate::coding::equations::Equations;
use crate::coding::near;
use crate::coding::values::{Band, Description, Solved, ValueCoding, smooth, stream, tabled};
use crate::container::Streams;
use crate::raster::Plane;
use crate::system::{Record, Size};
use crate::{Result, Solver};

/// With fewer free cells than this, the time that a photograph's coding saves does not matter.
const MIN_PHOTO_CELLS: usize = 1 << 15;
/// Free cells that are the minority, and come in shorter spans than this, are no photograph.
const MIN_PHOTO_SPAN: usize = 24;
/// The sample that the two codings compete on: this many patches of this many cells and columns.
const PATCHES: usize = 6;
const PATCH_CELLS: usize = 2048;
const PATCH_COLS: usize = 96;
/// The size of a photograph's coding on the sample, in percent of its rival's: below the first
/// figure the rival is not tried on the whole image, and from the second on that coding is not.
const SURELY_PHOTO: usize = 110;
const SURELY_OTHER: usize = 140;
/// A photograph's coding is faster, and wins unless it is this many percent larger.
const ALLOWANCE: u64 = 4;
/// In a photograph, records of fewer cells than this cost the cells around them more than they save.
const SMALL_RECORD: u64 = 256;
/// From one copied cell in so many free ones on, records matter to the choice.
const MANY_RECORDS: u64 = 4;
/// With more free cells of two colours than this, no model but that of ink is fast enough.
const MAX_PATTERN_CELLS: usize = 1 << 19;
/// The deep coding is tried on more all the same if most are blank, which so few bytes show.
const MAX_DEEP_INK_BYTES: u64 = 1 << 15;
/// The light coding is tried for up to this many free cells.
const MAX_LIGHT_CELLS: usize = 1 << 19;
/// Values are cheap if a byte holds this many cells.
const CHEAP_CELLS: usize = 5;
/// For other values, the light coding must come below this percentage of the drawn one, as it is slower.
const LIGHT_SHARE: usize = 95;
/// Below effort 7, the slow deep coding must come below this percentage of the light one.
const RAMP_SHARE: usize = 60;
/// With fewer free cells the tabled coding does not make up for its tables, and with more its lists
/// take too much memory.
const TABLED_CELLS: Range<usize> = 1 << 12..1 << 26;
/// Cells in a band. Each band's model learns from nothing, which costs about 0.1% at this size.
const BAND_CELLS: usize = 1 << 19;
/// Bands may cost the equations that cover this fraction of the free cells.
const BAND_SACRIFICE: usize = 400;

/// Codes one band of a matrix.
fn encode_band(
    job: &Job<'_>,
    band: &Band<'_>,
    coding: ValueCoding,
    matrix: &Plane<'_>,
) -> Result<Vec<u8>> {
    let free = band.free_spans().flatten().map(|at| matrix.get(at));
    let description = describe(coding, job.subject.layout, free);
    band.encode(coding, &Description { hasty: job.recipe.hasty, ..description }, matrix)
}

/// The coding for the matrix if it is a photograph, unless that is too slow for the recipe.
fn photo_coding(job: &Job<'_>) -> Option<ValueCoding> {
    match smooth::suits(job.subject.layout, job.subject.matrix().size) {
        true => Some(ValueCoding::Smooth),
        false => (!job.recipe.hasty).then_some(ValueCoding::Photo),
    }
}

/// The size in the `photo` coding in percent of that in the `other`.
fn photo_share(
    job: &Job<'_>,
    equations: &Equations,
    photo: ValueCoding,
    other: ValueCoding,
) -> Result<usize> {
    let (plane, free) = (&job.subject.plane, equations.free());
    let minority = 2 * (free as u64) < equations.matrix.unknown_cells();
    if free < MIN_PHOTO_CELLS || minority && job.recipe.hasty {
        return Ok(SURELY_OTHER);
    }
    let solved = Solved::new(job.subject.layout, equations, &[], Solver::Auto)?;
    let whole = solved.whole();
    if minority && whole.free_spans().count() * MIN_PHOTO_SPAN.min(plane.cols) > free {
        return Ok(SURELY_OTHER);
    }
    share(job, &whole, free, photo, other)
}

/// The size in one coding in percent of that in the `other`, on a sample of a band's `free` cells.
fn share(
    job: &Job<'_>,
    whole: &Band<'_>,
    free: usize,
    one: ValueCoding,
    other: ValueCoding,
) -> Result<usize> {
    let (plane, rows) = (&job.subject.plane, job.subject.plane.rows());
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
    let size = |coding| encode_band(job, &solved.whole(), coding, &sample).map(|it| it.len() + 1);
    Ok(size(one)? * 100 / size(other)?)
}

/// The rows of a band, if a photograph is large enough for bands and few equations join them.
/// Those that do are dropped.
fn cut_into_bands(equations: &mut Equations) -> Option<usize> {
    let free = equations.free();
    let (rows, count) = (equations.matrix.size.rows as usize, free / BAND_CELLS);
    if count < 2 || equations.tiles.is_some() || equations.matrix.known > 0 {
        return None;
    }
    // An even number keeps two threads busy to the end.
    let band_rows = rows.div_ceil(count / 2 * 2);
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

/// Writes the value stream. If it may be `banded`, the plan loses the records that join bands.
fn write_values(
    job: &Job<'_>,
    plan: &mut Plan,
    coding: ValueCoding,
    banded: bool,
) -> Result<Vec<u8>> {
    let Plan { equations, patches } = plan;
    let suits_tables = tabled::suits(job.subject.layout, equations.matrix.size.cols)
        && patches.is_empty()
        && TABLED_CELLS.contains(&equations.free());
    let coding =
        if coding == ValueCoding::Quick && suits_tables { ValueCoding::Tabled } else { coding };
    let height = if banded && patches.is_empty() { cut_into_bands(equations) } else { None };
    let height = height.unwrap_or(job.subject.plane.rows());
    let mut solved = Solved::new(job.subject.layout, equations, patches, Solver::Auto)?;
    solved.tracker = job.tracker;
    let bands = parallel::map(job.threads, solved.bands(height)?, |band| match job.inking {
        Some(inking) if coding == ValueCoding::Ink => band.encode(
            coding,
            &Description { inking, ..Description::default() },
            &job.subject.plane,
        ),
        _ => encode_band(job, &band, coding, &job.subject.plane),
    });
    let bands = bands.into_iter().collect::<Result<Vec<_>>>()?;
    stream::join(coding, height, &bands)
}

fn write(job: &Job<'_>, mut plan: Plan, coding: ValueCoding, banded: bool) -> Result<Trial> {
    let values = write_values(job, &mut plan, coding, banded)?;
    let Plan { equations, patches } = &plan;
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
    let coding = match coding {
        _ if free == 0 => ValueCoding::Raw,
        ValueCoding::Drawn if job.subject.layout.depth > 8 => ValueCoding::Light,
        _ => coding,
    };
    if job.inking.is_some() && coding != ValueCoding::Raw {
        let inked = write(job, plan.clone(), ValueCoding::Ink, false)?;
        // Trails, which the ink coding lacks, follow patterns such as dithering beyond their records.
        if matches!(coding, ValueCoding::Ink | ValueCoding::Quick) || free > MAX_PATTERN_CELLS {
            return Ok(inked);
        }
        return Ok(std::cmp::min_by_key(inked, write(job, plan, coding, false)?, Trial::bytes));
    }
    let Some(photo) =
        photo_coding(job).filter(|_| coding != ValueCoding::Raw && plan.patches.is_empty())
    else {
        return write(job, plan, coding, false);
    };
    let share = photo_share(job, &plan.equations, photo, coding)?;
    // A hasty recipe goes by the sample alone.
    if share >= if job.recipe.hasty { SURELY_PHOTO } else { SURELY_OTHER } {
        return write(job, plan, coding, false);
    }
    // The sample has no records, so it says little about a matrix that has many.
    let many_records =
        (plan.equations.matrix.unknown_cells() - free as u64) * MANY_RECORDS > free as u64;
    let mut fewer = plan.clone();
    fewer.equations.records.retain(|record| many_records || record.area() >= SMALL_RECORD);
    let best = write(job, fewer, photo, true)?;
    if share >= SURELY_PHOTO || many_records || is_cheap(&best) {
        let other = write(job, plan, coding, false)?;
        if other.bytes() * (100 + ALLOWANCE) < best.bytes() * 100 {
            return Ok(other);
        }
    }
    Ok(best)
}

fn is_cheap(trial: &Trial) -> bool {
    trial.streams.values.len() * CHEAP_CELLS <= trial.plan.equations.free()
}

/// Codes a trial again in the light coding where that may beat the drawn one. It learns few and cheap
/// cells faster, as in the tiles of an old game, and has a linear predictor for a photograph that is
/// only a part of the image.
pub(super) fn try_light(job: &Job<'_>, mut best: Trial) -> Result<Trial> {
    let (Plan { equations, .. }, values) = (&best.plan, &best.streams.values);
    let (free, cheap) = (equations.free(), is_cheap(&best));
    let (light, drawn) = (ValueCoding::Light, ValueCoding::Drawn);
    let is_drawn = values[0] == drawn as u8;
    let promising = if cheap {
        let is_smooth = values[0] == ValueCoding::Smooth as u8 && !job.recipe.hasty;
        (is_drawn || is_smooth) && free <= MAX_LIGHT_CELLS && job.subject.footage.is_none()
    } else if is_drawn && free >= MIN_PHOTO_CELLS {
        let solved = Solved::new(job.subject.layout, equations, &[], Solver::Auto)?;
        share(job, &solved.whole(), free, light, drawn)? < LIGHT_SHARE
    } else {
        is_drawn
    };
    if !promising {
        return Ok(best);
    }
    let values = write_values(job, &mut best.plan, light, false)?;
    let bytes = best.bytes() - best.streams.values.len() as u64 + values.len() as u64;
    let percent = if cheap { 100 } else { LIGHT_SHARE as u64 };
    if bytes * 100 < best.bytes() * percent {
        best.streams.values = values;
    }
    Ok(best)
}

/// Whether the matrix is a gradient of 16 bits, which only the deep coding follows exactly.
fn needs_depth(job: &Job<'_>, trial: &Trial) -> Result<bool> {
    let (Subject { layout, plane, .. }, equations) = (job.subject, &trial.plan.equations);
    if job.recipe.hasty || layout.depth <= 8 || !is_ramp(&plane) {
        return Ok(false);
    }
    let (free, deep, light) = (equations.free(), ValueCoding::Deep, ValueCoding::Light);
    let solved = Solved::new(layout, equations, &[], Solver::Auto)?;
    Ok(free < MIN_PHOTO_CELLS || share(job, &solved.whole(), free, deep, light)? < RAMP_SHARE)
}

/// Codes the values of a trial again in the deep coding if the recipe asks or the image needs it, and
/// keeps the smaller.
pub(super) fn deepen(job: &Job<'_>, trial: Trial) -> Result<Trial> {
    let equations = &trial.plan.equations;
    let free = equations.free();
    let busy = free > MAX_PATTERN_CELLS && trial.bytes() > MAX_DEEP_INK_BYTES;
    let futile = free == 0 || job.inking.is_some() && busy;
    if futile || !(job.recipe.deep || needs_depth(job, &trial)?) {
        return Ok(trial);
    }
    let mostly_free = 2 * free as u64 > equations.matrix.unknown_cells();
    let deep = write(job, trial.plan.clone(), ValueCoding::Deep, mostly_free)?;
    Ok(std::cmp::min_by_key(trial, deep, Trial::bytes))
}
