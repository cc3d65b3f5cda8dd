//! Options that several commands share.

use clap::{Args, ValueEnum};
use sscodec::{DecodeOptions, Effort, Limits, Solver};

#[derive(Args)]
#[command(next_help_heading = "Limits on the input")]
pub struct LimitArgs {
    #[arg(long, value_name = "N", help = pixels_help())]
    max_pixels: Option<u64>,
    /// Equations in a system
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_equations)]
    max_equations: u64,
    /// Frames in an animation
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_frames)]
    max_frames: u64,
    /// Bytes of metadata
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_metadata_bytes)]
    max_metadata: u64,
}

fn pixels_help() -> String {
    let Limits { max_pixels, max_streamed_pixels, .. } = Limits::default();
    format!(
        "Pixels in all frames together [default: {max_pixels}, or {max_streamed_pixels} where frames are streamed]"
    )
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        if let Some(pixels) = self.max_pixels {
            (limits.max_pixels, limits.max_streamed_pixels) = (pixels, pixels);
        }
        limits.max_equations = self.max_equations;
        limits.max_frames = self.max_frames;
        limits.max_metadata_bytes = self.max_metadata;
        limits
    }

    /// Options with these limits, and at most `threads` threads; 0 means one per core.
    pub fn decode_options(&self, threads: usize) -> DecodeOptions {
        let mut options = DecodeOptions::default();
        (options.limits, options.threads) = (self.limits(), threads);
        options
    }
}

#[derive(Args)]
pub struct SolverArg {
    /// The algorithm that solves the equations; all give the same result
    #[arg(long, value_enum, default_value = "auto", ignore_case = true)]
    solver: SolverName,
}

#[derive(Clone, Copy, ValueEnum)]
enum SolverName {
    Auto,
    Shorten,
    Doubling,
    Naive,
}

impl SolverArg {
    pub fn get(&self) -> Solver {
        match self.solver {
            SolverName::Auto => Solver::Auto,
            SolverName::Shorten => Solver::Shorten,
            SolverName::Doubling => Solver::Doubling,
            SolverName::Naive => Solver::Naive,
        }
    }
}

pub fn parse_effort(text: &str) -> Result<Effort, &'static str> {
    text.parse().ok().and_then(Effort::new).ok_or("the effort is a number from 1 to 9")
}
