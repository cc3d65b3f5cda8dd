//! From files on a disk to entries.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use walkdir::WalkDir;

use super::at;
use crate::archive::image_files::read_if_image;
use crate::archive::write::order;
use crate::archive::{Added, Entry, Kind, Storage, Writer, names};
use crate::base::parallel;
use crate::{Image, Limits, Result, files};

/// What [`find`] has found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Found {
    /// The files and the empty folders, sorted by name.
    pub files: Vec<FoundFile>,
    /// Links, which are not followed, and devices, pipes and sockets.
    pub skipped: Vec<PathBuf>,
}

/// A file or an empty folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundFile {
    /// Its name in an archive.
    pub name: String,
    /// Where it is.
    pub path: PathBuf,
    /// Its bytes; `None` for a folder.
    pub len: Option<u64>,
    modified: Option<SystemTime>,
}

/// Lists files, and all that is in folders. A file in a folder is named by its path below that
/// folder, and any other by its own name. Only a link that is itself among the `paths` is followed.
///
/// # Errors
/// [`Error::Io`](crate::Error::Io), or [`Error::BadEntry`](crate::Error::BadEntry) for a name that
/// an archive cannot hold or that collides with another.
pub fn find(paths: &[impl AsRef<Path>]) -> Result<Found> {
    let mut found = Found::default();
    for root in paths.iter().map(AsRef::as_ref) {
        if !fs::metadata(root).map_err(at(root))?.is_dir() {
            let name = Path::new(root.file_name().unwrap_or_default());
            found.add(root, name, fs::metadata(root).map_err(at(root))?)?;
            continue;
        }
        for entry in WalkDir::new(root).min_depth(1).sort_by_file_name() {
            let entry = entry.map_err(|error| {
                let path = error.path().unwrap_or(root).to_owned();
                at(&path)(error.into_io_error().unwrap_or(io::ErrorKind::Other.into()))
            })?;
            let (path, metadata) = (entry.path(), entry.path().symlink_metadata());
            found.add(
                path,
                path.strip_prefix(root).unwrap_or(path),
                metadata.map_err(at(path))?,
            )?;
        }
    }
    found.files.sort_by(|a, b| a.name.cmp(&b.name));
    found
        .files
        .dedup_by(|a, b| a.name == b.name && (a.path == b.path || a.len.or(b.len).is_none()));
    if let Some([a, b]) = found.files.array_windows().find(|[a, b]| a.name == b.name) {
        let (one, other) = (a.path.display(), b.path.display());
        return names::refuse(
            &a.name,
            format_args!("{one} collides with {other}: both get this name"),
        );
    }
    let entry = |file: &FoundFile| {
        Entry::new(file.name.clone(), file.len.map_or(Kind::Folder, |_| Kind::File), None)
    };
    names::check_together(Vec::from_iter(found.files.iter().map(entry)).iter())?;
    Ok(found)
}

impl Found {
    fn add(&mut self, path: &Path, relative: &Path, metadata: fs::Metadata) -> Result<()> {
        if !metadata.is_file() && !metadata.is_dir() {
            self.skipped.push(path.into());
            return Ok(());
        }
        let Some(parts) = relative.iter().map(|part| part.to_str()).collect::<Option<Vec<_>>>()
        else {
            return names::refuse(&path.to_string_lossy(), "the name is not UTF-8");
        };
        let name = parts.join("/");
        names::check(&name)?;
        // A folder comes just before what is in it, and is then not empty.
        self.files.pop_if(|last| last.len.is_none() && Some(&*last.path) == path.parent());
        let (len, modified) =
            (metadata.is_file().then_some(metadata.len()), metadata.modified().ok());
        self.files.push(FoundFile { name, path: path.into(), len, modified });
        Ok(())
    }
}

impl FoundFile {
    /// Its first page, if it has one.
    fn image(&self, limits: &Limits) -> Option<Image> {
        let (mut file, mut bytes) =
            (self.len.and_then(|_| File::open(&self.path).ok())?, Vec::new());
        read_if_image(&self.name, &mut file, &mut bytes).ok()??;
        Some(files::read_pages(&bytes, limits).ok()?.next()?.ok()?.image)
    }
}

impl<S: Storage> Writer<S> {
    /// Adds files as [`add_file`](Self::add_file) does, with like images next to each other, and
    /// tells `report` of each.
    ///
    /// # Errors
    /// As [`add_image`](Self::add_image).
    pub fn add_found(
        &mut self,
        files: &[FoundFile],
        mut report: impl FnMut(&FoundFile, Added),
    ) -> Result<()> {
        for file in self.arrange(files) {
            let FoundFile { name, path, modified, .. } = file;
            let added = match file.len {
                None => self.add_folder(name, *modified),
                Some(_) => {
                    self.add_file(name, Named(File::open(path).map_err(at(path))?, path), *modified)
                }
            };
            report(file, added?);
        }
        Ok(())
    }

    /// Names that the archive has come first, in the order in which their last versions decode.
    fn arrange<'a>(&self, files: &'a [FoundFile]) -> Vec<&'a FoundFile> {
        let place = |file: &FoundFile| self.old.newest(&file.name).and_then(Entry::place);
        let (mut old, new): (Vec<_>, Vec<_>) = files.iter().partition(|file| place(file).is_some());
        old.sort_by_key(|file| place(file));
        let limits = &self.options.limits;
        let survey =
            |file: &FoundFile| (new.len() > 1).then(|| order::survey(&file.image(limits)?))?;
        let surveyed = parallel::map(self.options.encode.threads, new.clone(), survey);
        old.extend(order::arrange(&surveyed).into_iter().map(|index| new[index]));
        old
    }
}

/// A file whose errors name it.
struct Named<'a>(File, &'a Path);

impl io::Read for Named<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(at(self.1))
    }
}
