//! `sscodec solve`

use clap::{Args, ValueHint};
use sscodec::{system, text};

use crate::args::{LimitArgs, SolverArg};
use crate::failure::{Blame, Result};
use crate::input::Input;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec solve system.txt
  printf 'sses 4 4\\neq 0 0 0 2 2\\n' | sscodec solve - --count";

/// Print the generic solution of a system given as text
///
/// Each line is a row of the matrix. Cells that must be equal have the same number, counted from 0
/// in order of first appearance.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    /// A system or a macro scheme as text; - is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Input,
    #[command(flatten)]
    solver: SolverArg,
    /// Print only the number of components
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Solve {
    pub fn run(&self) -> Result {
        let input = &self.input;
        let document = text::parse(input.open_text()?, &self.limits.limits()).blame(input)?;
        let system = document.representation().system();
        let components = system::solve(system, self.solver.get()).blame(input)?;
        if self.count {
            return Output::default().save(format!("{}\n", components.count()).as_bytes());
        }
        let labels = components.labels().blame(input)?;
        let printed = Output::default().write(|out| {
            for row in labels.chunks(system.cols() as usize) {
                write!(out, "{}", row[0])?;
                row[1..].iter().try_for_each(|label| write!(out, " {label}"))?;
                writeln!(out)?;
            }
            Ok(())
        });
        printed.map(drop)
    }
}
