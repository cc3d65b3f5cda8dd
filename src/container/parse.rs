//! Reads a file in one pass, checking each count and length before anything is allocated for it.

use std::io::Read;

use super::deflate::inflate;
use super::reader::Reader;
use super::{Body, Contents, Sizes, animation, chunk, header, metadata, palette, plain};
use super::{Legacy, NO_EQUATIONS, Scene, Streams, max_stream_bytes, scale};
use crate::base::reserve;
use crate::{Animation, Error, Layout, Limit, Limits, MetadataChunk, Result};

/// Takes a scene, with the layout up to its last frame, and the position of its chunk's length.
pub(crate) type Visitor<'a> = dyn FnMut(&Layout, Scene, u64) -> Result<()> + 'a;

/// Reads a whole file, to the end of `input`, and checks the checksum of its bytes.
pub(crate) fn parse(input: &mut dyn Read, limits: &Limits) -> Result<Contents> {
    let mut scenes = Vec::new();
    let held = Limits { max_streamed_pixels: limits.max_pixels, ..*limits };
    let contents = parse_streaming(input, &held, &mut |_, scene, _| {
        reserve(&mut scenes, 1).map(|()| scenes.push(scene))
    })?;
    Ok(Contents { scenes, ..contents })
}

/// As [`parse`], but hands on the scenes of a recording, under the limit for streamed pixels.
pub(crate) fn parse_streaming(
    input: &mut dyn Read,
    limits: &Limits,
    visit: &mut Visitor,
) -> Result<Contents> {
    let (mut chunks, mut layout, scale) = start(input, limits)?;
    let body = match chunks.timing.take() {
        Some(timing) => chunks.scenes(&mut layout, timing, visit).map(|()| None)?,
        None => Some(chunks.body(&layout, scale)?),
    };
    chunks.expect(chunk::END)?;
    let Chunks { mut input, mut sizes, version, .. } = chunks;
    let samples_checksum = input.checksum()?;
    input.finish()?;
    sizes.checksums = 1 + 2 * size_of::<u32>() as u64;
    Ok(Contents { version, layout, body, scenes: Vec::new(), samples_checksum, sizes })
}

/// Reads a file as far as the type of the first chunk of its matrix, or past its last scene.
pub(crate) fn parse_layout(input: &mut dyn Read, limits: &Limits) -> Result<Layout> {
    let held = Limits { max_streamed_pixels: limits.max_pixels, ..*limits };
    let (mut chunks, mut layout, _) = start(input, &held)?;
    if let Some(timing) = chunks.timing.take() {
        chunks.scenes(&mut layout, timing, &mut |_, _, _| Ok(()))?;
    }
    Ok(layout)
}

fn start<R: Read>(input: R, limits: &Limits) -> Result<(Chunks<'_, R>, Layout, scale::Fields)> {
    let mut input = Reader::new(input);
    let (version, mut layout) = header::read(&mut input, limits)?;
    let mut scale = scale::Fields::square(if version == 1 { input.byte()?.into() } else { 1 });
    let sizes = Sizes { header: input.position(), ..Sizes::default() };
    let mut chunks =
        Chunks { input, version, limits, sizes, deflated: 0, timing: None, next: chunk::END };
    chunks.find_next()?;
    if chunks.next == chunk::SCALE {
        scale = chunks.parse(scale::read)?;
    } else if chunks.next == chunk::RECORDING {
        chunks.timing = Some(chunks.parse(animation::read_playing)?);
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
    /// Set in a recording, whose delays come with its scenes.
    timing: Option<Animation>,
    /// The type of the chunk whose length comes next. It is a known one.
    next: u8,
}

impl<R: Read> Chunks<'_, R> {
    /// Reads the chunks that describe the image, and validates the result.
    fn complete_layout(&mut self, layout: &mut Layout) -> Result<()> {
        let limits = self.limits;
        if self.next == chunk::ANIMATION && self.timing.is_none() {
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
            next if self.timing.is_some() => next == chunk::SCENE,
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

    /// Reads the scenes of a recording, and adds their delays to the layout.
    fn scenes(
        &mut self,
        layout: &mut Layout,
        mut timing: Animation,
        visit: &mut Visitor,
    ) -> Result<()> {
        let (mut legacy, frame_pixels) = (None, layout.pixels());
        while self.next == chunk::SCENE {
            let position = self.input.position();
            let scene = self.read(|input| Scene::read_data(input, layout))?;
            Legacy::check(legacy, &scene.script)?;
            legacy = Some(Legacy::of(&scene.script, layout.height));
            self.sizes.animation -= scene.segment.len() as u64;
            self.sizes.values += scene.segment.len() as u64;
            let frames = timing.delays.len() + scene.script.steps.len();
            self.limits.check_streamed(frame_pixels, frames as u64)?;
            reserve(&mut timing.delays, scene.script.steps.len())?;
            timing.delays.extend(scene.script.steps.iter().map(|step| step.delay));
            layout.animation = Some(timing);
            visit(layout, scene, position)?;
            timing = layout.animation.take().expect("it has just been set");
            self.find_next()?;
        }
        if timing.hidden_first_frame && timing.delays.len() < 2 {
            return Err(Error::corrupt("the only frame is hidden"));
        }
        layout.animation = Some(timing);
        Ok(())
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
            chunk::ANIMATION | chunk::RECORDING | chunk::SCENE => &mut self.sizes.animation,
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
    if !(1..=max_stream_bytes(layout.pixels())).contains(&len) {
        return Err(Error::corrupt("a modelled stream is empty or too long for the matrix"));
    }
    input.bytes(len)
}
