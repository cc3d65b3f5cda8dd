//! What the commands for archives share: limits, opening, and updating.

mod inspect;
mod update;

use std::fs::File;
use std::io;

use clap::Args;
pub use inspect::{check, info};
use sscodec::archive::{self, Archive, Entry};
use sscodec::{DecodeOptions, Limits};
pub use update::UpdateArgs;

use crate::args::LimitArgs;
use crate::console::{count, say};
use crate::failure::{Blame, Failure, Result};
use crate::input::{Input, Reader};
use crate::plan::Kind;

#[derive(Args)]
pub struct ArchiveLimitArgs {
    #[command(flatten)]
    of_images: LimitArgs,
    /// Entries in an archive, with their earlier versions
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_entries)]
    max_entries: u64,
    /// Bytes taken from an archive, with images counted uncompressed
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_output_bytes)]
    max_output: u64,
}

impl ArchiveLimitArgs {
    /// Options with these limits, and at most `threads` threads; 0 means one per core.
    pub fn decode_options(&self, threads: usize) -> DecodeOptions {
        let mut options = self.of_images.decode_options(threads);
        options.limits.max_entries = self.max_entries;
        options.limits.max_output_bytes = self.max_output;
        options
    }
}

/// An archive that a command reads.
pub struct Opened<'a> {
    pub archive: Archive<File>,
    pub input: &'a Input,
}

impl<'a> Opened<'a> {
    pub fn new(input: &'a Input, options: &DecodeOptions) -> Result<Self> {
        Kind::Archive.refuse_other(input)?;
        Self::if_archive(input, &mut input.open()?, options)?
            .ok_or_else(|| Failure::about(input, sscodec::Error::NotArchive))
    }

    /// Opens the archive that `reader` is at the start of. Anything else is left unread.
    pub fn if_archive(
        input: &'a Input,
        reader: &mut Reader,
        options: &DecodeOptions,
    ) -> Result<Option<Self>> {
        if !reader.starts_with(&archive::MAGIC).blame(input)? {
            return Ok(None);
        }
        let file = match input.path().filter(|path| path.is_file()) {
            // The lock waits for a running update. Where there are no locks, there is no update.
            Some(path) => File::open(path).inspect(|file| _ = file.lock_shared()),
            None => {
                tempfile::tempfile().and_then(|mut file| io::copy(reader, &mut file).map(|_| file))
            }
        };
        let archive = Archive::open(file.blame(input)?, options).blame(input)?;
        Ok(Some(Self { archive, input }))
    }

    /// How an entry is named in a message.
    pub fn label(&self, entry: &Entry) -> String {
        match self.archive.versions(&entry.name).len() {
            1 => format!("{}: {}", self.input, entry.name),
            _ => format!("{}: {} (version {})", self.input, entry.name, entry.version),
        }
    }

    fn unfinished(&self) -> Option<String> {
        let bytes = Some(self.archive.unfinished()).filter(|&bytes| bytes > 0)?;
        Some(format!("ends in an unfinished update of {}, which is ignored", count(bytes, "byte")))
    }

    /// Notes an unfinished tail, reports what is wrong with the index, and fails if anything is.
    pub fn report_state(&self, quiet: bool) -> Result {
        if let Some(note) = self.unfinished().filter(|_| !quiet) {
            say(format_args!("{}: note: {note}", self.input));
        }
        let damage = self.archive.damage();
        damage.iter().for_each(|damage| Failure::about(self.input, damage).report());
        if damage.is_empty() { Ok(()) } else { Err(Failure::Reported) }
    }
}
