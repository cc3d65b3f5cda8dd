//! From entries to files on a disk.
//!
//! Names cannot leave the folder, since the reader has checked them. Links could lead out of it, so
//! every step of a path is looked at before it is taken. A file is written under a temporary name
//! and then renamed, so it appears whole or not at all, and never through a link.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Seek};
use std::path::{Path, PathBuf};

use super::at;
use crate::Result;
use crate::archive::{Archive, Entry, Kind, names};

impl<R: Read + Seek> Archive<R> {
    /// Writes entries below `folder` as [`write_file`](Self::write_file) does, with their times, and
    /// tells `report` how it went for each: the bytes written, or why none were. A file that exists
    /// is only replaced if `overwrite` is set, and a link is neither followed nor replaced.
    ///
    /// # Errors
    /// Before anything is written: [`Error::BadEntry`](crate::Error::BadEntry) if two names would
    /// collide on a disk that ignores case, as [`for_each`](Self::for_each), or
    /// [`Error::Io`](crate::Error::Io) if the folder cannot be made.
    pub fn extract<'a>(
        &self,
        entries: impl IntoIterator<Item = &'a Entry>,
        folder: &Path,
        overwrite: bool,
        mut report: impl FnMut(&Entry, Result<u64>),
    ) -> Result<()> {
        let entries = Vec::from_iter(entries.into_iter().filter(|it| it.kind != Kind::Removed));
        names::check_together(entries.iter().copied())?;
        self.for_each(entries, |entry| {
            fs::create_dir_all(folder).map_err(at(folder))?;
            report(entry, self.extract_one(entry, folder, overwrite));
            Ok(())
        })
    }

    fn extract_one(&self, entry: &Entry, folder: &Path, overwrite: bool) -> Result<u64> {
        // The caller may have changed the name.
        names::check(&entry.name)?;
        if cfg!(windows) && entry.name.split('/').any(is_special_on_windows) {
            return names::refuse(&entry.name, "Windows does not take the name for a plain file");
        }
        if entry.kind == Kind::Folder {
            let path = descend(folder, &entry.name)?;
            // Not every system can set the time of a folder.
            _ = entry.modified.map(|time| File::open(path)?.set_modified(time));
            return Ok(0);
        }
        let (above, name) = entry.name.rsplit_once('/').unwrap_or(("", &entry.name));
        let parent = descend(folder, above)?;
        let path = parent.join(name);
        match path.symlink_metadata() {
            Ok(there) if !there.is_file() => return Err(in_the_way(&path, &there).into()),
            Ok(_) if !overwrite => return Err(exists(&path).into()),
            _ => {}
        }
        let mut names = tempfile::Builder::new();
        let create = |path: &Path| File::create_new(path);
        let mut file =
            names.prefix(".sscodec-").suffix(".tmp").make_in(&parent, create).map_err(at(&path))?;
        self.write_file(entry, None, BufWriter::new(file.as_file_mut()))?;
        // Some file systems cannot set times, and the file is no worse for it.
        _ = entry.modified.map(|time| file.as_file().set_modified(time));
        let named = if overwrite { file.persist(&path) } else { file.persist_noclobber(&path) };
        Ok(named.map_err(|failed| at(&path)(failed.error))?.metadata()?.len())
    }
}

/// Makes the folders of a relative path, or finds that they are true folders.
fn descend(folder: &Path, relative: &str) -> io::Result<PathBuf> {
    let mut path = folder.to_owned();
    for part in relative.split_terminator('/') {
        path.push(part);
        let made = fs::create_dir(&path);
        match path.symlink_metadata() {
            Ok(there) if there.is_dir() => {}
            Ok(there) => return Err(in_the_way(&path, &there)),
            Err(error) => return Err(at(&path)(made.err().unwrap_or(error))),
        }
    }
    Ok(path)
}

fn exists(path: &Path) -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, format!("{} already exists", path.display()))
}

fn in_the_way(path: &Path, there: &fs::Metadata) -> io::Error {
    let what = match there.file_type() {
        kind if kind.is_symlink() => "a link, which is not followed",
        kind if kind.is_dir() => "a folder",
        kind if kind.is_file() => "a file",
        _ => "a special file",
    };
    io::Error::other(format!("{} is {what}", path.display()))
}

/// Whether a part of a name is a device or a stream there, or stands for another name.
fn is_special_on_windows(part: &str) -> bool {
    let stem = part.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    part.contains(':')
        || part.ends_with(['.', ' '])
        || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
        || port.is_some_and(|number| {
            number.chars().count() == 1 && number.chars().all(char::is_numeric)
        })
}

#[cfg(test)]
mod tests {
    #[test]
    fn devices_streams_and_aliases_are_special_on_windows() {
        for part in ["nul", "Con.png", "com1.txt", "LPT²", "a.png:stream", ".. ", "a."] {
            assert!(super::is_special_on_windows(part), "{part}");
        }
        for part in ["null.png", "com.png", "com10", ".hidden"] {
            assert!(!super::is_special_on_windows(part), "{part}");
        }
    }
}
