//! Bytes to and from JavaScript, which copies them at once and so never holds a pointer.

use std::io::{self, Write};

use sscodec::Result;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Writes the call's input.
    fn take(start: *mut u8, len: usize);
    /// Appends to the call's output of bytes.
    safe fn give(start: *const u8, len: usize);
    /// Sets the call's answer, in JSON.
    safe fn answer(start: *const u8, len: usize);
}

/// The input of this call.
pub fn input(len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(len).map_err(io::Error::from)?;
    bytes.resize(len, 0);
    // SAFETY: the host writes these bytes and no others.
    unsafe { take(bytes.as_mut_ptr(), len) };
    Ok(bytes)
}

/// The bytes that this call gives.
pub struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        give(bytes.as_ptr(), bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs the body of an export, and answers with the JSON that it makes or with its error.
pub fn reply<T>(body: impl FnOnce() -> Result<(T, String)>) -> Option<T> {
    let (result, json) = match body() {
        Ok((result, json)) => (Some(result), json),
        Err(error) => (None, crate::json::error(&error)),
    };
    answer(json.as_ptr(), json.len());
    result
}
