//! The modelled coding of a whole image: search, solver and models put together.

mod effort;
mod repeats;
mod scale;
mod values;

use std::borrow::Cow;

use effort::{Recipe, Variant};

use crate::model::Plane;
use crate::model::equations::Equations;
use crate::model::values::{Coding, Solved};
use crate::search::{Survey, Tuning};
use crate::system::{Components, System, solve};
use crate::{DecodeOptions, Effort, EncodeOptions, Image, Layout, Result, model, parallel};

/// Trials compete with a quarter of the search's charge for time, which is in 1/256 bit.
const TIME_DISCOUNT: u64 = 4 * 256;

/// The two streams of a modelled file. They describe the matrix reduced by `scale`.
pub(crate) struct Streams<B> {
    pub scale: u32,
    pub equations: B,
    pub values: B,
}

/// A decoded image, and the solved system of its reduced matrix.
pub(crate) struct Decoded {
    pub samples: Vec<u8>,
    pub system: System,
    pub components: Components,
}

/// One set of equations, and the streams that it leads to.
struct Trial {
    equations: Equations,
    streams: [Vec<u8>; 2],
}

impl Trial {
    fn bytes(&self) -> u64 {
        self.streams.iter().map(|stream| stream.len() as u64).sum()
    }
}

/// One image being encoded.
struct Job<'a> {
    layout: &'a Layout,
    plane: Plane<'a>,
    recipe: Recipe,
    threads: usize,
}

fn plane_of(image: &Image) -> Plane<'_> {
    let layout = image.layout();
    Plane { bytes: image.samples(), size: layout.bytes_per_pixel(), cols: layout.width as usize }
}

impl Job<'_> {
    fn no_equations(&self) -> Equations {
        Equations::none(self.plane.rows() as u32, self.plane.cols as u32)
    }

    /// A trial's size in bits, with a charge for the time that its free cells take.
    fn score(&self, trial: &Trial) -> u64 {
        let charge = trial.equations.free() as u64 * self.recipe.tuning.time_charge as u64;
        8 * trial.bytes() + charge / TIME_DISCOUNT
    }

    /// Searches without a grid, then with the grids and variants of the recipe, and keeps the best.
    fn best_trial(&self) -> Result<Trial> {
        let Recipe { tuning, values, grids, estimated, measured, .. } = self.recipe;
        // Rows that repeat at the end need no search, and would mislead the choice of a grid.
        let (top, repeats) = repeats::split_off(&self.plane);
        let whole = |mut equations: Equations| {
            equations.rows = self.plane.rows() as u32;
            equations.records.extend(&repeats);
            values::encode(self, equations, values)
        };
        let cheapest = |best: Trial, rivals: Vec<Result<Trial>>| {
            rivals.into_iter().try_fold(best, |best, rival| {
                rival.map(|rival| std::cmp::min_by_key(best, rival, |trial| self.score(trial)))
            })
        };
        let mut survey = Survey::new(top)?;
        let gridless = survey.search(None, &tuning, self.threads)?;
        // Where the search left most cells free, a grid would too.
        let grids = if 2 * gridless.free() > top.cells() { 0 } else { grids };
        let grids = survey.grids(&gridless.records, grids);
        let choices = [None].into_iter().chain(grids.into_iter().map(Some)).collect();
        let mut trials = parallel::map(self.threads, choices, |grid| match grid {
            None => whole(gridless.clone()),
            Some(grid) => whole(survey.search(Some(survey.tiles(grid)?), &tuning, 1)?),
        });
        let best = cheapest(trials.remove(0)?, trials)?;
        let vary = |best: Trial, survey: &Survey<'_>, variants: &[Variant]| {
            let rivals =
                parallel::map(self.threads, variants.to_vec(), |(value_weight, time_charge)| {
                    whole(survey.search(
                        best.equations.tiles.clone(),
                        &Tuning { value_weight, time_charge, ..tuning },
                        1,
                    )?)
                });
            cheapest(best, rivals)
        };
        let best = vary(best, &survey, estimated)?;
        if !measured.is_empty() {
            survey.measure(self.layout)?;
        }
        vary(best, &survey, measured)
    }
}

/// Encodes an image's samples.
pub(crate) fn encode(image: &Image, options: &EncodeOptions) -> Result<Streams<Vec<u8>>> {
    let (layout, whole) = (image.layout(), plane_of(image));
    let scale = scale::detect(&whole);
    let bytes =
        if scale == 1 { Cow::Borrowed(whole.bytes) } else { scale::reduce(&whole, scale)?.into() };
    let plane = Plane { bytes: &bytes, cols: whole.cols / scale, ..whole };
    let job = Job { layout, plane, recipe: Recipe::of(options.effort), threads: options.threads };
    let mut trial = match options.equations {
        true => job.best_trial()?,
        false => values::encode(&job, job.no_equations(), job.recipe.values)?,
    };
    if job.recipe.tries_default && options.equations {
        let rival = Job { recipe: Recipe::of(Effort::default()), ..job }.best_trial()?;
        trial = std::cmp::min_by_key(trial, rival, Trial::bytes);
    }
    let raw_bits = (plane.cells() * layout.color.channels()) as u64 * u64::from(layout.depth);
    if trial.bytes() > raw_bits / 8 + 3 {
        trial = values::encode(&job, job.no_equations(), Coding::Raw)?;
    }
    let [equations, values] = trial.streams;
    Ok(Streams { scale: scale as u32, equations, values })
}

/// Finds equations for the plain coding, where a free cell costs a whole record.
pub(crate) fn find_system(image: &Image, options: &EncodeOptions) -> Result<System> {
    let plane = plane_of(image);
    if !options.equations {
        return System::new(plane.rows() as u32, plane.cols as u32);
    }
    let tuning = Recipe::of(options.effort).for_plain(plane.size);
    Survey::new(plane)?.search(None, &tuning, options.threads)?.system()
}

/// Decodes the samples of an image with this layout.
pub(crate) fn decode(
    layout: &Layout,
    streams: &Streams<&[u8]>,
    options: &DecodeOptions,
) -> Result<Decoded> {
    let (rows, cols) = (layout.rows() / streams.scale, layout.width / streams.scale);
    let equations = Equations::decode(streams.equations, rows, cols, &options.limits)?;
    let system = equations.system()?;
    let components = solve(&system, options.solver)?;
    let solved = Solved { system: &system, components: &components, records: &equations.records };
    let mut samples = model::values::decode(streams.values, layout, &solved, options.threads)?;
    if streams.scale > 1 {
        let plane = Plane { bytes: &samples, size: layout.bytes_per_pixel(), cols: cols as usize };
        samples = scale::enlarge(&plane, streams.scale as usize)?;
    }
    Ok(Decoded { samples, system, components })
}
