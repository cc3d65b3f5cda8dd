//! From scenes to frames.

use super::COPIED_PER_MODELLED;
use super::stage::Stage;
use crate::base::reserve;
use crate::coding::near;
use crate::container::{Legacy, Scene, Script};
use crate::segment::{Segment, Solution};
use crate::system::Size;
use crate::{DecodeOptions, Error, Layout, Limit, Result};

/// Beyond the limit on pixels, each byte of a segment pays for this many cells that go through a
/// model. Real recordings have a tenth as many.
const MODELLED_PER_BYTE: u64 = 1024;

/// Plays the scenes of a recording, from a key scene on.
pub(crate) struct Player {
    /// Of one frame, without metadata.
    layout: Layout,
    options: DecodeOptions,
    stage: Stage,
    legacy: Option<Legacy>,
    script: Script,
    /// The frames of the scene that have been shown, and the row of the matrix that comes next.
    shown: usize,
    next_row: u32,
    pub totals: Totals,
}

/// What all scenes so far come to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pixels: u64,
    equations: u64,
    /// The cells that have gone through a model, with a share for all others,
    /// and those that the bytes have paid for.
    modelled: u64,
    paid: u64,
    pub free: u64,
    pub near_copies: u64,
    pub equation_bytes: u64,
}

impl Player {
    pub fn new(layout: &Layout, options: &DecodeOptions) -> Result<Self> {
        let (layout, options) =
            (layout.bare(), DecodeOptions { progress: None, ..options.clone() });
        let (stage, script, totals) = (Stage::new(&layout)?, Script::default(), Totals::default());
        Ok(Self { layout, options, stage, legacy: None, script, shown: 0, next_row: 0, totals })
    }

    /// The frame that was shown last.
    pub fn screen(&self) -> &[u8] {
        &self.stage.screen
    }

    /// Passes over what is left of the scene before, and decodes the strips of this one. Returns
    /// their equations, if there are strips. After an error the player is of no more use.
    pub fn enter(&mut self, scene: &Scene) -> Result<Option<Solution>> {
        let (script, Size { rows: height, cols }) = (&scene.script, self.stage.frame);
        Legacy::check(self.legacy, script)?;
        let known = script.known_rows(height);
        let rows = known + script.new_rows();
        let cells = rows.saturating_mul(cols.into());
        self.options.limits.check(Limit::Pixels, cells)?;
        if cells > u32::MAX.into() {
            return Err(Error::corrupt("the matrix of a scene has 2^32 cells or more"));
        }
        while self.advance() {}
        self.stage.open(script.kept.as_deref())?;
        let new = Size { rows: (rows - known) as u32, cols };
        let solution = (new.rows > 0).then(|| self.decode(&scene.segment, new)).transpose()?;
        (self.script, self.legacy) = (script.clone(), Some(Legacy::of(script, height)));
        (self.shown, self.next_row) = (0, known as u32);
        self.totals.pixels += script.steps.len() as u64 * self.stage.frame.area();
        self.totals.modelled += rows + cells / COPIED_PER_MODELLED;
        self.check_totals().map(|()| solution)
    }

    /// Shows the next frame of the scene, if it has one.
    pub fn advance(&mut self) -> bool {
        let Some(step) = self.script.steps.get(self.shown) else { return false };
        step.scroll.iter().for_each(|scroll| self.stage.scroll(scroll));
        for strip in &step.strips {
            let source = self.next_row..self.next_row + (strip.end - strip.start);
            let (to, from) = (self.stage.bytes(strip), self.stage.bytes(&source));
            self.stage.screen[to].copy_from_slice(&self.stage.matrix[from]);
            self.next_row = source.end;
        }
        self.shown += 1;
        true
    }

    /// Appends the strips, which have this size together, to the matrix.
    fn decode(&mut self, bytes: &[u8], strips: Size) -> Result<Solution> {
        let (segment, known) = (Segment::parse(bytes)?, self.stage.plane(&self.stage.matrix));
        if segment.sizes != [strips] || segment.cols != strips.cols {
            return Err(Error::corrupt(
                "the segment of a scene does not have the size of its strips",
            ));
        }
        let references = Some(known).filter(|known| !known.bytes.is_empty());
        let (pictures, solution) =
            segment.solve(&self.layout, references.as_slice(), &self.options)?;
        let samples = &pictures[0].samples;
        self.layout.check_samples(samples).map_err(Error::into_corrupt)?;
        reserve(&mut self.stage.matrix, samples.len())?;
        self.stage.matrix.extend_from_slice(samples);
        let totals = &mut self.totals;
        totals.equations += solution.structure.system.len();
        totals.near_copies += near::copies(&solution.structure.patches).count() as u64;
        totals.equation_bytes += segment.streams.equations.len() as u64;
        totals.free += solution.free;
        totals.modelled += solution.free;
        totals.paid += bytes.len() as u64 * MODELLED_PER_BYTE;
        Ok(solution)
    }

    /// Copying is quick and modelling is not. So a recording with more pixels than may be held can
    /// have only as many modelled, besides those that its bytes pay for.
    fn check_totals(&self) -> Result<()> {
        let (Totals { pixels, equations, modelled, paid, .. }, limits) =
            (self.totals, &self.options.limits);
        limits.check(Limit::Equations, equations)?;
        if pixels <= limits.max_pixels {
            return Ok(());
        }
        limits.check(Limit::ModelledPixels, modelled.saturating_sub(paid))
    }
}
