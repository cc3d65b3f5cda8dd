//! The work that `archive` and `add` have in common.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use clap::Args;
use sscodec::Effort;
use sscodec::archive::folders::{self, FoundFile};
use sscodec::archive::{self, Storage, WriteOptions, Writer};

use super::ArchiveLimitArgs;
use crate::args::parse_effort;
use crate::console::{self, say};
use crate::failure::{Blame, Failure, Result};
use crate::input::Input;

#[derive(Args)]
pub struct UpdateArgs {
    /// From 1 (fastest) to 9 (smallest)
    #[arg(short, long, value_name = "1..9", value_parser = parse_effort, default_value = "5")]
    effort: Effort,
    /// Drop modification times, colour profiles, EXIF, text and all other metadata
    #[arg(long)]
    strip: bool,
    /// Do not decode the pixels and compare them before they are written
    #[arg(long)]
    no_verify: bool,
    /// Threads [default: all cores]
    #[arg(short = 'j', long, value_name = "N", alias = "jobs")]
    threads: Option<usize>,
    /// Print errors only
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    limits: ArchiveLimitArgs,
}

/// What an update was given.
#[derive(Default)]
pub struct Tally {
    pub new: usize,
    pub changed: usize,
    pub unchanged: usize,
    pub removed: usize,
    /// The bytes of the files.
    pub read: u64,
}

impl Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { new, changed, unchanged, removed, .. } = self;
        write!(f, "{new} new, {changed} changed, {removed} removed, {unchanged} unchanged")
    }
}

impl UpdateArgs {
    pub fn options(&self) -> WriteOptions {
        let mut options = WriteOptions::default();
        (options.encode.effort, options.encode.strip) = (self.effort, self.strip);
        options.encode.threads = self.threads.unwrap_or(0);
        (options.limits, options.verify) = (self.limits.decode_options(0).limits, !self.no_verify);
        options
    }

    pub fn say(&self, line: impl Display) {
        if !self.quiet {
            say(line);
        }
    }

    /// The files to add to the archive that is called `label`, which may lie among them at `own`.
    pub fn find(
        &self,
        paths: &[PathBuf],
        own: Option<&Path>,
        label: &str,
    ) -> Result<Vec<FoundFile>> {
        let mut found = folders::find(paths).blame(label)?;
        for path in &found.skipped {
            let what =
                if path.is_symlink() { "a link, which is not followed" } else { "no regular file" };
            self.say(format_args!("{}: note: skipped: {what}", console::name(path)));
        }
        let own_len = own.and_then(|own| own.metadata().ok()).map(|metadata| metadata.len());
        let is_own = |file: &mut FoundFile| {
            file.len == own_len
                && own.is_some_and(|own| same_file::is_same_file(own, &file.path).unwrap_or(false))
        };
        for file in found.files.extract_if(.., is_own) {
            let input = Input::file(file.path);
            if !input.open()?.starts_with(&archive::MAGIC).blame(&input)? {
                return Err(Failure::about(label, "is among the inputs, and not a .ssar archive"));
            }
            self.say(format_args!("{input}: note: skipped: the archive itself"));
        }
        Ok(found.files)
    }

    /// Adds the files, removes all other names if `sync` is set, and finishes the update. Returns
    /// the length of the archive too.
    pub fn run(
        &self,
        mut writer: Writer<impl Storage>,
        files: &[FoundFile],
        sync: bool,
    ) -> sscodec::Result<(Tally, u64)> {
        let mut tally = Tally::default();
        console::with_progress(files.len() as u64 + 1, self.quiet, |bar| {
            bar.set_message("comparing the files");
            writer.add_found(files, |file, added| {
                bar.set_message(console::name(&file.path));
                bar.inc(1);
                tally.read += file.len.unwrap_or(0);
                *match (added.changed, added.version) {
                    (false, _) => &mut tally.unchanged,
                    (true, 1) => &mut tally.new,
                    (true, _) => &mut tally.changed,
                } += 1;
                if let Some(note) = added.note.filter(|_| added.changed) {
                    let name = console::name(&file.path);
                    bar.suspend(|| {
                        self.say(format_args!("{name}: note: kept byte for byte: {note}"))
                    });
                }
            })?;
            tally.removed = if sync { writer.remove_others()?.len() } else { 0 };
            bar.set_message("coding the last pictures");
            writer.finish()
        })
        .map(|len| (tally, len))
    }
}
