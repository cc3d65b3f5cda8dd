//! Goes through the segments of a stream, and collects its frame.

use super::frame::{BLOCK_LEN, Frame, Quantizer, Shape};
use super::huffman::Codes;
use super::planes::{self, Channels, Edges};
use super::segments::{self, Segment, Segments};
use super::{damaged, scan};
use crate::base::filled;
use crate::files::{Format, Import};
use crate::{Error, Result};

/// What earlier segments have defined for the scans.
#[derive(Clone, Default)]
pub(super) struct Tables {
    pub codes: Codes,
    pub quantizers: [Option<Quantizer>; 4],
    /// Units between restart markers, or 0 for no markers.
    pub restart_interval: usize,
}

/// Decodes streams, which may leave out the tables that it was made with.
#[derive(Default)]
pub struct Decoder {
    tables: Tables,
}

/// A whole stream.
pub(super) struct Decoded<'a> {
    pub frame: Frame,
    /// The comments and application segments.
    pub remarks: Vec<Segment<'a>>,
}

impl Tables {
    /// Takes in a segment, if it is one that defines something.
    fn define(&mut self, Segment { marker, data }: Segment) -> Result<()> {
        match (marker, data) {
            (segments::HUFFMAN_TABLES, _) => self.codes.define(data)?,
            (segments::QUANTIZERS, _) => self
                .define_quantizers(data)
                .ok_or_else(|| damaged("a quantization table is invalid"))?,
            (segments::RESTART_INTERVAL, &[high, low]) => {
                self.restart_interval = u16::from_be_bytes([high, low]).into();
            }
            _ => {}
        }
        Ok(())
    }

    fn define_quantizers(&mut self, mut data: &[u8]) -> Option<()> {
        while let Some(&kind) = data.split_off_first() {
            let size = if kind >> 4 == 0 { 1 } else { 2 };
            let values = data.split_off(..size * BLOCK_LEN)?;
            let value = |at: usize| {
                let bytes = values[size * at..][..size].iter();
                bytes.fold(0, |value, &byte| value << 8 | u16::from(byte))
            };
            *self.quantizers.get_mut(usize::from(kind & 15))? = Some(std::array::from_fn(value));
        }
        Some(())
    }
}

impl Decoder {
    /// A decoder that knows the tables of a stream without a picture.
    pub fn with_tables(stream: &[u8]) -> Result<Self> {
        let (mut tables, mut stream) = (Tables::default(), Segments::new(stream));
        while let Some(segment) = stream.next_segment() {
            tables.define(segment)?;
        }
        Ok(Self { tables: Tables { restart_interval: 0, ..tables } })
    }

    /// The pixels of a stream whose meaning the surrounding file gives. `admit` sees its shape
    /// before anything is allocated.
    pub fn samples(
        &self,
        stream: &[u8],
        channels: Channels,
        import: &mut Import,
        admit: impl Fn(Shape, &Import) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let frame = self.decode(stream, import, admit)?.frame;
        let shape = frame.shape();
        let mut samples = filled(0, shape.width * shape.height * shape.channels)?;
        planes::render(frame, channels, Edges::Repeat, &mut samples)?;
        Ok(samples)
    }

    pub(super) fn decode<'a>(
        &self,
        stream: &'a [u8],
        import: &mut Import,
        admit: impl Fn(Shape, &Import) -> Result<()>,
    ) -> Result<Decoded<'a>> {
        let (mut tables, mut stream) = (self.tables.clone(), Segments::new(stream));
        let (mut frame, mut remarks) = (None::<Frame>, Vec::new());
        let closed = loop {
            let before = stream.rest;
            let complete = frame.as_ref().is_some_and(Frame::is_complete);
            let segment = stream.next_segment();
            let Some(segment) = segment.filter(|next| !complete || may_follow_picture(next.marker))
            else {
                stream.rest = before;
                break false;
            };
            match (segment.marker, &mut frame) {
                (segments::END_OF_IMAGE, _) => break true,
                (segments::BASELINE_FRAME..=segments::PROGRESSIVE_FRAME, None) => {
                    let progressive = segment.marker == segments::PROGRESSIVE_FRAME;
                    let frame = frame.insert(Frame::parse(segment.data, progressive)?);
                    admit(frame.shape(), import)?;
                    frame.allocate(stream.rest.len())?;
                }
                (segments::BASELINE_FRAME..=segments::PROGRESSIVE_FRAME, Some(_)) => {
                    return Err(damaged("it has two frame headers"));
                }
                (segments::START_OF_SCAN, Some(frame)) => {
                    scan::read(segment.data, &mut stream, frame, &tables)?;
                }
                (marker, _) if is_remark(marker) => {
                    remarks.extend(Some(segment).filter(|remark| !remark.data.is_empty()));
                }
                (marker, _) => match segments::unread_frame(marker) {
                    Some(kind) => return Err(Error::CannotKeep(format!("{kind} JPEG"))),
                    None => tables.define(segment)?,
                },
            }
        };
        let frame = judge_end(frame, closed, import)?;
        if stream.stray_bytes {
            import.not_kept("stray bytes between the JPEG segments");
        }
        import.trailing(stream.rest);
        Ok(Decoded { frame, remarks })
    }
}

fn is_remark(marker: u8) -> bool {
    matches!(marker, segments::FIRST_APPLICATION..=segments::LAST_APPLICATION | segments::COMMENT)
}

/// Anything else after the last scan is foreign data in place of the end marker.
fn may_follow_picture(marker: u8) -> bool {
    is_remark(marker)
        || matches!(marker, segments::FIRST_RESTART..=segments::LAST_RESTART)
        || matches!(marker, segments::END_OF_IMAGE | segments::LINE_COUNT)
}

/// The frame, if the stream has ended with a whole picture. `closed` tells of an end marker.
fn judge_end(frame: Option<Frame>, closed: bool, import: &mut Import) -> Result<Frame> {
    match frame {
        Some(frame) if frame.is_complete() => {
            if !closed {
                import.notice("the JPEG data has no end marker, but all its scans are whole");
            }
            Ok(frame)
        }
        _ if !closed => Err(Format::Jpeg.truncated()),
        Some(frame) if frame.has_every_component() => {
            import.notice("the progressive JPEG data ends before its finest detail");
            Ok(frame)
        }
        Some(_) => Err(damaged("a channel has no scan")),
        None => Err(damaged("it has no frame header")),
    }
}
