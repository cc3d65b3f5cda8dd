//! Encoding an animation frame by frame.

use std::fmt;
use std::io::Write;

use crate::base::reserve;
use crate::encoder::encode_plane;
use crate::recording::Recorder;
use crate::{Animation, Delay, EncodeOptions, Error, Layout, Result};

/// An animation of up to this many pixels is stored as one matrix, in which all frames can refer to
/// all others.
const SHORT_PIXELS: u64 = if cfg!(fuzzing) { 1 << 4 } else { 1 << 20 };

/// Whether an animation of this layout is stored as a recording.
pub(super) fn is_long(layout: &Layout, options: &EncodeOptions) -> bool {
    layout.frames() > 1 && layout.pixels() > SHORT_PIXELS && options.equations && !options.plain
}

/// Encodes an animation frame by frame, in memory that follows the size of a frame. It gives the
/// same bytes as [`encode`](crate::encode).
///
/// ```
/// use sscodec::{ColorType, DecodeOptions, Delay, EncodeOptions, FrameDecoder, FrameEncoder, Layout};
///
/// let layout = Layout::new(320, 200, ColorType::Gray, 8);
/// let mut encoder = FrameEncoder::new(Vec::new(), &layout, &EncodeOptions::default())?;
/// let mut screen = vec![0; 320 * 200];
/// for dot in 0..100 {
///     screen[dot * 321] = 255;
///     encoder.push(&screen, Delay { numerator: 1, denominator: 25 })?;
/// }
/// let file = std::io::Cursor::new(encoder.finish()?);
///
/// let mut decoder = FrameDecoder::new(file, &DecodeOptions::default())?;
/// assert_eq!(decoder.layout().frames(), 100);
/// assert_eq!(decoder.frame(99)?, screen);
/// # Ok::<(), sscodec::Error>(())
/// ```
pub struct FrameEncoder<W> {
    /// With the delays of the frames that are held.
    layout: Layout,
    options: EncodeOptions,
    state: State<W>,
    frames: usize,
    /// The frames that the caller's layout announced, by which progress is measured.
    expected: usize,
}

enum State<W> {
    /// The animation may yet be short.
    Holding {
        writer: W,
        samples: Vec<u8>,
    },
    Recording(Box<Recorder<W>>),
    Failed,
}

impl<W: Write> FrameEncoder<W> {
    /// An encoder for frames of this layout. Its animation gives the loop count and whether the
    /// first frame is hidden; without one, the frames play for ever. Its delays are not stored.
    ///
    /// With [`plain`](EncodeOptions::plain), or without [`equations`](EncodeOptions::equations),
    /// all frames are held until the end.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] if the layout is inconsistent, or [`Error::Cancelled`].
    pub fn new(writer: W, layout: &Layout, options: &EncodeOptions) -> Result<Self> {
        let (expected, mut layout) = (layout.frames().max(1), layout.clone());
        let timing = layout.animation.take().unwrap_or(Animation::new(Vec::new(), 0));
        layout.validate()?;
        layout.animation = Some(Animation { delays: Vec::new(), ..timing });
        let state = State::Holding { writer, samples: Vec::new() };
        let encoder = Self { layout, options: options.clone(), state, frames: 0, expected };
        encoder.report(0.0).map(|()| encoder)
    }

    /// Adds a frame, whose samples are those of an [`Image`](crate::Image) of one frame.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] if the samples or the delay do not fit; the frame is then left out.
    /// After [`Error::Io`], [`Error::OutOfMemory`] or [`Error::Cancelled`], every call fails.
    pub fn push(&mut self, samples: &[u8], delay: Delay) -> Result<()> {
        if samples.len() as u64 != self.layout.frame_bytes() || delay.denominator == 0 {
            let (given, needed) = (samples.len(), self.layout.frame_bytes());
            return Err(Error::InvalidImage(match delay.denominator {
                0 => "a frame delay has the denominator 0".into(),
                _ => format!("{given} bytes of samples where a frame needs {needed}"),
            }));
        }
        self.layout.check_samples(samples)?;
        let state = match std::mem::replace(&mut self.state, State::Failed) {
            State::Holding { writer, samples: held } => self.hold(writer, held, samples, delay)?,
            State::Recording(mut recorder) => {
                recorder.push(samples, delay).map(|()| State::Recording(recorder))?
            }
            State::Failed => return Err(failed_before()),
        };
        self.frames += 1;
        // The last scene is still to be coded.
        self.report(self.frames.min(self.expected - 1) as f64 / self.expected as f64)?;
        self.state = state;
        Ok(())
    }

    /// Writes the rest of the file, flushes it, and returns the writer. Without this call, what has
    /// been written is no valid file.
    ///
    /// # Errors
    /// As [`push`](Self::push), and [`Error::InvalidImage`] if no frame shows.
    pub fn finish(mut self) -> Result<W> {
        let writer = match std::mem::replace(&mut self.state, State::Failed) {
            State::Holding { mut writer, samples } => {
                self.layout.validate()?;
                let options = EncodeOptions { progress: None, ..self.options.clone() };
                writer.write_all(&encode_plane(
                    &self.layout,
                    self.layout.plane(&samples),
                    &options,
                )?)?;
                writer.flush().map(|()| writer)?
            }
            State::Recording(recorder) => recorder.finish()?,
            State::Failed => return Err(failed_before()),
        };
        self.report(1.0).map(|()| writer)
    }

    /// Holds one more frame, or starts the recording if the animation has become long.
    fn hold(
        &mut self,
        writer: W,
        mut held: Vec<u8>,
        frame: &[u8],
        delay: Delay,
    ) -> Result<State<W>> {
        self.layout.animation.iter_mut().for_each(|timing| timing.delays.push(delay));
        let long = self.layout.animation.as_ref().filter(|_| is_long(&self.layout, &self.options));
        let Some(timing) = long else {
            reserve(&mut held, frame.len())?;
            held.extend_from_slice(frame);
            return Ok(State::Holding { writer, samples: held });
        };
        let mut recorder = Recorder::new(writer, &self.layout, timing, &self.options)?;
        let mut frames = held.chunks(frame.len()).chain([frame]).zip(&timing.delays);
        frames.try_for_each(|(samples, &delay)| recorder.push(samples, delay))?;
        Ok(State::Recording(recorder.into()))
    }

    fn report(&self, done: f64) -> Result<()> {
        self.options.progress.as_ref().map_or(Ok(()), |progress| progress.report(done))
    }
}

fn failed_before() -> Error {
    Error::InvalidImage("an earlier frame could not be encoded".into())
}

impl<W> fmt::Debug for FrameEncoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameEncoder").field("frames", &self.frames).finish_non_exhaustive()
    }
}
