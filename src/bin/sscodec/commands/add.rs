//! `sscodec add`

use std::fs::{File, TryLockError};
use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use same_file::Handle;
use sscodec::archive::Writer;

use crate::archives::UpdateArgs;
use crate::console::{self, count};
use crate::failure::{Blame, Failure, Result};

const EXAMPLES: &str = "\
Examples:
  sscodec add shots.ssar shots           store what is new or has changed
  sscodec add --sync shots.ssar shots    and mark what is gone as removed";

/// Append new files, and new versions of old ones, to a .ssar archive
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Add {
    /// An archive that `sscodec archive` has made
    #[arg(value_name = "ARCHIVE", value_hint = ValueHint::FilePath)]
    archive: PathBuf,
    /// Folders, whose files are named by their paths below them, and single files
    #[arg(value_name = "DIR_OR_FILE", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Mark every name that is not among these as removed
    #[arg(long)]
    sync: bool,
    #[command(flatten)]
    update: UpdateArgs,
}

impl Add {
    pub fn run(&self) -> Result {
        let name = &console::name(&self.archive);
        if !self.archive.is_file() {
            let advice = match self.archive.is_dir() {
                true => "the archive comes first, and then what to add",
                false => "`sscodec archive` makes a new archive",
            };
            return Err(Failure::about(name, format_args!("is no file; {advice}")));
        }
        let file = self.lock(name).blame(name)?;
        let before = file.metadata().blame(name)?.len();
        let files = self.update.find(&self.paths, Some(&self.archive), name)?;
        let writer = Writer::append(file, &self.update.options()).blame(name)?;
        let discarded = writer.discarded();
        if discarded > 0 {
            let bytes = count(discarded, "byte");
            self.update.say(format_args!("{name}: note: cut off an unfinished update of {bytes}"));
        }
        let (tally, len) = self.update.run(writer, &files, self.sync).blame(name)?;
        let added = count(len - (before - discarded), "byte");
        self.update.say(format_args!("{name}: {tally}; {added} added"));
        Ok(())
    }

    /// Opens the archive, once no other command is using it.
    fn lock(&self, name: &str) -> io::Result<File> {
        loop {
            let file = File::options().read(true).write(true).open(&self.archive)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    self.update.say(format_args!("{name}: waiting for another command to finish"));
                    file.lock()?;
                }
                locked => locked?,
            }
            // Meanwhile, another file may have taken the name.
            if Handle::from_file(file.try_clone()?)? == Handle::from_path(&self.archive)? {
                return Ok(file);
            }
        }
    }
}
