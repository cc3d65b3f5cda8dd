//! Where a command reads from.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::console;
use crate::failure::{Blame, Failure, Result};
use crate::spool::Rewindable;

/// A file, or standard input.
#[derive(Clone)]
pub struct Input(Option<PathBuf>);

impl From<OsString> for Input {
    fn from(argument: OsString) -> Self {
        Self((argument != "-").then(|| argument.into()))
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path().map_or("standard input".into(), console::name))
    }
}

impl Input {
    pub fn file(path: PathBuf) -> Self {
        Self(Some(path))
    }

    pub fn path(&self) -> Option<&Path> {
        self.0.as_deref()
    }

    /// The size, times and permissions, if this is a regular file.
    pub fn metadata(&self) -> Option<fs::Metadata> {
        fs::metadata(self.path()?).ok().filter(fs::Metadata::is_file)
    }

    /// Whether this is the same file as `other`, under whatever name.
    pub fn is(&self, other: &Handle) -> bool {
        let own = match self.path() {
            // Opening a named pipe would wait, or take the data meant for the command.
            Some(_) if self.metadata().is_none() => return false,
            Some(path) => Handle::from_path(path),
            None => Handle::stdin(),
        };
        own.is_ok_and(|own| own == *other)
    }

    pub fn open_text(&self) -> Result<Reader> {
        let inner: Box<dyn Read> = match self.path() {
            Some(path) if path.is_dir() => return Err(Failure::about(self, "is a folder")),
            Some(path) => Box::new(File::open(path).blame(self)?),
            None => Box::new(io::stdin().lock()),
        };
        Ok(Reader { inner, bytes: 0 })
    }

    /// Opens the input for binary data, which nobody can type.
    pub fn open(&self) -> Result<Reader> {
        if self.path().is_none() && io::stdin().is_terminal() {
            return Err(Failure::about(self, "is a terminal; name a file, or pipe one in"));
        }
        self.open_text()
    }

    /// As [`open`](Self::open), for data that is gone through more than once.
    pub fn open_rewindable(&self) -> Result<Rewindable> {
        match self.path().zip(self.metadata()) {
            Some((path, file)) => Ok(Rewindable::file(File::open(path).blame(self)?, file.len())),
            None => self.open().map(Rewindable::pipe),
        }
    }
}

/// An open input, and how much has been read from it.
pub struct Reader {
    inner: Box<dyn Read>,
    pub bytes: u64,
}

impl Reader {
    /// Whether the next bytes are these. They stay to be read.
    pub fn starts_with(&mut self, magic: &[u8]) -> io::Result<bool> {
        let (mut rest, mut start) =
            (std::mem::replace(&mut self.inner, Box::new(io::empty())), vec![]);
        rest.by_ref().take(magic.len() as u64).read_to_end(&mut start)?;
        let found = start == magic;
        self.inner = Box::new(io::Cursor::new(start).chain(rest));
        Ok(found)
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&len| self.bytes += len as u64)
    }
}
