//! Builds files byte by byte from the specification, valid or not, with a matching file checksum.
//! It shares no code with the library's writer.

/// A file in pieces that can be changed one by one.
#[derive(Clone, Debug)]
pub struct Forged {
    /// Everything before the first chunk.
    pub header: Vec<u8>,
    /// The type and data of each chunk.
    pub chunks: Vec<(u8, Vec<u8>)>,
    /// The stored checksum of the samples.
    pub samples_checksum: u32,
}

/// The numbers as varints, one after the other.
pub fn varints(numbers: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &(mut number) in numbers {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes
}

/// A header of version 1.
pub fn header(width: u64, height: u64, format: u8, scale: u8) -> Vec<u8> {
    [b"\xd3SES\x01".as_slice(), &varints(&[width, height]), &[format, scale]].concat()
}

fn take_varint(bytes: &mut &[u8]) -> usize {
    let len = 1 + bytes.iter().position(|&byte| byte < 0x80).expect("a whole varint");
    let (varint, rest) = bytes.split_at(len);
    *bytes = rest;
    varint.iter().rev().fold(0, |number, &byte| number << 7 | usize::from(byte & 0x7f))
}

impl Forged {
    /// Takes a valid file apart.
    pub fn split(file: &[u8]) -> Self {
        let mut rest = &file[5..];
        take_varint(&mut rest);
        take_varint(&mut rest);
        rest = &rest[if file[4] == 1 { 2 } else { 1 }..];
        let header = file[..file.len() - rest.len()].to_vec();
        let mut chunks = Vec::new();
        while rest[0] != b'Z' {
            let kind = rest[0];
            rest = &rest[1..];
            let len = take_varint(&mut rest);
            chunks.push((kind, rest[..len].to_vec()));
            rest = &rest[len..];
        }
        let samples_checksum = u32::from_le_bytes([rest[1], rest[2], rest[3], rest[4]]);
        Self { header, chunks, samples_checksum }
    }

    /// The bytes of the file.
    pub fn join(&self) -> Vec<u8> {
        let mut file = self.header.clone();
        for (kind, data) in &self.chunks {
            file.push(*kind);
            file.extend(varints(&[data.len() as u64]));
            file.extend(data);
        }
        file.push(b'Z');
        file.extend(self.samples_checksum.to_le_bytes());
        file.extend(crc32fast::hash(&file).to_le_bytes());
        file
    }
}
