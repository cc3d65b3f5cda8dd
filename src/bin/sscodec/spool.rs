//! Bytes that must be gone through twice, and may be too many for memory.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

/// Up to this many bytes stay in memory.
const IN_MEMORY: u64 = 1 << 20;

trait Store: Read + Write + Seek {}

impl<T: Read + Write + Seek> Store for T {}

/// Holds what is written to it in a temporary file that has no name, and so is never left behind.
/// Where there can be no such file, it stays in memory.
pub struct Spool {
    store: Box<dyn Store>,
    pub len: u64,
}

impl Spool {
    pub fn new() -> Self {
        Self { store: Box::new(Cursor::new(Vec::new())), len: 0 }
    }

    fn move_to_disk(&mut self) -> io::Result<()> {
        let Ok(mut file) = tempfile::tempfile() else { return Ok(()) };
        self.store.rewind()?;
        io::copy(&mut self.store, &mut file)?;
        self.store = Box::new(file);
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if (self.len..self.len + bytes.len() as u64).contains(&IN_MEMORY) {
            self.move_to_disk()?;
        }
        self.store.write_all(bytes)
    }
}

impl Write for Spool {
    /// It must stand at its end.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let explain =
            |error| io::Error::other(format!("in the folder for temporary files: {error}"));
        self.append(bytes).map_err(explain)?;
        self.len += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.store.flush()
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.store.read(buffer)
    }
}

impl Seek for Spool {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.store.seek(to)
    }
}

/// An input that can go back to any place that it has passed. A pipe is spooled as it is read.
pub struct Rewindable {
    spool: Spool,
    pipe: Option<Box<dyn Read>>,
}

impl Rewindable {
    pub fn file(file: std::fs::File, len: u64) -> Self {
        Self { spool: Spool { store: Box::new(file), len }, pipe: None }
    }

    pub fn pipe(pipe: impl Read + 'static) -> Self {
        Self { spool: Spool::new(), pipe: Some(Box::new(pipe)) }
    }

    /// The bytes of the file, or those that have come from the pipe.
    pub fn size(&self) -> u64 {
        self.spool.len
    }
}

impl Read for Rewindable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match (self.spool.read(buffer)?, &mut self.pipe) {
            (0, Some(pipe)) => pipe.read(buffer).and_then(|len| self.spool.write(&buffer[..len])),
            (len, _) => Ok(len),
        }
    }
}

impl Seek for Rewindable {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.spool.seek(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pipe_is_read_again_from_memory_and_from_the_disk() -> io::Result<()> {
        let bytes: Vec<u8> = (0..3 * IN_MEMORY).map(|at| (at % 251) as u8).collect();
        let mut input = Rewindable::pipe(Cursor::new(bytes.clone()));
        for end in [100, IN_MEMORY, IN_MEMORY + 9, 3 * IN_MEMORY] {
            let mut read = Vec::new();
            input.seek(SeekFrom::Start(0))?;
            input.by_ref().take(end).read_to_end(&mut read)?;
            assert!(read == bytes[..end as usize] && input.size() == end);
        }
        Ok(())
    }
}
