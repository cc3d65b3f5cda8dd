//! `sscodec encode`

use std::io::{self, Read, Seek};

use clap::{Args, ValueHint};
use sscodec::files::{Format, FrameReader, Loaded};
use sscodec::{
    DecodeOptions, Delay, Effort, EncodeOptions, Error, FrameDecoder, FrameEncoder, Image, Layout,
};

use crate::args::{LimitArgs, parse_effort};
use crate::batch::{BatchArgs, Done, Worker, sizes};
use crate::failure::{Blame, Failure, Result};
use crate::input::Input;
use crate::plan::{Conversion, Destination, Kind, Plan};
use crate::spool::Spool;

const EXAMPLES: &str = "\
Examples:
  sscodec encode map.png                   write map.sses
  sscodec encode -e 9 --strip *.png        the smallest files, without metadata
  sscodec encode -r shots --out-dir small  convert a folder
  sscodec encode - < map.png > map.sses    work in a pipe
  ffmpeg -i demo.mkv -r 10 -c:v ppm -f image2pipe - | sscodec encode - --fps 10 -o demo.sses";

/// The share of a file's time that has passed when it is encoded, and is yet to be verified.
const ENCODED: f64 = 0.85;

/// Compress images to .sses files
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Encode {
    /// PNG, GIF, BMP, TIFF, WebP, TGA, QOI, PNM, PAM or JPEG files; - is standard input
    #[arg(value_name = "IMAGE", required = true, value_hint = ValueHint::AnyPath)]
    inputs: Vec<Input>,
    #[command(flatten)]
    destination: Destination,
    /// From 1 (fastest) to 9 (smallest)
    #[arg(short, long, value_name = "1..9", value_parser = parse_effort)]
    #[arg(default_value = "5")]
    effort: Effort,
    /// Store equations and assignments as simple varint records: larger, and easy to parse
    #[arg(long)]
    plain: bool,
    /// Drop colour profiles, EXIF, text and all other metadata
    #[arg(long)]
    strip: bool,
    /// Read a stream of PAM, PPM, PGM or PBM frames, N a second, as in 25, 12.5 or 30000/1001
    #[arg(long = "fps", value_name = "N", value_parser = parse_rate)]
    frame_delay: Option<Delay>,
    /// Do not decode each result and compare it with its image
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// The delay of a frame at this rate.
fn parse_rate(text: &str) -> Result<Delay, &'static str> {
    let (frames, seconds) = match (text.split_once('/'), text.split_once('.')) {
        (Some((frames, seconds)), _) => (frames.to_string(), seconds.parse().ok()),
        (_, Some((whole, part))) => {
            (format!("{whole}{part}"), 10u32.checked_pow(part.len() as u32))
        }
        _ => (text.to_string(), Some(1)),
    };
    match (seconds, frames.parse()) {
        (Some(numerator @ 1..), Ok(denominator @ 1..)) => Ok(Delay { numerator, denominator }),
        _ => Err("the rate is a positive number or fraction, as in 25, 12.5 or 30000/1001"),
    }
}

/// What has been written for one input.
struct Saved {
    notices: Vec<String>,
    written: u64,
}

impl Encode {
    pub fn run(&self) -> Result {
        let found = Plan::find(&self.inputs, self.batch.recursive, &[Kind::Image])?;
        let plan = self.destination.assign(found, "sses")?;
        self.batch.run(plan, "encoded", |job, worker| self.encode(job, worker))
    }

    fn encode(&self, job: &Conversion, worker: &Worker) -> Result<Done> {
        let (Conversion { input, output }, limits) = (job, self.limits.limits());
        worker.stage("reading");
        Kind::Image.refuse_other(input)?;
        let (Saved { mut notices, written }, read) = if let Some(delay) = self.frame_delay {
            let mut reader = input.open()?;
            output.check_binary(input)?;
            let frames = FrameReader::from_netpbm_stream(&mut reader, delay, &limits);
            let saved = self.save(frames.blame(input)?, job, worker)?;
            (saved, reader.bytes)
        } else {
            let mut reader = input.open_rewindable()?;
            output.check_binary(input)?;
            let frames = FrameReader::new(&mut reader, &limits);
            let saved = self.save(frames.blame(input)?, job, worker)?;
            (saved, reader.size())
        };
        if let Some(format) = output.path().and_then(|it| Format::from_extension(it.extension()?)) {
            notices.push(format!("the result is a .sses file, and no {format} file"));
        }
        if written > read {
            notices.push("the result is larger than the input".into());
        }
        Ok(Done {
            line: format!("{input} -> {output}: {}", sizes(read, written)),
            notices,
            read,
            written,
        })
    }

    fn save(&self, frames: FrameReader, job: &Conversion, worker: &Worker) -> Result<Saved> {
        worker.stage("encoding");
        let mut options = EncodeOptions::default();
        (options.effort, options.plain, options.strip) = (self.effort, self.plain, self.strip);
        options.threads = worker.threads;
        options.progress = worker.progress(if self.no_verify { 1.0 } else { ENCODED });
        if frames.layout().animation.is_some() && !self.plain {
            return self.save_frames(frames, &options, job, worker);
        }
        let Loaded { image, notices, .. } = frames.into_loaded().blame(&job.input)?;
        let file = sscodec::encode(&image, &options).blame(&job.input)?;
        self.verify(&job.input, worker, |options| decodes_to(&file, &image, self.strip, options))?;
        job.output.save(&file)?;
        Ok(Saved { notices, written: file.len() as u64 })
    }

