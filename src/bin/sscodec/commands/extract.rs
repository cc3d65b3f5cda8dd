//! `sscodec extract`

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use sscodec::Error;
use sscodec::archive::{Archive, Entry, Kind};
use sscodec::files::Format;

use crate::archives::{ArchiveLimitArgs, Opened};
use crate::console::{self, count, say};
use crate::failure::{Blame, Failure, Result};
use crate::input::Input;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec extract shots.ssar --out-dir shots              everything
  sscodec extract shots.ssar login.png dialogs            one image and one folder
  sscodec extract shots.ssar login.png --version 1 -o old.png";

/// Take files out of a .ssar archive
#[derive(Args)]
#[command(after_help = EXAMPLES, disable_version_flag = true)]
pub struct Extract {
    /// A .ssar archive; - is standard input
    #[arg(value_name = "ARCHIVE", value_hint = ValueHint::FilePath)]
    input: Input,
    /// Names as `list` shows them, or folders among them [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// The output for a single NAME; an image takes the format of its extension; - is standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath, requires = "names")]
    output: Option<PathBuf>,
    /// Put the files in this folder [default: the current one]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    /// Take this version, as `list --all` counts them; in a folder, names with fewer give their last
    #[arg(long = "version", value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    number: Option<u32>,
    /// Overwrite existing files
    #[arg(short, long)]
    force: bool,
    /// Threads [default: all cores]
    #[arg(short = 'j', long, value_name = "N", alias = "jobs")]
    threads: Option<usize>,
    /// Print errors only
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    limits: ArchiveLimitArgs,
}

impl Extract {
    pub fn run(&self) -> Result {
        if self.output.is_some() && self.names.len() > 1 {
            return Err(Failure::Usage("-o takes a single NAME; for more, use --out-dir".into()));
        }
        let options = self.limits.decode_options(self.threads.unwrap_or(0));
        let opened = &Opened::new(&self.input, &options)?;
        let mut outcome = opened.report_state(self.quiet);
        let mut entries = Vec::new();
        for name in self.names.iter().map(Some).chain(self.names.is_empty().then_some(None)) {
            match self.select(&opened.archive, name.map(|name| name.trim_end_matches('/'))) {
                Ok(selected) => entries.extend(selected),
                Err(failure) => outcome = Err(reported(&failure)),
            }
        }
        entries.sort_by_key(|entry| &entry.name);
        entries.dedup_by_key(|entry| &entry.name);
        match (&self.output, &entries[..]) {
            (_, []) if outcome.is_err() => Ok(()),
            (None, _) => self.write_all(opened, &entries),
            (Some(path), [entry]) if entry.kind != Kind::Folder => {
                self.write_one(opened, entry, path)
            }
            (Some(_), _) => {
                Err(Failure::Usage("-o takes a file; for a folder, use --out-dir".into()))
            }
        }
        .and(outcome)
    }

    /// The chosen version of a name, or of each name below it, or of all.
    fn select<'a>(&self, archive: &'a Archive<File>, name: Option<&str>) -> Result<Vec<&'a Entry>> {
        let all = archive.all_entries();
        let from = |bound: String| all.partition_point(|entry| entry.name < bound);
        // The digit 0 is the character after the slash.
        let below =
            name.map_or(all, |name| &all[from(format!("{name}/"))..from(format!("{name}0"))]);
        let own = name.map_or(&[][..], |name| archive.versions(name));
        let histories = below.chunk_by(|a, b| a.name == b.name).chain([own]);
        let most = histories.clone().map(<[_]>::len).max().unwrap_or(0);
        let number = self.number.map_or(most, |number| number as usize);
        let chosen = histories.filter_map(|versions| versions[..number.min(versions.len())].last());
        let chosen: Vec<_> = chosen.filter(|entry| entry.kind != Kind::Removed).collect();
        let cause = match name {
            Some(_) if most == 0 => "is not in the archive; `sscodec list` shows the names".into(),
            _ if number > most => format!("has no version {number}; the last is {most}"),
            Some(_) if chosen.is_empty() => "is removed; --version gives an earlier version".into(),
            _ => return Ok(chosen),
        };
        Err(Failure::about(
            &self.input,
            name.map_or(cause.clone(), |name| format!("{name}: {cause}")),
        ))
    }

    fn write_all(&self, opened: &Opened<'_>, entries: &[&Entry]) -> Result {
        let folder = self.out_dir.as_deref().unwrap_or(Path::new("."));
        let (mut done, mut bytes) = (0, 0);
        console::with_progress(entries.len() as u64, self.quiet, |bar| {
            opened.archive.extract(entries.iter().copied(), folder, self.force, |entry, written| {
                bar.set_message(console::name(entry.name.as_ref()));
                bar.inc(1);
                let written = match written {
                    Err(Error::Io(error)) if error.kind() == ErrorKind::AlreadyExists => {
                        Err(Failure::File(format!("{error}; overwrite it with -f")))
                    }
                    written => written.blame(opened.label(entry)),
                };
                match written {
                    Ok(written) => (done, bytes) = (done + 1, bytes + written),
                    Err(failure) => bar.suspend(|| failure.report()),
                }
            })
        })
        .blame(&self.input)?;
        let failed = entries.len() - done;
        if !self.quiet {
            let failures = if failed > 0 { format!(", {failed} failed") } else { String::new() };
            let (files, folder) = (count(done, "file"), console::name(folder));
            say(format_args!("{} -> {folder}: {files}, {bytes} bytes{failures}", self.input));
        }
        if failed > 0 { Err(Failure::Reported) } else { Ok(()) }
    }

    fn write_one(&self, opened: &Opened<'_>, entry: &Entry, path: &Path) -> Result {
        let output = Output::new(path, self.force);
        match entry.kind {
            Kind::Image => output.check_binary(&self.input)?,
            _ => output.check(&self.input)?,
        }
        // Under its own extension, even a misnamed file keeps its format.
        let own_extension = Path::new(&entry.name).extension();
        let renamed = path.extension().filter(|&new| Some(new) != own_extension);
        let (format, mut unreadable) = (renamed.and_then(Format::from_extension), Ok(()));
        let written = output.write(|out| match opened.archive.write_file(entry, format, out) {
            Err(error) if !matches!(error, Error::Io(_) | Error::WouldLose { .. }) => {
                unreadable = Err(error);
                Err(io::Error::from(ErrorKind::InvalidData).into())
            }
            written => written,
        });
        unreadable.blame(opened.label(entry))?;
        let (mut notices, _) = written?;
        notices.extend(renamed.and_then(|_| misnaming(entry, own_extension, format)));
        if let Some((path, time)) = output.path().filter(|path| path.is_file()).zip(entry.modified)
        {
            // Some file systems cannot set times, and the file is no worse for it.
            _ = File::options().write(true).open(path).and_then(|file| file.set_modified(time));
        }
        for notice in notices.iter().filter(|_| !self.quiet) {
            say(format_args!("{output}: note: {notice}"));
        }
        Ok(())
    }
}

/// A note, if an entry that gets a new extension is not written in the format that it `asks` for.
fn misnaming(entry: &Entry, own_extension: Option<&OsStr>, asks: Option<Format>) -> Option<String> {
    match (entry.format(), asks) {
        (Some(own), None) => Some(format!("no format has this extension, so it is a .{own} file")),
        (None, Some(format)) if own_extension.and_then(Format::from_extension) != asks => {
            Some(format!("the entry is kept byte for byte, and was not converted to {format}"))
        }
        _ => None,
    }
}

fn reported(failure: &Failure) -> Failure {
    failure.report();
    Failure::Reported
}
