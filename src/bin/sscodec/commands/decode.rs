//! `sscodec decode`

use std::path::Path;

use clap::{Args, ValueHint};
use sscodec::files::{self, Format};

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
  sscodec decode map.sses --to pam -o -     write PAM to standard output";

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
        let found = Plan::find(&self.inputs, self.batch.recursive, &[Kind::Sses])?;
        let plan = self.destination.assign(found, &extension.to_string_lossy())?;
        self.batch.run(plan, "decoded", |job, worker| self.decode(job, format, worker))
    }

    fn decode(&self, job: &Conversion, format: Format, worker: &Worker) -> Result<Done> {
        let Conversion { input, output } = job;
        worker.stage("reading");
        Kind::Sses.refuse_other(input)?;
        let mut reader = input.open()?;
        output.check_binary(input)?;

        worker.stage("decoding");
        let mut options = self.limits.decode_options(worker.threads);
        (options.solver, options.progress) = (self.solver.get(), worker.progress(DECODED));
        let image = sscodec::decode_from(&mut reader, &options).blame(input)?;

        worker.stage("writing");
        let (notices, written) = output.write(|out| files::write(out, &image, format))?;
        let read = reader.bytes;
        Ok(Done {
            line: format!("{input} -> {output}: {}", sizes(read, written)),
            notices,
            read,
            written,
        })
    }
}
