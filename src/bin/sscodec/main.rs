//! The `sscodec` program. It uses the library's public API and nothing else of it.

mod archives;
mod args;
mod batch;
mod commands;
mod console;
mod failure;
mod folders;
mod input;
mod output;
mod plan;
mod spool;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use commands::Command;
use failure::Failure;

const EXAMPLES: &str = "\
Examples:
  sscodec encode map.png                   write map.sses
  sscodec decode map.sses -o copy.png      get the same image back
  sscodec encode -r shots --out-dir small  convert a folder
  sscodec archive shots -o shots.ssar      keep a folder in one small file
  sscodec explain map.sses -o why.html     see why a file is small

Exit status: 0 for success, 1 if any file failed, 2 for bad usage.";

/// Lossless image compression by square-submatrix equations
#[derive(Parser)]
#[command(name = "sscodec", version, propagate_version = true, after_help = EXAMPLES)]
#[command(max_term_width = 100, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let mut program = Cli::command();
    // Windows shells leave `*.png` to the program. Elsewhere these are the arguments as given.
    let matches = program.try_get_matches_from_mut(wild::args_os());
    let matches = matches.unwrap_or_else(|error| error.exit());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match cli.command.run() {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Usage(message)) => {
            let name = matches.subcommand_name().unwrap_or_default();
            let mut command = program.find_subcommand(name).unwrap_or(&program).clone();
            command.error(clap::error::ErrorKind::ArgumentConflict, message).exit()
        }
        Err(failure) => {
            failure.report();
            ExitCode::FAILURE
        }
    }
}
