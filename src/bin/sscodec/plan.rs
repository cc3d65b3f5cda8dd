//! Turns the arguments of a command for many files into a list of inputs and their outputs.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use clap::{Args, ValueHint};
use sscodec::Limits;
use sscodec::files::{self, Format};
use walkdir::WalkDir;

use crate::console;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::output::Output;

/// What a command looks for in folders.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Image,
    Sses,
    Archive,
}

impl Kind {
    /// By content first. The extension counts too, so that a damaged file is an error.
    fn of(path: &Path) -> Option<Self> {
        // Beside each file on a foreign disk, macOS puts its attributes under that name after `._`.
        let holds_attributes = path.file_name()?.as_encoded_bytes().starts_with(b"._");
        Self::of_content(path).or_else(|| match path.extension().filter(|_| !holds_attributes)? {
            extension if extension.eq_ignore_ascii_case("sses") => Some(Self::Sses),
            extension if extension.eq_ignore_ascii_case("ssar") => Some(Self::Archive),
            extension => Format::from_extension(extension).map(|_| Self::Image),
        })
    }

    fn of_content(path: &Path) -> Option<Self> {
        let mut start = Vec::new();
        File::open(path).and_then(|file| file.take(32).read_to_end(&mut start)).ok()?;
        if start.starts_with(&sscodec::MAGIC) {
            return Some(Self::Sses);
        }
        if start.starts_with(&sscodec::archive::MAGIC) {
            return Some(Self::Archive);
        }
        let is_image = |&format: &Format| format != Format::Tga || is_surely_tga(path);
        Format::detect(&start).filter(is_image).map(|_| Self::Image)
    }

    /// Refuses a file of the other kind, and names the command that takes it.
    pub fn refuse_other(self, input: &Input) -> Result {
        // A look into a pipe would take the data meant for the command.
        let cause = match input.path().filter(|path| path.is_file()).and_then(Self::of_content) {
            Some(found) if found == self => return Ok(()),
            Some(Self::Image) if self == Self::Archive => {
                "not a .ssar archive but an image; `sscodec archive` makes one"
            }
            Some(Self::Sses) if self == Self::Archive => {
                "not a .ssar archive but a .sses file; `sscodec decode` gives its image"
            }
            Some(Self::Image) => "not a .sses file but an image; `sscodec encode` compresses it",
            Some(Self::Sses) => "is a .sses file already; `sscodec decode` gives its image",
            Some(Self::Archive) => "is an archive; `sscodec extract` gives its files",
            None => return Ok(()),
        };
        Err(Failure::about(input, cause))
    }
}

/// TGA has no signature, and a table of numbers can start like one. So a file without TGA's
/// extension must end in its footer, or be read to its last byte with nothing to remark on.
fn is_surely_tga(path: &Path) -> bool {
    /// A longer file is not read just to see what it is.
    const MOST_BYTES: u64 = 1 << 28;
    let is_whole = |bytes: Vec<u8>| {
        bytes.ends_with(b"TRUEVISION-XFILE.\0")
            || files::read(&bytes, &Limits::default()).is_ok_and(|read| read.notices.is_empty())
    };
    path.extension().and_then(Format::from_extension) == Some(Format::Tga)
        || path.metadata().is_ok_and(|file| file.len() <= MOST_BYTES)
            && std::fs::read(path).is_ok_and(is_whole)
}

/// An input, and its path below the folder that it was found in.
pub struct Found {
    pub input: Input,
    relative: PathBuf,
}

/// The work of one command.
pub struct Plan<Job> {
    pub jobs: Vec<Job>,
    /// The arguments and folders that could not be searched.
    pub failures: Vec<Failure>,
    /// The files in folders that are neither images nor `.sses` files.
    pub skipped: Vec<PathBuf>,
}

impl Plan<Found> {
    pub fn find(arguments: &[Input], recursive: bool, kinds: &[Kind]) -> Result<Self> {
        if arguments.iter().filter(|input| input.path().is_none()).count() > 1 {
            return Err(Failure::Usage("standard input (-) can be read only once".into()));
        }
        let mut plan = Self { jobs: Vec::new(), failures: Vec::new(), skipped: Vec::new() };
        for input in arguments {
            match input.path() {
                Some(path) if path.is_dir() && recursive => plan.search(path, kinds),
                Some(path) if path.is_dir() => {
                    plan.failures
                        .push(Failure::about(input, "is a folder; add -r to go through it"));
                }
                path => {
                    let relative = path.and_then(Path::file_name).unwrap_or_default().into();
                    plan.jobs.push(Found { input: input.clone(), relative });
                }
            }
        }
        let mut seen = HashSet::new();
        plan.jobs.retain(|found| seen.insert(found.input.path().map(identity)));
        Ok(plan)
    }

