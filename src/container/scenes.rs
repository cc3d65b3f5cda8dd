//! The chunks of a recording: its frames come in scenes, each with a checksum of its own.

use std::io::{Read, Write};

use super::assemble::write_colors_and_metadata;
use super::reader::Reader;
use super::script::{MAX_FRAMES, Script, rows_of};
use super::writer::Writer;
use super::{VERSION, animation, chunk, header, max_stream_bytes};
use crate::base::crc;
use crate::system::Size;
use crate::{Animation, Error, Layout, MetadataChunk, Result};

/// Some frames of a recording. The checksum of its bytes has matched.
pub(crate) struct Scene {
    pub script: Script,
    /// The bytes of the segment that holds the strips. Empty if there are none.
    pub segment: Vec<u8>,
}

/// What a scene offers the next one to refer to.
#[derive(Clone, Copy)]
pub(crate) struct Legacy {
    /// The rows of its matrix.
    rows: u64,
    /// The most of them that may be kept. This keeps all matrices together within twice the pixels
    /// of the frames.
    pub keepable: u64,
}

impl Legacy {
    pub fn of(script: &Script, height: u32) -> Self {
        let keepable = (script.steps.len() as u64 - 1) * u64::from(height);
        Self { rows: script.known_rows(height) + script.new_rows(), keepable }
    }

    /// Fails unless a scene with this script can follow.
    pub fn check(legacy: Option<Self>, script: &Script) -> Result<()> {
        let Some(kept) = &script.kept else { return Ok(()) };
        let legacy = legacy.ok_or_else(|| Error::corrupt("the first scene is no key scene"))?;
        if kept.last().is_some_and(|rows| u64::from(rows.end) > legacy.rows)
            || rows_of(kept) > legacy.keepable
        {
            return Err(Error::corrupt("a scene keeps rows that the one before does not offer"));
        }
        Ok(())
    }
}

fn frame_size(layout: &Layout) -> Size {
    Size { rows: layout.height, cols: layout.width }
}

impl Scene {
    /// Reads the length and the data of a scene's chunk.
    pub fn read(input: impl Read, layout: &Layout) -> Result<Self> {
        Reader::new(input).chunk(|input| Self::read_data(input, layout))
    }

    pub(super) fn read_data(input: &mut Reader<impl Read>, layout: &Layout) -> Result<Self> {
        let (frame, len) = (frame_size(layout), input.remaining());
        if len > max_stream_bytes((frame.area() * MAX_FRAMES as u64).min(u32::MAX.into())) {
            return Err(Error::corrupt("a scene is too long for its frames"));
        }
        let mut data = input.bytes(len)?;
        let intact = |&(rest, &sum): &(&[u8], &[u8; 4])| crc::hash(rest).to_le_bytes() == sum;
        let (content, _) = (data.split_last_chunk().filter(intact))
            .ok_or_else(|| Error::corrupt("the checksum of a scene does not match"))?;
        let mut fields = Reader::new(content);
        let stream = fields.varint().and_then(|len| fields.bytes(len))?;
        let (script, segment) =
            (Script::decode(&stream, frame)?, fields.position() as usize..content.len());
        if segment.is_empty() != (script.new_rows() == 0) {
            return Err(Error::corrupt("a scene has strips without a segment, or the reverse"));
        }
        data.truncate(segment.end);
        data.drain(..segment.start);
        Ok(Self { script, segment: data })
    }
}

/// Writes the file of a recording as its scenes come.
pub(crate) struct SceneWriter<W> {
    out: W,
    frame: Size,
    hasher: crc::Hasher,
}

impl<W: Write> SceneWriter<W> {
    /// Writes all that precedes the scenes. The delays of `timing` are not used.
    pub fn new(
        out: W,
        layout: &Layout,
        timing: &Animation,
        metadata: &[MetadataChunk],
    ) -> Result<Self> {
        let mut start = Writer::default();
        header::write(&mut start, VERSION, layout)?;
        start.chunk(chunk::RECORDING, |out| animation::write_playing(out, timing))?;
        write_colors_and_metadata(&mut start, VERSION, false, layout, metadata)?;
        let mut writer = Self { out, frame: frame_size(layout), hasher: crc::Hasher::new() };
        writer.send(start.written()).map(|()| writer)
    }

    pub fn write(&mut self, scene: &Scene) -> Result<()> {
        let (stream, mut data) = (scene.script.encode(self.frame)?, Writer::default());
        data.varint(stream.len() as u64)?;
        data.bytes(&stream)?;
        data.bytes(&scene.segment)?;
        let mut whole = Writer::default();
        whole.chunk(chunk::SCENE, |out| out.bytes(&data.finish()?))?;
        self.send(whole.written())
    }

    /// Ends the file, and flushes it.
    pub fn finish(mut self, last_frame: &[u8]) -> Result<W> {
        self.send(&[chunk::END])?;
        self.send(&crc::hash(last_frame).to_le_bytes())?;
        self.out.write_all(&self.hasher.finalize().to_le_bytes())?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        Ok(self.out.write_all(bytes)?)
    }
}
