//! What an archive is written to.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};

/// A place for an archive. A [`Writer`](super::Writer) reads back what it codes new images against.
pub trait Storage: Read + Write + Seek {
    /// Cuts off all that follows the first `len` bytes.
    ///
    /// # Errors
    /// Those of the medium.
    fn truncate(&mut self, len: u64) -> io::Result<()>;

    /// Returns once all that was written would outlast a power cut.
    ///
    /// # Errors
    /// Those of the medium.
    fn sync(&mut self) -> io::Result<()>;
}

impl Storage for File {
    fn truncate(&mut self, len: u64) -> io::Result<()> {
        self.set_len(len)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.sync_all()
    }
}

impl Storage for Cursor<Vec<u8>> {
    fn truncate(&mut self, len: u64) -> io::Result<()> {
        self.get_mut().truncate(usize::try_from(len).unwrap_or(usize::MAX));
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<S: Storage> Storage for &mut S {
    fn truncate(&mut self, len: u64) -> io::Result<()> {
        S::truncate(self, len)
    }

    fn sync(&mut self) -> io::Result<()> {
        S::sync(self)
    }
}
