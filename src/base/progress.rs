//! Tells the caller how far a long call has come, and lets the caller end it.
//!
//! The work is counted in *passes* over the matrix. How many an encoder needs is only known on the
//! way, so each step takes its share of what remains: the figure never falls, and never reaches 1
//! before the end, whatever becomes of the estimate.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, Result};

/// The most calls of the callback in one pass. More would make cancelling prompter, and cost time.
const CALLS_PER_PASS: f64 = 128.0;
/// So much of a pass is always thought to remain, which leaves room for work that was not foreseen.
const RESERVE: f64 = 0.1;

/// A callback that learns how far encoding or decoding has come, and can cancel it.
///
/// It is given the share of the work that is done: 0 first, 1 last, and never less than before. It
/// may be called on any of the threads that do the work, but on one at a time. Once it returns
/// [`ControlFlow::Break`], it is not called again, and the work fails with [`Error::Cancelled`].
///
/// ```
/// use std::ops::ControlFlow;
/// use sscodec::{ColorType, EncodeOptions, ErrorKind, Image, Layout, Progress};
///
/// let image = Image::new(Layout::new(64, 64, ColorType::Gray, 8), vec![0; 64 * 64])?;
/// let mut options = EncodeOptions::default();
/// options.progress = Some(Progress::new(|done| {
///     if done < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// }));
/// assert_eq!(sscodec::encode(&image, &options).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), sscodec::Error>(())
/// ```
#[derive(Clone)]
pub struct Progress(Arc<Mutex<Callback>>);

type Callback = dyn FnMut(f64) -> ControlFlow<()> + Send;

impl Progress {
    /// Wraps a callback. Clones share it.
    pub fn new(callback: impl FnMut(f64) -> ControlFlow<()> + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(callback)))
    }

    /// Calls the callback, and fails if it cancels.
    pub(crate) fn report(&self, done: f64) -> Result<()> {
        match self.0.lock().unwrap_or_else(PoisonError::into_inner)(done) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }

    /// Runs `work` between the reports of 0 and of 1.
    pub(crate) fn around<R>(
        progress: Option<&Self>,
        work: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        let report = |done| progress.map_or(Ok(()), |progress| progress.report(done));
        report(0.0)?;
        let result = work()?;
        report(1.0).map(|()| result)
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Progress").finish_non_exhaustive()
    }
}

/// Adds up the passes over one matrix, from any thread. It reports figures between 0 and 1.
pub(crate) struct Tracker(Option<Mutex<Tally>>);

struct Tally {
    /// `None` once it has cancelled.
    progress: Option<Progress>,
    /// The share of the work that remains.
    remaining: f64,
    /// The passes that are thought to remain.
    passes: f64,
    /// The passes since the last report.
    unreported: f64,
}

impl Tracker {
    /// For work that is expected to take so many passes.
    pub fn new(progress: Option<&Progress>, passes: usize) -> Self {
        let tally =
            |progress| Tally { progress, remaining: 1.0, passes: passes as f64, unreported: 0.0 };
        Self(progress.map(|progress| Mutex::new(tally(Some(progress.clone())))))
    }

    /// For work that nobody watches.
    pub fn silent() -> &'static Self {
        static SILENT: Tracker = Tracker(None);
        &SILENT
    }

    /// Counts `rows` of the `all` that a pass has. Fails from the moment that the caller cancels.
    #[inline]
    pub fn advance(&self, rows: u32, all: u32) -> Result<()> {
        let Some(tally) = &self.0 else { return Ok(()) };
        tally.lock().map_err(|_| Error::Cancelled)?.advance(f64::from(rows) / f64::from(all))
    }

    /// Takes back so many of the expected passes.
    pub fn spare(&self, passes: usize) {
        if let Some(Ok(mut tally)) = self.0.as_ref().map(Mutex::lock) {
            tally.passes -= passes as f64;
        }
    }
}

impl Tally {
    fn advance(&mut self, passes: f64) -> Result<()> {
        let progress = self.progress.as_ref().ok_or(Error::Cancelled)?;
        self.remaining *= 1.0 - passes / self.passes.max(passes + RESERVE);
        self.passes -= passes;
        self.unreported += passes;
        if self.unreported * CALLS_PER_PASS < 1.0 {
            return Ok(());
        }
        self.unreported = 0.0;
        let done = 1.0 - self.remaining.max(f64::EPSILON);
        progress.report(done).inspect_err(|_| self.progress = None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is reported of `passes` passes over 10 rows, where `expected` were announced.
    fn reports(expected: usize, spared: usize, passes: usize) -> Vec<f64> {
        let (sender, receiver) = std::sync::mpsc::channel();
        let progress = Progress::new(move |done| {
            sender.send(done).unwrap();
            ControlFlow::Continue(())
        });
        let tracker = Tracker::new(Some(&progress), expected);
        tracker.spare(spared);
        (0..10 * passes).for_each(|_| tracker.advance(1, 10).unwrap());
        receiver.try_iter().collect()
    }

    #[test]
    fn a_right_estimate_gives_even_steps() {
        for (step, done) in (1..19).zip(reports(5, 3, 2)) {
            assert!((done - f64::from(step) / 20.0).abs() < 1e-9);
        }
    }

    #[test]
    fn unforeseen_passes_stay_below_one() {
        let reports = reports(1, 0, 50);
        assert!(reports.len() == 500 && reports.is_sorted() && reports[499] < 1.0);
    }
}
