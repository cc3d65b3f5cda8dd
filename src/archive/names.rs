//! The rules for names, which keep every entry inside the folder that it is extracted to.

use std::collections::HashMap;

use super::{Entry, Kind};
use crate::{Error, Result};

/// The most bytes in a name.
pub(super) const MAX_LEN: usize = 4096;

pub(super) fn refuse<T>(name: &str, cause: impl ToString) -> Result<T> {
    Err(Error::BadEntry { name: name.into(), cause: cause.to_string() })
}

/// Fails unless the name is a relative path that means the same on every system.
pub(super) fn check(name: &str) -> Result<()> {
    let has_drive = |part: &str| matches!(part.as_bytes(), [b'A'..=b'Z' | b'a'..=b'z', b':', ..]);
    let cause = if name.len() > MAX_LEN {
        "the name is longer than 4096 bytes"
    } else if name.split('/').any(|part| matches!(part, "" | "." | "..")) {
        "the name is absolute, or has a part that is empty, \".\" or \"..\""
    } else if name.contains(['\\', '\0']) {
        "the name has a backslash or a zero byte"
    } else if name.split('/').any(has_drive) {
        "the name has a drive letter"
    } else {
        return Ok(());
    };
    refuse(name, cause)
}

/// The name as a disk that ignores case sees it.
fn folded(name: &str) -> String {
    name.to_lowercase().to_uppercase()
}

/// Fails if two of the entries, whose names differ, cannot both be on a disk that ignores case.
pub(super) fn check_together<'a>(entries: impl Iterator<Item = &'a Entry> + Clone) -> Result<()> {
    let clash = |name, other: &str| {
        refuse(name, format_args!("the name collides with {other}, at least where case is ignored"))
    };
    let mut files = HashMap::new();
    for entry in entries.clone().filter(|entry| entry.kind != Kind::Folder) {
        if let Some(other) = files.insert(folded(&entry.name), &entry.name) {
            return clash(&entry.name, other);
        }
    }
    for entry in entries {
        let path = folded(&entry.name) + if entry.kind == Kind::Folder { "/" } else { "" };
        if let Some(other) = path.match_indices('/').find_map(|(end, _)| files.get(&path[..end])) {
            return clash(&entry.name, other);
        }
    }
    Ok(())
}
