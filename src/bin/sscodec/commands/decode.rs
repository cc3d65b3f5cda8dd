//! `sscodec decode`

use std::io::{Read, Seek, Write};
use std::path::Path;

use clap::{Args, ValueHint};
use sscodec::files::{self, Format};
use sscodec::{Error, ErrorKind, FrameDecoder, Image};

use crate::args::{LimitArgs, SolverArg};
use crate::batch::{BatchArgs, Done, Worker, sizes};
use crate::console;
use crate::failure::{Blame, Failure, Result};
use crate::input::Input;
use crate::plan::{Conversion, Destination, Kind, Plan};

const EXAMPLES: &str = "\
Examples:
  sscodec decode map.sses                   write map.png
  sscodec decode map.sses -o map.webp       choose the format by extension
  sscodec decode -r small --out-dir shots   convert a folder
  sscodec decode map.sses --to pam -o -     write PAM to standard output
  sscodec decode demo.sses --frame 120      write one frame of an animation
  sscodec decode demo.sses --to pam --frames -o - | ffmpeg -f pam_pipe -r 10 -i - demo.mp4";

const EXTENSIONS: [&str; 14] = [
    "png", "apng", "bmp", "gif", "pam", "pbm", "pgm", "pnm", "ppm", "qoi", "tga", "tif", "tiff",
    "webp",
];

/// The share of a file's time that has passed when it is decoded, and is yet to be written.
const DECODED: f64 = 0.6;

/// Turn .sses files back into images
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Decode {
    /// .sses files; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    inputs: Vec<Input>,
    #[command(flatten)]
    destination: Destination,
    /// The format to write [default: that of OUT's extension, else png]
    #[arg(long, value_name = "FORMAT", alias = "format", value_parser = EXTENSIONS, ignore_case = true)]
    to: Option<String>,
    /// Write only this frame of an animation, counted from 0
    #[arg(long, value_name = "K")]
    frame: Option<usize>,
    /// Write all frames as a stream of PAM, PPM, PGM or PBM images
    #[arg(long, conflicts_with = "frame")]
    frames: bool,
    #[command(flatten)]
    solver: SolverArg,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Decode {
    pub fn run(&self) -> Result {
        let named = self.destination.output.as_deref().and_then(Path::extension);
        let extension = self.to.as_ref().map(AsRef::as_ref).or(named).unwrap_or("png".as_ref());
        let format = Format::from_extension(extension).ok_or_else(|| {
            let (name, known) = (console::name(extension.as_ref()), EXTENSIONS.join(", "));
            Failure::Usage(format!("cannot write .{name} files; the formats are {known}"))
        })?;
        if self.frames && !format.is_netpbm() {
            return Err(Failure::Usage("--frames needs --to pam, ppm, pgm, pbm or pnm".into()));
        }
        let found = Plan::find(&self.inputs, self.batch.recursive, &[Kind::Sses])?;
        let plan = self.destination.assign(found, &extension.to_string_lossy())?;
        self.batch.run(plan, "decoded", |job, worker| self.decode(job, format, worker))
    }

    fn decode(&self, job: &Conversion, format: Format, worker: &Worker) -> Result<Done> {
        let Conversion { input, output } = job;
        worker.stage("reading");
        Kind::Sses.refuse_other(input)?;
        let mut reader = input.open_rewindable()?;
        output.check_binary(input)?;

        worker.stage("decoding");
        let mut options = self.limits.decode_options(worker.threads);
        (options.solver, options.progress) = (self.solver.get(), worker.progress(DECODED));
        let mut frames = FrameDecoder::new(&mut reader, &options).blame(input)?;

        worker.stage("writing");
        // Frames are decoded as they are written, so a fault may be that of either file.
        let mut fault = None;
        let written = output.write(|out| {
            self.write(out, &mut frames, format).map_err(|error| match error.kind() {
                ErrorKind::Io | ErrorKind::WouldLose => error,
                _ => (Error::Cancelled, fault = Some(error)).0,
            })
        });
        fault.map_or(Ok(()), Err).blame(input)?;
        let ((notices, written), read) = (written?, reader.size());
        Ok(Done {
            line: format!("{input} -> {output}: {}", sizes(read, written)),
            notices,
            read,
            written,
        })
    }

    fn write(
        &self,
        out: &mut dyn Write,
        frames: &mut FrameDecoder<impl Read + Seek>,
        format: Format,
    ) -> Result<Vec<String>, Error> {
        match self.frame {
            Some(index) => {
                let mut still = frames.layout().clone();
                still.animation = None;
                files::write(out, &Image::new(still, frames.frame(index)?.into())?, format)
            }
            None if self.frames => files::write_netpbm_stream(out, frames, format),
            None => files::write_frames(out, frames, format),
        }
    }
}
