//! `sscodec dump`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use sscodec::system::MacroScheme;
use sscodec::text::{self, Body, Document};

use crate::args::LimitArgs;
use crate::failure::{Blame, Result};
use crate::input::Input;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec dump map.sses | head
  sscodec dump map.sses --macro -o scheme.txt";

/// Print the equations and assignments of a .sses file as text
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Dump {
    /// A .sses file; - is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Input,
    /// Print an equivalent valid macro scheme, at most twice the size
    #[arg(long = "macro")]
    macro_scheme: bool,
    /// The text file; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Dump {
    pub fn run(&self) -> Result {
        let input = &self.input;
        let reader = input.open()?;
        let output = Output::new(&self.output, self.force);
        output.check(input)?;
        let (layout, representation) =
            sscodec::unpack_from(reader, &self.limits.decode_options(0)).blame(input)?;
        let body = match self.macro_scheme {
            true => {
                Body::MacroScheme(MacroScheme::from_representation(&representation).blame(input)?)
            }
            false => Body::Representation(representation),
        };
        let document = Document::new(layout, body).blame(input)?;
        output.write(|out| text::write(&document, out)).map(drop)
    }
}
