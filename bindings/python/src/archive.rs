//! Reading an archive. Python names an entry by its place among all entries.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use sscodec::archive;

use crate::call::{Limits, decode_options, detached, writable};
use crate::layout::Layout;

#[pyclass(frozen, module = "sscodec._native")]
pub struct Archive(archive::Archive<Place>);

/// The keyword arguments of a `sscodec.Entry`.
#[derive(IntoPyObject)]
struct Entry<'a> {
    name: &'a str,
    version: u32,
    kind: String,
    pages: usize,
    size: u64,
    modified: Option<f64>,
}

#[pymethods]
impl Archive {
    #[new]
    fn new(
        py: Python<'_>,
        path: PathBuf,
        limits: Option<Limits>,
        threads: usize,
    ) -> PyResult<Self> {
        let options = decode_options(limits, threads);
        let open = || archive::Archive::open(Place { file: File::open(path)?, at: 0 }, &options);
        detached(py, open).map(Self)
    }

    fn entries(&self) -> Vec<Entry<'_>> {
        let entries = self.0.all_entries().iter().map(|entry| Entry {
            name: &entry.name,
            version: entry.version,
            kind: format!("{:?}", entry.kind),
            pages: entry.pages.len(),
            size: entry.size(),
            modified: entry.modified.map(|time| match time.duration_since(UNIX_EPOCH) {
                Ok(after) => after.as_secs_f64(),
                Err(before) => -before.duration().as_secs_f64(),
            }),
        });
        entries.collect()
    }

    fn damage(&self) -> Vec<String> {
        self.0.damage().iter().map(ToString::to_string).collect()
    }

    fn read_page(
        &self,
        py: Python<'_>,
        index: usize,
        page: usize,
    ) -> PyResult<(Layout, Py<PyByteArray>)> {
        let entry = self.entry(index)?;
        let image = detached(py, || self.0.read_page(entry, page))?;
        Ok((image.layout().into(), writable(py, image.samples())?))
    }

    fn read_bytes(&self, py: Python<'_>, index: usize) -> PyResult<Vec<u8>> {
        let (entry, mut bytes) = (self.entry(index)?, Growing(Vec::new()));
        detached(py, || self.0.read_bytes(entry, &mut bytes)).map(|()| bytes.0)
    }
}

impl Archive {
    fn entry(&self, index: usize) -> PyResult<&archive::Entry> {
        self.0.all_entries().get(index).ok_or_else(|| PyIndexError::new_err(index))
    }
}

/// Bytes that fail to grow with an error, where a plain `Vec` would end the process.
struct Growing(Vec<u8>);

impl io::Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file with a position of its own. The system's is shared by the forked workers of a data loader.
struct Place {
    file: File,
    at: u64,
}

impl Read for Place {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let len = std::os::unix::fs::FileExt::read_at(&self.file, buffer, self.at)?;
        #[cfg(windows)]
        let len = std::os::windows::fs::FileExt::seek_read(&self.file, buffer, self.at)?;
        self.at += len as u64;
        Ok(len)
    }
}

impl Seek for Place {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::Current(step) => self.at.checked_add_signed(step),
            SeekFrom::End(step) => self.file.metadata()?.len().checked_add_signed(step),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}
