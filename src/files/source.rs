//! A file that is read piece by piece, so that a long animation need not be in memory.

use std::io::{BufReader, Read, Seek};

use crate::Result;

trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

/// A buffered input whose positions count from where the file starts.
pub(super) struct Source<'a> {
    input: BufReader<Box<dyn Seekable + 'a>>,
    position: u64,
}

impl<'a> Source<'a> {
    pub fn new(input: impl Read + Seek + 'a) -> Self {
        Self { input: BufReader::new(Box::new(input)), position: 0 }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Goes to a position that has been reached before.
    pub fn go_to(&mut self, position: u64) -> Result<()> {
        let step = position as i64 - self.position as i64;
        self.position = position;
        Ok(self.input.seek_relative(step)?)
    }

    /// The next `len` bytes, or all that are left. Memory grows with the bytes that really come.
    pub fn up_to(&mut self, len: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.append(&mut bytes, len)?;
        Ok(bytes)
    }

    /// As [`up_to`](Self::up_to), onto the end of `bytes`. Returns whether there were `len`.
    pub fn append(&mut self, bytes: &mut Vec<u8>, len: u64) -> Result<bool> {
        Ok(self.take(len).read_to_end(bytes)? as u64 == len)
    }

    /// As [`up_to`](Self::up_to), but stays where it is.
    pub fn peek(&mut self, len: u64) -> Result<Vec<u8>> {
        let (start, bytes) = (self.position, self.up_to(len)?);
        self.go_to(start)?;
        Ok(bytes)
    }

    pub fn rest(&mut self) -> Result<Vec<u8>> {
        self.up_to(u64::MAX)
    }

    pub fn byte(&mut self) -> Result<Option<u8>> {
        let mut byte = [0];
        match self.read_exact(&mut byte) {
            Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => Ok(None),
            read => Ok(read.map(|()| Some(byte[0]))?),
        }
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.input.read(buffer).inspect(|&len| self.position += len as u64)
    }
}
