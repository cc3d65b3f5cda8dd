//! `sscodec list`

use std::io::{self, Write};
use std::time::UNIX_EPOCH;

use clap::{Args, ValueHint};
use serde_json::{Value, json};
use sscodec::archive::{Entry, Kind};

use super::info::color_name;
use crate::archives::{ArchiveLimitArgs, Opened};
use crate::console::{self, count};
use crate::failure::Result;
use crate::input::Input;
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  sscodec list shots.ssar
  sscodec list --all shots.ssar                     with the earlier versions
  sscodec list --json shots.ssar | jq -r '.[].name'
  git config diff.ssar.textconv 'sscodec list'      let git name the changed images";

/// List a .ssar archive: a hash of the pixels, shape, colours and name
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct List {
    /// A .ssar archive; - is standard input
    #[arg(value_name = "ARCHIVE", value_hint = ValueHint::FilePath)]
    input: Input,
    /// List every version of each name, with its number, and removed names too
    #[arg(short, long)]
    all: bool,
    /// Print a JSON array of objects
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: ArchiveLimitArgs,
}

impl List {
    pub fn run(&self) -> Result {
        let opened = Opened::new(&self.input, &self.limits.decode_options(1))?;
        let entries: Vec<_> = match self.all {
            true => opened.archive.all_entries().iter().collect(),
            false => opened.archive.entries().collect(),
        };
        Output::default().write(|out| match self.json {
            true => Ok(write_json(out, &entries)?),
            false => Ok(entries.iter().try_for_each(|entry| self.write_line(out, entry))?),
        })?;
        opened.report_state(false)
    }

    /// No width depends on another entry, so that a diff of two lists shows the changes alone.
    fn write_line(&self, out: &mut dyn Write, entry: &Entry) -> io::Result<()> {
        if self.all {
            write!(out, "{:>3}  ", entry.version)?;
        }
        let (shape, colours) = match (&entry.pages[..], entry.kind) {
            ([page, ..], _) => {
                let more = match (entry.pages.len(), page.frames()) {
                    (1, 1) => String::new(),
                    (1, frames) => format!(", {frames} frames"),
                    (pages, _) => format!(", {pages} pages"),
                };
                let colours = format!("{} {}", color_name(page.color), page.depth);
                (format!("{}x{}{more}", page.width, page.height), colours)
            }
            (_, Kind::File) => (count(entry.size(), "byte"), "file".into()),
            (_, kind) => ("-".into(), kind_name(kind).into()),
        };
        let (hash, name) = (hash(entry).unwrap_or("-".into()), console::name(entry.name.as_ref()));
        writeln!(out, "{hash:<8}  {shape:>13}  {colours:<12}  {name}")
    }
}

fn hash(entry: &Entry) -> Option<String> {
    entry.hash().map(|hash| format!("{hash:08x}"))
}

fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Image => "image",
        Kind::File => "file",
        Kind::Folder => "folder",
        Kind::Removed => "removed",
        _ => "other",
    }
}

/// One entry on each line, so that the array is never whole in memory.
fn write_json(out: &mut dyn Write, entries: &[&Entry]) -> io::Result<()> {
    write!(out, "[")?;
    for (index, entry) in entries.iter().enumerate() {
        write!(out, "{}\n  {}", if index > 0 { "," } else { "" }, to_json(entry))?;
    }
    writeln!(out, "\n]")
}

fn to_json(entry: &Entry) -> Value {
    let page = entry.pages.first();
    let seconds = entry.modified.map(|time| match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    });
    json!({
        "name": entry.name,
        "kind": kind_name(entry.kind),
        "version": entry.version,
        "update": entry.update,
        "width": page.map(|page| page.width),
        "height": page.map(|page| page.height),
        "frames": page.map(|page| page.frames()),
        "pages": page.map(|_| entry.pages.len()),
        "color": page.map(|page| color_name(page.color)),
        "depth": page.map(|page| page.depth),
        "palette": page.map(|page| page.palette_len),
        "format": entry.format(),
        "size": entry.size(),
        "modified": seconds,
        "hash": hash(entry),
    })
}
