//! `sscodec archive`

use std::io::{self, Seek};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use sscodec::archive::Writer;
use sscodec::files::Format;

use crate::archives::UpdateArgs;
use crate::batch::sizes;
use crate::console::{self, count};
use crate::failure::{Blame, Failure, Result};
use crate::folders::folder_of;
use crate::input::Input;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec archive shots -o shots.ssar
  sscodec archive -e 9 --strip icons logo.png -o art.ssar
  sscodec archive book.tiff -o book.ssar       keep every page of a scan";

/// Put folders and files in one .ssar archive, where images are coded against each other
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Archive {
    /// Folders, whose files are named by their paths below them, and single files
    #[arg(value_name = "DIR_OR_FILE", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// The archive to write; - is standard output
    #[arg(short, long, value_name = "ARCHIVE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    update: UpdateArgs,
}

impl Archive {
    pub fn run(&self) -> Result {
        // Such as `-o *.png`, where the archive's name was forgotten.
        if let Some(format) = self.output.extension().and_then(Format::from_extension) {
            let name = console::name(&self.output);
            return Err(Failure::Usage(format!(
                "{name} names a {format} file; end the archive's name in .ssar"
            )));
        }
        let output = &Output::new(&self.output, self.force);
        self.paths.iter().try_for_each(|path| output.check_binary(&Input::file(path.clone())))?;
        let files = self.update.find(&self.paths, output.path(), &output.to_string())?;
        // The archive grows in a file without a name, which an interruption cannot leave behind.
        let beside = output.path().and_then(|path| tempfile::tempfile_in(folder_of(path)).ok());
        let mut draft = beside.map_or_else(tempfile::tempfile, Ok).blame(output)?;
        let writer = Writer::create(&mut draft, &self.update.options()).blame(output)?;
        let (tally, len) = self.update.run(writer, &files, false).blame(output)?;
        output.write(|out| Ok(draft.rewind().and_then(|()| io::copy(&mut draft, out))?))?;
        let (files, sizes) = (count(tally.new, "file"), sizes(tally.read, len));
        self.update.say(format_args!("{files} -> {output}: {sizes}"));
        Ok(())
    }
}
