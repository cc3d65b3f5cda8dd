//! `sscodec pack`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use sscodec::text::{self, Body};

use crate::args::LimitArgs;
use crate::failure::{Blame, Result};
use crate::input::Input;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec pack system.txt -o system.sses
  sscodec dump map.sses | sscodec pack - -o plain.sses";

/// Store a representation or a macro scheme, given as text, as it is
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Pack {
    /// A representation or a macro scheme as text; - is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Input,
    /// The .sses file; - is standard output [default: FILE's name with .sses]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Pack {
    pub fn run(&self) -> Result {
        let input = &self.input;
        let reader = input.open_text()?;
        let output = Output::choose(self.output.as_deref(), input, "sses", self.force);
        output.check_binary(input)?;
        let document = text::parse(reader, &self.limits.limits()).blame(input)?;
        if let Body::MacroScheme(scheme) = document.body() {
            scheme.validate().blame(input)?;
        }
        output.save(&sscodec::pack(document.layout(), document.representation()).blame(input)?)
    }
}
