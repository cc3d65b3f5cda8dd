//! `sscodec man`

use std::path::PathBuf;

use clap::{Args, CommandFactory, ValueHint};

use crate::Cli;
use crate::failure::Result;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec man | man -l -
  sscodec man --out-dir ~/.local/share/man/man1";

/// Print the manual page
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Man {
    /// Write it to this folder instead, with a page for each command
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out_dir: Option<PathBuf>,
    /// Overwrite existing files
    #[arg(short, long, requires = "out_dir")]
    force: bool,
}

impl Man {
    pub fn run(&self) -> Result {
        let mut program = Cli::command().disable_help_subcommand(true);
        program.build();
        let commands = program.get_subcommands().filter(|_| self.out_dir.is_some());
        for command in [&program].into_iter().chain(commands) {
            let page = clap_mangen::Man::new(command.clone());
            let path =
                self.out_dir.as_ref().map_or("-".into(), |dir| dir.join(page.get_filename()));
            let mut output = Output::new(&path, self.force);
            output.make_folders = true;
            output.write(|out| Ok(page.render(out)?))?;
        }
        Ok(())
    }
}
