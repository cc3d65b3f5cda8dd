//! Makes changes to folders last. A name is stored in its folder, not in its file, so a flushed
//! file can still vanish in a power cut until its folder is flushed too.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

/// The folder that `path` is in.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."))
}

/// Makes `folder` and any that are missing above it, and flushes their names.
pub fn make(folder: &Path) -> io::Result<()> {
    let missing: Vec<_> = folder.ancestors().take_while(|it| *it != "" && !it.exists()).collect();
    fs::create_dir_all(folder)?;
    missing.into_iter().try_for_each(|made| flush(folder_of(made)))
}

/// Waits until the names in `folder` are on the disk, where the system offers that.
pub fn flush(folder: &Path) -> io::Result<()> {
    match open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if is_not_offered(&error) => Ok(()),
        flushed => flushed,
    }
}

/// A folder may take files without being readable, and some file systems flush no folders. Windows
/// has a different error for each of those.
fn is_not_offered(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    cfg!(windows) || matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported)
}

#[cfg(not(windows))]
fn open(folder: &Path) -> io::Result<File> {
    File::open(folder)
}

#[cfg(windows)]
fn open(folder: &Path) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;
    /// Without it, only files can be opened.
    const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
    File::options().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(folder)
}
