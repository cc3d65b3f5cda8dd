//! Reads a file in one pass, checking each count and length before anything is allocated for it.

use std::io::Read;

use super::deflate::inflate;
use super::reader::Reader;
use super::{Body, Contents, Sizes, animation, chunk, header, metadata, palette, plain};
use super::{NO_EQUATIONS, Streams, max_records, scale};
use crate::{Error, Layout, Limit, Limits, MetadataChunk, Result};

/// A modelled stream may take this many bytes for each record that the matrix allows: more than
/// any model needs, and a bound on what is read from an endless input.
const MAX_STREAM_BYTES_PER_RECORD: u64 = 32;

/// Reads a whole file, to the end of `input`, and checks the checksum of its bytes.
pub(crate) fn parse(input: &mut dyn Read, limits: &Limits) -> Result<Contents> {
    let (mut chunks, layout, scale) = start(input, limits)?;
    let body = chunks.body(&layout, scale)?;
    chunks.expect(chunk::END)?;
    let Chunks { mut input, mut sizes, version, .. } = chunks;
    let samples_checksum = input.checksum()?;
    input.finish()?;
    sizes.checksums = 1 + 2 * size_of::<u32>() as u64;
    Ok(Contents { version, layout, body, samples_checksum, sizes })
}

/// Reads a file as far as the type of the first chunk of its matrix.
pub(crate) fn parse_layout(input: &mut dyn Read, limits: &Limits) -> Result<Layout> {
    start(input, limits).map(|(_, layout, _)| layout)
}

fn start<R: Read>(input: R, limits: &Limits) -> Result<(Chunks<'_, R>, Layout, scale::Fields)> {
    let mut input = Reader::new(input);
    let (version, mut layout) = header::read(&mut input, limits)?;
    let mut scale = scale::Fields::square(if version == 1 { input.byte()?.into() } else { 1 });
    let sizes = Sizes { header: input.position(), ..Sizes::default() };
    let mut chunks = Chunks { input, version, limits, sizes, deflated: 0, next: chunk::END };
    chunks.find_next()?;
    if chunks.next == chunk::SCALE {
        scale = chunks.parse(scale::read)?;
    }
    chunks.complete_layout(&mut layout)?;
    Ok((chunks, layout, scale))
}

/// The chunks of a file, with one type byte of look-ahead.
struct Chunks<'a, R> {
    input: Reader<R>,
    version: u8,
    limits: &'a Limits,
    sizes: Sizes,
    /// The bytes that deflating has saved, which count against the limit on metadata too.
    deflated: u64,
    /// The type of the chunk whose length comes next. It is a known one.
    next: u8,
}

