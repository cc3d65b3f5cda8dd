//! Fields written to memory.

use byteorder::{LittleEndian, WriteBytesExt};

use crate::Result;
use crate::base::{crc, reserve};

#[derive(Default)]
pub(crate) struct Writer {
    bytes: Vec<u8>,
}

impl Writer {
    /// Writes a chunk whose data comes from `fill`.
    pub fn chunk(&mut self, kind: u8, fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let mut data = Self::default();
        fill(&mut data)?;
        self.bytes(&[kind])?;
        self.varint(data.bytes.len() as u64)?;
        self.bytes(&data.bytes)
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        reserve(&mut self.bytes, bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    pub fn varint(&mut self, value: impl Into<u64>) -> Result<()> {
        reserve(&mut self.bytes, u64::BITS.div_ceil(7) as usize)?;
        Ok(varint_rs::VarintWriter::write_u64_varint(&mut self.bytes, value.into())?)
    }

    pub fn checksum(&mut self, checksum: u32) -> Result<()> {
        reserve(&mut self.bytes, size_of::<u32>())?;
        Ok(self.bytes.write_u32::<LittleEndian>(checksum)?)
    }

    pub fn written(&self) -> &[u8] {
        &self.bytes
    }

    pub fn into_written(self) -> Vec<u8> {
        self.bytes
    }

    /// All that was written, and its checksum.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.checksum(crc::hash(&self.bytes))?;
        Ok(self.bytes)
    }
}
