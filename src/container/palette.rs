//! The palette chunks: runs of entries, each in the shortest form that its entries allow, or the
//! stream of a model.

use std::io::Read;

use super::reader::Reader;
use super::writer::Writer;
use crate::coding::palette::{Entry, decode};
use crate::{Error, Result};

const MAX_ENTRIES: usize = 256;

/// The longest stream of the model. Runs never need more.
const MAX_STREAM_BYTES: u64 = 5 * MAX_ENTRIES as u64;

/// A run starts with a byte that holds `form * MAX_RUN + length - 1`.
const MAX_RUN: usize = 64;

/// What a repeat at the very start repeats: opaque black.
const BEFORE_FIRST: Entry = [0, 0, 0, 255];

/// How the entries of a run are stored.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// Not at all: each equals the entry before it.
    Repeat,
    /// As one byte: opaque grey.
    Gray,
    /// As three bytes: opaque.
    Rgb,
    /// As four bytes.
    Rgba,
}

impl Form {
    const ALL: [Self; 4] = [Self::Repeat, Self::Gray, Self::Rgb, Self::Rgba];

    fn shortest(entry: Entry, previous: Entry) -> Self {
        match entry {
            _ if entry == previous => Self::Repeat,
            [red, green, blue, 255] if red == green && green == blue => Self::Gray,
            [.., 255] => Self::Rgb,
            _ => Self::Rgba,
        }
    }

    fn stored_bytes(self) -> usize {
        match self {
            Self::Repeat => 0,
            Self::Gray => 1,
            Self::Rgb => 3,
            Self::Rgba => 4,
        }
    }
}

pub(super) fn write(out: &mut Writer, palette: &[Entry]) -> Result<()> {
    let previous = std::iter::once(&BEFORE_FIRST).chain(palette);
    let entries: Vec<(Form, Entry)> = std::iter::zip(palette, previous)
        .map(|(&entry, &previous)| (Form::shortest(entry, previous), entry))
        .collect();
    for run in entries.chunk_by(|a, b| a.0 == b.0).flat_map(|run| run.chunks(MAX_RUN)) {
        out.bytes(&[(run[0].0 as usize * MAX_RUN + run.len() - 1) as u8])?;
        for (form, entry) in run {
            out.bytes(&entry[..form.stored_bytes()])?;
        }
    }
    Ok(())
}

/// Reads one or more runs, up to the end of the chunk.
pub(super) fn read(input: &mut Reader<impl Read>) -> Result<Vec<Entry>> {
    let mut palette = Vec::new();
    while palette.is_empty() || input.remaining() > 0 {
        let run = usize::from(input.byte()?);
        for _ in 0..=run % MAX_RUN {
            palette.push(match Form::ALL[run / MAX_RUN] {
                Form::Repeat => *palette.last().unwrap_or(&BEFORE_FIRST),
                Form::Gray => input.byte().map(|gray| [gray, gray, gray, 255])?,
                Form::Rgb => input.array().map(|[red, green, blue]| [red, green, blue, 255])?,
                Form::Rgba => input.array()?,
            });
        }
        if palette.len() > MAX_ENTRIES {
            return Err(Error::corrupt("the palette has more than 256 entries"));
        }
    }
    Ok(palette)
}

/// Reads the stream of the model, which fills the chunk.
pub(super) fn read_modelled(input: &mut Reader<impl Read>) -> Result<Vec<Entry>> {
    let len = input.remaining();
    if !(1..=MAX_STREAM_BYTES).contains(&len) {
        return Err(Error::corrupt("a modelled palette is empty or too long"));
    }
    decode(&input.bytes(len)?)
}
