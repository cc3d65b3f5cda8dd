//! The commands, one to a file.

mod add;
mod archive;
mod check;
mod completions;
mod decode;
mod dump;
mod encode;
mod explain;
mod extract;
mod info;
mod list;
mod man;
mod pack;
mod solve;

use clap::Subcommand;

use crate::failure::Result;

#[derive(Subcommand)]
pub enum Command {
    Encode(encode::Encode),
    Decode(decode::Decode),
    Archive(archive::Archive),
    Add(add::Add),
    List(list::List),
    Extract(extract::Extract),
    Info(info::Info),
    Check(check::Check),
    Solve(solve::Solve),
    Pack(pack::Pack),
    Dump(dump::Dump),
    Explain(explain::Explain),
    Completions(completions::Completions),
    Man(man::Man),
}

impl Command {
    pub fn run(&self) -> Result {
        match self {
            Self::Encode(command) => command.run(),
            Self::Decode(command) => command.run(),
            Self::Archive(command) => command.run(),
            Self::Add(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Extract(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Solve(command) => command.run(),
            Self::Pack(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}
