//! `sscodec encode`

use clap::{Args, ValueHint};
use sscodec::files::{self, Loaded};
use sscodec::{DecodeOptions, Effort, EncodeOptions, Error, Image};

use crate::args::{LimitArgs, parse_effort};
use crate::batch::{BatchArgs, Done, Worker, sizes};
use crate::failure::{Blame, Failure, Result};
use crate::input::Input;
use crate::plan::{Conversion, Destination, Kind, Plan};

const EXAMPLES: &str = "\
Examples:
  sscodec encode map.png                   write map.sses
  sscodec encode -e 9 --strip *.png        the smallest files, without metadata
  sscodec encode -r shots --out-dir small  convert a folder
  sscodec encode - < map.png > map.sses    work in a pipe";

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
    /// Do not decode each result and compare it with its image
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Encode {
    pub fn run(&self) -> Result {
        let found = Plan::find(&self.inputs, self.batch.recursive, &[Kind::Image])?;
        let plan = self.destination.assign(found, "sses")?;
        self.batch.run(plan, "encoded", |job, worker| self.encode(job, worker))
    }

    fn encode(&self, Conversion { input, output }: &Conversion, worker: &Worker) -> Result<Done> {
        worker.stage("reading");
        Kind::Image.refuse_other(input)?;
        let mut reader = input.open()?;
        output.check_binary(input)?;
        let Loaded { image, mut notices, .. } =
            files::read_from(&mut reader, &self.limits.limits()).blame(input)?;

        worker.stage("encoding");
        let mut options = EncodeOptions::default();
        (options.effort, options.plain, options.strip) = (self.effort, self.plain, self.strip);
        options.threads = worker.threads;
        options.progress = worker.progress(if self.no_verify { 1.0 } else { ENCODED });
        let file = sscodec::encode(&image, &options).blame(input)?;

        if !self.no_verify {
            worker.stage("verifying");
            let mut options = self.limits.decode_options(worker.threads);
            options.progress = worker.progress(1.0);
            if !decodes_to(&file, &image, self.strip, &options).blame(input)? {
                let cause = "the result does not decode to the same image, so it was not written; \
                             this is a bug in sscodec";
                return Err(Failure::about(input, cause));
            }
        }
        output.save(&file)?;

        let (read, written) = (reader.bytes, file.len() as u64);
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
        Ok(())
    }
}