    /// The file is spooled, so that nothing is written unless all frames are sound.
    fn save_frames(
        &self,
        mut frames: FrameReader,
        options: &EncodeOptions,
        Conversion { input, output }: &Conversion,
        worker: &Worker,
    ) -> Result<Saved> {
        let mut encoder = FrameEncoder::new(Spool::new(), frames.layout(), options).blame(input)?;
        let mut checksums = Vec::new();
        while let Some(frame) = frames.next_frame().blame(input)? {
            encoder.push(frame.samples, frame.delay).blame(input)?;
            checksums.extend((!self.no_verify).then(|| crc32fast::hash(frame.samples)));
        }
        let mut file = encoder.finish().blame(input)?;
        let mut layout = frames.layout().clone();
        layout.metadata.retain(|_| !self.strip);
        let notices = frames.into_notices();
        self.verify(input, worker, |options| plays_as(&mut file, &layout, &checksums, options))?;
        let (_, written) =
            output.write(|out| Ok(file.rewind().and_then(|()| io::copy(&mut file, out))?))?;
        Ok(Saved { notices, written })
    }

    fn verify(
        &self,
        input: &Input,
        worker: &Worker,
        is_same: impl FnOnce(&DecodeOptions) -> Result<bool, Error>,
    ) -> Result {
        if self.no_verify {
            return Ok(());
        }
        worker.stage("verifying");
        let mut options = self.limits.decode_options(worker.threads);
        options.progress = worker.progress(1.0);
        match is_same(&options) {
            Ok(false) | Err(Error::Corrupt(_)) => {
                let cause = "the result does not decode to the same image, so it was not written; \
                             this is a bug in sscodec";
                Err(Failure::about(input, cause))
            }
            other => other.map(drop).blame(input),
        }
    }
}

/// Whether `file` has this layout, and frames with these checksums.
fn plays_as(
    mut file: impl Read + Seek,
    layout: &Layout,
    checksums: &[u32],
    options: &DecodeOptions,
) -> Result<bool, Error> {
    file.rewind()?;
    let mut frames = FrameDecoder::new(file, options)?;
    let mut same = frames.layout() == layout;
    for (index, &checksum) in checksums.iter().enumerate() {
        same = same && crc32fast::hash(frames.frame(index)?) == checksum;
    }
    Ok(same)
}

/// Whether `file` holds exactly `image`, less its metadata if that was stripped.
fn decodes_to(
    file: &[u8],
    image: &Image,
    strip: bool,
    options: &DecodeOptions,
) -> Result<bool, Error> {
    let decoded = match sscodec::decode(file, options) {
        Err(Error::Corrupt(_)) => return Ok(false),
        decoded => decoded?,
    };
    let mut expected = image.layout().clone();
    expected.metadata.retain(|_| !strip);
    Ok(*decoded.layout() == expected && decoded.samples() == image.samples())
}

#[cfg(test)]
mod tests {
    use sscodec::{ColorType, Layout, MetadataChunk};

    use super::*;

    #[test]
    fn verification_sees_other_samples_other_metadata_and_damage() -> Result<(), Error> {
        let layout = Layout::new(2, 1, ColorType::Gray, 8);
        let image = Image::new(layout.clone(), vec![1, 2])?;
        let file = sscodec::encode(&image, &EncodeOptions::default())?;
        let options = &DecodeOptions::default();
        assert!(decodes_to(&file, &image, false, options)?);
        assert!(!decodes_to(&file[..file.len() - 1], &image, false, options)?);
        assert!(!decodes_to(&file, &Image::new(layout.clone(), vec![1, 3])?, false, options)?);

        let mut described = layout;
        described.metadata.push(MetadataChunk { name: *b"tEXt", data: b"a\0b".into() });
        let described = Image::new(described, vec![1, 2])?;
        assert!(!decodes_to(&file, &described, false, options)?);
        assert!(decodes_to(&file, &described, true, options)?);

        let plays = |layout, samples| {
            plays_as(io::Cursor::new(&file), layout, &[crc32fast::hash(samples)], options)
        };
        assert!(plays(image.layout(), &[1, 2])?);
        assert!(!plays(image.layout(), &[1, 3])? && !plays(described.layout(), &[1, 2])?);
        Ok(())
    }

    #[test]
    fn a_rate_is_a_number_or_a_fraction() {
        let delay = |text| parse_rate(text).ok().map(|delay| (delay.numerator, delay.denominator));
        assert_eq!(
            ["25", "12.5", "30000/1001"].map(delay),
            [(1, 25), (10, 125), (1001, 30000)].map(Some)
        );
        assert_eq!(["0", "-1", "1/0", "", ".", "1e3", "0.0000000001"].map(delay), [None; 7]);
    }
}
