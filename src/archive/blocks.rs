//! The blocks of an archive, and how to find them.
//!
//! A block's header has a checksum of its own, which covers the block's offset too. So a reader can
//! trust a length before it has seen the data, can find the next block after a damaged header, and
//! is not misled by an archive that is stored inside this one. An interrupted writer leaves only
//! right headers, or none at all, and so its tail is told apart from damage.

use std::io::{self, Read, Seek, SeekFrom};

use crate::base::{crc, filled};
use crate::{Error, Result};

/// The bytes that every archive starts with.
pub const MAGIC: [u8; 4] = *b"\xd3SAR";
const VERSION: u8 = 1;
/// The magic bytes and the version.
pub(super) const START: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION];

pub(super) const SEGMENT: u8 = b'S';
pub(super) const BLOB: u8 = b'B';
pub(super) const INDEX: u8 = b'I';
/// Has no data. It makes the blocks before it a part of the archive.
pub(super) const COMMIT: u8 = b'C';

const HEADER_LEN: usize = 9;
/// The bytes that are read at a time in the search for a header.
const SEARCH_STEP: u64 = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Block {
    pub offset: u64,
    pub kind: u8,
    /// Of the data, with its checksum.
    pub len: u32,
}

impl Block {
    pub fn header(self) -> [u8; HEADER_LEN] {
        let mut header = [self.kind; HEADER_LEN];
        header[1..5].copy_from_slice(&self.len.to_le_bytes());
        let mut hasher = crc::Hasher::new();
        hasher.update(&self.offset.to_le_bytes());
        hasher.update(&header[..5]);
        header[5..].copy_from_slice(&hasher.finalize().to_le_bytes());
        header
    }

    fn parse(offset: u64, header: &[u8]) -> Option<Self> {
        let (&kind, rest) = header.split_first().filter(|(kind, _)| kind.is_ascii_alphabetic())?;
        let block = Self { offset, kind, len: u32::from_le_bytes(*rest.first_chunk()?) };
        (block.header() == header).then_some(block)
    }

    pub fn size(self) -> u64 {
        HEADER_LEN as u64 + u64::from(self.len)
    }

    pub fn end(self) -> u64 {
        self.offset + self.size()
    }
}

/// The bytes of an archive.
pub(super) struct Blocks<R> {
    pub input: R,
    pub len: u64,
}

/// What a pass over the headers has found.
#[derive(Default)]
pub(super) struct Outline {
    /// Without those of an unfinished tail.
    pub blocks: Vec<Block>,
    /// The offsets of damaged headers.
    pub broken: Vec<u64>,
    /// The bytes of an unfinished tail.
    pub unfinished: u64,
}

impl<R: Read + Seek> Blocks<R> {
    pub fn open(mut input: R) -> Result<Self> {
        let mut blocks = Self { len: input.seek(SeekFrom::End(0))?, input };
        match blocks.bytes(0, START.len() as u64)?.strip_prefix(&MAGIC) {
            None => Err(Error::NotArchive),
            Some([] | [0]) => Err(Error::corrupt("the archive has no version")),
            Some([VERSION]) => Ok(blocks),
            Some([newer, ..]) => Err(Error::Unsupported(format!("archive version {newer}"))),
        }
    }

    /// Up to `len` bytes: fewer only at the end of the file.
    fn bytes(&mut self, offset: u64, len: u64) -> Result<Vec<u8>> {
        let mut bytes = filled(0, len.min(self.len.saturating_sub(offset)) as usize)?;
        self.input.seek(SeekFrom::Start(offset.min(self.len)))?;
        self.input.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn block_at(&mut self, offset: u64) -> Result<Option<Block>> {
        Ok(Block::parse(offset, &self.bytes(offset, HEADER_LEN as u64)?))
    }

    /// The data of the block of this kind at this offset, checked and without its checksum.
    pub fn data(&mut self, offset: u64, kind: u8) -> Result<Vec<u8>> {
        let damaged = || Error::corrupt(format!("the block at byte {offset} fails its checksum"));
        let block =
            self.block_at(offset)?.filter(|block| block.kind == kind).ok_or_else(damaged)?;
        let mut data = self.bytes(offset + HEADER_LEN as u64, block.len.into())?;
        let (rest, sum) = data.split_last_chunk().ok_or_else(damaged)?;
        if crc::hash(rest).to_le_bytes() != *sum {
            return Err(damaged());
        }
        data.truncate(rest.len());
        Ok(data)
    }

    /// Goes from header to header. `admit` is told how many there are so far, and may refuse.
    pub fn outline(&mut self, admit: impl Fn(usize) -> Result<()>) -> Result<Outline> {
        let mut outline = Outline::default();
        let (mut offset, mut settled) = (START.len() as u64, START.len() as u64);
        while offset + HEADER_LEN as u64 <= self.len {
            admit(outline.blocks.len() + outline.broken.len())?;
            match self.block_at(offset)? {
                Some(block) if block.end() > self.len => break,
                Some(block) => {
                    outline.blocks.push(block);
                    offset = block.end();
                    settled = if block.kind == COMMIT { offset } else { settled };
                }
                None => {
                    let next = self.search(offset + 1)?;
                    // A power cut can lengthen a file by bytes that were never written.
                    if offset == settled && next == self.len {
                        break;
                    }
                    outline.broken.push(offset);
                    // The damaged block may have been a commit.
                    (offset, settled) = (next, next);
                }
            }
        }
        outline.blocks.retain(|block| block.offset < settled);
        outline.unfinished = self.len - settled;
        Ok(outline)
    }

    /// The offset of the first right header from `start` on, or else the end of the file.
    fn search(&mut self, mut start: u64) -> Result<u64> {
        while start < self.len {
            let bytes = self.bytes(start, SEARCH_STEP + HEADER_LEN as u64 - 1)?;
            let mut headers = (start..).zip(bytes.windows(HEADER_LEN));
            if let Some(block) = headers.find_map(|(offset, header)| Block::parse(offset, header)) {
                return Ok(block.offset);
            }
            start += SEARCH_STEP;
        }
        Ok(self.len)
    }
}

impl<W: io::Write + Seek> Blocks<W> {
    /// Writes a block at the end, and returns its offset.
    pub fn append(&mut self, kind: u8, data: &[u8]) -> Result<u64> {
        let sum = crc::hash(data).to_le_bytes();
        let sum = if kind == COMMIT { &[][..] } else { &sum };
        let len = u32::try_from(data.len() + sum.len())
            .map_err(|_| Error::CannotKeep("a picture that takes over 4 GiB".into()))?;
        let block = Block { offset: self.len, kind, len };
        self.input.seek(SeekFrom::Start(block.offset))?;
        [&block.header(), data, sum].iter().try_for_each(|bytes| self.input.write_all(bytes))?;
        self.len = block.end();
        Ok(block.offset)
    }
}
