//! Runs one job for each of many files, on several threads, and sums up.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use clap::Args;
use indicatif::ProgressBar;
use rayon::ThreadPoolBuilder;
use rayon::iter::{ParallelBridge, ParallelIterator};
use sscodec::Progress;

use crate::console::{self, count, say};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::plan::{Conversion, Found, Plan};

/// The share of the progress bar that one file has.
const STEPS_PER_FILE: u64 = 1000;

#[derive(Args)]
pub struct BatchArgs {
    /// Go through folders and their subfolders
    #[arg(short, long)]
    pub recursive: bool,
    /// Threads, shared among the files or used inside one [default: all cores]
    #[arg(short = 'j', long, value_name = "N", alias = "jobs")]
    threads: Option<usize>,
    /// Print errors only
    #[arg(short, long)]
    quiet: bool,
}

pub trait Job: Sync {
    fn input(&self) -> &Input;
}

impl Job for Found {
    fn input(&self) -> &Input {
        &self.input
    }
}

impl Job for Conversion {
    fn input(&self) -> &Input {
        &self.input
    }
}

/// What a job that succeeded has to tell.
pub struct Done {
    pub line: String,
    pub notices: Vec<String>,
    pub read: u64,
    pub written: u64,
}

/// A job's view of the batch.
pub struct Worker<'a> {
    /// The threads that the job may use.
    pub threads: usize,
    input: &'a Input,
    bar: &'a ProgressBar,
    /// How far this job has moved the bar.
    steps: Arc<AtomicU64>,
}

impl Worker<'_> {
    /// Shows what the job does next.
    pub fn stage(&self, doing: &str) {
        self.bar.set_message(format!("{doing} {}", self.input));
    }

    /// A callback that moves the bar from where it is to `end`, as a share of the whole job.
    pub fn progress(&self, end: f64) -> Option<Progress> {
        let (bar, steps) = (self.bar.clone(), self.steps.clone());
        let (start, end) = (steps.load(Ordering::Relaxed) as f64, end * STEPS_PER_FILE as f64);
        Some(Progress::new(move |done| {
            let reached = (start + done * (end - start)) as u64;
            bar.inc(reached.saturating_sub(steps.fetch_max(reached, Ordering::Relaxed)));
            ControlFlow::Continue(())
        }))
    }
}

#[derive(Default)]
struct Totals {
    done: usize,
    failed: usize,
    read: u64,
    written: u64,
}

/// Two sizes, and their ratio unless the second is many times the first, as after decoding.
pub fn sizes(read: u64, written: u64) -> String {
    if written / 10 >= read {
        return format!("{read} -> {written} bytes");
    }
    let percent = 100.0 * written as f64 / read.max(1) as f64;
    let ratio = read as f64 / written.max(1) as f64;
    format!("{read} -> {written} bytes ({percent:.1}%, ratio {ratio:.2})")
}

impl BatchArgs {
    /// Does every job, whether or not others fail. `verb` is for the closing line: "encoded".
    pub fn run<J: Job>(
        &self,
        plan: Plan<J>,
        verb: &str,
        work: impl Fn(&J, &Worker) -> Result<Done> + Sync,
    ) -> Result {
        plan.failures.iter().for_each(Failure::report);
        for path in plan.skipped.iter().filter(|_| !self.quiet) {
            say(format_args!("{}: skipped: not an image that sscodec reads", console::name(path)));
        }
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        let threads = self.threads.filter(|&threads| threads > 0).unwrap_or_else(cores);
        let workers = threads.min(plan.jobs.len()).max(1);
        let totals = Mutex::new(Totals { failed: plan.failures.len(), ..Totals::default() });
        console::with_progress(plan.jobs.len() as u64 * STEPS_PER_FILE, self.quiet, |bar| {
            let work_on = |job: &J| {
                let (threads, input) = (threads / workers, job.input());
                let worker = Worker { threads, input, bar, steps: Arc::default() };
                let outcome = catch_unwind(AssertUnwindSafe(|| work(job, &worker)))
                    .unwrap_or_else(|_| Err(Failure::about(input, "hit a bug in sscodec")));
                bar.inc(STEPS_PER_FILE - worker.steps.load(Ordering::Relaxed));
                if let Ok(mut totals) = totals.lock() {
                    bar.suspend(|| self.record(input, outcome, &mut totals));
                }
            };
            // If the system has no threads to give, this one does the work.
            match (workers > 1).then(|| ThreadPoolBuilder::new().num_threads(workers).build()) {
                Some(Ok(pool)) => pool.install(|| plan.jobs.iter().par_bridge().for_each(work_on)),
                _ => plan.jobs.iter().for_each(work_on),
            }
        });
        let totals = totals.into_inner().map_err(|_| Failure::Reported)?;
        if !self.quiet && (self.recursive || totals.done + totals.failed > 1) {
            say(totals.closing_line(verb, plan.skipped.len()));
        }
        if totals.failed > 0 { Err(Failure::Reported) } else { Ok(()) }
    }

    fn record(&self, input: &Input, outcome: Result<Done>, totals: &mut Totals) {
        match outcome {
            Ok(Done { line, notices, read, written }) => {
                totals.done += 1;
                totals.read += read;
                totals.written += written;
                if !self.quiet {
                    say(line);
                    notices.iter().for_each(|notice| say(format_args!("{input}: note: {notice}")));
                }
            }
            Err(Failure::ClosedPipe) => {}
            Err(failure) => {
                totals.failed += 1;
                failure.report();
            }
        }
    }
}

impl Totals {
    fn closing_line(&self, verb: &str, skipped: usize) -> String {
        let mut line = format!("total: {} {verb}", count(self.done, "file"));
        for (number, what) in [(self.failed, "failed"), (skipped, "skipped")] {
            if number > 0 {
                line += &format!(", {number} {what}");
            }
        }
        match self.written {
            0 => format!("{line}, {} bytes", self.read),
            written => format!("{line}, {}", sizes(self.read, written)),
        }
    }
}

#[cfg(test)]
mod tests {
    use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout};

    use super::*;

    #[test]
    fn the_library_moves_the_bar_through_each_stage() -> Result<(), sscodec::Error> {
        let (bar, input) = (&ProgressBar::hidden(), &Input::file("a.png".into()));
        let worker = Worker { threads: 1, input, bar, steps: Arc::default() };
        let image = Image::new(Layout::new(8, 8, ColorType::Gray, 8), (0..64).collect())?;
        let (mut encoding, mut decoding) = (EncodeOptions::default(), DecodeOptions::default());
        encoding.progress = worker.progress(0.75);
        let file = sscodec::encode(&image, &encoding)?;
        assert_eq!(bar.position(), STEPS_PER_FILE * 3 / 4);
        decoding.progress = worker.progress(1.0);
        sscodec::decode(&file, &decoding)?;
        assert_eq!(bar.position(), STEPS_PER_FILE);
        Ok(())
    }
}
