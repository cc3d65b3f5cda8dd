//! Tries several sets of equations for one matrix, and keeps the cheapest.

use super::effort::Recipe;
use super::glyphs::Page;
use super::search::{Survey, Weights};
use super::{inking, repeats, values};
use crate::base::{Tracker, parallel};
use crate::coding::Matrix;
use crate::coding::equations::Equations;
use crate::coding::near::Patch;
use crate::coding::values::{Inking, ValueCoding};
use crate::container::Streams;
use crate::entropy::BIT;
use crate::raster::Plane;
use crate::system::{Record, Size};
use crate::{Effort, EncodeOptions, Layout, Result};

/// Trials compete with a quarter of the search's charge for time.
const TIME_DISCOUNT: u64 = 4;

/// Near copies are tried if they promise to save this fraction of the bytes.
const MIN_SAVING: u64 = 300;

/// The search among glyphs. The ink coding passes over blank cells at no cost in time, but pays far
/// more than the estimate for patterns such as dithering.
const BESIDE_GLYPHS: Weights = Weights { value: 44, time: 0 };

/// All that is said of a matrix besides the values of its free cells.
#[derive(Clone)]
pub(super) struct Plan {
    pub equations: Equations,
    pub patches: Vec<Patch>,
}

impl From<Equations> for Plan {
    fn from(equations: Equations) -> Self {
        Self { equations, patches: Vec::new() }
    }
}

/// One plan, and the streams that it leads to.
pub(super) struct Trial {
    pub plan: Plan,
    pub streams: Streams,
}

impl Trial {
    pub fn bytes(&self) -> u64 {
        self.streams.len() as u64
    }
}

/// A matrix to be encoded.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    /// Gives the format of the pixels. Its shape does not matter.
    pub layout: &'a Layout,
    pub plane: Plane<'a>,
    /// The first rows, this many and not all, are known to the decoder.
    pub known: u32,
    /// The value model learns from this many of the last known rows before it starts.
    pub rehearsal: u32,
    /// Rectangles that may be like their sources, such as a picture and its last version.
    pub hints: &'a [Record],
    /// Whether a grid of tiles may fit. Rows that are cut out of many pictures lie on none.
    pub may_be_tiled: bool,
}

impl<'a> Subject<'a> {
    /// A matrix that stands alone.
    pub fn new(layout: &'a Layout, plane: Plane<'a>) -> Self {
        Self { layout, plane, known: 0, rehearsal: 0, hints: &[], may_be_tiled: true }
    }

    pub fn matrix(&self) -> Matrix {
        Matrix { size: Size::of(self.plane.rows(), self.plane.cols), known: self.known }
    }

    /// The smallest streams that the options lead to.
    pub fn encode(self, options: &EncodeOptions) -> Result<Streams> {
        let mut recipe = Recipe::of(options.effort);
        recipe.grids *= usize::from(self.may_be_tiled);
        let passes = if options.equations { recipe.passes() } else { 1 };
        let tracker = &Tracker::new(options.progress.as_ref(), passes);
        let inking =
            inking::detect(&self.plane.band(self.known as usize..self.plane.rows()), recipe.care);
        let job = Job { subject: self, inking, recipe, threads: options.threads, tracker };
        Ok(job.run(options.equations)?.streams)
    }
}

/// One matrix being encoded.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub subject: Subject<'a>,
    /// Set if the rows to be coded have two colours.
    pub inking: Option<Inking>,
    pub recipe: Recipe,
    pub threads: usize,
    pub tracker: &'a Tracker,
}

impl Job<'_> {
    /// The best trial, with equations if `search` is set. It is never larger than the bare samples.
    fn run(&self, search: bool) -> Result<Trial> {
        let none = || Plan::from(Equations::none(self.subject.matrix()));
        let mut trial = match search {
            true => self.search_all()?,
            false => values::encode(self, none(), self.recipe.values)?,
        };
        if search && self.recipe.tries_default && self.inking.is_none() {
            let rival = Job { recipe: Recipe::of(Effort::default()), ..*self }.search(Vec::new())?;
            trial = std::cmp::min_by_key(trial, rival, Trial::bytes);
        }
        let (layout, cells) = (self.subject.layout, self.subject.matrix().unknown_cells());
        if trial.bytes() > cells * layout.color.channels() as u64 * u64::from(layout.depth) / 8 + 3
        {
            trial = values::encode(self, none(), ValueCoding::Raw)?;
        }
        Ok(trial)
    }

    /// Searches for equations, and on a two-colour page for glyphs too or instead.
    fn search_all(&self) -> Result<Trial> {
        let Some(inking) = self.inking else { return self.search(Vec::new()) };
        let (page, matrix) = (Page::new(&self.subject.plane, inking.ink)?, self.subject.matrix());
        let (patches, is_scan) = (page.glyphs(matrix, self.recipe.glyph_passes)?, page.is_scan);
        drop(page);
        if is_scan {
            let plan = Plan { equations: Equations::none(matrix), patches };
            return values::encode(self, plan, ValueCoding::Ink);
        }
        self.search(patches)
    }

    /// Searches without a grid, then with the grids and the weights of the recipe.
    fn search(&self, glyphs: Vec<Patch>) -> Result<Trial> {
        // Rows that repeat at the end need no search, and would mislead the choice of a grid.
        let (top, repeats) = repeats::split_off(&self.subject.plane, self.subject.known as usize);
        if top.rows() == self.subject.known as usize {
            let all = Equations { records: repeats, ..Equations::none(self.subject.matrix()) };
            return values::encode(self, all.into(), self.recipe.values);
        }
        let survey = Survey::new(top, self.subject.known, self.tracker)?;
        let mut search = Search { job: self, survey, repeats };
        let best = search.try_grids()?;
        let best = search.try_weights(best, self.recipe.estimated)?;
        if !self.recipe.measured.is_empty() {
            search.survey.measure(self.subject.layout)?;
        }
        let best = search.try_weights(best, self.recipe.measured)?;
        let best = search.try_near_copies(best)?;
        let best = search.try_glyphs(best, glyphs)?;
        values::try_light(self, best)
    }
}