impl<R: Read> Chunks<'_, R> {
    /// Reads the chunks that describe the image, and validates the result.
    fn complete_layout(&mut self, layout: &mut Layout) -> Result<()> {
        let limits = self.limits;
        if self.next == chunk::ANIMATION {
            layout.animation = Some(self.parse(|input| animation::read(input, layout, limits))?);
        }
        layout.palette = match self.next {
            chunk::PALETTE => self.parse(palette::read)?,
            chunk::MODELLED_PALETTE => self.parse(palette::read_modelled)?,
            _ => Vec::new(),
        };
        if self.next == chunk::TRANSPARENT {
            let samples = 0..layout.color.channels();
            layout.transparent =
                Some(self.parse(|input| samples.map(|_| input.varint()).collect())?);
        }
        layout.metadata = self.metadata()?;
        let starts_matrix = match self.next {
            chunk::PLAIN_EQUATIONS | chunk::MODELLED_EQUATIONS => true,
            chunk::NEAR_COPIES | chunk::MODELLED_VALUES => self.version > 1,
            _ => false,
        };
        if !starts_matrix {
            return Err(self.misplaced());
        }
        layout.validate().map_err(Error::into_corrupt)
    }

    /// Reads the chunk of metadata in either form, if one comes next.
    fn metadata(&mut self) -> Result<Vec<MetadataChunk>> {
        let (limits, skipped) = (self.limits, self.sizes.skipped);
        let admit = |len: u64| limits.check(Limit::MetadataBytes, len.saturating_add(skipped));
        match self.next {
            chunk::METADATA => {
                self.parse(|input| admit(input.remaining()).and_then(|()| metadata::read(input)))
            }
            chunk::DEFLATED_METADATA => {
                let (stored, list) =
                    self.read(|input| Ok((input.remaining(), inflate(input, admit)?)))?;
                self.deflated = (list.len() as u64).saturating_sub(stored);
                self.find_next()?;
                Reader::new(&list[..]).within(list.len() as u64, metadata::read)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Reads the chunks of either coding.
    fn body(&mut self, layout: &Layout, scale: scale::Fields) -> Result<Body> {
        let limits = self.limits;
        if self.next == chunk::PLAIN_EQUATIONS {
            if !scale.are_plain() {
                return Err(Error::corrupt("the scale of a plain file is not 1"));
            }
            let system = self.parse(|input| plain::read_equations(input, layout, limits))?;
            self.expect(chunk::PLAIN_ASSIGNMENTS)?;
            return self
                .parse(|input| plain::read_assignments(input, layout, system))
                .map(Body::Plain);
        }
        let scale = scale.check(self.version, layout)?;
        let equations = match self.next {
            chunk::MODELLED_EQUATIONS => self.parse(|input| read_stream(input, layout))?,
            _ => NO_EQUATIONS.to_vec(),
        };
        let near_copies = match self.next {
            chunk::NEAR_COPIES => self.parse(|input| read_stream(input, layout))?,
            _ => Vec::new(),
        };
        self.expect(chunk::MODELLED_VALUES)?;
        let values = self.parse(|input| read_stream(input, layout))?;
        Ok(Body::Modelled { scale, streams: Streams { equations, near_copies, values } })
    }

    /// Reads the next chunk through `parse`, and moves on to the one after it.
    fn parse<T>(&mut self, parse: impl FnOnce(&mut Reader<R>) -> Result<T>) -> Result<T> {
        let parsed = self.read(parse)?;
        self.find_next().map(|()| parsed)
    }

    /// Reads the next chunk through `parse`, and counts its bytes.
    fn read<T>(&mut self, parse: impl FnOnce(&mut Reader<R>) -> Result<T>) -> Result<T> {
        let start = self.input.position() - 1;
        let parsed = self.input.chunk(parse)?;
        *match self.next {
            chunk::SCALE => &mut self.sizes.header,
            chunk::ANIMATION => &mut self.sizes.animation,
            chunk::PALETTE | chunk::MODELLED_PALETTE | chunk::TRANSPARENT => {
                &mut self.sizes.palette
            }
            chunk::METADATA | chunk::DEFLATED_METADATA => &mut self.sizes.metadata,
            chunk::PLAIN_EQUATIONS | chunk::MODELLED_EQUATIONS => &mut self.sizes.equations,
            _ => &mut self.sizes.values,
        } += self.input.position() - start;
        Ok(parsed)
    }

    /// Reads the type of the next known chunk. Skipped chunks draw on the limit for metadata, so
    /// that an endless run of them ends too.
    fn find_next(&mut self) -> Result<()> {
        loop {
            let start = self.input.position();
            self.next = self.input.byte()?;
            if chunk::known(self.version).contains(&self.next) {
                return Ok(());
            }
            if self.next & chunk::SKIPPABLE == 0 {
                let (name, version) = (self.next.escape_ascii(), self.version);
                let what = format!("the critical chunk '{name}' of format version {version}");
                return Err(Error::Unsupported(what));
            }
            let used = self.sizes.metadata + self.deflated + self.sizes.skipped;
            self.input.chunk(|input| {
                let size = (input.position() - start).saturating_add(input.remaining());
                self.limits.check(Limit::MetadataBytes, size.saturating_add(used))?;
                input.skip_rest()
            })?;
            self.sizes.skipped += self.input.position() - start;
        }
    }

    fn expect(&self, kind: u8) -> Result<()> {
        if self.next == kind { Ok(()) } else { Err(self.misplaced()) }
    }

    fn misplaced(&self) -> Error {
        Error::corrupt(format!("the chunk '{}' is out of order", self.next.escape_ascii()))
    }
}

fn read_stream(input: &mut Reader<impl Read>, layout: &Layout) -> Result<Vec<u8>> {
    let len = input.remaining();
    if !(1..=MAX_STREAM_BYTES_PER_RECORD * max_records(layout.pixels())).contains(&len) {
        return Err(Error::corrupt("a modelled stream is empty or too long for the matrix"));
    }
    input.bytes(len)
}
