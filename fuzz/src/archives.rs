//! Forges and reads archives.

use std::io::Cursor;
use std::path::{Component, Path};

use sscodec::archive::Archive;
use sscodec::{Error, Solver};

use crate::{FEW_PIXELS, STEPS_PER_UNIT, options, within_budget};

/// The magic and the version.
pub const START: &[u8] = b"\xd3SAR\x01";
const HEADER_LEN: usize = 9;

/// Makes the last four bytes the checksum of the others.
pub fn mend_last_word(bytes: &mut [u8]) {
    if let Some((data, checksum)) = bytes.split_last_chunk_mut() {
        *checksum = crc32fast::hash(data).to_le_bytes();
    }
}

/// Mends the checksums of all blocks that their lengths lead to, and of the segments in them.
pub fn mend(file: &mut [u8]) {
    let mut offset = START.len();
    while let Some((header, rest)) = file.get_mut(offset..).and_then(<[u8]>::split_first_chunk_mut)
    {
        let [kind, a, b, c, d, ..]: [u8; HEADER_LEN] = *header;
        let covered = [&(offset as u64).to_le_bytes(), &header[..5]].concat();
        header[5..].copy_from_slice(&crc32fast::hash(&covered).to_le_bytes());
        let Some(block) = rest.get_mut(..u32::from_le_bytes([a, b, c, d]) as usize) else { return };
        if let Some(segment) = segment_of(block).filter(|_| kind == b'S') {
            mend_last_word(segment);
        }
        mend_last_word(block);
        offset += HEADER_LEN + block.len();
    }
}

/// What follows the form, two counts and the references of a block `S`.
fn segment_of(block: &mut [u8]) -> Option<&mut [u8]> {
    let data = block.split_last_chunk_mut::<4>()?.0.get_mut(1..)?;
    let mut ends = (1..).zip(&*data).filter(|(_, byte)| **byte < 0x80);
    let (mut end, &references) = ends.nth(2)?;
    if references > 0 {
        end = ends.nth(2 * usize::from(references) - 1)?.0;
    }
    Some(&mut data[end..])
}

/// An archive of these blocks, each a kind and its data.
pub fn forge(blocks: &[(u8, &[u8])]) -> Vec<u8> {
    let mut file = START.to_vec();
    for &(kind, data) in blocks {
        let len = if data.is_empty() { 0 } else { data.len() + 4 };
        let end = file.len() + HEADER_LEN + len;
        file.extend([&[kind], &(len as u32).to_le_bytes()[..], &[0; 4], data].concat());
        file.resize(end, 0);
    }
    mend(&mut file);
    file
}

/// The units of work that an archive's bytes may ask for. LZMA gives up to 2^13 for each.
pub fn units(file: &[u8]) -> u64 {
    file.len() as u64 * (1 + (1 << 13) / STEPS_PER_UNIT)
}

/// Opens an archive within the budget, under limits that keep it quick.
pub fn open(file: &[u8]) -> Result<Archive<Cursor<&[u8]>>, Error> {
    let options = options(Solver::Auto, FEW_PIXELS);
    within_budget(units(file), || Archive::open(Cursor::new(file), &options))
}

/// Whether a name stays inside any folder that it is joined to, here and on Windows.
pub fn stays_inside(name: &str) -> bool {
    let parts = Vec::from_iter(Path::new(name).components());
    let is_plain = |part: &Component| match part {
        Component::Normal(part) => {
            !matches!(part.as_encoded_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
        }
        _ => false,
    };
    parts.len() == name.split('/').count()
        && parts.iter().all(is_plain)
        && !name.contains(['\\', '\0'])
}
