//! What every call shares: its options, the GIL, Ctrl-C and errors.

use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use sscodec::{DecodeOptions, Effort, EncodeOptions, ErrorKind, Progress};

pyo3::import_exception!(sscodec._types, Error);

/// How soon Ctrl-C is noticed. Each look takes the GIL from the other threads.
pub const SIGNAL_PERIOD: Duration = Duration::from_millis(100);

/// `sscodec.Limits`, in which `None` stands for the default.
#[derive(Default, FromPyObject)]
pub struct Limits {
    max_pixels: Option<u64>,
    max_streamed_pixels: Option<u64>,
    max_equations: Option<u64>,
    max_frames: Option<u64>,
    max_metadata_bytes: Option<u64>,
    max_entries: Option<u64>,
    max_output_bytes: Option<u64>,
}

pub fn limits(given: Option<Limits>) -> sscodec::Limits {
    let (given, mut limits) = (given.unwrap_or_default(), sscodec::Limits::default());
    let set = |limit: &mut u64, given: Option<u64>| *limit = given.unwrap_or(*limit);
    set(&mut limits.max_pixels, given.max_pixels);
    set(&mut limits.max_streamed_pixels, given.max_streamed_pixels);
    set(&mut limits.max_equations, given.max_equations);
    set(&mut limits.max_frames, given.max_frames);
    set(&mut limits.max_metadata_bytes, given.max_metadata_bytes);
    set(&mut limits.max_entries, given.max_entries);
    set(&mut limits.max_output_bytes, given.max_output_bytes);
    limits
}

pub fn decode_options(given: Option<Limits>, threads: usize) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    (options.limits, options.threads, options.progress) = (limits(given), threads, Some(signals()));
    options
}

pub fn encode_options(effort: i64, threads: usize) -> PyResult<EncodeOptions> {
    let mut options = EncodeOptions::default();
    let level = u8::try_from(effort).ok().and_then(Effort::new);
    options.effort = level.ok_or_else(|| invalid(format!("the effort is {effort}, not 1 to 9")))?;
    (options.threads, options.progress) = (threads, Some(signals()));
    Ok(options)
}

/// Cancels the work if a signal handler raises, and leaves the exception for [`detached`].
fn signals() -> Progress {
    let last_look = Mutex::new(Instant::now());
    Progress::new(move |_| {
        let mut last_look = lock(&last_look);
        if last_look.elapsed() < SIGNAL_PERIOD {
            return ControlFlow::Continue(());
        }
        *last_look = Instant::now();
        if interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
}

/// Runs the handlers of pending signals. If one raises, the work must end as cancelled.
pub fn interrupted() -> bool {
    Python::try_attach(|py| py.check_signals().map_err(|error| error.restore(py)).is_err())
        .unwrap_or(false)
}

/// Runs work without the GIL.
pub fn detached<T: Send>(
    py: Python<'_>,
    work: impl Send + FnOnce() -> sscodec::Result<T>,
) -> PyResult<T> {
    py.detach(work).map_err(|error| match error {
        sscodec::Error::Io(error) => error.into(),
        _ => match error.kind() {
            ErrorKind::Cancelled => PyErr::fetch(py),
            ErrorKind::OutOfMemory => PyMemoryError::new_err(error.to_string()),
            kind => Error::new_err((error.to_string(), format!("{kind:?}"))),
        },
    })
}

pub fn invalid(message: impl Into<String>) -> PyErr {
    Error::new_err(message.into())
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Samples as memory that an array can write to. It raises `MemoryError` if there is none.
pub fn writable(py: Python<'_>, samples: &[u8]) -> PyResult<Py<PyByteArray>> {
    let fill = |room: &mut [u8]| {
        room.copy_from_slice(samples);
        Ok(())
    };
    PyByteArray::new_with(py, samples.len(), fill).map(Bound::unbind)
}
