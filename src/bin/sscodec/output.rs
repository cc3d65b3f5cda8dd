//! Where a command writes to. A file appears under its name whole, or not at all.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use same_file::Handle;
use tempfile::NamedTempFile;

use crate::console;
use crate::failure::{Blame, Failure, Result};
use crate::folders::{self, folder_of};
use crate::input::Input;

const BUFFER: usize = 1 << 16;

/// A file, or standard output.
#[derive(Clone, Default)]
pub struct Output {
    path: Option<PathBuf>,
    /// Whether an existing file may be replaced.
    force: bool,
    /// Whether missing folders on the way to the file are made.
    pub make_folders: bool,
    /// The file whose permissions and modification time this one gets.
    pub like: Option<fs::Metadata>,
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path().map_or("standard output".into(), console::name))
    }
}

impl Output {
    /// The file at `path`; standard output for `-`.
    pub fn new(path: &Path, force: bool) -> Self {
        Self { path: (path != "-").then(|| path.into()), force, ..Self::default() }
    }

    /// The output that was asked for, or else the input's name with another extension, or
    /// standard output for standard input.
    pub fn choose(asked: Option<&Path>, input: &Input, extension: &str, force: bool) -> Self {
        let beside = input.path().map_or("-".into(), |path| path.with_extension(extension));
        Self::new(asked.unwrap_or(&beside), force)
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Refuses, before any work is done, to harm the input or another file.
    pub fn check(&self, input: &Input) -> Result {
        let is_input = |handle: io::Result<Handle>| {
            let regular =
                |handle: &Handle| handle.as_file().metadata().is_ok_and(|it| it.is_file());
            handle.is_ok_and(|handle| regular(&handle) && input.is(&handle))
        };
        let cause = match self.path() {
            None if is_input(Handle::stdout()) => "is the input itself",
            None => return Ok(()),
            Some(path) if path.is_dir() => "is a folder",
            Some(path) if path.to_string_lossy().ends_with(std::path::is_separator) => {
                "names a folder, not a file"
            }
            Some(path) if path.is_file() && is_input(Handle::from_path(path)) => {
                "is the input itself; name another output with -o"
            }
            Some(path) if !self.force && path.symlink_metadata().is_ok() && !is_stream(path) => {
                return Err(self.exists());
            }
            Some(path) if !self.make_folders && !folder_of(path).is_dir() => {
                "its folder does not exist"
            }
            Some(_) => return Ok(()),
        };
        Err(Failure::about(self, cause))
    }

    /// As [`check`](Self::check), and refuses a terminal.
    pub fn check_binary(&self, input: &Input) -> Result {
        if self.path.is_none() && io::stdout().is_terminal() {
            let cause =
                "is a terminal, no place for binary data; redirect it, or name a file with -o";
            return Err(Failure::about(self, cause));
        }
        self.check(input)
    }

    fn exists(&self) -> Failure {
        Failure::about(self, "already exists; name another output with -o, or overwrite it with -f")
    }

    /// Writes the bytes of a whole file.
    pub fn save(&self, bytes: &[u8]) -> Result {
        self.write(|out| Ok(out.write_all(bytes)?)).map(drop)
    }

    /// Has `fill` write the content. Returns its result and the number of bytes.
    pub fn write<T>(
        &self,
        fill: impl FnOnce(&mut dyn Write) -> sscodec::Result<T>,
    ) -> Result<(T, u64)> {
        let mut sink =
            BufWriter::with_capacity(BUFFER, Sink { output: self, open: None, bytes: 0 });
        let filled = fill(&mut sink).and_then(|result| Ok(sink.flush().map(|()| result)?));
        let (Sink { open, bytes, .. }, _unwritten) = sink.into_parts();
        let result = filled.blame(self)?;
        if let Some(Open::Temporary { file, target }) = open {
            self.publish(file, &target)?;
        }
        Ok((result, bytes))
    }

    fn open(&self) -> io::Result<Open> {
        let Some(path) = self.path() else {
            return Ok(Open::Stream(Box::new(io::stdout().lock())));
        };
        if is_stream(path) {
            return Ok(Open::Stream(Box::new(File::options().write(true).open(path)?)));
        }
        // A link stays a link, and the file that it points to is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        if self.make_folders {
            folders::make(folder_of(&target))?;
        }
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        if let Some(like) = self.like.clone().or_else(|| target.metadata().ok()) {
            use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
            options.mode(like.mode() & 0o666 | 0o600);
        }
        let mut names = tempfile::Builder::new();
        names.prefix(".sscodec-").suffix(".tmp");
        let file = names.make_in(folder_of(&target), |path| options.open(path))?;
        Ok(Open::Temporary { file, target })
    }

    /// Gives a complete temporary file its name.
    fn publish(&self, file: NamedTempFile, target: &Path) -> Result {
        let modified: Option<SystemTime> = self.like.as_ref().and_then(|like| like.modified().ok());
        if let Some(time) = modified {
            // Some file systems cannot set times, and the image is no worse for it.
            _ = file.as_file().set_modified(time);
        }
        // The user may delete the input next, so the data must have reached the disk.
        file.as_file().sync_all().blame(self)?;
        match if self.force { file.persist(target) } else { file.persist_noclobber(target) } {
            Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => {
                Err(self.exists())
            }
            named => named.map(drop).map_err(|failed| failed.error).blame(self),
        }?;
        folders::flush(folder_of(target)).map_err(|error| {
            Failure::about(self, format_args!("is written, but may not be on the disk: {error}"))
        })
    }
}

/// Whether the path names a device or a pipe, which is written to and never replaced.
fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

enum Open {
    Stream(Box<dyn Write>),
    Temporary { file: NamedTempFile, target: PathBuf },
}

/// Opens the output when the first bytes arrive, so that an interruption of the long work before
/// that leaves no temporary file behind.
struct Sink<'a> {
    output: &'a Output,
    open: Option<Open>,
    bytes: u64,
}

impl Sink<'_> {
    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        let open = self.open.take().map_or_else(|| self.output.open(), Ok)?;
        Ok(match self.open.insert(open) {
            Open::Stream(stream) => stream,
            Open::Temporary { file, .. } => file.as_file_mut(),
        })
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?.write(bytes).inspect(|&len| self.bytes += len as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer()?.flush()
    }
}
