//! How a call ends. Every body runs inside [`guard`], which turns errors and panics into codes.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::io::ErrorKind::OutOfMemory;
use std::panic::{AssertUnwindSafe, catch_unwind};

use sscodec::Error::Io;
use sscodec::ErrorKind;

/// The outcome of a call. A later release may add codes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The call succeeded.
    Ok = 0,
    /// `sscodec_probe` needs more of the file.
    NeedMore = 1,
    /// A pointer, a number, the layout or the buffer is wrong.
    InvalidInput = 2,
    /// The input is some other kind of file.
    UnknownFormat = 3,
    /// The file needs a later release.
    Unsupported = 4,
    /// The file is damaged or cut short.
    Corrupt = 5,
    /// The input is larger than the limits allow.
    LimitExceeded = 6,
    /// A large buffer could not be allocated.
    OutOfMemory = 7,
    /// The progress callback has cancelled.
    Cancelled = 8,
    /// A bug in sscodec. The library can still be used.
    Internal = 9,
}

/// In the order of the codes.
const MESSAGES: [&CStr; 10] = [
    c"success",
    c"more of the file is needed",
    c"invalid input",
    c"another kind of file",
    c"the file needs a later version of sscodec",
    c"damaged file",
    c"a limit is exceeded",
    c"out of memory",
    c"cancelled",
    c"a bug in sscodec",
];

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// A short description of an `sscodec_status`, which is valid for ever.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_status_message(status: u32) -> *const c_char {
    MESSAGES.get(status as usize).unwrap_or(&c"unknown status").as_ptr()
}

/// Why the last call that failed on this thread did so, in UTF-8. It is empty before the first
/// failure, and valid until the next.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

pub(crate) struct Failure {
    pub status: Status,
    pub message: String,
}

impl Failure {
    pub fn invalid(message: impl Into<String>) -> Self {
        Self { status: Status::InvalidInput, message: message.into() }
    }

    pub fn null(name: &str) -> Self {
        Self::invalid(format!("`{name}` is a null pointer"))
    }
}

impl From<sscodec::Error> for Failure {
    fn from(error: sscodec::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::InvalidInput => Status::InvalidInput,
            ErrorKind::UnknownFormat => Status::UnknownFormat,
            ErrorKind::Unsupported => Status::Unsupported,
            ErrorKind::Corrupt => Status::Corrupt,
            ErrorKind::LimitExceeded => Status::LimitExceeded,
            ErrorKind::OutOfMemory => Status::OutOfMemory,
            ErrorKind::Cancelled => Status::Cancelled,
            _ if matches!(&error, Io(cause) if cause.kind() == OutOfMemory) => Status::OutOfMemory,
            _ => Status::Internal,
        };
        Self { status, message: error.to_string() }
    }
}

/// Runs the body of a public function.
pub(crate) fn guard(body: impl FnOnce() -> Result) -> Status {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure { status: Status::Internal, message: format!("a bug in sscodec: {cause}") })
    });
    let Err(Failure { status, message }) = outcome else { return Status::Ok };
    let message = CString::new(message.replace('\0', " ")).unwrap_or_default();
    // A thread that is ending has no place for the message any more.
    _ = LAST_ERROR.try_with(|last| last.replace(message));
    status
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("row {}", std::hint::black_box(1))), Status::Internal);
        LAST_ERROR.with_borrow(|last| assert_eq!(&**last, c"a bug in sscodec: row 1"));
        assert_eq!(guard(|| Ok(())), Status::Ok);
    }
}
