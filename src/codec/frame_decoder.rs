//! Decoding an animation frame by frame.

use std::fmt;
use std::io::{Read, Seek, SeekFrom};

use super::decode::{check_checksum, decode_image};
use crate::container::{self, Scene};
use crate::recording::Player;
use crate::{DecodeOptions, Error, Image, Layout, Progress, Result};

/// Gives any frame of a `.sses` file, in memory that follows the size of a frame. See
/// [`FrameEncoder`](crate::FrameEncoder) for an example.
///
/// Frames come fastest in order. Any other is reached from the last key scene before it.
pub struct FrameDecoder<R> {
    content: Content<R>,
}

enum Content<R> {
    /// A still, or an animation that is one matrix.
    Whole(Image),
    Recording(Box<Recording<R>>),
}

struct Recording<R> {
    reader: R,
    layout: Layout,
    options: DecodeOptions,
    marks: Vec<Mark>,
    /// Of the last frame.
    checksum: u32,
    /// `None` at first, and after an error.
    place: Option<Place>,
    /// The most frames that progress has been reported for.
    reported: usize,
}

/// Where a scene is.
struct Mark {
    /// In the reader.
    position: u64,
    frames: std::ops::Range<usize>,
    /// The last key scene up to this one.
    key: usize,
}

/// How far playing has come.
struct Place {
    player: Player,
    next_scene: usize,
    next_frame: usize,
}

impl<R: Read + Seek> FrameDecoder<R> {
    /// Reads through the file, from where `reader` stands to its end, and checks the checksums of
    /// its bytes. The frames of a recording count against
    /// [`max_streamed_pixels`](crate::Limits::max_streamed_pixels), and none is decoded yet. Any
    /// other file is decoded whole.
    ///
    /// # Errors
    /// As [`decode_from`](crate::decode_from).
    pub fn new(mut reader: R, options: &DecodeOptions) -> Result<Self> {
        let (start, mut marks) = (reader.stream_position()?, Vec::<Mark>::new());
        let contents =
            container::parse_streaming(&mut reader, &options.limits, &mut |layout, scene, at| {
                let frames = layout.frames() - scene.script.steps.len()..layout.frames();
                let inherited = marks.last().filter(|_| scene.script.kept.is_some());
                let key = inherited.map_or(marks.len(), |mark| mark.key);
                marks.push(Mark { position: start + at, frames, key });
                Ok(())
            })?;
        if marks.is_empty() {
            let image =
                Progress::around(options.progress.as_ref(), || decode_image(contents, options));
            return Ok(Self { content: Content::Whole(image?) });
        }
        let (layout, checksum, options) =
            (contents.layout, contents.samples_checksum, options.clone());
        let recording =
            Recording { reader, layout, options, marks, checksum, place: None, reported: 0 };
        recording.report(0)?;
        Ok(Self { content: Content::Recording(recording.into()) })
    }

    /// Everything about the image but its samples, with the delay of every frame. It may have more
    /// pixels than an [`Image`] can.
    pub fn layout(&self) -> &Layout {
        match &self.content {
            Content::Whole(image) => image.layout(),
            Content::Recording(recording) => &recording.layout,
        }
    }

    /// The samples of the frame with this number, counted from 0.
    ///
    /// # Errors
    /// As [`decode_from`](crate::decode_from), and [`Error::NoSuchFrame`].
    pub fn frame(&mut self, index: usize) -> Result<&[u8]> {
        let (frames, len) = (self.layout().frames(), self.layout().frame_bytes() as usize);
        match &mut self.content {
            _ if index >= frames => Err(Error::NoSuchFrame { index, frames }),
            Content::Whole(image) => Ok(&image.samples()[index * len..][..len]),
            Content::Recording(recording) => recording.frame(index),
        }
    }
}

impl<R: Read + Seek> Recording<R> {
    fn frame(&mut self, index: usize) -> Result<&[u8]> {
        let mut place = self.start_for(index)?;
        while place.next_frame <= index {
            if place.player.advance() {
                place.next_frame += 1;
            } else {
                place.player.enter(&self.read(place.next_scene)?)?;
                place.next_scene += 1;
                self.report(self.reported.max(place.next_frame))?;
            }
        }
        if place.next_frame == self.layout.frames() {
            check_checksum(place.player.screen(), self.checksum)?;
        }
        self.report(place.next_frame)?;
        self.reported = self.reported.max(place.next_frame);
        Ok(self.place.insert(place).player.screen())
    }

    /// The current place if the frame is best reached from there, else that of a key scene.
    fn start_for(&mut self, index: usize) -> Result<Place> {
        let scene = self.marks.partition_point(|mark| mark.frames.end <= index);
        let key = self.marks[scene].key;
        let first = self.marks[key].frames.start;
        match self.place.take().filter(|place| (first..=index + 1).contains(&place.next_frame)) {
            Some(place) => Ok(place),
            None => {
                let player = Player::new(&self.layout, &self.options)?;
                Ok(Place { player, next_scene: key, next_frame: first })
            }
        }
    }

    fn read(&mut self, scene: usize) -> Result<Scene> {
        let mark = &self.marks[scene];
        self.reader.seek(SeekFrom::Start(mark.position))?;
        let scene = Scene::read(&mut self.reader, &self.layout)?;
        if scene.script.steps.len() != mark.frames.len() {
            return Err(Error::corrupt("the file changed while it was read"));
        }
        Ok(scene)
    }
}

impl<R> Recording<R> {
    /// Reports so many frames as done, unless more have been.
    fn report(&self, frames: usize) -> Result<()> {
        match &self.options.progress {
            Some(progress) if frames >= self.reported => {
                progress.report(frames as f64 / self.layout.frames() as f64)
            }
            _ => Ok(()),
        }
    }
}

impl<R> fmt::Debug for FrameDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameDecoder").finish_non_exhaustive()
    }
}
