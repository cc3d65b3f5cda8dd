//! Sorts the directories of a file into pages and what only accompanies them.

use std::collections::{HashSet, VecDeque};

use super::{cannot_keep, damaged, tags};
use crate::Result;
use crate::files::Import;
use crate::files::ifd::{File, Table};

/// Bits of the new subfile type.
const REDUCED: u64 = 1;
const MASK: u64 = 4;
/// The old subfile type of a reduced copy.
const OLD_REDUCED: u64 = 2;

/// The pages of a file.
pub struct Pages {
    /// Where each page's directory is, in order. There is at least one.
    pub offsets: Vec<usize>,
    /// Whether the notes have told of parts that belong to no page.
    pub has_other_parts: bool,
}

/// A directory that has an image.
struct Subfile {
    offset: usize,
    pixels: u64,
    reduced: bool,
    mask: bool,
}

impl Subfile {
    fn of(table: &Table) -> Option<Self> {
        let kind = table.number(tags::NEW_SUBFILE_TYPE).unwrap_or(0);
        Some(Self {
            offset: table.place.start,
            pixels: table.number(tags::WIDTH)?.saturating_mul(table.number(tags::HEIGHT)?),
            reduced: kind & REDUCED != 0 || table.number(tags::SUBFILE_TYPE) == Some(OLD_REDUCED),
            mask: kind & MASK != 0,
        })
    }
}

pub fn find(file: File, import: &mut Import) -> Result<Pages> {
    let mut has_other_parts = false;
    let mut leave_out = |what: &str| {
        has_other_parts = true;
        import.not_kept(what);
    };
    let subfiles = subfiles(file, &mut leave_out)?;
    let largest = subfiles.iter().map(|subfile| subfile.pixels).max();
    let mut offsets = Vec::new();
    for subfile in subfiles {
        // What claims to be reduced, and has nothing larger to be a copy of, is a page.
        if subfile.reduced && Some(subfile.pixels) < largest {
            leave_out("a thumbnail or other reduced copy of the image");
        } else if subfile.mask {
            return cannot_keep("the transparency mask of this TIFF file");
        } else {
            offsets.push(subfile.offset);
        }
    }
    if offsets.is_empty() {
        return Err(damaged("no directory gives a width and a height"));
    }
    Ok(Pages { offsets, has_other_parts })
}

/// The images in the chain of directories, and in the chains that hang from them.
fn subfiles(file: File, leave_out: &mut impl FnMut(&str)) -> Result<Vec<Subfile>> {
    let broken = || damaged("its directory is broken");
    let first = file.first_offset().ok_or_else(broken)?;
    let (mut waiting, mut seen) = (VecDeque::from([first]), HashSet::new());
    let mut subfiles = Vec::new();
    // Directories that do not overlap fit in the file.
    let mut room = 2 * file.bytes.len();
    while let Some(offset) = waiting.pop_front() {
        if !seen.insert(offset) {
            continue;
        }
        let Some(table) = file.table(offset) else {
            if offset == first {
                return Err(broken());
            }
            leave_out("a further directory, which is missing or broken");
            continue;
        };
        let links = table.numbers(tags::SUB_IMAGES).map(|link| link as usize).chain([table.next]);
        let links: Vec<_> = links.collect();
        room = room.checked_sub(table.place.len() + links.len()).ok_or_else(broken)?;
        waiting.extend(links.into_iter().filter(|&link| link != 0));
        match Subfile::of(&table) {
            Some(subfile) => subfiles.push(subfile),
            None => leave_out("a directory without an image"),
        }
    }
    Ok(subfiles)
}
