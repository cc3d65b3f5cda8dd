//! `sscodec completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::Cli;
use crate::failure::Result;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec completions bash > ~/.local/share/bash-completion/completions/sscodec
  sscodec completions fish > ~/.config/fish/completions/sscodec.fish";

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(&self) -> Result {
        // The generator panics if its writer fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "sscodec", &mut script);
        Output::default().save(&script)
    }
}
