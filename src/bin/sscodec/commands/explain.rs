//! `sscodec explain`

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use sscodec::files::{self, Format};

use crate::args::LimitArgs;
use crate::console;
use crate::failure::{Blame, Failure, Result};
use crate::input::Input;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec explain map.sses -o why.png   free pixels in colour, the rest faded, squares outlined
  sscodec explain map.sses -o why.html  a page on which to zoom and to point at pixels";

/// Show the equations of a .sses file, as a picture or as an interactive page
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Explain {
    /// A .sses file; - is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Input,
    /// A .png or .html file; - is a PNG on standard output [default: FILE's name with .html]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Explain {
    pub fn run(&self) -> Result {
        let input = &self.input;
        let output = Output::choose(self.output.as_deref(), input, "html", self.force);
        let reader = input.open()?;
        output.check_binary(input)?;
        let picture_format = picture_format(&output)?;
        let explanation =
            sscodec::explain_from(reader, &self.limits.decode_options(0)).blame(input)?;
        if let Some(format) = picture_format {
            let picture = explanation.picture().blame(input)?;
            return output.write(|out| files::write(out, &picture, format)).map(drop);
        }
        // The page may be passed on, so it does not tell which folder the file was in.
        let name = input.path().and_then(Path::file_name);
        let name = name.map_or(input.to_string(), |name| console::name(name.as_ref()));
        output.write(|out| explanation.write_html(out, &name)).map(drop)
    }
}

/// The image format that the output's name asks for, or `None` for the page.
fn picture_format(output: &Output) -> Result<Option<Format>> {
    let extension = output.path().and_then(Path::extension).unwrap_or("png".as_ref());
    if extension.eq_ignore_ascii_case("html") || extension.eq_ignore_ascii_case("htm") {
        return Ok(None);
    }
    let unknown = || Failure::Usage(format!("{output} is neither a .png nor an .html file"));
    Format::from_extension(extension).map(Some).ok_or_else(unknown)
}
