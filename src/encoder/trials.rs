//! Tries several sets of equations for one matrix, and keeps the cheapest.

use super::effort::{Footage, Recipe};
use super::glyphs::Page;
use super::search::{Survey, Weights};
use super::{inking, repeats, values};
use crate::base::{Tracker, parallel};
use crate::coding::Matrix;
use crate::coding::equations::{Equations, Tiles};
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

/// Other weights are tried if the equations take this fraction of the bytes.
const MIN_EQUATIONS_SHARE: u64 = 40;

/// What the deep coding takes, in percent of the drawn one.
const DEEP_SHARE: u64 = 75;

/// What values weigh in the search among glyphs, in fifteenths of the recipe's weight. The ink coding
/// passes over blank cells in no time, but pays far more than the estimate for dithering.
const BESIDE_GLYPHS: i64 = 44;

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
    /// Rectangles that may be like their sources, such as a picture and its last version.
    pub hints: &'a [Record],
    /// Set if the rows are strips of frames. The hints then have whole rows, and are in order.
    pub footage: Option<Footage>,
}

impl<'a> Subject<'a> {
    /// A matrix that stands alone.
    pub fn new(layout: &'a Layout, plane: Plane<'a>) -> Self {
        Self { layout, plane, known: 0, hints: &[], footage: None }
    }

    pub fn matrix(&self) -> Matrix {
        Matrix { size: Size::of(self.plane.rows(), self.plane.cols), known: self.known }
    }

    fn recipe(&self, effort: Effort) -> Recipe {
        self.footage.map_or(Recipe::of(effort), |footage| Recipe::for_strips(effort, footage))
    }

    /// The smallest streams that the options lead to.
    pub fn encode(self, options: &EncodeOptions) -> Result<Streams> {
        let recipe = self.recipe(options.effort);
        let inking =
            inking::detect(&self.plane.band(self.known as usize..self.plane.rows()), recipe.care);
        let recipe = if inking.is_some() { recipe.for_two_colours() } else { recipe };
        let tracker = &Tracker::new(options.progress.as_ref(), recipe.passes(options.equations));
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
        let mut trial = self.compress(search)?;
        if self.recipe.tries_default {
            let recipe = self.subject.recipe(Effort::default());
            let inking = self.inking.map(|inking| Inking { care: recipe.care, ..inking });
            let rival = Job { recipe, inking, ..*self }.compress(search)?;
            trial = std::cmp::min_by_key(trial, rival, Trial::bytes);
        }
        let (layout, cells) = (self.subject.layout, self.subject.matrix().unknown_cells());
        if trial.bytes() > cells * layout.color.channels() as u64 * u64::from(layout.depth) / 8 + 3
        {
            trial = values::encode(self, self.bare_plan(), ValueCoding::Raw)?;
        }
        Ok(trial)
    }

    fn bare_plan(&self) -> Plan {
        Equations::none(self.subject.matrix()).into()
    }

    /// The best trial that the recipe itself leads to.
    fn compress(&self, search: bool) -> Result<Trial> {
        match search {
            true => self.search_all(),
            false => {
                values::deepen(self, values::encode(self, self.bare_plan(), self.recipe.values)?)
            }
        }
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
        let mut survey = Survey::new(top, self.subject.known, self.tracker, self.threads)?;
        if self.subject.footage.is_some() {
            survey.replaced = self.subject.hints;
        }
        let mut search = Search { job: self, survey, repeats };
        let first = search.try_grids()?;
        let tiles = first.plan.equations.tiles.clone();
        let mut best = search.refine(first)?;
        if best.streams.equations.len() as u64 * MIN_EQUATIONS_SHARE >= best.bytes() {
            best = search.try_weights(best, &tiles, self.recipe.estimated)?;
            if !self.recipe.measured.is_empty() {
                search.survey.measure(self.subject.layout)?;
            }
            best = search.try_weights(best, &tiles, self.recipe.measured)?;
        } else {
            self.tracker.spare(self.recipe.further_passes());
        }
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
        let gridless = survey.search_in_halves(&tuning, threads)?;
        // Where the search left most cells free, a grid would too.
        let mostly_free = 2 * gridless.free() as u64 > gridless.matrix.unknown_cells();
        // Pictures that are like each other make a large matrix, where a trial is slow and gains little.
        let stacked = !self.job.subject.hints.is_empty();
        let count = if stacked { recipe.grids.div_ceil(2) } else { recipe.grids };
        let grids = survey.grids(&gridless.records, if mostly_free { 0 } else { count }, stacked);
        self.job.tracker.spare(2 * recipe.grids.saturating_sub(grids.len()));
        // The trial that needs no search is the shortest, and so fills the time of a thread last.
        let choices = grids.into_iter().rev().map(Some).chain([None]).collect();
        let mut trials = parallel::map(threads, choices, |grid| match grid {
            None => self.finish(gridless.clone()),
            Some(grid) => self.finish(survey.search(Some(survey.tiles(grid)?), &tuning, 1)?),
        });
        trials.reverse();
        cheapest(trials.remove(0)?, trials, |trial| self.score(trial))
    }

