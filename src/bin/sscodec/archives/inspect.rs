//! `check` and `info`, for an archive.

use std::io::Write;

use serde_json::{Map, Value};
use sscodec::archive::{Entry, Kind, Page};

use super::Opened;
use crate::batch::Done;
use crate::console::count;
use crate::failure::{Blame, Failure, Result};
use crate::output::Output;

pub fn check(opened: &Opened<'_>) -> Result<Done> {
    let (Opened { archive, input }, mut failed) = (opened, 0);
    let sound_index = opened.report_state(true);
    let checked = archive.check(|entry, read| {
        if let Err(failure) = read.blame(opened.label(entry)) {
            failure.report();
            failed += 1;
        }
    });
    checked.blame(input)?;
    let all = count(archive.all_entries().len(), "version");
    if failed > 0 {
        return Err(Failure::about(input, format_args!("{failed} of {all} cannot be read")));
    }
    opened.unfinished().map_or(sound_index, |cause| Err(Failure::about(input, cause)))?;
    let line = format!("{input}: ok, {} in {all}", count(archive.entries().count(), "name"));
    Ok(Done { line, notices: Vec::new(), read: archive.sizes().total, written: 0 })
}

/// One line of `info`.
struct Figure {
    key: &'static str,
    label: &'static str,
    value: u64,
}

fn figures(Opened { archive, .. }: &Opened<'_>) -> Vec<Figure> {
    let of_kind = |kind| archive.entries().filter(|entry| entry.kind == kind).count() as u64;
    let pixels = archive.entries().flat_map(|entry| &entry.pages).map(Page::pixels).sum();
    let reach = archive.entries().filter_map(|entry: &Entry| archive.reach(entry).ok()).max();
    let sizes = archive.sizes();
    let figure = |key, label, value| Figure { key, label, value };
    vec![
        figure("entries", "entries", archive.entries().count() as u64),
        figure("images", "  images", of_kind(Kind::Image)),
        figure("files", "  other files", of_kind(Kind::File)),
        figure("folders", "  empty folders", of_kind(Kind::Folder)),
        figure("versions", "versions", archive.all_entries().len() as u64),
        figure("updates", "updates", archive.updates().into()),
        figure("pixels", "pixels", pixels),
        figure("reach", "pixels for one image", reach.unwrap_or(0)),
        figure("bytes", "bytes", sizes.total),
        figure("picture_bytes", "  pictures", sizes.pictures),
        figure("other_bytes", "  files and metadata", sizes.bytes),
        figure("index_bytes", "  index", sizes.index),
        figure("unfinished_bytes", "  unfinished", archive.unfinished()),
    ]
}

pub fn info(opened: &Opened<'_>, json: bool) -> Result {
    let figures = figures(opened);
    let print = |out: &mut dyn Write| {
        if json {
            let fields = figures.iter().map(|figure| (figure.key.into(), figure.value.into()));
            return writeln!(out, "{:#}", Value::from(Map::from_iter(fields)));
        }
        let mut shown = figures.iter().filter(|it| it.value > 0 || !it.label.starts_with(' '));
        shown.try_for_each(|Figure { label, value, .. }| writeln!(out, "{label:<21}{value}"))
    };
    Output::default().write(|out| Ok(print(out)?))?;
    opened.report_state(false)
}
