//! Fields read from an untrusted stream, within the bounds of a chunk.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use byteorder::{ByteOrder, LittleEndian, ReadBytesExt};

use crate::base::{crc, reserve};
use crate::{Error, Result};

/// The CRC-32 of any bytes followed by their own CRC-32, low byte first.
const CRC_RESIDUE: u32 = 0x2144_df1c;

/// The bytes of the longest varint: 64 bits in groups of 7.
const MAX_VARINT_BYTES: usize = 10;

/// The most that is allocated ahead of the data: a length alone must not cost memory.
const READ_AHEAD: u64 = 1 << 16;

/// Sums all that passes. It sits under the buffer, so that it sees blocks, not single bytes.
struct Summing<R> {
    input: R,
    hasher: crc::Hasher,
}

impl<R: Read> Read for Summing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        Ok(count)
    }
}

pub(crate) struct Reader<R> {
    input: BufReader<Summing<R>>,
    position: u64,
    /// What is left of the current chunk; more than any input between chunks.
    remaining: u64,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R) -> Self {
        let input = BufReader::new(Summing { input, hasher: crc::Hasher::new() });
        Self { input, position: 0, remaining: u64::MAX }
    }

    /// The number of bytes read.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The number of bytes left in the current chunk.
    pub fn remaining(&self) -> u64 {
        self.remaining
    }

    /// Reads a length, and then that many bytes through `parse`, which must use them all.
    pub fn chunk<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let len = self.varint()?;
        self.within(len, parse)
    }

    /// Reads `len` bytes through `parse`, which must use them all.
    pub fn within<T>(&mut self, len: u64, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.remaining = len;
        let parsed = parse(self)?;
        if self.remaining > 0 {
            return Err(Error::corrupt("a chunk is longer than its fields"));
        }
        self.remaining = u64::MAX;
        Ok(parsed)
    }

    /// Counts `count` bytes as read, if the current chunk has that many.
    fn advance(&mut self, count: u64) -> Result<()> {
        if count > self.remaining {
            return Err(Error::corrupt("a chunk is shorter than its fields"));
        }
        self.remaining -= count;
        self.position += count;
        Ok(())
    }

    pub fn byte(&mut self) -> Result<u8> {
        self.advance(1)?;
        self.input.read_u8().map_err(read_error)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.advance(N as u64)?;
        let mut bytes = [0; N];
        self.input.read_exact(&mut bytes).map_err(read_error)?;
        Ok(bytes)
    }

    pub fn checksum(&mut self) -> Result<u32> {
        Ok(LittleEndian::read_u32(&self.array::<4>()?))
    }

    /// A minimal varint that fits in `T`.
    pub fn varint<T: TryFrom<u128>>(&mut self) -> Result<T> {
        let too_large = || Error::corrupt("a number is too large for its field");
        // varint-rs follows continuation bits without a bound and drops surplus bits, so it gets
        // at most ten bytes, and a type that holds all their bits.
        let mut bytes = [0; MAX_VARINT_BYTES];
        for last in 0..MAX_VARINT_BYTES {
            bytes[last] = self.byte()?;
            if bytes[last] == 0 && last > 0 {
                return Err(Error::corrupt("a number is not in its shortest form"));
            }
            if bytes[last] < 0x80 {
                let value = varint_rs::VarintReader::read_u128_varint(&mut &bytes[..=last])?;
                return T::try_from(value).map_err(|_| too_large());
            }
        }
        Err(too_large())
    }

    /// The next `len` bytes. Memory grows with the bytes that really come.
    pub fn bytes(&mut self, len: u64) -> Result<Vec<u8>> {
        self.advance(len)?;
        let mut bytes = Vec::new();
        while (bytes.len() as u64) < len {
            let start = bytes.len();
            let step = (len - start as u64).min(READ_AHEAD) as usize;
            reserve(&mut bytes, step)?;
            bytes.resize(start + step, 0);
            self.input.read_exact(&mut bytes[start..]).map_err(read_error)?;
        }
        Ok(bytes)
    }

    /// Passes over the rest of the current chunk.
    pub fn skip_rest(&mut self) -> Result<()> {
        let rest = self.remaining;
        if io::copy(&mut self.input.by_ref().take(rest), &mut io::sink())? < rest {
            return Err(read_error(ErrorKind::UnexpectedEof.into()));
        }
        self.advance(rest)
    }

    /// Reads the file's checksum, and checks that it matches and that nothing follows.
    pub fn finish(mut self) -> Result<()> {
        self.checksum()?;
        if !self.at_end()? {
            return Err(Error::corrupt("bytes follow the end of the file"));
        }
        if self.input.into_inner().hasher.finalize() != CRC_RESIDUE {
            return Err(Error::corrupt("the checksum of the file does not match"));
        }
        Ok(())
    }

    /// Whether the input has no more bytes.
    pub fn at_end(&mut self) -> Result<bool> {
        loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                filled => return Ok(filled?.is_empty()),
            }
        }
    }
}

fn read_error(error: io::Error) -> Error {
    match error.kind() {
        ErrorKind::UnexpectedEof => Error::corrupt("the file is cut short"),
        _ => error.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn varint<T: TryFrom<u128>>(bytes: &[u8]) -> Result<T, String> {
        Reader::new(bytes).varint().map_err(|error| error.to_string())
    }

    #[test]
    fn varints_reach_the_top_of_their_type() {
        assert_eq!(varint::<u32>(&[0]), Ok(0));
        assert_eq!(varint::<u32>(&[0x80, 1]), Ok(128));
        assert_eq!(varint(&[0xff, 0xff, 0xff, 0xff, 0x0f]), Ok(u32::MAX));
        assert_eq!(varint(&[[0xff; 9].as_slice(), &[1]].concat()), Ok(u64::MAX));
    }

    #[test]
    fn surplus_bits_and_bytes_are_refused() {
        assert!(varint::<u32>(&[0xff, 0xff, 0xff, 0xff, 0x10]).unwrap_err().contains("too large"));
        let surplus_bit = [[0x80; 9].as_slice(), &[2]].concat();
        assert!(varint::<u64>(&surplus_bit).unwrap_err().contains("too large"));
        assert!(varint::<u64>(&[0x80; 40]).unwrap_err().contains("too large"));
        assert!(varint::<u64>(&[0x81, 0]).unwrap_err().contains("shortest form"));
    }
}