    /// Searches again with these tiles, once under each of the weights.
    fn try_weights(
        &self,
        best: Trial,
        tiles: &Option<Tiles>,
        weights: &[Weights],
    ) -> Result<Trial> {
        let rivals = parallel::map(self.job.threads, weights.to_vec(), |weights| {
            let tuning = self.job.recipe.tuning(weights);
            self.refine(self.finish(self.survey.search(tiles.clone(), &tuning, 1)?)?)
        });
        cheapest(best, rivals, Trial::bytes)
    }

    /// Adds near copies to a trial and codes it in depth, as far as the recipe asks and either pays.
    fn refine(&self, trial: Trial) -> Result<Trial> {
        values::deepen(self.job, self.try_near_copies(trial)?)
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
        let coding = recipe.values_for(&equations);
        let rival = values::encode(self.job, Plan { equations, patches: found.patches }, coding)?;
        Ok(std::cmp::min_by_key(best, rival, Trial::bytes))
    }

    /// Lets glyphs stand for the marks of a page, and searches again for what they leave.
    fn try_glyphs(mut self, best: Trial, patches: Vec<Patch>) -> Result<Trial> {
        if patches.is_empty() {
            return Ok(best);
        }
        self.survey.discount(&patches)?;
        let value = self.job.recipe.weights.value * BESIDE_GLYPHS / 15;
        let tuning = self.job.recipe.tuning(Weights { value, time: 0 });
        let equations = self.with_repeats(self.survey.search(None, &tuning, self.job.threads)?);
        let rival = values::encode(self.job, Plan { equations, patches }, ValueCoding::Ink)?;
        Ok(std::cmp::min_by_key(best, values::deepen(self.job, rival)?, Trial::bytes))
    }

    /// Adds the repeated rows to the equations of the top.
    fn with_repeats(&self, mut equations: Equations) -> Equations {
        equations.matrix = self.job.subject.matrix();
        equations.records.extend(&self.repeats);
        equations
    }

    /// Codes the whole matrix with these equations of the top.
    fn finish(&self, equations: Equations) -> Result<Trial> {
        let equations = self.with_repeats(equations);
        let coding = self.job.recipe.values_for(&equations);
        values::encode(self.job, equations.into(), coding)
    }

    /// The bits that a trial will end up with, and a charge for the time that its free cells take.
    fn score(&self, trial: &Trial) -> u64 {
        let (recipe, values) = (&self.job.recipe, trial.streams.values.len() as u64);
        let charge = trial.plan.equations.free() as u64 * recipe.weights.time as u64;
        let spared = if recipe.deep { values * (100 - DEEP_SHARE) / 100 } else { 0 };
        8 * (trial.bytes() - spared) + charge / (TIME_DISCOUNT * BIT as u64)
    }
}

/// The first of the trials with the least `cost`.
fn cheapest(
    best: Trial,
    rivals: Vec<Result<Trial>>,
    cost: impl Fn(&Trial) -> u64,
) -> Result<Trial> {
    rivals.into_iter().try_fold(best, |best, rival| Ok(std::cmp::min_by_key(best, rival?, &cost)))
}