/// What the trials of one job share.
struct Search<'a> {
    job: &'a Job<'a>,
    /// Of the rows above the repeats.
    survey: Survey<'a>,
    repeats: Vec<Record>,
}

impl Search<'_> {
    fn try_grids(&self) -> Result<Trial> {
        let (Job { recipe, threads, .. }, survey) = (*self.job, &self.survey);
        let tuning = recipe.tuning(recipe.weights);
        let gridless = survey.search(None, &tuning, threads)?;
        // Where the search left most cells free, a grid would too.
        let mostly_free = 2 * gridless.free() as u64 > gridless.matrix.unknown_cells();
        // Pictures that are like each other make a large matrix, where a trial is slow and gains little.
        let stacked = !self.job.subject.hints.is_empty();
        let count = if stacked { recipe.grids.div_ceil(2) } else { recipe.grids };
        let grids = survey.grids(&gridless.records, if mostly_free { 0 } else { count }, stacked);
        self.job.tracker.spare(2 * recipe.grids.saturating_sub(grids.len()));
        let choices = [None].into_iter().chain(grids.into_iter().map(Some)).collect();
        let mut trials = parallel::map(threads, choices, |grid| match grid {
            None => self.finish(gridless.clone()),
            Some(grid) => self.finish(survey.search(Some(survey.tiles(grid)?), &tuning, 1)?),
        });
        self.cheapest(trials.remove(0)?, trials)
    }

    /// Searches again with the tiles of `best`, once under each of the weights.
    fn try_weights(&self, best: Trial, weights: &[Weights]) -> Result<Trial> {
        let rivals = parallel::map(self.job.threads, weights.to_vec(), |weights| {
            let (tiles, tuning) =
                (best.plan.equations.tiles.clone(), self.job.recipe.tuning(weights));
            self.finish(self.survey.search(tiles, &tuning, 1)?)
        });
        self.cheapest(best, rivals)
    }

    fn try_near_copies(&self, best: Trial) -> Result<Trial> {
        let (Job { subject, recipe, .. }, equations) = (*self.job, &best.plan.equations);
        if recipe.lookalikes == 0 {
            return Ok(best);
        }
        let found =
            self.survey.near_copies(equations, &best.streams, subject.hints, recipe.lookalikes)?;
        if found.saving * MIN_SAVING <= best.bytes() {
            return Ok(best);
        }
        let equations = Equations { records: found.records, ..equations.clone() };
        let rival =
            values::encode(self.job, Plan { equations, patches: found.patches }, recipe.values)?;
        Ok(std::cmp::min_by_key(best, rival, Trial::bytes))
    }

    /// Lets glyphs stand for the marks of a page, and searches again for what they leave.
    fn try_glyphs(mut self, best: Trial, patches: Vec<Patch>) -> Result<Trial> {
        if patches.is_empty() {
            return Ok(best);
        }
        self.survey.discount(&patches)?;
        let tuning = self.job.recipe.tuning(BESIDE_GLYPHS);
        let equations = self.with_repeats(self.survey.search(None, &tuning, self.job.threads)?);
        let rival = values::encode(self.job, Plan { equations, patches }, ValueCoding::Ink)?;
        Ok(std::cmp::min_by_key(best, rival, Trial::bytes))
    }

    /// Adds the repeated rows to the equations of the top.
    fn with_repeats(&self, mut equations: Equations) -> Equations {
        equations.matrix = self.job.subject.matrix();
        equations.records.extend(&self.repeats);
        equations
    }

    /// Codes the whole matrix with these equations of the top.
    fn finish(&self, equations: Equations) -> Result<Trial> {
        values::encode(self.job, self.with_repeats(equations).into(), self.job.recipe.values)
    }

    fn cheapest(&self, best: Trial, rivals: Vec<Result<Trial>>) -> Result<Trial> {
        rivals.into_iter().try_fold(best, |best, rival| {
            Ok(std::cmp::min_by_key(best, rival?, |trial| self.score(trial)))
        })
    }

    /// A trial's size in bits, with a charge for the time that its free cells take.
    fn score(&self, trial: &Trial) -> u64 {
        let charge = trial.plan.equations.free() as u64 * self.job.recipe.weights.time as u64;
        8 * trial.bytes() + charge / (TIME_DISCOUNT * BIT as u64)
    }
}
