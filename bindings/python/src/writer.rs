//! One update of an archive on the disk, under the same lock that the program takes.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use pyo3::prelude::*;
use same_file::Handle;
use sscodec::archive::{self, WriteOptions};
use sscodec::{Error, Image, Result};

use crate::call::{self, Limits, SIGNAL_PERIOD, detached, encode_options, interrupted, lock};
use crate::layout::Layout;

/// It holds `None` once it is closed.
#[pyclass(frozen, module = "sscodec._native")]
pub struct Writer(Mutex<Option<Update>>);

/// The writer is dropped first, and takes back what it has not finished.
struct Update {
    writer: archive::Writer<File>,
    claim: Claim,
}

/// Holds the lock, and removes a new archive that was never finished.
struct Claim {
    file: File,
    unborn: Option<PathBuf>,
}

impl Claim {
    fn wait_for(path: &Path) -> Result<Self> {
        loop {
            let file =
                File::options().read(true).write(true).create(true).truncate(false).open(path)?;
            match file.try_lock() {
                Err(TryLockError::Error(error)) => return Err(error.into()),
                Err(TryLockError::WouldBlock) if interrupted() => return Err(Error::Cancelled),
                Err(TryLockError::WouldBlock) => std::thread::sleep(SIGNAL_PERIOD),
                // The last holder of the lock may have removed the file.
                Ok(())
                    if Handle::from_path(path).ok()
                        == Some(Handle::from_file(file.try_clone()?)?) =>
                {
                    let metadata = file.metadata()?;
                    let is_new = metadata.is_file() && metadata.len() == 0;
                    return Ok(Self {
                        file,
                        unborn: is_new.then(|| path.canonicalize()).transpose()?,
                    });
                }
                Ok(()) => {}
            }
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if let Some(path) = &self.unborn {
            _ = fs::remove_file(path);
        }
        // Closing would not do if a forked process has the file open too.
        _ = self.file.unlock();
    }
}

#[pymethods]
impl Writer {
    #[new]
    fn new(
        py: Python<'_>,
        path: PathBuf,
        effort: i64,
        limits: Option<Limits>,
        threads: usize,
    ) -> PyResult<Self> {
        let mut options = WriteOptions::default();
        (options.encode, options.limits) = (encode_options(effort, threads)?, call::limits(limits));
        detached(py, || {
            let claim = Claim::wait_for(&path)?;
            let start = if claim.unborn.is_some() {
                archive::Writer::create
            } else {
                archive::Writer::append
            };
            let writer = start(claim.file.try_clone()?, &options)?;
            Ok(Self(Some(Update { writer, claim }).into()))
        })
    }

    fn add_image(
        &self,
        py: Python<'_>,
        name: &str,
        layout: Layout,
        samples: &[u8],
    ) -> PyResult<bool> {
        let layout = layout.try_into()?;
        self.with(py, |writer| {
            Ok(writer.add_image(name, &Image::new(layout, samples.into())?, None)?.changed)
        })
    }

    fn add_bytes(&self, py: Python<'_>, name: &str, data: &[u8]) -> PyResult<bool> {
        self.with(py, |writer| Ok(writer.add_bytes(name, data, None)?.changed))
    }

    fn remove(&self, py: Python<'_>, name: &str) -> PyResult<()> {
        self.with(py, |writer| writer.remove(name))
    }

    fn close(&self, py: Python<'_>, keep: bool) -> PyResult<()> {
        detached(py, || {
            if let Some(Update { writer, mut claim }) = lock(&self.0).take().filter(|_| keep) {
                writer.finish()?;
                claim.unborn = None;
            }
            Ok(())
        })
    }
}

impl Writer {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        step: impl Send + FnOnce(&mut archive::Writer<File>) -> Result<T>,
    ) -> PyResult<T> {
        let work = || lock(&self.0).as_mut().map(|update| step(&mut update.writer)).transpose();
        detached(py, work)?.ok_or_else(|| call::invalid("the writer is closed"))
    }
}