    fn search(&mut self, folder: &Path, kinds: &[Kind]) {
        for entry in WalkDir::new(folder).sort_by_file_name() {
            let path = match entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) => entry.into_path(),
                Err(error) => {
                    let name = console::name(error.path().unwrap_or(folder));
                    let cause = error.io_error().map_or(error.to_string(), ToString::to_string);
                    self.failures.push(Failure::about(name, cause));
                    continue;
                }
            };
            match path.is_file().then(|| Kind::of(&path)).flatten() {
                Some(found) if kinds.contains(&found) => {
                    let relative = path.strip_prefix(folder).unwrap_or(&path).into();
                    self.jobs.push(Found { input: Input::file(path), relative });
                }
                None if kinds == [Kind::Image] => self.skipped.push(path),
                _ => {}
            }
        }
    }
}

pub struct Conversion {
    pub input: Input,
    pub output: Output,
}

#[derive(Args)]
pub struct Destination {
    /// The output for a single input; - is standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Put the outputs in this folder, in the subfolders that -r found their inputs in
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    /// Overwrite existing files
    #[arg(short, long)]
    force: bool,
}

impl Destination {
    /// Gives each input its output. Fails if two would share one, or one would replace an input.
    pub fn assign(&self, found: Plan<Found>, extension: &str) -> Result<Plan<Conversion>> {
        let Plan { jobs, failures, skipped } = found;
        if self.output.is_some() && jobs.len() > 1 {
            return Err(Failure::Usage("-o takes a single input; for more, use --out-dir".into()));
        }
        if self.out_dir.is_some() && jobs.iter().any(|found| found.input.path().is_none()) {
            return Err(Failure::Usage("standard input has no name for --out-dir; use -o".into()));
        }
        let convert = |Found { input, relative }| {
            let moved =
                self.out_dir.as_ref().map(|dir| dir.join(relative.with_extension(extension)));
            let asked = self.output.as_deref().or(moved.as_deref());
            let mut output = Output::choose(asked, &input, extension, self.force);
            (output.make_folders, output.like) = (moved.is_some(), input.metadata());
            Conversion { input, output }
        };
        let jobs: Vec<_> = jobs.into_iter().map(convert).collect();
        let clashes = clashes(&jobs);
        if clashes.is_empty() {
            return Ok(Plan { jobs, failures, skipped });
        }
        clashes.iter().for_each(Failure::report);
        Err(Failure::File(
            "nothing was written; rename these, or convert them singly with -o".into(),
        ))
    }
}

fn clashes(jobs: &[Conversion]) -> Vec<Failure> {
    let inputs = jobs.iter().zip(0..).filter_map(|(job, at)| Some((target(job.input.path()?), at)));
    let inputs: HashMap<_, usize> = inputs.collect();
    let (mut writers, mut clashes) = (HashMap::new(), Vec::new());
    for (at, Conversion { input, output }) in jobs.iter().enumerate() {
        let Some(path) = output.path().map(target) else { continue };
        if inputs.get(&path).is_some_and(|&reader| reader != at) {
            clashes.push(Failure::about(
                output,
                format_args!("is an input, and the output of {input}"),
            ));
        } else if let Some(earlier) = writers.insert(path, input) {
            clashes.push(Failure::about(
                output,
                format_args!("is the output of both {earlier} and {input}"),
            ));
        }
    }
    clashes
}

/// One spelling for all the ways to name a place in a folder, whether or not it exists yet.
fn identity(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        resolved = resolved.canonicalize().unwrap_or(resolved);
        match part {
            Component::ParentDir => _ = resolved.pop(),
            part => resolved.push(part),
        }
    }
    resolved
}

/// As [`identity`], for the file that a link in that place points to, and in lower case where file
/// systems usually ignore case.
fn target(path: &Path) -> PathBuf {
    let path = path.canonicalize().unwrap_or_else(|_| identity(path));
    if cfg!(any(windows, target_os = "macos")) {
        return path.to_string_lossy().to_lowercase().into();
    }
    path
}
