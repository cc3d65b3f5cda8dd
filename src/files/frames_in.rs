//! Reads an image file frame by frame.

use std::fmt;
use std::io::{Read, Seek};

use super::film::{Content, Projector};
use super::stream::{HEADER_BYTES, Stream};
use super::{Format, Import, Loaded, Source, gif, netpbm, png, webp};
use crate::{Animation, Delay, Image, Layout, Limits, Result};

/// What a still's only frame is given with.
const NO_DELAY: Delay = Delay { numerator: 0, denominator: 1 };

/// One whole picture of an animation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// As in an [`Image`] of one frame.
    pub samples: &'a [u8],
    /// How long it shows; 0 for a still.
    pub delay: Delay,
}

/// Gives the frames of an image file one by one, in memory that follows the size of a frame.
///
/// ```
/// use sscodec::files::FrameReader;
/// use sscodec::{Delay, Limits};
///
/// let stream = &b"P5 2 1 255 abP5 2 1 255 cd"[..];
/// let (delay, limits) = (Delay { numerator: 1, denominator: 10 }, Limits::default());
/// let mut reader = FrameReader::from_netpbm_stream(stream, delay, &limits)?;
/// assert_eq!(reader.next_frame()?.unwrap().samples, b"ab");
/// assert_eq!(reader.next_frame()?.unwrap().samples, b"cd");
/// assert!(reader.next_frame()?.is_none());
/// # Ok::<(), sscodec::Error>(())
/// ```
pub struct FrameReader<'a> {
    import: Import<'a>,
    supply: Supply<'a>,
    started: bool,
}

enum Supply<'a> {
    Still(Image),
    Film { source: Source<'a>, projector: Box<Projector> },
    Stream { stream: Stream<'a>, layout: Box<Layout>, last: Image, delay: Delay },
}

impl<'a> FrameReader<'a> {
    /// Opens a file in any format that [`read`](super::read) takes. An animation's frames count
    /// against [`Limits::max_streamed_pixels`]. It may be decoded once here, to see which colour
    /// type and palette it needs.
    ///
    /// # Errors
    /// As [`read_from`](super::read_from).
    pub fn new(reader: impl Read + Seek + 'a, limits: &'a Limits) -> Result<Self> {
        let mut source = Source::new(reader);
        let start = source.peek(HEADER_BYTES)?;
        let format = Format::detect(&start).ok_or(crate::Error::UnknownImageFormat)?;
        let mut import = Import::new(format, limits);
        import.streams = true;
        let content = match format {
            Format::Png => png::open(&mut source, &mut import)?,
            Format::Gif => gif::open(&mut source, &mut import)?,
            Format::WebP => webp::open(&mut source, &mut import)?,
            _ => Content::Still(read_still(&start, &mut source, &mut import, limits)?),
        };
        let supply = match content {
            Content::Still(image) => Supply::Still(image),
            Content::Film(film) => {
                Supply::Film { projector: film.prepare(&mut source, &mut import)?.into(), source }
            }
        };
        Ok(Self { import, supply, started: false })
    }

    /// Opens a stream of PAM, PPM, PGM or PBM images of one size, with samples in binary. They are
    /// the frames of an animation that plays for ever, and each shows for `delay`.
    ///
    /// # Errors
    /// As [`read_from`](super::read_from), for the first image.
    pub fn from_netpbm_stream(
        reader: impl Read + 'a,
        delay: Delay,
        limits: &'a Limits,
    ) -> Result<Self> {
        let (mut stream, mut import) =
            (Stream::new(reader, limits), Import::new(Format::Pam, limits));
        let last = stream.next(&mut import)?.ok_or_else(|| Format::Pam.damaged("it is empty"))?;
        let animation = Some(Animation::new(vec![delay], 0));
        let layout = Box::new(Layout { animation, ..last.layout().clone() });
        Ok(Self { import, supply: Supply::Stream { stream, layout, last, delay }, started: false })
    }

    /// Everything about the image but its samples. A stream's lists the frames read so far.
    pub fn layout(&self) -> &Layout {
        match &self.supply {
            Supply::Still(image) => image.layout(),
            Supply::Film { projector, .. } => &projector.layout,
            Supply::Stream { layout, .. } => layout,
        }
    }

    /// The next frame, or `None` after the last.
    ///
    /// # Errors
    /// As [`read_from`](super::read_from).
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        let (import, started) = (&mut self.import, std::mem::replace(&mut self.started, true));
        Ok(match &mut self.supply {
            Supply::Still(image) => {
                (!started).then(|| Frame { samples: image.samples(), delay: NO_DELAY })
            }
            Supply::Film { source, projector } => projector.next(source, import)?,
            Supply::Stream { stream, layout, last, delay } => {
                if started {
                    let Some(image) = stream.next(import)? else { return Ok(None) };
                    stream.check_alike(layout, image.layout(), import)?;
                    layout.animation.iter_mut().for_each(|timing| timing.delays.push(*delay));
                    *last = image;
                }
                Some(Frame { samples: last.samples(), delay: *delay })
            }
        })
    }

    /// The whole image, in place of its frames.
    ///
    /// # Errors
    /// As [`read_from`](super::read_from), and [`Error::InvalidImage`](crate::Error::InvalidImage)
    /// if a frame of an animation has been taken already.
    pub fn into_loaded(mut self) -> Result<Loaded> {
        let image = match self.supply {
            Supply::Still(image) => image,
            Supply::Film { mut source, projector } => {
                projector.into_image(&mut source, &mut self.import)?
            }
            Supply::Stream { .. } => self.collect()?,
        };
        Ok(self.import.into_loaded(image))
    }

    /// What the file's owner should be told before deleting it, once all frames are read.
    pub fn into_notices(self) -> Vec<String> {
        self.import.into_notices()
    }

    fn collect(&mut self) -> Result<Image> {
        let mut samples = Vec::new();
        while let Some(frame) = self.next_frame()? {
            crate::base::reserve(&mut samples, frame.samples.len())?;
            samples.extend_from_slice(frame.samples);
            let layout = self.layout();
            self.import.admit(layout.width, layout.height, layout.frames())?;
        }
        Image::new(self.layout().clone(), samples)
    }
}

impl<'a> Frame<'a> {
    pub(super) fn nth(nth: usize, layout: &Layout, samples: &'a [u8]) -> Self {
        let delay = layout.animation.as_ref().map_or(NO_DELAY, |timing| timing.delays[nth]);
        Self { samples, delay }
    }
}

impl fmt::Debug for FrameReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameReader").field("layout", self.layout()).finish_non_exhaustive()
    }
}

/// Reads a file in a format without frames, whose first bytes are `start`.
fn read_still(
    start: &[u8],
    source: &mut Source,
    import: &mut Import,
    limits: &Limits,
) -> Result<Image> {
    // A stream of frames that was taken for a file may be far too long to be read whole.
    if import.format.is_netpbm()
        && let Ok(Some(len)) = netpbm::stored_len(start, import)
    {
        std::io::copy(&mut source.take(len), &mut std::io::sink())?;
        netpbm::refuse_further_images(&source.up_to(HEADER_BYTES)?, import.format)?;
        source.go_to(0)?;
    }
    let Loaded { image, notices, .. } = super::read_from(source, limits)?;
    notices.iter().for_each(|notice| import.notice(notice));
    Ok(image)
}
