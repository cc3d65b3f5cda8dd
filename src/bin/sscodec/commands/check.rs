//! `sscodec check`

use clap::{Args, ValueHint};

use crate::archives::{self, ArchiveLimitArgs, Opened};
use crate::args::SolverArg;
use crate::batch::{BatchArgs, Done};
use crate::failure::{Blame, Result};
use crate::input::Input;
use crate::plan::{Found, Kind, Plan};

const EXAMPLES: &str = "\
Examples:
  sscodec check map.sses
  sscodec check -q -r archive && echo sound";

/// Check that .sses files and .ssar archives are whole and have exactly one solution
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// .sses files and .ssar archives; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    inputs: Vec<Input>,
    #[command(flatten)]
    solver: SolverArg,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    limits: ArchiveLimitArgs,
}

impl Check {
    pub fn run(&self) -> Result {
        let plan = Plan::find(&self.inputs, self.batch.recursive, &[Kind::Sses, Kind::Archive])?;
        self.batch.run(plan, "ok", |Found { input, .. }, worker| {
            worker.stage("checking");
            let mut options = self.limits.decode_options(worker.threads);
            (options.solver, options.progress) = (self.solver.get(), worker.progress(1.0));
            let mut reader = input.open()?;
            if let Some(opened) = Opened::if_archive(input, &mut reader, &options)? {
                return archives::check(&opened);
            }
            Kind::Sses.refuse_other(input)?;
            sscodec::inspect_from(&mut reader, &options).blame(input)?;
            let line = format!("{input}: ok");
            Ok(Done { line, notices: Vec::new(), read: reader.bytes, written: 0 })
        })
    }
}
